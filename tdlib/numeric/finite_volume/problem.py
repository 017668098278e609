"""Scalar conservation laws."""

from functools import cached_property

from tdlib import inputs, laws
from tdlib.inputs import Array, Formula
from tdlib.numeric.clock import snapped
from tdlib.numeric.contract import Grid, Quantities
from tdlib.numeric.datum import Initial

from .engine import CellProblem, Step
from .entropy_solution import EntropySolution, graph_of_cells, graph_of_function
from .law import Law, ScalarLaw, scalar_law
from .traced import traced


class ConservationLaw(CellProblem):
    """u_t + f(u)_x = 0. `flux` is a function that sympy can trace; Burgers' by default."""

    kind = "ConservationLaw"

    def __init__(
        self,
        initial: Initial,
        flux: Formula = laws.burgers,
        domain: tuple[float, float] = (0, 1),
        boundary: str = "periodic",
    ) -> None:
        inputs.one_of(boundary, "boundary", "periodic", "outflow")
        super().__init__(initial, domain, periodic=boundary == "periodic")
        self.f = traced(flux, "flux")

    def law(self, grid: Grid) -> ScalarLaw:
        return scalar_law(self.f, grid.start)

    def wave_speed(self, grid: Grid, state: float, t: float) -> float:
        return float(self.f.slope(state))

    def quantities(self, grid: Grid, t: float, dt: float) -> Quantities:
        return quantities(self.law(grid), Step(t, dt, grid.dx))

    def exact(self, grid: Grid, t: float) -> Array:
        return self._solution(grid.x, t) if t else grid.start.copy()

    @cached_property
    def _solution(self) -> EntropySolution:
        if self.datum.samples is None:
            graph = graph_of_function(self.datum.function, *self.domain)
        else:
            graph = graph_of_cells(self.datum.samples, *self.domain)
        return EntropySolution(graph, scalar_law(self.f, graph[1]), self.periodic)


def quantities(law: Law, step: Step) -> Quantities:
    """What a student's step or numerical flux may ask for."""
    ratio = step.dt / step.dx
    return {
        "cfl": snapped(law.fastest * ratio),
        "ratio": ratio,
        "speed": law.fastest,
        "dt": step.dt,
        "dx": step.dx,
        "t": step.t,
        "flux": law.flux,
    }
