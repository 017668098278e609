"""Flux limiters for transport."""

from functools import partial

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array, Field
from tdlib.numeric.contract import Grid, Leap, Stepper
from tdlib.numeric.limiter import Phi, ratio

from .problem import Transport, TransportMethod

_BLOCK = 16  # steps


class Limited(TransportMethod):
    """Upwind, plus the Lax–Wendroff correction times φ(r); r is the upwind jump over the local.

    `limiter` takes any numbers. The steps call `phi`, which need only take an array of floats.
    """

    def __init__(self, phi: Phi, name: str, is_tvd: bool) -> None:
        self.name, self.phi, self._is_tvd = str(name), phi, is_tvd
        self.limiter = inputs.function(phi, "limiter", "r")

    def stepper(self, problem: Transport, grid: Grid) -> Stepper:
        return partial(self._continuity if problem.continuity else self._advective, problem, grid)

    def leaper(self, problem: Transport, grid: Grid, dt: float) -> Leap | None:
        """A TVD run cannot blow up. One wide border of ghost points serves many of its steps."""
        if problem.varies or not problem.periodic or not self._is_tvd:
            return None
        cfl = float(problem.speed.cfl(grid.x, 0, dt, grid.dx))
        nu, direction = abs(cfl), 1 if cfl >= 0 else -1  # the mirror image has a positive speed
        share = nu * (1 - nu) / 2

        def leap(values: Array, count: int) -> Array:
            u = values[::direction]
            for done in range(0, count, _BLOCK):
                block = min(count - done, _BLOCK)
                u = u.take(np.arange(-2 * block, len(u) + block), mode="wrap")
                for _ in range(block):
                    jumps = _differences(u)
                    limited = self._limited(jumps[:-1], jumps[1:])
                    u = u[2:-1] - (nu * jumps[1:-1] + share * _differences(limited))
            return u[::direction]

        return leap if nu <= 1 else None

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
