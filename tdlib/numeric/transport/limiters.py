"""Flux limiters for transport."""

from functools import partial

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array, Field
from tdlib.numeric.contract import Grid, Stepper
from tdlib.numeric.limiter import Phi, ratio

from .problem import Transport, TransportMethod


class Limited(TransportMethod):
    """Upwind, plus the Lax–Wendroff correction times φ(r); r is the upwind jump over the local.

    `limiter` takes any numbers. The steps call `phi`, which need only take an array of floats.
    """

    def __init__(self, phi: Phi, name: str) -> None:
        self.name, self.phi = str(name), phi
        self.limiter = inputs.function(phi, "limiter", "r")

    def stepper(self, problem: Transport, grid: Grid) -> Stepper:
        return partial(self._continuity if problem.continuity else self._advective, problem, grid)

    def _advective(
        self, problem: Transport, grid: Grid, values: Array, t: float, dt: float
    ) -> Array:
        cfl = problem.speed.cfl(grid.x, t + dt / 2, dt, grid.dx, upstream=True)
        jumps = _differences(problem.padded(values, 2, t, grid.dx))
        change = _upwinded(cfl, jumps[1:-2], jumps[2:-1])
        for side, share in _winds(jumps, cfl):
            change += share * _differences(self._limited(side, jumps[1:-1]))
        return problem.with_boundary(values - change, t + dt)

    def _continuity(
        self, problem: Transport, grid: Grid, values: Array, t: float, dt: float
    ) -> Array:
        faces = np.append(grid.x, grid.x[-1] + grid.dx) - grid.dx / 2
        cfl = problem.speed.cfl(faces, t + dt / 2, dt, grid.dx, upstream=True)
        padded = problem.padded(values, 2, t, grid.dx)
        jumps = _differences(padded)
        flux = _upwinded(cfl, padded[1:-2], padded[2:-1])
        for side, share in _winds(jumps, cfl):
            flux += share * self._limited(side, jumps[1:-1])
        return values - _differences(flux)

    def _limited(self, upwind: Array, jump: Array) -> Array:
        """φ(r) times the jump, at each face."""
        return self.phi(ratio(upwind, jump)) * jump


def _differences(values: Array) -> Array:
    return values[1:] - values[:-1]  # on a short row, np.diff takes three times as long


def _upwinded(cfl: Field, behind: Array, ahead: Array) -> Array:
    if isinstance(cfl, np.ndarray):
        return cfl * np.where(cfl >= 0, behind, ahead)
    return cfl * (behind if cfl >= 0 else ahead)


def _winds(jumps: Array, cfl: Field) -> list[tuple[Array, Field]]:
    """For each direction of the wind: the upwind jumps, and Lax–Wendroff's share of a jump."""
    share = np.abs(cfl) * (1 - np.abs(cfl)) / 2
    if isinstance(cfl, np.ndarray):
        return [(jumps[:-2], share * (cfl >= 0)), (jumps[2:], share * (cfl < 0))]
    return [(jumps[:-2] if cfl >= 0 else jumps[2:], share)]
