"""The three-point schemes: their fluxes, their conditions, and a scalar law's entropy fluxes."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array, Field, Formula
from tdlib.numeric.contract import Grid, Leap, Stepper, repeated
from tdlib.numeric.systems.law import Law

from . import fluxes
from .engine import FiniteVolume, Step
from .entropy import Entropy, crandall_majda, entropy_pair
from .law import Need, NumericLaw, State, scalar_law, upwind_state
from .problem import ConservationLaw, scalar_flux
from .traced import traced

ROUND_OFF = 1 + 1e-12
_NO_STEP = Step(np.nan, np.nan, np.nan)


class ThreePoint(FiniteVolume[ConservationLaw]):
    kind = ConservationLaw.kind
    monotone: ClassVar[bool] = False  # when no condition is broken
    needs_the_step = False  # does its flux depend on Δt or Δx?

    def numerical_flux(self, flux: Formula | Law) -> Callable[[ArrayLike, ArrayLike], Field]:
        """F(left, right) for the given f, as a function of numbers or arrays."""
        if self.needs_the_step:
            raise ValueError(
                f"the numerical flux {self.name} depends on the step, not on two states alone"
            )
        if isinstance(flux, Law) and len(flux.variables) > 1:
            if refusal := self.refusal_of(flux.system):
                raise ValueError(refusal)
            return partial(self._between_states, flux)
        f = scalar_flux(flux)

        def between(left: ArrayLike, right: ArrayLike) -> Field:
            pairs = inputs.array(np.broadcast_arrays(left, right), "left and right")
            lefts, rights = pairs.reshape(2, 1, -1)
            found = self.flux(lefts, rights, scalar_law(f, pairs), _NO_STEP)
            return found.reshape(pairs.shape[1:])[()]

        return between

    def _between_states(self, law: Law, left: ArrayLike, right: ArrayLike) -> Array:
        lefts, rights, shape = law.pairs(left, right)
        among = law.system.among(np.hstack((lefts, rights)))
        return self.flux(lefts, rights, among, _NO_STEP).reshape(-1, *shape)

    def entropy_flux(
        self, left: State, right: State, law: NumericLaw, step: Step, entropy: Entropy
    ) -> State:
        """What crosses each face of the entropy."""
        return crandall_majda(lambda v, w: self.flux(v, w, law, step), left, right, law, entropy)

    def entropy_residual(
        self, problem: ConservationLaw, grid: Grid, dt: float, entropy: Formula, frames: Array
    ) -> Array:
        if problem.system:
            raise TypeError("entropy_residual needs a scalar law, and this is a system")
        eta = traced(entropy, "entropy")
        pair, law, step = entropy_pair(eta, problem.f), problem.law(grid), Step(0, dt, grid.dx)
        advance, rows = self.stepper(problem, grid), []
        with np.errstate(all="ignore"):
            for u in frames:
                left, right = self.sides(problem, law, u[np.newaxis], step)
                (xi,) = self.entropy_flux(left, right, law, step, pair)
                rows.append((eta(advance(u, 0, dt)) - eta(u)) / dt + np.diff(xi) / grid.dx)
        if np.isnan(rows[0]).any():
            raise ValueError(f"entropy {eta.expr} must be defined over the range of the data")
        return np.array(rows)

    def broken_conditions(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        return self.conditions(problem.law(grid), dt / grid.dx, 1)

    def conditions(self, law: NumericLaw, ratio: float, limit: float) -> list[str]:
        """Those that its flux breaks at Δt/Δx = `ratio`, where the CFL number may reach `limit`."""
        return cfl_condition(law.fastest * ratio, limit=limit)

    def leaper(self, problem: ConservationLaw, grid: Grid, dt: float) -> Leap | None:
        """Under the maximum principle there is no blow-up to look for."""
        if self.monotone and not problem.system and not self.broken_conditions(problem, grid, dt):
            return repeated(self.stepper(problem, grid), dt)
        return None


def cfl_condition(cfl: float, formula: str = "max|f′| Δt/Δx", limit: float = 1) -> list[str]:
    if cfl > limit * ROUND_OFF:
        return [f"The CFL condition is broken: {formula} = {cfl:.3g} > {limit:g}."]
    return []


class Godunov(ThreePoint):
    monotone, is_local, needs = True, True, Need.RIEMANN

    def __init__(self) -> None:
        super().__init__("Godunov", fluxes.godunov)

    def entropy_flux(
        self, left: State, right: State, law: NumericLaw, step: Step, entropy: Entropy
    ) -> State:
        return entropy.flux(law.riemann(left, right))[0]


class MurmanRoe(ThreePoint):
    is_local, needs = True, Need.ROE

    def __init__(self, name: str = "Murman–Roe") -> None:
        super().__init__(name, fluxes.murman_roe)

    def entropy_flux(
        self, left: State, right: State, law: NumericLaw, step: Step, entropy: Entropy
    ) -> State:
        return entropy.flux(upwind_state(left, right, law))[0]


class Roe(ThreePoint):
    is_local, needs = True, Need.ROE

    def __init__(self) -> None:
        super().__init__("Roe", fluxes.roe)


class Hll(ThreePoint):
    is_local = True

    def __init__(self) -> None:
        super().__init__("HLL", fluxes.hll)


class EngquistOsher(ThreePoint):
    monotone, needs = True, Need.ONE_COMPONENT

    def __init__(self) -> None:
        super().__init__("Engquist–Osher", fluxes.engquist_osher)

    def entropy_flux(
        self, left: State, right: State, law: NumericLaw, step: Step, entropy: Entropy
    ) -> State:
        """ξ(left) + ∫ η′ min(f′, 0) du."""
        ends = [state.clip(*piece) for piece in law.falling for state in (left, right)]
        xi = entropy.flux(left, *ends)
        return xi[0] + (xi[2::2] - xi[1::2]).sum(axis=0)


class Viscous(ThreePoint):
    """The centered flux with a viscosity c, which a subclass chooses."""

    monotone = True

    def __init__(self, name: str) -> None:
        super().__init__(name, self._flux)

    def viscosity(self, left: State, right: State, law: NumericLaw, step: Step) -> Field:
        raise NotImplementedError

    def _flux(self, left: State, right: State, law: NumericLaw, step: Step) -> State:
        return fluxes.viscous(left, right, law, self.viscosity(left, right, law, step))

    def entropy_flux(
        self, left: State, right: State, law: NumericLaw, step: Step, entropy: Entropy
    ) -> State:
        c, (xi_left, xi_right) = self.viscosity(left, right, law, step), entropy.flux(left, right)
        return (xi_left + xi_right - c * (entropy.eta(right) - entropy.eta(left))) / 2


class LaxFriedrichs(Viscous):
    needs_the_step = True

    def viscosity(self, left: State, right: State, law: NumericLaw, step: Step) -> Field:
        return step.dx / step.dt


class Rusanov(Viscous):
    def __init__(self, c: float | str | None) -> None:
        self.is_local = isinstance(c, str)
        if self.is_local:
            inputs.one_of(c, "c, if it is not a number,", "local")
        self._c = None if c is None or self.is_local else inputs.positive(c, "c", zero=True)
        super().__init__("Local Rusanov" if self.is_local else "Rusanov")

    def viscosity(self, left: State, right: State, law: NumericLaw, step: Step) -> Field:
        if self.is_local:
            return law.speed(left, right)
        return law.fastest if self._c is None else self._c

    def conditions(self, law: NumericLaw, ratio: float, limit: float) -> list[str]:
        broken = super().conditions(law, ratio, limit)
        if self._c is None:
            return broken
        if self._c * ROUND_OFF < law.fastest:
            broken.append(f"c = {self._c:g} is below max|f′| = {law.fastest:.3g}.")
        return broken or cfl_condition(self._c * ratio, "cΔt/Δx", limit)


class Nonconservative(ThreePoint):
    """u_j ← u_j − (Δt/Δx) a_j (u_j − u_{j−1}), with f′ taken at u_j, at u_{j−1}, or their mean.

    It shows what goes wrong without a numerical flux, so it takes a step of its own.
    """

    needs = Need.ONE_COMPONENT

    def __init__(self, velocity: str) -> None:
        inputs.one_of(velocity, "velocity", "own", "left", "mean")
        super().__init__(f"{velocity.capitalize()} velocity", self._no_flux)
        self._own = {"own": 1.0, "left": 0.0, "mean": 0.5}[velocity]

    def _no_flux(self, left: State, right: State, law: NumericLaw, step: Step) -> State:
        raise ValueError(f"the scheme {self.name} is not written with a numerical flux")

    def entropy_flux(
        self, left: State, right: State, law: NumericLaw, step: Step, entropy: Entropy
    ) -> State:
        return entropy.flux(left)[0]

    def stepper(self, problem: ConservationLaw, grid: Grid) -> Stepper:
        def step(values: Array, t: float, dt: float) -> Array:
            u = problem.padded(values, 1, t, grid.dx)[:-1]
            speed = problem.f.slope(u)
            velocity = self._own * speed[1:] + (1 - self._own) * speed[:-1]
            return values - dt / grid.dx * velocity * (values - u[:-1])

        return step
