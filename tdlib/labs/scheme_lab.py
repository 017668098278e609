"""`lab`: the ready-made lab of a scheme."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from ipywidgets import Dropdown, FloatSlider
from matplotlib.figure import Figure

from tdlib import inputs, norms
from tdlib import schemes as catalogue
from tdlib.inputs import Array
from tdlib.numeric.contract import Method, NoExactSolution
from tdlib.numeric.finite_volume.problem import ConservationLaw
from tdlib.numeric.finite_volume.relaxation import Relaxation
from tdlib.numeric.solver import as_method
from tdlib.numeric.transport.problem import Transport
from tdlib.numeric.transport.scheme import Scheme

from .film import Frame, film, gains
from .growth import growth_plot
from .isolation import frozen
from .style import GREEN, ORANGE, PINK, RC, style
from .widget import Lab

DATA = {
    "bump and box": lambda x: np.exp(-300 * (x - 0.25) ** 2) + (abs(x - 0.675) < 0.126),
    "box": lambda x: abs(x - 0.5) < 0.251,
    "bump": lambda x: np.exp(-300 * (x - 0.5) ** 2),
    "sine": lambda x: np.sin(3 * np.pi * x) ** 2,
    "wave packet": lambda x: 0.5 + np.exp(-100 * (x - 0.5) ** 2) * np.cos(40 * np.pi * x) / 2,
}
_THETA = np.linspace(0, np.pi, 65)
_MOST = 4  # schemes in one picture


def lab(
    *schemes: Any,
    initial: Any = "bump and box",
    cells: int = 200,
    cfl: float = 0.5,
    speed: float = 1,
    **parameters: tuple[float, float],
) -> Lab:
    """Up to four schemes under one CFL slider, against the exact solution on the periodic [0, 1].

    A scheme may be a function step(values, cfl). `initial` is a function of x, an array, or a name
    from the menu. A free parameter gets a slider from 0 to 1, or over a range: mu=(0, 0.01).
    """
    group = _group(schemes or (catalogue.upwind,))
    kind, cfl = group[0]._solves, inputs.positive(cfl, "cfl")
    if inputs.number(speed, "speed") == 0:
        raise ValueError("speed must not be zero in a lab")
    data: dict[str, Any] = dict(DATA)
    if isinstance(initial, str):
        inputs.one_of(initial, "initial", *data)
    else:
        data["yours"], initial = frozen(initial), "yours"
        if (samples := Transport(data["yours"])._samples) is not None:
            data, cells = {"yours": samples}, len(samples)
    cells = Transport(data[initial])._cells(cells)
    inputs.within_limit("cells in a lab", cells, ", since it makes many runs: lower cells")
    Transport(data[initial])._grid(cells)
    others = [s for s in vars(catalogue).values() if isinstance(s, Method) and s._solves is kind]
    menu = {" + ".join(s.name for s in group): group}
    menu |= {s.name: (s,) for s in others if s.name not in menu}
    sliders = _parameter_sliders(group, parameters)
    roomy = any(_stable_at(scheme, 1.6 * np.sign(speed)) for scheme in group)
    options = [cells] if len(data) == 1 else sorted({25, 50, 100, 200, 400, 800, cells})
    with mpl.rc_context(RC):
        picture = _Picture(kind, data, float(speed))
        return Lab(
            picture.figure,
            picture.update,
            next(iter(menu)),
            cfl=_cfl_slider(cfl, 2.5 if roomy else 1.5),
            time=FloatSlider(1, min=0, max=1, step=0.05, description="time t"),
            scheme=Dropdown(options=menu, description="scheme"),
            datum=Dropdown(options=list(data), value=initial, description="datum"),
            cells=Dropdown(options=options, value=cells, description="cells"),
            **sliders,
        )


def _group(given: Any) -> tuple[Method, ...]:
    given = given[0] if isinstance(given[0], list | tuple) else given
    if not 0 < len(given) <= _MOST:
        raise ValueError(f"a lab shows 1 to {_MOST} schemes, not {len(given)}")
    problem = getattr(given[0], "_solves", Transport)(0)
    return tuple(as_method(frozen(scheme), problem) for scheme in given)


def _cfl_slider(cfl: float, top: float) -> FloatSlider:
    """Its steps meet both `cfl` and 1."""
    cfl = round(cfl, 2)
    if not 0.01 <= cfl <= 5:
        raise ValueError(f"cfl must be from 0.01 to 5 in a lab, not {cfl}")
    top = max(top, np.ceil(2 * cfl) / 2)
    step = 0.01 if top == 1.5 or round(100 * cfl) % 2 else 0.02
    return FloatSlider(cfl, min=min(0.1, cfl), max=top, step=step, description="CFL ν")


def _free(scheme: Method) -> list[str]:
    names = [symbol.name for symbol in getattr(scheme, "_parameters", [])]
    return ["theta" if name == "vartheta" else name for name in names]


def _parameter_sliders(group: tuple[Method, ...], ranges: dict[str, Any]) -> dict[str, Any]:
    names = sorted({name for scheme in group for name in _free(scheme)})
    if unknown := sorted(set(ranges) - set(names)):
        raise TypeError(f"{unknown[0]} is neither an argument of lab nor a parameter of the scheme")
    sliders = {}
    for name in names:
        low, high = inputs.interval(ranges.get(name, (0, 1)), name)
        letter = {"theta": "ϑ", "mu": "μ", "omega": "ω", "kappa": "κ"}.get(name, name)
        span = {"min": low, "max": high, "step": (high - low) / 40, "readout_format": ".3g"}
        sliders[name] = FloatSlider((low + high) / 2, description=letter, **span)
    return sliders


def _stable_at(scheme: Method, cfl: float) -> bool:
    return isinstance(scheme, Scheme) and (bool(_free(scheme)) or scheme._sampled("stable")(cfl))


class _Picture:
    """The solution, and beside it what the theory predicts."""

    def __init__(self, kind: Any, data: dict[str, Any], speed: float) -> None:
        self.kind, self.data, self.speed = kind, data, speed
        self.figure = Figure(figsize=(10, 3.9))
        self.axes = self.figure.subplot_mosaic("ABD;ACD", width_ratios=[2.5, 1, 1.05])
        side = self.axes.pop("D")
        self.axes["A"].set(xlim=(0, 1), xlabel="x", ylabel="u")
        self.curves = {k: [ax.plot([], [])[0] for _ in range(_MOST)] for k, ax in self.axes.items()}
        (self.exact,) = self.axes["A"].plot([], [], **style("exact"), zorder=1.9)
        self.growth = growth_plot(side, *self.curves["A"])
        side.set_xticks([0, 0.5, 1])
        for panel in "BC":
            self.axes[panel].axhline(1, color="0.6", linewidth=0.8, zorder=1)
        self.dressed: Any = None
        self.fixed = lru_cache(maxsize=_MOST)(lambda s, values: s.subs(dict(values)))
        self.problem = lru_cache(maxsize=1)(self._problem)

    def _problem(self, datum: str) -> Any:
        if self.kind is Transport:
            return Transport(self.data[datum], self.speed)
        return (Relaxation if self.kind is Relaxation else ConservationLaw)(self.data[datum])

    def _dress(self, group: tuple[Method, ...], ylim: tuple[float, float], linear: bool) -> None:
        """Set the still part of the figure, but only if it changes."""
        if self.dressed == (group, ylim, linear):
            return
        self.dressed = group, ylim, linear
        taken = []
        for scheme, *curves in zip(group, *self.curves.values()):
            look = style(scheme)
            if look["color"] in taken:
                look["color"] = next(c for c in (ORANGE, GREEN, PINK) if c not in taken)
            taken.append(look["color"])
            for curve in curves:
                curve.set(**look)
        shown = [self.exact] * (self.kind is not Relaxation) + self.curves["B"][: len(group)]
        for curve in shown:
            curve.set_visible(True)
        self.axes["A"].set_ylim(ylim)
        place: Any = {"loc": "lower left", "bbox_to_anchor": (0, 0.98), "columnspacing": 1.0}
        size = 11 if sum(len(scheme.name) for scheme in group) < 24 else 9
        self.axes["A"].legend(handles=shown, ncols=3, frameon=False, fontsize=size, **place)
        titles = ("Damping: |g| per step", "Wave speed ÷ a")
        ticks: Any = [0, np.pi / 2, np.pi], ["0", "π/2", "π"]
        if not linear:
            titles = ("Total variation ÷ initial", "Range of u ÷ initial")
            ticks = [0, 0.5, 1], ["0", "0.5", "1"]
        for panel, title in zip("BC", titles):
            self.axes[panel].set(xlim=(0, ticks[0][-1]), ylim=(0, 1.6), yticks=[0, 0.5, 1, 1.5])
            self.axes[panel].set_title(title, fontsize=12)
            self.axes[panel].set_xticks(*ticks)
        self.axes["C"].set_xlabel("θ, from long waves to short" if linear else "t")

    def update(
        self, cfl: float, times: Array, scheme: Any, datum: str, cells: int, **parameters: float
    ) -> Iterator[Any]:
        group = tuple(
            self.fixed(s, tuple((name, parameters[name]) for name in _free(s))) if _free(s) else s
            for s in scheme
        )
        problem, nu = self.problem(datum), cfl * np.sign(self.speed)
        start = np.atleast_2d(problem._grid(cells).start)[0]
        low, high = float(start.min()), float(start.max())
        margin = (high - low or 1) / 2
        digits = 1 - int(np.floor(np.log10(margin)))  # so that like data share their axes
        ylim = round(low - margin, digits), round(high + margin, digits)
        factors: list[Any] = [None]
        try:
            dt = cfl / cells / abs(self.speed)
            factors = [gains(s, nu, dt, 1 / cells, 2 * len(_THETA) - 2) for s in group]
        finally:  # a student's step may fail, and the error then shows under a whole figure
            self._dress(scheme, ylim, linear := all(g is not None for g in factors))
        for g, damping, phase in zip(factors if linear else [], self.curves["B"], self.curves["C"]):
            damping.set_data(_THETA, np.abs(g).max(axis=0))
            inner = _THETA[1:-1]
            phase.set_data(inner, -np.unwrap(np.angle(g[0]))[1:-1] / (nu * inner))
        history: list[Any] = []
        for frames in zip(*(film(problem, s, cells, cfl, times, ylim, hold=False) for s in group)):
            for curve, frame in zip(self.curves["A"], frames):
                frame.draw(curve)
            if not linear:
                shown = [np.atleast_2d(frame.values)[0] for frame in frames]
                history.append([[frame.time, *_spread(u)] for frame, u in zip(frames, shown)])
                for i, past in enumerate(np.swapaxes(history, 0, 1)):
                    for panel, size in zip("BC", past.T[1:]):
                        self.curves[panel][i].set_data(past[:, 0], size / (size[0] or 1))
            try:
                self.exact.set_data(frames[0].x, frames[0].exact)
            except NoExactSolution:
                self.exact.set_data([], [])
            curves = [lines[: len(group)] for lines in self.curves.values()]
            verdicts = [_verdict(*pair, low, high) for pair in zip(group, frames)]
            yield self.exact, curves, self.growth(*frames), verdicts


def _spread(u: Array) -> tuple[float, float]:
    """The total variation and the range. A blow-up takes them far above their axes."""
    if np.abs(u).max() > 1e100:
        return 1e100, 1e100
    return norms.total_variation(u), np.ptp(u)


def _verdict(scheme: Method, frame: Frame, low: float, high: float) -> str:
    if frame.growth or frame.outside or frame.verdict == "exact":
        return f"{scheme.name}: {frame.verdict}."
    u = np.atleast_2d(frame.values)[0]
    over, under = (u.max() - high) / (high - low or 1), (low - u.min()) / (high - low or 1)
    shape = f"{'over' if over >= under - 0.005 else 'under'}shoots by {max(over, under):.0%}"
    if max(over, under) <= 0.005:
        shape = "no overshoot"
    return f"{scheme.name}: {frame.verdict}, {shape}."
