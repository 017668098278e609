"""A student's function from the old values to the new, run as a scheme."""

from dataclasses import replace
from functools import partial

import numpy as np

from tdlib.inputs import Array
from tdlib.numeric.contract import Gains, Grid, Method, Problem, Stepper
from tdlib.symbolic.stencils.stencil import MAX_WIDTH

from .doubts import doubts_about, rough
from .function import Function, OwnFunction, name_of, overflow_or_slip, require_built, returned
from .system_doubts import mixed

_GHOSTS = MAX_WIDTH // 2


class OwnStep(Method[Problem]):
    """It is written for a periodic grid. On any other, its wrap-around lands in ghost points."""

    def __init__(self, function: Function, problem: Problem) -> None:
        if not callable(function):
            raise TypeError(
                "scheme must come from td.schemes or td.Scheme(equation), "
                f"or be a function step(values, cfl), not {function!r}"
            )
        require_built(function, "scheme")
        self.name = name_of(function, "your step")
        self.kind = problem.kind
        self._function = OwnFunction(function, states=1, linear=problem.linear)

    def _called(
        self, problem: Problem, grid: Grid, values: Array, t: float, dt: float, first: int = 0
    ) -> Array:
        """What it makes of these values, which start at the point number `first` of the grid."""
        size = values.shape[-1]
        quantities = problem.quantities(grid, t, dt) | {"cells": size}
        if self._function.takes("x"):
            quantities["x"] = grid.x[0] + grid.dx * np.arange(first, first + size)
        try:
            result = self._function.filled(quantities)(values.copy())
        except OverflowError:
            return np.full_like(values, np.inf)
        new = returned(result, values.shape, f"scheme {self.name}")
        if np.isnan(new).any():
            escaped = np.abs(values).max() > 100 * (problem.size(grid, t) or 1)
            escaped |= problem.speeds_change and t > 0  # a stage may have a negative depth
            return overflow_or_slip(new, escaped, f"scheme {self.name}")
        return new

    def stepper(self, problem: Problem, grid: Grid) -> Stepper:
        problem.quantities(grid, 0, 0)  # refuses a problem that a function cannot solve

        def reached(values: Array) -> Grid:
            """The speed and the CFL number that it is told are those of the state on this grid."""
            return replace(grid, start=values) if problem.speeds_change else grid

        if problem.periodic:
            return lambda values, t, dt: self._called(problem, reached(values), values, t, dt)
        size = len(grid.x)
        ghosts, window = _GHOSTS, size + 2 * _GHOSTS
        if self._knows_the_size(problem, grid):
            ghosts, window = min(_GHOSTS, (size - 1) // 2), size
        kept = window - 2 * ghosts

        def step(values: Array, t: float, dt: float) -> Array:
            padded, new = problem.padded(values, ghosts, t, grid.dx), np.empty_like(values)
            for first in [*range(0, size - kept, kept), size - kept]:
                seen = padded[..., first : first + window]
                stepped = self._called(problem, reached(values), seen, t, dt, first - ghosts)
                new[..., first : first + kept] = stepped[..., ghosts : ghosts + kept]
            return problem.with_boundary(new, t + dt)

        return step

    def _knows_the_size(self, problem: Problem, grid: Grid) -> bool:
        """With range(N) or dx = 1/len(u), it must see the grid through windows of that length."""
        size, extra = len(grid.x), 2 * _GHOSTS
        values = rough(grid) if problem.components == 1 else mixed(problem.ripples(grid)[0], size)
        dt = grid.dx / (2 * problem.fastest(grid, 0, 0, 1) or 1)
        try:
            with np.errstate(all="ignore"):
                plain = self._called(problem, grid, values, 0, dt)
                wide = values.take(np.arange(-extra, size), axis=-1, mode="clip")
                gaps = abs(self._called(problem, grid, wide, 0, dt, -extra)[..., extra:] - plain)
        except Exception:
            return True
        ends = min(_GHOSTS, (size - 1) // 2)
        return bool(gaps[..., ends : size - ends].max() > 1e-4 * np.ptp(values))

    def gains(self, problem: Problem, grid: Grid, dt: float) -> Gains | None:
        """From its answer to an impulse, if that also predicts its answer to rough values."""
        if not problem.linear or problem.varies:
            return None
        size = len(grid.x)
        impulse, probe = np.eye(1, size)[0], np.cos(np.arange(size) ** 2.0)
        with np.errstate(all="ignore"):
            g = np.fft.rfft(self._called(problem, grid, impulse, 0, dt))
            predicted = np.fft.irfft(g * np.fft.rfft(probe), size)
            if not np.allclose(predicted, self._called(problem, grid, probe, 0, dt)):
                return None
        return Gains(2 * np.pi * np.arange(len(g)) / size, g[np.newaxis])

    def doubts(self, problem: Problem, grid: Grid, dt: float) -> list[str]:
        step = partial(self._called, problem, grid, t=0, dt=dt)
        return [
            f"{self.name} {doubt}"
            for doubt in doubts_about(step, self._function, problem, grid, dt)
        ]
