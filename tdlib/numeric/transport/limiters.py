"""Schemes for transport that are given as code: flux limiters, and a student's own step."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Step, returned
from tdlib.symbolic.stencils.stencil import MAX_WIDTH

from .problem import Transport, TransportMethod


class Limited(TransportMethod):
    """Upwind, plus the Lax–Wendroff correction times φ(r); r is the upwind jump over the local."""

    def __init__(self, limiter: Any, name: str) -> None:
        self.name = str(name)
        self.limiter = inputs.function(limiter, "limiter", "r")

    def _limited(self, jumps: Array, cfl: Any, combine: Callable[[Array], Array]) -> Array:
        """`combine` applied to φ(r) times the jump at each face, for the wind that `cfl` has."""
        jump = jumps[1:-1]

        def from_side(upwind: Array) -> Array:
            ratio = np.divide(upwind, jump, out=np.zeros_like(jump), where=abs(jump) > 1e-250)
            return combine(self.limiter(ratio.clip(-1e50, 1e50)) * jump)

        if isinstance(cfl, np.ndarray):
            return np.where(cfl >= 0, from_side(jumps[:-2]), from_side(jumps[2:]))
        return from_side(jumps[:-2] if cfl >= 0 else jumps[2:])

    def _stepper(self, problem: Transport, grid: Grid) -> Step:
        faces = np.append(grid.x, grid.x[-1] + grid.dx) - grid.dx / 2
        x = faces if problem._continuity else grid.x

        def step(values: Array, t: float, dt: float) -> Array:
            cfl = problem._cfl(x, t + dt / 2, dt, grid.dx, upstream=True)
            right, left, share = (
                np.maximum(cfl, 0),
                np.minimum(cfl, 0),
                abs(cfl) * (1 - abs(cfl)) / 2,
            )
            padded = problem._padded(values, 2, t, grid.dx)
            jumps = padded[1:] - padded[:-1]
            if problem._continuity:
                flux = right * padded[1:-2] + left * padded[2:-1]
                return values - np.diff(flux + share * self._limited(jumps, cfl, np.asarray))
            change = (
                right * jumps[1:-2]
                + left * jumps[2:-1]
                + share * self._limited(jumps, cfl, np.diff)
            )
            return problem._with_inflow(values - change, t + dt)

        return step


class OwnStep(TransportMethod):
    """step(values, cfl), written for a periodic grid; `cfl` carries the sign of the speed."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.name = getattr(function, "__name__", "your step").replace("<lambda>", "your step")

    def _stepper(self, problem: Transport, grid: Grid) -> Step:
        if problem._in_space:
            raise ValueError(f"scheme {self.name} takes one cfl, so the speed cannot depend on x")
        width = 0 if problem._periodic else MAX_WIDTH // 2  # its wrap-around lands in the ghosts

        def step(values: Array, t: float, dt: float) -> Array:
            given = problem._padded(values, width, t, grid.dx) if width else values.copy()
            new = self._function(given, problem._cfl(grid.x, t + dt / 2, dt, grid.dx))
            new = returned(new, given.shape, f"scheme {self.name}")
            return problem._with_inflow(new[width : len(new) - width], t + dt)

        return step
