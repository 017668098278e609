"""One colour and line style for each scheme, from Okabe and Ito's colour-blind-safe palette."""

from __future__ import annotations

from typing import TypedDict

import matplotlib as mpl
from cycler import cycler

BLUE, RED, GREEN, PINK, ORANGE, SKY, BROWN = (
    "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #7A4B00".split()  # noqa: SIM905
)

RC = mpl.RcParams(
    {
        "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, PINK, ORANGE, SKY]),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 12,
        "figure.constrained_layout.use": True,
        "figure.facecolor": "white",
        "figure.figsize": (9, 3.4),
        "font.size": 11,
        "legend.frameon": False,
        "lines.linewidth": 1.8,
        "lines.markersize": 4,
    }
)

_LOOKS = {
    "Upwind": (BLUE, "-"),
    "Left": (BLUE, "-"),
    "Right": (BROWN, "-"),
    "Lax–Wendroff": (RED, "-"),
    "Lax–Friedrichs": (GREEN, "--"),
    "Beam–Warming": (PINK, "-."),
    "Centered": (ORANGE, "-."),
    "Centered implicit": (SKY, "--"),
    "Leapfrog": (BROWN, "--"),
    "Minmod": (GREEN, "--"),
    "Superbee": (PINK, "-"),
    "Van Leer": (ORANGE, "-."),
    "MC": (SKY, "-"),
    "Rusanov": (GREEN, "-"),
    "Local Rusanov": (SKY, "-."),
    "Godunov": (BLUE, "--"),
    "Murman–Roe": (RED, "-."),
    "Roe": (RED, "-"),
    "HLL": (ORANGE, "-"),
    "Engquist–Osher": (BROWN, "-."),
    "Richtmyer": (PINK, "-."),
    "MacCormack": (ORANGE, "--"),
    "MUSCL": (GREEN, "-"),
    "WENO5": (PINK, "-"),
    "Own velocity": (ORANGE, "--"),
    "Left velocity": (PINK, "-."),
    "Mean velocity": (BLUE, "-"),
    "Explicit splitting": (RED, "-"),
    "Implicit splitting": (BLUE, "-"),
}


class Look(TypedDict, total=False):
    color: str
    linestyle: str
    linewidth: float
    label: str


def style(scheme: object) -> Look:
    """The colour, line style and label of a scheme, which are the same throughout the course.

    Parameters
    ----------
    scheme : a scheme, its name, or "exact".

    Returns
    -------
    Keywords for matplotlib, as in ax.plot(x, u, **td.style(scheme)).

    >>> style("Upwind")
    {'color': '#0072B2', 'linestyle': '-', 'label': 'Upwind'}
    """
    if isinstance(scheme, str) and scheme == "exact":
        return {"color": "black", "linestyle": "-", "linewidth": 1.0, "label": "Exact"}
    name = str(getattr(scheme, "name", getattr(scheme, "__name__", scheme)))
    color, linestyle = _LOOKS.get(name.partition(" (")[0], ("#5D3A9B", "-"))
    return {"color": color, "linestyle": linestyle, "label": name.replace("$", r"\$")}
