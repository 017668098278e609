"""`convergence`: errors on finer and finer grids, as a table and a plot."""

from __future__ import annotations

import io
from collections.abc import Iterable

import matplotlib as mpl
import numpy as np
from IPython.display import Image, display
from matplotlib.figure import Figure

from tdlib.analysis.typeset import Typeset, as_markdown
from tdlib.details import inputs
from tdlib.details.inputs import Function
from tdlib.details.interfaces import Method
from tdlib.problems import Problem
from tdlib.solver import Run, solve
from tdteach.proofs.display import table

from .style import RC, style


class Convergence:
    """`errors[i]` is on `cells[i]` cells; `orders[i]` is measured from there to the next grid."""

    def __init__(self, cells: list[int], runs: list[Run], norm: str) -> None:
        self._runs, self._norm = runs, {"l1": "L¹", "l2": "L²", "max": "max"}[norm]
        self.cells = np.array(cells)
        self.errors = np.array([run.error(norm) for run in runs])
        # Round-off and blow-up have no order.
        noise = 1e-13 * max(float(np.abs(run.values[0]).max()) for run in runs)
        self._sound = np.array([run.blew_up_at is None for run in runs]) & (self.errors > noise)
        logs = np.log(np.where(self._sound, self.errors, np.nan))
        self.orders = -np.diff(logs) / np.diff(np.log(self.cells))

    def _table(self) -> Typeset:
        rows = []
        for i, (run, error) in enumerate(zip(self._runs, self.errors)):
            shown = f"{error:.2e}" if self._sound[i] else "round-off"
            if run.blew_up_at is not None:
                shown = f"blew up at t = {run.blew_up_at:.3g}"
            gain = ["", ""]
            if i and self._sound[i - 1 : i + 1].all():
                gain = [f"{self.errors[i - 1] / error:.2f}", f"{self.orders[i - 1]:.2f}"]
            rows.append([self.cells[i], shown, *gain])
        numbers = table(["cells", f"{self._norm} error", "ratio", "order"], rows)
        warnings = next((run.warnings for run in reversed(self._runs) if run.warnings), [])
        notes = [f"Note: {warning}" for warning in warnings]
        return Typeset(
            "\n\n".join([numbers.markdown, *map(as_markdown, notes)]),
            "\n".join([numbers.plain, *notes]),
        )

    @property
    def figure(self) -> Figure:
        """The errors against the number of cells, on logarithmic axes."""
        cells, errors = self.cells[self._sound], self.errors[self._sound]
        with mpl.rc_context(RC):
            figure = Figure(figsize=(6, 2.8))
            ax = figure.subplots()
            ax.set(xscale="log", yscale="log", xlabel="cells", ylabel=f"{self._norm} error")
            ax.plot(cells, errors, marker="o", **style(self._runs[0].scheme))
            for order, dashes in ((1, "--"), (2, ":")):
                line = 0.7 * errors[:1] * (cells[:1] / cells) ** order
                ax.plot(cells, line, dashes, color="0.4", linewidth=1, label=f"order {order}")
            ax.set_xticks(self.cells, map(str, self.cells))
            ax.set_xticks([], minor=True)
            figure.legend(loc="outside right center")
        return figure

    def __repr__(self) -> str:
        return repr(self._table())

    def _ipython_display_(self) -> None:
        display(self._table())
        if self._sound.any():
            png = io.BytesIO()
            self.figure.savefig(png, format="png", dpi=200)
            display(Image(png.getvalue(), retina=True))


def convergence(
    problem: Problem,
    scheme: Method | Function,
    cells: Iterable[int] = (50, 100, 200, 400),
    *,
    cfl: float,
    t_final: float,
    norm: str = "l2",
    adaptive: bool = False,
) -> Convergence:
    """Measure the order of a scheme: solve on finer and finer grids, at the same CFL number.

    Parameters
    ----------
    problem, scheme, cfl, t_final, adaptive : as in `solve`.
    cells : the sizes of two or more grids.
    norm : that of the error: "l1", "l2" or "max".

    Returns
    -------
    A table and a plot, which have `cells`, `errors`, `orders` and `figure`.

    >>> import tdlib as td
    >>> sine = td.Transport(lambda x: np.sin(2 * np.pi * x))
    >>> convergence(sine, td.schemes.lax_wendroff, cfl=0.8, t_final=1).orders.round(1)
    array([2., 2., 2.])
    """
    inputs.one_of(norm, "norm", "l1", "l2", "max")
    if isinstance(cells, str) or not np.iterable(cells):
        raise TypeError(f"cells must be a list of grid sizes, such as [50, 100], not {cells!r}")
    sizes = [inputs.count(size, "cells") for size in cells]
    if len(sizes) < 2 or len(set(sizes)) < len(sizes):
        raise ValueError(f"cells must hold two or more different grid sizes, not {sizes}")
    sizes.sort()
    runs = [  # the finest first, so that one past the limits is refused at once
        solve(problem, scheme, size, cfl=cfl, t_final=t_final, frames=2, adaptive=adaptive)
        for size in reversed(sizes)
    ]
    return Convergence(sizes, runs[::-1], norm)
