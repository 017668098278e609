"""What `solve` returns."""

from typing import Any

import numpy as np

from tdlib import inputs, norms
from tdlib.inputs import Array
from tdlib.numeric.finite_volume.engine import FiniteVolume
from tdlib.numeric.finite_volume.problem import ConservationLaw, bounds
from tdlib.numeric.finite_volume.traced import traced

from .clock import Clock
from .contract import Grid, Method, Problem


class Run:
    """The saved frames of a solution: `values[i]` is the state on the points `x` at `times[i]`.

    `cfl`, `dt` and `dx` are those used, `steps` counts the steps taken, and `blew_up_at` is the
    time at which the solution passed a million times the size of its data, or None.
    """

    def __init__(
        self,
        problem: Problem,
        scheme: Method,
        grid: Grid,
        clock: Clock,
        values: Array,
        counts: list[int],
        blew_up_at: float | None,
    ) -> None:
        self._problem, self._scheme, self._grid = problem, scheme, grid
        self.x, self.dx, self.dt, self.cfl = grid.x.copy(), grid.dx, clock.dt, clock.cfl
        self.values, self.times = values, np.array([clock.time(count) for count in counts])
        self.steps, self.blew_up_at = counts[-1], blew_up_at

    @property
    def final(self) -> Array:
        """The last state; for a Relaxation, the pair (p, u)."""
        return self.values[-1]

    @property
    def notes(self) -> list[str]:
        """The conditions of the theory that a nonlinear run breaks, in words."""
        return self._scheme._notes(self._problem, self._grid, self.dt)

    def exact(self, t: float | None = None) -> Array:
        """The exact solution on the grid, at the time reached or at time t."""
        time = self.times[-1] if t is None else inputs.positive(t, "t", zero=True)
        return self._problem._exact(self._grid, float(time))

    def error(self, norm: str = "l2") -> float:
        """The distance to the exact solution at the time reached: "l1", "l2" or "max"."""
        inputs.one_of(norm, "norm", "l1", "l2", "max")
        gap = self.final - self.exact()
        return norms.linf(gap) if norm == "max" else getattr(norms, norm)(gap, self.dx)

    @property
    def _conserved(self) -> Array:
        return self.values if self.values.ndim == 2 else self.values[:, 0]

    def mass(self) -> Array:
        """Δx Σ u_j in each frame (of p, for a Relaxation)."""
        return self.dx * self._conserved.sum(axis=1)

    def bounds(self) -> tuple[Array, Array]:
        """The minimum and the maximum in each frame."""
        return self._conserved.min(axis=1), self._conserved.max(axis=1)

    def total_variation(self) -> Array:
        """The total variation of each frame."""
        return norms.total_variation(self._conserved, self._problem._periodic)

    def entropy_residual(self, entropy: Any = lambda u: u**2 / 2) -> Array:
        """(η(u^{n+1}) − η(u^n))/Δt + (ξ_{j+½} − ξ_{j−½})/Δx, for a step from each saved frame.

        One row per frame and one column per cell. An entropic scheme keeps it ≤ 0.
        """
        problem, scheme = self._problem, self._scheme
        if not isinstance(problem, ConservationLaw) or not isinstance(scheme, FiniteVolume):
            raise TypeError("entropy_residual needs a run of a ConservationLaw")
        eta = traced(entropy, "entropy")
        step = scheme._stepper(problem, self._grid)
        faces = scheme._entropy_faces(problem._flux, eta, *bounds(self._grid.start))
        with np.errstate(all="ignore"):
            rows = [
                (eta.value(step(u, 0, self.dt)) - eta.value(u)) / self.dt
                + np.diff(faces(problem._padded(u, 1, 0, self.dx))) / self.dx
                for u in self.values
            ]
        if np.isnan(rows[0]).any():
            raise ValueError(f"entropy {eta.expr} must be defined over the range of the data")
        return np.array(rows)

    def __repr__(self) -> str:
        text = (
            f"{self._scheme.name}: {len(self.x)} points, CFL {self.cfl:.4g}, "
            f"{self.steps} steps to t = {self.times[-1]:.6g}."
        )
        blow_up = [] if self.blew_up_at is None else [f"It blew up at t = {self.blew_up_at:.4g}."]
        return "\n".join([text, *blow_up, *self.notes])
