"""A student's function from the old values to the new, run as a scheme."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tdlib.analysis.stencil import MAX_WIDTH
from tdlib.details.inputs import Array, Function
from tdlib.details.interfaces import Gains, Grid, Method, Stepper
from tdlib.details.monitor import size_of_the_data

from .experiments import rough, warnings_about
from .function import (
    OwnFunction,
    name_of,
    overflow_or_slip,
    quantities_of_a_step,
    require_built,
    returned,
)

if TYPE_CHECKING:
    from tdlib.problems import Problem

_GHOSTS = MAX_WIDTH // 2


class OwnStep(Method["Problem"]):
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
        quantities = quantities_of_a_step(problem, grid, t, dt) | {"cells": size}
        if self._function.takes("x"):
            quantities["x"] = grid.x[0] + grid.dx * np.arange(first, first + size)
        try:
            result = self._function.filled(quantities)(values.copy())
        except OverflowError:
            return np.full_like(values, np.inf)
        new = returned(result, values.shape, f"scheme {self.name}")
        if np.isnan(new).any():
            escaped = np.abs(values).max() > 100 * size_of_the_data(problem, grid, t)
            escaped |= problem.speeds_change and t > 0  # a stage may have a negative depth
            return overflow_or_slip(new, escaped, f"scheme {self.name}")
        return new

    def stepper(self, problem: Problem, grid: Grid) -> Stepper:
        quantities_of_a_step(problem, grid, 0, 0)  # refuses a problem that a function cannot solve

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
            return problem.with_inflow(new, t + dt)

        return step

    def _knows_the_size(self, problem: Problem, grid: Grid) -> bool:
        """With range(N) or dx = 1/len(u), it must see the grid through windows of that length."""
        size, extra = len(grid.x), 2 * _GHOSTS
        values = rough(problem, grid)
        dt = grid.dx / (2 * problem.max_speed(grid) or 1)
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

    def warnings(self, problem: Problem, grid: Grid, dt: float) -> list[str]:
        step = partial(self._called, problem, grid, t=0, dt=dt)
        return [
            f"{self.name} {warning}"
            for warning in warnings_about(step, self._function, problem, grid, dt)
        ]


def method_for(problem: Problem, scheme: Method | Function) -> Method:
    """The scheme as it runs on this problem. A student's function becomes one here."""
    if not hasattr(problem, "ends"):
        raise TypeError(
            f"problem must be a Transport, ConservationLaw or Relaxation, not {problem!r}"
        )
    if not isinstance(scheme, Method):
        return OwnStep(scheme, problem)
    if version := scheme.version_for(problem.kind):
        if refusal := version.refusal(problem):
            raise ValueError(refusal)
        return version
    advice = ""
    if problem.linear and scheme.kind == "ConservationLaw":
        advice = ". Transport at a constant speed a is the law with flux=lambda u: a*u"
    raise TypeError(
        f"scheme {scheme.name} is for a {scheme.kind}, but the problem is a {problem.kind}{advice}"
    )
