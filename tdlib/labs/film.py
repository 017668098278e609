"""A run as a lab shows it: a frame for each time, after whole steps."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.clock import Clock
from tdlib.numeric.contract import Grid, Method, NoExactSolution, Problem
from tdlib.numeric.solver import March, as_method, clock_for
from tdlib.numeric.transport import weights
from tdlib.numeric.transport.limiters import OwnStep
from tdlib.numeric.transport.scheme import Scheme

_LARGEST = 1e150  # past this a square overflows
_FAINT = 0.65  # the opacity of a curve that fills its axes


@dataclass(frozen=True)
class Frame:
    """`values` on the points `x`, at `time`, after `step` steps.

    `growth` is the factor per step of an instability (max |g| for a linear scheme, otherwise
    measured where the solution leaves the axes), or None. `outside` says that it has left them,
    and `held` that the film was stopped there. Values that have overflowed are infinite.
    """

    x: Array
    values: Array
    time: float
    step: int
    held: bool
    growth: float | None
    outside: bool
    _reel: "_Reel"
    _number: int  # of this frame in its reel

    @cached_property
    def exact(self) -> Array:
        return self._reel.problem._exact(self._reel.grid, self.time)

    @property
    def size(self) -> float:
        """The L² norm of the solution, divided by that of the datum."""
        return self._reel.sizes[self._number]

    @property
    def history(self) -> tuple[list[float], list[float]]:
        """The times up to this frame, and the sizes then."""
        return self._reel.times[: self._number + 1], self._reel.sizes[: self._number + 1]

    @property
    def predicted_rate(self) -> float | None:
        """The r for which max |g|ⁿ = exp(rt), or None for a run that has no g."""
        gain = self._reel.gain
        return None if gain is None else math.log(min(max(gain, 1), _LARGEST)) / self._reel.clock.dt

    def draw(self, line: Line2D) -> Line2D:
        """Put the solution on a line. One that fills the axes is thin and faint, to hide less."""
        values = np.atleast_2d(self.values)[0]
        low, high = self._reel.ylim
        values = values.clip(low - 2 * (high - low), high + 2 * (high - low))
        wild, was_wild = np.ptp(values) > 3 * (high - low), line.get_alpha() == _FAINT
        if wild and not was_wild:
            line.set(alpha=_FAINT, linewidth=line.get_linewidth() / 2)
        if was_wild and not wild:
            line.set(alpha=None, linewidth=line.get_linewidth() * 2)
        if self.size == np.inf:
            line.set_data([], [])
        else:
            line.set_data(self.x, values)
        return line

    @cached_property
    def verdict(self) -> str:
        """A few words on the state of the run."""
        rate = "" if self.growth is None else f"×{factor(self.growth)} per step"
        if rate and self._reel.gain is None:
            rate += " (measured)"
        if self.held:
            return f"leaves the axes at step {self.step}" + (f", {rate}" if rate else "")
        if rate or self.outside:
            state = f"unstable, {rate}" if rate else "outside the axes"
            if self.size == np.inf:
                return f"{state}, overflowed at t = {self._reel.overflow:.2g}"
            return f"{state}, size ×{_rounded(self.size)}" if self.size >= 2 else state
        try:
            error = self._reel.grid.dx * np.abs(self.values - self.exact).sum()
        except NoExactSolution:
            return "within the axes"
        return "exact" if error < 1e-12 else f"L¹ error {error:#.2g}"


def _rounded(size: float) -> str:
    if size < 1000:
        return f"{size:.0f}"
    return "10" + str(round(np.log10(size))).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def factor(growth: float) -> str:
    """With digits enough to tell it from 1."""
    if growth >= 10:
        return f"{growth:.3g}"
    return f"{growth:.{max(2, 1 - int(np.floor(np.log10(abs(growth - 1) or 1))))}f}"


def gains(scheme: Method, cfl: float, dt: float, dx: float, size: int) -> Array | None:
    """g at the angles of a grid of this size, or None for a scheme that is not linear.

    It comes from the weights, or from the answer of a student's function to an impulse.
    """
    if isinstance(scheme, Scheme):
        angles = 2 * np.pi * np.arange(size // 2 + 1) / size
        return weights.gains(scheme._weights(cfl, dt, dx), angles)
    if isinstance(scheme, OwnStep):
        probe = np.cos(np.arange(size) ** 2.0)
        with np.errstate(all="ignore"):
            g = np.fft.rfft(scheme.step(np.arange(size) == 0, cfl))
            if np.allclose(np.fft.irfft(g * np.fft.rfft(probe), size), scheme.step(probe, cfl)):
                return g[np.newaxis]
    return None


def _predicted(problem: Any, scheme: Method, grid: Grid, dt: float) -> float | None:
    if not isinstance(scheme, Scheme | OwnStep) or problem._varies:
        return None
    cfl = problem._cfl(grid.x, 0, dt, grid.dx)
    g = gains(scheme, cfl, dt, grid.dx, 360 if isinstance(scheme, Scheme) else len(grid.x))
    return None if g is None else float(np.abs(g).max())


def _measured(march: March) -> float | None:
    """How much the last change of the solution exceeds the one before."""
    if len(march.recent) < 2:
        return None
    before, after = (np.linalg.norm(d) for d in np.diff([*march.recent, march.values], axis=0))
    return float(after / before) if after > before > 0 else None


class _Reel:
    """A run on its way, and the sizes that it has had."""

    def __init__(
        self, problem: Problem, scheme: Method, grid: Grid, clock: Clock, ylim: tuple[float, float]
    ) -> None:
        self.problem, self.grid, self.clock, self.ylim = problem, grid, clock, ylim
        self.march = March(problem, scheme, grid, clock)
        self.march.low, self.march.high = ylim
        stable = self.march._leap and isinstance(scheme, Scheme)
        self.gain = 1.0 if stable else _predicted(problem, scheme, grid, clock.dt)
        self.rate = self.gain
        self.overflow: float | None = None
        self.times, self.sizes = [0.0], [1.0]
        self.start = np.linalg.norm(np.atleast_2d(grid.start)[0]) or 1.0

    def frames(self, counts: list[int], hold: bool) -> Iterator[Frame]:
        march, frame = self.march, None
        for count in counts:
            if frame is None or not frame.held:
                march.advance(count)
                if march.escaped_at and march.high < _LARGEST:
                    self._leave_the_axes(count, hold)
                if march.escaped_at and not hold:
                    self.overflow = self.clock.time(march.escaped_at)
                    frame = self._frame(np.full_like(march.values, np.inf), count, False)
                else:
                    frame = self._frame(march.values, march.count, march.escaped_at is not None)
            yield frame

    def _leave_the_axes(self, count: int, hold: bool) -> None:
        march = self.march
        if self.gain is None:
            self.rate = _measured(march)
        if not hold and march.count == march.escaped_at:  # no overflow yet, so go on
            self._note(march.values, march.count)
            march.low, march.high, march.escaped_at = -_LARGEST, _LARGEST, None
            march.advance(count)

    def _note(self, values: Array, step: int) -> None:
        self.times.append(self.clock.time(step))
        self.sizes.append(float(np.linalg.norm(np.atleast_2d(values)[0]) / self.start))

    def _frame(self, values: Array, step: int, held: bool) -> Frame:
        self._note(values, step)
        shown = np.atleast_2d(values)[0]
        outside = held or bool(shown.min() < self.ylim[0] or shown.max() > self.ylim[1])
        rate = self.rate if outside else self.gain  # a run may come back into the axes
        growth = rate if rate and rate > 1 + 1e-9 else None
        reached = self.march.escaped_at if held and self.march.escaped_at else step
        time, number = self.times[-1], len(self.times) - 1
        return Frame(self.grid.x, values, time, reached, held, growth, outside, self, number)


def film(
    problem: Problem,
    scheme: Any,
    cells: int | None,
    cfl: float,
    times: Iterable[float],
    ylim: tuple[float, float],
    adaptive: bool = False,
    hold: bool = True,
) -> Iterator[Frame]:
    """One frame for each time, at the nearest whole step, so that the CFL number is exactly `cfl`.

    With `hold`, the frame in which the solution leaves `ylim` is repeated from then on. Without it
    every frame is at the time asked for, as it must be where a figure shows several runs.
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
    reel = _Reel(problem, method, grid, clock, inputs.interval(ylim, "ylim"))
    return reel.frames(counts, hold)
