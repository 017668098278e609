"""Scalar conservation laws."""

from functools import cached_property
from typing import Any

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Problem

from .entropy_solution import EntropySolution, graph_of_cells, graph_of_function
from .traced import traced


class ConservationLaw(Problem):
    """u_t + f(u)_x = 0. `flux` is a function that sympy can trace; Burgers' by default."""

    _offset = 0.5

    def __init__(
        self,
        initial: Any,
        flux: Any = lambda u: u**2 / 2,
        domain: tuple[float, float] = (0, 1),
        boundary: str = "periodic",
    ) -> None:
        periodic = inputs.one_of(boundary, "boundary", "periodic", "outflow") == "periodic"
        super().__init__(initial, domain, periodic)
        self._flux = traced(flux, "flux")

    def _fastest(self, grid: Grid, start: float, end: float, samples: int) -> float:
        return self._flux.fastest(*bounds(grid.start))

    @cached_property
    def _solution(self) -> EntropySolution:
        if self._samples is None:
            graph = graph_of_function(self._initial, *self.domain)
        else:
            graph = graph_of_cells(self._samples, *self.domain)
        return EntropySolution(graph, self._flux, self._periodic)

    def _exact(self, grid: Grid, t: float) -> Array:
        return self._solution(grid.x, t) if t else grid.start.copy()


def bounds(values: Array) -> tuple[float, float]:
    return float(values.min()), float(values.max())
