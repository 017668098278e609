"""The size of each component of the data. A state is large, or an error small, only beside it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .clock import trial_times
from .inputs import Array
from .interfaces import Grid, first_component

if TYPE_CHECKING:
    from tdlib.problems import Problem


class Sizes:
    """`of_the_data` is a column, for a run up to the time `horizon`.

    A relaxation is judged by p alone, which is what its datum gives.
    """

    def __init__(self, problem: Problem, grid: Grid, horizon: float) -> None:
        self._is_a_system = problem.system is not None
        if problem.system:
            self.of_the_data = problem.system.sizes(grid.start)
            return
        size = np.abs(first_component(grid.start)).max()
        if inflow := getattr(problem, "inflow", None):
            size = max(size, np.abs(inflow(trial_times(horizon))).max())
        self.of_the_data = np.array([[size or 1.0]])

    def relative(self, values: Array) -> Array:
        """The same state without units: each component is divided by its size."""
        return (values if self._is_a_system else first_component(values)) / self.of_the_data

    def is_round_off(self, error: Array, steps: int) -> bool:
        """Could rounding alone have made this error? Each step may add a little."""
        return bool(np.abs(self.relative(error)).mean() <= 1e-13 + steps * np.finfo(float).eps)
