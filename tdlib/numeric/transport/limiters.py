"""Flux limiters for transport."""

from functools import partial

import numpy as np

from tdlib.inputs import Array, Field, Formula
from tdlib.numeric.contract import Grid, Stepper
from tdlib.numeric.limiter import as_phi, ratio

from .problem import Transport, TransportMethod


class Limited(TransportMethod):
    """Upwind, plus the Lax–Wendroff correction times φ(r); r is the upwind jump over the local."""

    def __init__(self, limiter: Formula, name: str) -> None:
        self.name = str(name)
        self.limiter = as_phi(limiter)

    def stepper(self, problem: Transport, grid: Grid) -> Stepper:
        return partial(self._continuity if problem.continuity else self._advective, problem, grid)

    def _advective(
        self, problem: Transport, grid: Grid, values: Array, t: float, dt: float
    ) -> Array:
        cfl = problem.speed.cfl(grid.x, t + dt / 2, dt, grid.dx, upstream=True)
        jumps = _differences(problem.padded(values, 2, t, grid.dx))
        upwind = np.maximum(cfl, 0) * jumps[1:-2] + np.minimum(cfl, 0) * jumps[2:-1]
        correction = np.zeros_like(values)
        for side, blows in _winds(jumps, cfl):
            correction += blows * _differences(self._limited(side, jumps[1:-1]))
        return problem.with_boundary(values - (upwind + _share(cfl) * correction), t + dt)

    def _continuity(
        self, problem: Transport, grid: Grid, values: Array, t: float, dt: float
    ) -> Array:
        faces = np.append(grid.x, grid.x[-1] + grid.dx) - grid.dx / 2
        cfl = problem.speed.cfl(faces, t + dt / 2, dt, grid.dx, upstream=True)
        padded = problem.padded(values, 2, t, grid.dx)
        jumps = _differences(padded)
        flux = np.maximum(cfl, 0) * padded[1:-2] + np.minimum(cfl, 0) * padded[2:-1]
        for side, blows in _winds(jumps, cfl):
            flux += blows * _share(cfl) * self._limited(side, jumps[1:-1])
        return values - _differences(flux)

    def _limited(self, upwind: Array, jump: Array) -> Array:
        """φ(r) times the jump, at each face."""
        return self.limiter(ratio(upwind, jump)) * jump


def _differences(values: Array) -> Array:
    return values[1:] - values[:-1]  # on a short row, np.diff takes three times as long


def _share(cfl: Field) -> Field:
    """The part of a jump that Lax–Wendroff adds to the upwind flux."""
    return np.abs(cfl) * (1 - np.abs(cfl)) / 2


def _winds(jumps: Array, cfl: Field) -> list[tuple[Array, Field]]:
    """For each direction that the wind has: the upwind jumps, and where it blows that way."""
    if isinstance(cfl, np.ndarray):
        return [(jumps[:-2], cfl >= 0), (jumps[2:], cfl < 0)]
    return [(jumps[:-2] if cfl >= 0 else jumps[2:], True)]
