"""The exact solution of a `ConservationLaw`, as values at the centres or as averages."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from tdlib.details.inputs import Array
from tdlib.details.interfaces import Grid
from tdlib.details.scalar_law import scalar_law

from .scalar import EntropySolution, graph_of_cells, graph_of_function
from .system import SystemSolution

if TYPE_CHECKING:
    from tdlib.problems import ConservationLaw


def solution(problem: ConservationLaw) -> Callable[[Array, float], Array]:
    """It is a function of the points x and the time t > 0."""
    datum = problem.datum
    if problem.system:
        return SystemSolution(problem.system, datum, problem.domain, problem.boundary)
    if datum.samples is None:
        initial, graph = datum.function, graph_of_function(datum.function, *problem.domain)
    else:
        initial, graph = None, graph_of_cells(datum.samples, *problem.domain)
    return EntropySolution(graph, scalar_law(problem.f, graph[1]), problem.periodic, initial)


def cell_averages(function: Callable[[Array], Array], grid: Grid) -> Array:
    """Over each cell, by Gauss's rule of three points, which is of sixth order."""
    points = grid.x[:, np.newaxis] + grid.dx / 2 * np.sqrt(3 / 5) * np.array([-1, 0, 1])
    values = function(points.ravel())
    left, middle, right = values[..., 0::3], values[..., 1::3], values[..., 2::3]
    return middle + 5 / 18 * (left - 2 * middle + right)
