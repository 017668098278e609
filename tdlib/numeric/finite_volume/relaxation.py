"""The relaxation system of Jin and Xin, and its two splitting schemes."""

import numpy as np
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array, Field, Formula
from tdlib.numeric.contract import Grid, NoExactSolution, Stepper
from tdlib.numeric.datum import Initial
from tdlib.numeric.systems.law import Law

from . import fluxes
from .engine import CellProblem, FiniteVolume
from .law import NumericLaw, State, scalar_law
from .problem import BURGERS, ConservationLaw, scalar_flux
from .three_point import ROUND_OFF, cfl_condition


class JinXin(NumericLaw):
    """The system without its source. Its two waves travel at ±√a."""

    components = 2

    def __init__(self, a: float) -> None:
        self.a = a

    @property
    def fastest(self) -> float:
        return self.a**0.5

    def flux(self, q: State) -> State:
        return np.array([q[1], self.a * q[0]])

    def speed(self, left: State, right: State) -> Array:
        return np.full(left.shape[1], self.fastest)

    def riemann(self, left: State, right: State) -> State:
        """The Riemann invariant u + √a p comes from the left, and u − √a p from the right."""
        c = self.fastest
        rightward, leftward = left[1] + c * left[0], right[1] - c * right[0]
        return np.array([(rightward - leftward) / (2 * c), (rightward + leftward) / 2])


class Relaxation(CellProblem):
    """p_t + u_x = 0, u_t + a p_x = (f(p) − u)/ε, from p = initial and u = f(p).

    `limit` is the conservation law p_t + f(p)_x = 0 that it tends to as ε → 0.
    """

    kind, has_exact_solutions = "Relaxation", False

    def __init__(
        self,
        initial: Initial,
        flux: Formula | Law = BURGERS,
        a: float = 4,
        epsilon: float = 1e-6,
        domain: tuple[float, float] = (0, 1),
        boundary: str = "periodic",
    ) -> None:
        self.limit = ConservationLaw(initial, scalar_flux(flux).expr, domain, boundary)
        super().__init__(self.limit.datum, domain, self.limit.periodic)
        self._waves = JinXin(inputs.positive(a, "a"))
        self.epsilon = inputs.positive(epsilon, "epsilon")

    def grid(self, cells: int | None) -> Grid:
        grid = self.limit.grid(cells)
        p = grid.start
        return Grid(grid.x, grid.dx, np.array([p, self.limit.law(grid).flux(p)]))

    def law(self, grid: Grid) -> NumericLaw:
        return self._waves

    def exact(self, grid: Grid, t: float) -> Array:
        raise NoExactSolution(
            "no exact solution is known for ε > 0: compare p with a run of problem.limit"
        )


class Splitting(FiniteVolume[Relaxation]):
    """Relax u towards f(p), then take a step of Godunov's scheme for the two waves."""

    kind = Relaxation.kind

    def __init__(self, implicit: bool) -> None:
        super().__init__("Implicit splitting" if implicit else "Explicit splitting", fluxes.godunov)
        self._implicit = implicit

    def relax(self, u: ArrayLike, equilibrium: ArrayLike, dt: float, epsilon: float) -> Field:
        """The relaxation half step: the new u, given the equilibrium value f(p)."""
        kept = epsilon / (epsilon + dt) if self._implicit else 1 - dt / epsilon
        return np.add(equilibrium, kept * np.subtract(u, equilibrium))

    def stepper(self, problem: Relaxation, grid: Grid) -> Stepper:
        transport = super().stepper(problem, grid)

        def step(q: State, t: float, dt: float) -> State:
            p, u = q
            relaxed = self.relax(u, problem.limit.f(p), dt, problem.epsilon)
            return transport(np.array([p, relaxed]), t, dt)

        return step

    def broken_conditions(self, problem: Relaxation, grid: Grid, dt: float) -> list[str]:
        c = problem.law(grid).fastest
        fastest, stiffness = (
            scalar_law(problem.limit.f, grid.start[0]).fastest,
            dt / problem.epsilon,
        )
        broken = []
        if fastest > c * ROUND_OFF:
            speeds = f"√a = {c:.3g} < max|f′| = {fastest:.3g}"
            broken.append(f"The sub-characteristic condition is broken: {speeds}.")
        broken += cfl_condition(c * dt / grid.dx, "√a Δt/Δx")
        if not self._implicit and stiffness > 2 * ROUND_OFF:
            broken.append(f"The explicit relaxation amplifies: Δt/ε = {stiffness:.3g} > 2.")
        return broken
