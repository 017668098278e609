"""The schemes of second order and more for a conservation law, and the conditions of each."""

from functools import partial

import numpy as np

from tdlib.numeric.contract import Grid, Method
from tdlib.numeric.limiter import Phi, Slope, is_in_swebys_region
from tdlib.numeric.own_code.function import Function, name_of
from tdlib.numeric.time_steps import TimeStep, heun, ssp3

from . import fluxes, reconstructions
from .engine import FiniteVolume, Reconstruction, piecewise_constant
from .law import Need
from .own_flux import OwnFlux
from .problem import ConservationLaw
from .three_point import LaxFriedrichs, Nonconservative, ThreePoint, cfl_condition


class Centered(ThreePoint):
    """Lax–Wendroff and its two-step forms, whose flux is of second order in time as well."""

    needs_the_step = True

    def doubts(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        return _edge_of_the_flux(problem, grid)


class WaveLimited(FiniteVolume[ConservationLaw]):
    """A flux limiter on a law. It compares waves, so it sees one more face at each end."""

    kind, is_local, needs = ConservationLaw.kind, True, Need.ROE

    def __init__(self, name: str, phi: Phi) -> None:
        flux = partial(fluxes.wave_limited, phi=phi)
        super().__init__(name, flux, Reconstruction(2, piecewise_constant.sides))

    def broken_conditions(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        return cfl_condition(problem.law(grid).fastest * dt / grid.dx)

    def doubts(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        return _edge_of_the_flux(problem, grid)


class MethodOfLines(FiniteVolume[ConservationLaw]):
    """The flux of a three-point scheme, between reconstructed states, in a Runge–Kutta method."""

    kind = ConservationLaw.kind
    cfl_limit: float

    def __init__(
        self, name: str, base: ThreePoint, reconstruction: Reconstruction, time_step: TimeStep
    ) -> None:
        super().__init__(name, base.flux, reconstruction, time_step)
        self.base, self.is_local, self.needs = base, base.is_local, base.needs

    def broken_conditions(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        broken = self.base.conditions(problem.law(grid), dt / grid.dx, self.cfl_limit)
        if isinstance(self.base, Centered):
            broken.append(f"The flux of {self.base.name} is not monotone.")
        return broken

    def doubts(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        if isinstance(self.base, OwnFlux):
            return self.base.doubts(problem, grid, dt) + _edge_of_the_flux(problem, grid)
        return _edge_of_the_flux(problem, grid)


class Muscl(MethodOfLines):
    cfl_limit = 0.5  # up to which Harten's lemma holds

    def __init__(self, base: ThreePoint, slope: Slope, limiter_name: str) -> None:
        name = f"MUSCL ({base.name}, {limiter_name})"
        super().__init__(name, base, reconstructions.piecewise_linear(slope), heun)
        self._slope = slope

    def broken_conditions(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        broken = super().broken_conditions(problem, grid, dt)
        if isinstance(self.base, LaxFriedrichs):
            broken += cfl_condition(1, "Lax–Friedrichs has cΔt/Δx", self.cfl_limit)
        if not is_in_swebys_region(self._slope):
            broken.append("The limiter leaves Sweby's region.")
        return [*broken, "The total variation may grow."] if broken else []


class Weno5(MethodOfLines):
    cfl_limit = 1.43  # the max_cfl() of its linear weights, rounded down

    def __init__(self, base: ThreePoint) -> None:
        super().__init__(f"WENO5 ({base.name})", base, reconstructions.weno5, ssp3)

    def grid(self, problem: ConservationLaw, cells: int | None) -> Grid:
        return problem.grid_of_averages(cells)


def with_a_flux(given: Method | Function) -> ThreePoint:
    """The three-point scheme behind the argument `flux` of `muscl` and `weno5`."""
    if not isinstance(given, Method):
        return OwnFlux(given, name_of(given, "your flux"))
    scheme = given.version_for(ConservationLaw.kind)
    if not isinstance(scheme, ThreePoint) or isinstance(scheme, Nonconservative):
        raise TypeError(
            f"flux must be a scheme such as godunov, or a function F(left, right): {given.name} "
            "has no numerical flux of two states for a conservation law"
        )
    return scheme


def _edge_of_the_flux(problem: ConservationLaw, grid: Grid) -> list[str]:
    """A scheme that overshoots needs the flux beyond the range of the data."""
    if problem.system:  # its run says why it stops
        return []
    law = problem.law(grid)
    low, *_, high = law.samples()[0]
    margins = np.linspace(0, high - low, 1001) / 4
    for states in (low - margins, high + margins):
        with np.errstate(all="ignore"):
            is_defined = np.isfinite(law.flux(states))
        if not is_defined.all():
            return [
                f"The flux has no value beyond u = {states[is_defined.argmin() - 1]:.3g}, so an "
                "overshoot stops the run, even one of round-off. Extend it, as with abs(u)."
            ]
    return []
