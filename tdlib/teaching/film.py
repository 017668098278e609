"""A run as a lab shows it: whole steps, and a blow-up held where it leaves the axes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..numeric import inputs, weights
from ..numeric.base import Grid, Method, NoExactSolution, Problem
from ..numeric.clock import Clock
from ..numeric.inputs import Array
from ..numeric.linear import Scheme
from ..numeric.solver import March, as_method, clock_for


@dataclass(frozen=True)
class Frame:
    """`values` on the points `x`, at `time`, after `step` steps.

    `held` says that the solution has left the axes. `growth` is the factor per step of an
    instability (max |g| for a linear scheme, otherwise measured once held), or None.
    """

    x: Array
    values: Array
    time: float
    step: int
    held: bool
    growth: float | None
    _predicted: bool
    _problem: Problem
    _grid: Grid

    @cached_property
    def exact(self) -> Array:
        return self._problem._exact(self._grid, self.time)

    @property
    def verdict(self) -> str:
        """A few words on the state of the run."""
        rate = "" if self.growth is None else f"×{factor(self.growth)} per step"
        if self.held:
            rate += " (measured)" * (bool(rate) and not self._predicted)
            return f"leaves the axes at step {self.step}" + f", {rate}" * bool(rate)
        if rate:
            return f"unstable, {rate}"
        try:
            error = self._grid.dx * np.abs(self.values - self.exact).sum()
        except NoExactSolution:
            return "within the axes"
        return "exact" if error < 1e-12 else f"L¹ error {error:#.2g}"


def factor(growth: float) -> str:
    """With digits enough to tell it from 1."""
    if growth >= 10:
        return f"{growth:.3g}"
    return f"{growth:.{max(2, 1 - int(np.floor(np.log10(abs(growth - 1) or 1))))}f}"


def _predicted(problem: Any, scheme: Method, grid: Grid, dt: float) -> float | None:
    if not isinstance(scheme, Scheme) or problem._varies:
        return None
    levels = scheme._weights(problem._cfl(grid.x, 0, dt, grid.dx), dt, grid.dx)
    return float(np.abs(weights.gains(levels, np.linspace(0, np.pi, 181))).max())


def _measured(march: March) -> float | None:
    """How much the last change of the solution exceeds the one before."""
    if len(march.recent) < 2:
        return None
    before, after = (np.linalg.norm(d) for d in np.diff([*march.recent, march.values], axis=0))
    return float(after / before) if after > before > 0 else None


def film(
    problem: Problem,
    scheme: Any,
    cells: int | None,
    cfl: float,
    times: Iterable[float],
    ylim: tuple[float, float],
    adaptive: bool = False,
) -> Iterator[Frame]:
    """One frame for each time, at the nearest whole step, so that the CFL number is exactly `cfl`.

    Once the solution leaves `ylim`, that frame is repeated.
    """
    method, moments = as_method(scheme, problem), inputs.array(list(times), "times")
    if moments[0] < 0 or (np.diff(moments) < 0).any():
        raise ValueError("times must rise from zero or later")
    grid = problem._grid(problem._cells(cells))
    cfl = inputs.positive(cfl, "cfl")
    clock = clock_for(problem, method, grid, cfl, None, moments[-1], None, adaptive)
    if clock.uneven is None:
        counts = np.rint(moments / clock.dt).astype(int).tolist()
        clock = Clock(clock.dt, clock.cfl, counts[-1], counts[-1], counts[-1] * clock.dt)
    else:
        counts = [int(np.abs(clock.uneven - moment).argmin()) for moment in moments]
    march = March(problem, method, grid, clock)
    march.low, march.high = inputs.interval(ylim, "ylim")
    growth = 1.0 if march._leap else _predicted(problem, method, grid, clock.dt)

    def frames() -> Iterator[Frame]:
        frame = None
        for count in counts:
            if frame is None or not frame.held:
                march.advance(count)
                held = march.escaped_at is not None
                rate = _measured(march) if held and growth is None else growth
                rate = rate if rate and rate > 1 + 1e-9 else None
                step = march.escaped_at or march.count
                now = clock.time(march.count)
                frame = Frame(
                    grid.x, march.values, now, step, held, rate, bool(growth), problem, grid
                )
            yield frame

    return frames()
