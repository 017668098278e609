"""What `solve` returns."""

from functools import cached_property

import numpy as np

from tdlib import inputs, norms
from tdlib.inputs import Array, Formula

from .contract import Grid, Method, Problem
from .march import March


class Run:
    """The saved frames of a solution: `values[i]` is the state on the points `x` at `times[i]`.

    `cfl`, `dt` and `dx` are those used, `steps` counts the steps taken, and `blew_up_at` is the
    time at which the solution passed a million times the size of its data, or reached a state that
    its law does not allow; otherwise None.
    """

    def __init__(
        self,
        problem: Problem,
        scheme: Method,
        grid: Grid,
        march: March,
        values: Array,
        times: list[float],
    ) -> None:
        self.scheme, self._problem, self._grid = scheme, problem, grid
        self.x, self.dx, self.dt, self.cfl = grid.x.copy(), grid.dx, march.clock.dt, march.cfl
        self.values, self.times = values, np.array(times)
        self.steps, self.blew_up_at = march.count, march.escape_time
        self._reason, self._hardest = march.reason, march.hardest
        self._about_the_steps = march.doubts

    @property
    def final(self) -> Array:
        """The last state; for a system or a Relaxation, one row for each component."""
        return self.values[-1]

    @cached_property
    def doubts(self) -> list[str]:
        """What looks like a slip in the datum, or in a student's code."""
        own_code = self.scheme.doubts(self._problem, self._grid, self.dt)
        return self._problem.doubts() + own_code + self._about_the_steps

    @property
    def notes(self) -> list[str]:
        """In words: why it stopped, what looks like a slip, and the conditions that it breaks."""
        stop = [f"It stopped at t = {self.blew_up_at:.4g}: {self._reason}."] if self._reason else []
        broken = self.scheme.broken_conditions(self._problem, self._hardest, self.dt)
        return stop + self.doubts + broken

    def exact(self, t: float | None = None) -> Array:
        """The exact solution on the grid, at the time reached or at time t."""
        time = self.times[-1] if t is None else inputs.positive(t, "t", zero=True)
        return self._problem.exact(self._grid, float(time))

    def error(self, norm: str = "l2") -> float:
        """The distance to the exact solution at the time reached: "l1", "l2" or "max"."""
        inputs.one_of(norm, "norm", "l1", "l2", "max")
        gap = np.ravel(self.final - self.exact())
        if norm == "l1":
            return float(norms.l1(gap, self.dx))
        if norm == "l2":
            return float(norms.l2(gap, self.dx))
        return float(norms.linf(gap))

    @property
    def _conserved(self) -> Array:
        return self.values if self.values.ndim == 2 else self.values[:, 0]

    def mass(self) -> Array:
        """Δx Σ u_j in each frame (of the first component, if there are several)."""
        return self.dx * self._conserved.sum(axis=1)

    def bounds(self) -> tuple[Array, Array]:
        """The minimum and the maximum in each frame."""
        return self._conserved.min(axis=1), self._conserved.max(axis=1)

    def total_variation(self) -> Array:
        """The total variation of each frame."""
        return np.asarray(norms.total_variation(self._conserved, self._problem.periodic))

    def entropy_residual(self, entropy: Formula = lambda u: u**2 / 2) -> Array:
        """(η(u^{n+1}) − η(u^n))/Δt + (ξ_{j+½} − ξ_{j−½})/Δx, for a step from each saved frame.

        One row per frame and one column per cell. An entropic scheme keeps it ≤ 0.
        """
        problem, grid = self._problem, self._grid
        return self.scheme.entropy_residual(problem, grid, self.dt, entropy, self.values)

    def __repr__(self) -> str:
        lines = [
            f"{self.scheme.name}: {len(self.x)} points, CFL {self.cfl:.4g}, "
            f"{self.steps} steps to t = {self.times[-1]:.6g}."
        ]
        if self.blew_up_at is not None and not self._reason:
            lines.append(f"It blew up at t = {self.blew_up_at:.4g}.")
        return "\n".join(lines + self.notes)
