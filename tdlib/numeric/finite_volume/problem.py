"""Scalar conservation laws."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tdlib import inputs, laws
from tdlib.inputs import Array, Formula
from tdlib.numeric.clock import snapped
from tdlib.numeric.contract import Grid, Quantities
from tdlib.numeric.datum import Initial

from .engine import CellProblem, Step
from .entropy_solution import EntropySolution, graph_of_cells, graph_of_function
from .law import NumericLaw, ScalarLaw, scalar_law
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
        return scalar_law(self.f, grid.start if grid.at_centres is None else grid.at_centres)

    def grid_of_averages(self, cells: int | None) -> Grid:
        """For orders above 2, where the average over a cell differs from the value at its centre.

        An array is taken to hold averages. With a linear flux, both obey the same equation.
        """
        grid = self.grid(cells)
        if self.datum.samples is not None or not self.f.slope.expr.free_symbols:
            return grid
        return Grid(grid.x, grid.dx, _averages(self.datum.function, grid), at_centres=grid.start)

    def wave_speed(self, grid: Grid, state: float, t: float) -> float:
        return float(self.f.slope(state))

    def quantities(self, grid: Grid, t: float, dt: float) -> Quantities:
        return quantities(self.law(grid), Step(t, dt, grid.dx))

    def exact(self, grid: Grid, t: float) -> Array:
        if t == 0:
            return grid.start.copy()
        if grid.at_centres is None:
            return self._solution(grid.x, t)
        return _averages(lambda x: self._solution(x, t), grid)

    @cached_property
    def _solution(self) -> EntropySolution:
        if self.datum.samples is None:
            initial = self.datum.function
            graph = graph_of_function(initial, *self.domain)
        else:
            initial, graph = None, graph_of_cells(self.datum.samples, *self.domain)
        return EntropySolution(graph, scalar_law(self.f, graph[1]), self.periodic, initial)


def _averages(function: Callable[[Array], Array], grid: Grid) -> Array:
    """Over each cell, by Gauss's rule of three points, which is of sixth order."""
    points = grid.x[:, np.newaxis] + grid.dx / 2 * np.sqrt(3 / 5) * np.array([-1, 0, 1])
    left, middle, right = function(points.ravel()).reshape(-1, 3).T
    return middle + 5 / 18 * (left - 2 * middle + right)


def quantities(law: NumericLaw, step: Step) -> Quantities:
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
