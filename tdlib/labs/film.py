"""A run as a lab shows it: a frame for each time, after whole steps."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.lines import Line2D

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.clock import Clock, Request, clock_for
from tdlib.numeric.contract import Gains, NoExactSolution, Problem, first_component
from tdlib.numeric.march import OVERFLOW, March
from tdlib.numeric.solver import SchemeOrStep, method_for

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
    _reel: "Reel"
    _number: int  # of this frame in its reel

    @cached_property
    def exact(self) -> Array:
        return self._reel.problem.exact(self._reel.grid, self.time)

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
        return None if gain is None else math.log(min(max(gain, 1), OVERFLOW)) / self._reel.clock.dt

    def draw(self, line: Line2D) -> Line2D:
        """Put the solution on a line. One that fills the axes is thin and faint, to hide less."""
        values = first_component(self.values)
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
        rate = "" if self.growth is None else f"×{_factor(self.growth)} per step"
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


def _factor(growth: float) -> str:
    """With digits enough to tell it from 1."""
    if growth >= 10:
        return f"{growth:.3g}"
    return f"{growth:.{max(2, 1 - int(np.floor(np.log10(abs(growth - 1) or 1))))}f}"


class Reel:
    """A run on its way through the `moments`, and the `sizes` that it has had at its `times`."""

    def __init__(
        self,
        problem: Problem,
        scheme: SchemeOrStep,
        cells: int | None,
        cfl: float,
        moments: Iterable[float],
        ylim: tuple[float, float],
        adaptive: bool = False,
    ) -> None:
        self.problem, self.scheme = problem, method_for(problem, scheme)
        self.grid, self.ylim = self.scheme.grid(problem, cells), inputs.interval(ylim, "ylim")
        self.clock, self._counts = self._schedule(moments, inputs.positive(cfl, "cfl"), adaptive)
        self._march = March(problem, self.scheme, self.grid, self.clock, self.ylim)
        self.gain = self._largest_gain()
        self.overflow: float | None = None
        self.times, self.sizes = [0.0], [1.0]
        self._rate, self._has_left = self.gain, False
        self._start = np.linalg.norm(first_component(self.grid.start)) or 1.0

    def _schedule(
        self, moments: Iterable[float], cfl: float, adaptive: bool
    ) -> tuple[Clock, list[int]]:
        """A clock of whole steps, and the count of steps that is nearest to each moment."""
        times = inputs.array(list(moments), "times")
        if times[0] < 0 or (np.diff(times) < 0).any():
            raise ValueError("times must rise from zero or later")
        asked = Request(cfl=cfl, t_final=times[-1], adaptive=adaptive)
        clock = clock_for(self.problem, self.scheme, self.grid, asked)
        if clock.uneven is not None:
            return clock, [int(np.abs(clock.uneven - time).argmin()) for time in times]
        counts = np.rint(times / clock.dt).astype(int).tolist()
        return Clock(clock.dt, clock.cfl, counts[-1], counts[-1], counts[-1] * clock.dt), counts

    @cached_property
    def gains(self) -> Gains | None:
        return self.scheme.gains(self.problem, self.grid, self.clock.dt)

    def _largest_gain(self) -> float | None:
        """max |g|, or None for a run that has no g."""
        if self.problem.linear and self._march.is_safe:
            return 1.0
        return None if self.gains is None else float(np.abs(self.gains.g).max())

    def frames(self, hold: bool) -> Iterator[Frame]:
        march, frame = self._march, None
        for count in self._counts:
            if frame is None or not frame.held:
                march.advance(count)
                if march.escaped_at and not self._has_left:
                    self._leave_the_axes(count, hold)
                if march.escaped_at and not hold:
                    self.overflow = self.clock.time(march.escaped_at)
                    frame = self._frame(np.full_like(march.values, np.inf), count, False)
                else:
                    frame = self._frame(march.values, march.count, march.escaped_at is not None)
            yield frame

    def _leave_the_axes(self, count: int, hold: bool) -> None:
        march, self._has_left = self._march, True
        if self.gain is None:
            self._rate = _measured(march)
        if not hold and not march.has_overflowed:
            self._note(march.values, march.count)
            march.lift_bounds()
            march.advance(count)

    def _note(self, values: Array, step: int) -> None:
        self.times.append(self.clock.time(step))
        self.sizes.append(float(np.linalg.norm(first_component(values)) / self._start))

    def _frame(self, values: Array, step: int, held: bool) -> Frame:
        self._note(values, step)
        shown = first_component(values)
        outside = held or bool(shown.min() < self.ylim[0] or shown.max() > self.ylim[1])
        rate = self._rate if outside else self.gain  # a run may come back into the axes
        growth = rate if rate and rate > 1 + 1e-9 else None
        reached = self._march.escaped_at if held and self._march.escaped_at else step
        time, number = self.times[-1], len(self.times) - 1
        return Frame(self.grid.x, values, time, reached, held, growth, outside, self, number)


def _measured(march: March) -> float | None:
    """How much the last change of the solution exceeds the one before."""
    if len(march.recent) < 2:
        return None
    before, after = (np.linalg.norm(d) for d in np.diff([*march.recent, march.values], axis=0))
    return float(after / before) if after > before > 0 else None


def film(
    problem: Problem,
    scheme: SchemeOrStep,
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
    return Reel(problem, scheme, cells, cfl, times, ylim, adaptive).frames(hold)
