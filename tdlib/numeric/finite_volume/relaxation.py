"""The relaxation system of Jin and Xin, and its two splitting schemes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Method, NoExactSolution, Problem, Step

from .problem import ConservationLaw, bounds


class Relaxation(Problem):
    """p_t + u_x = 0, u_t + a p_x = (f(p) − u)/ε, from p = initial and u = f(p).

    `limit` is the conservation law p_t + f(p)_x = 0 that it tends to as ε → 0.
    """

    _offset = 0.5

    def __init__(
        self,
        initial: Any,
        flux: Any = lambda p: p**2 / 2,
        a: float = 4,
        epsilon: float = 1e-6,
        domain: tuple[float, float] = (0, 1),
        boundary: str = "periodic",
    ) -> None:
        self.limit = ConservationLaw(initial, flux, domain, boundary)
        super().__init__(initial, domain, self.limit._periodic)
        self._a, self._epsilon = inputs.positive(a, "a"), inputs.positive(epsilon, "epsilon")

    def _grid(self, cells: int) -> Grid:
        grid = self.limit._grid(cells)
        self.limit._flux.slopes(*bounds(grid.start))  # refuses a flux that is not finite there
        return Grid(grid.x, grid.dx, np.array([grid.start, self.limit._flux.value(grid.start)]))

    def _fastest(self, grid: Grid, start: float, end: float, samples: int) -> float:
        return self._a**0.5

    def _exact(self, grid: Grid, t: float) -> Array:
        raise NoExactSolution(
            "no exact solution is known for ε > 0: compare p with a run of problem.limit"
        )


class Splitting(Method):
    """Relax u towards f(p), then move the Riemann invariants u ± √a p with upwind steps."""

    _solves = Relaxation

    def __init__(self, implicit: bool) -> None:
        self._implicit = implicit
        self.name = "Implicit splitting" if implicit else "Explicit splitting"

    def relax(self, u: ArrayLike, equilibrium: ArrayLike, dt: float, epsilon: float) -> Any:
        """The relaxation half step: the new u, given the equilibrium value f(p)."""
        kept = epsilon / (epsilon + dt) if self._implicit else 1 - dt / epsilon
        return np.add(equilibrium, kept * np.subtract(u, equilibrium))

    def _stepper(self, problem: Relaxation, grid: Grid) -> Step:
        c, f = problem._a**0.5, problem.limit._flux.value

        def step(values: Array, t: float, dt: float) -> Array:
            p, u = problem._padded(values, 1, t, grid.dx)
            u = self.relax(u, f(p), dt, problem._epsilon)
            rightward, leftward = (u + c * p)[:-1], (u - c * p)[1:]
            fluxes = np.array([rightward + leftward, c * (rightward - leftward)])
            change = dt / (2 * grid.dx) * (fluxes[:, 1:] - fluxes[:, :-1])
            return np.array([p[1:-1], u[1:-1]]) - change

        return step

    def _notes(self, problem: Relaxation, grid: Grid, dt: float) -> list[str]:
        c, fastest = problem._a**0.5, problem.limit._flux.fastest(*bounds(grid.start[0]))
        cfl, stiffness = c * dt / grid.dx, dt / problem._epsilon
        speeds = f"√a = {c:.3g} < max|f′| = {fastest:.3g}"
        conditions = [
            (fastest / c, f"The sub-characteristic condition is broken: {speeds}."),
            (cfl, f"The CFL condition is broken: √a Δt/Δx = {cfl:.3g} > 1."),
        ]
        if not self._implicit:
            note = f"The explicit relaxation amplifies: Δt/ε = {stiffness:.3g} > 2."
            conditions.append((stiffness / 2, note))
        return [note for ratio, note in conditions if ratio > 1 + 1e-12]
