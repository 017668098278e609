"""Schemes for transport that are given as code: flux limiters, and a student's own step."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..symbolic.stencil import MAX_WIDTH
from . import inputs
from .base import Grid, Step, returned
from .inputs import Array
from .transport import Transport, TransportMethod


class Limited(TransportMethod):
    """Upwind, plus the Lax–Wendroff correction times φ(r); r is the upwind jump over the local."""

    def __init__(self, limiter: Any, name: str) -> None:
        self.name = str(name)
        self.limiter = inputs.function(limiter, "limiter", "r")

    def _stepper(self, problem: Transport, grid: Grid) -> Step:
        faces = np.append(grid.x, grid.x[-1] + grid.dx) - grid.dx / 2

        def step(values: Array, t: float, dt: float) -> Array:
            cfl = problem._cfl(faces, t + dt / 2, dt, grid.dx)
            padded = problem._padded(values, 2, t, grid.dx)
            jumps = padded[1:] - padded[:-1]
            jump, upwind = jumps[1:-1], np.where(cfl >= 0, jumps[:-2], jumps[2:])
            ratio = np.divide(upwind, jump, out=np.zeros_like(jump), where=abs(jump) > 1e-250)
            flux = abs(cfl) * (1 - abs(cfl)) / 2 * self.limiter(ratio.clip(-1e50, 1e50)) * jump
            right, left = np.maximum(cfl, 0), np.minimum(cfl, 0)
            if problem._continuity:
                flux += right * padded[1:-2] + left * padded[2:-1]
            else:
                values = values - (right * jump)[:-1] - (left * jump)[1:]
            return problem._with_inflow(values - (flux[1:] - flux[:-1]), t + dt)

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
