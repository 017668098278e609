"""A step with given weights: sums over the known levels, then a linear system."""

from collections.abc import Callable

import numpy as np

from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Levels

from .leaps import convolution
from .problem import Transport
from .weights import apply, reach


class Update:
    """One step with given weights, on any grid: the known levels, then the linear system."""

    def __init__(self, levels: Levels, problem: Transport, grid: Grid) -> None:
        self.problem, self.dx, self.size = problem, grid.dx, len(grid.x)
        self.implicit = len(levels[1]) > 1
        if self.implicit and not problem.periodic:
            levels = _well_posed(levels)
        self.levels, self.width = levels, reach(levels)
        self.system = self._factorised() if self.implicit else None
        plain = problem.periodic and not (problem.speed.in_space or self.implicit or -1 in levels)
        self.shortcut = convolution(levels[0], self.size) if plain else None

    def __call__(self, known: list[Array], t: float, dt: float) -> Array:
        """`known` holds the values at t, then those at t − dt if the scheme needs them."""
        if self.shortcut:
            return self.shortcut(known[0], 1)
        right = np.zeros(self.size)
        for back, values in enumerate(known):
            right -= self._applied(-back, values, t - back * dt)
        if self.implicit and not self.problem.periodic:
            right -= self._applied(1, np.zeros(self.size), t + dt)  # the ghosts at the inflow
        right = self.problem.with_boundary(right, t + dt)
        return self.system(right) if self.system else right

    def _applied(self, m: int, values: Array, t: float) -> Array:
        padded = self.problem.padded(values, self.width, t, self.dx)
        return apply(self.levels.get(m, {}), padded, self.width)

    def _factorised(self) -> Callable[[Array], Array]:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        size, row = self.size, np.arange(self.size)
        entries: list[tuple[Array, Array, Array]] = []  # weights, rows, columns
        if not self.problem.periodic:
            first = self.problem.upstream_end % size
            last, inward = size - 1 - first, -1 if first == 0 else 1
            entries.append((np.ones(1), np.array([first]), np.array([first])))
            row = row[row != first]
        for k, weight in self.levels[1].items():
            w = np.broadcast_to(weight, row.shape)
            if self.problem.periodic:
                entries.append((w, row, (row + k) % size))
                continue
            known = (row + k - first) * inward > 0
            past = np.maximum((last - row - k) * inward, 0)  # cells beyond the outflow end
            entries.append((w * ~known * (1 + past), row, np.clip(row + k, 0, size - 1)))
            entries.append((-w * past, row, np.full_like(row, last + inward)))
        data, rows, columns = map(np.concatenate, zip(*entries))
        try:
            return splu(csc_array((data, (rows, columns)), shape=(size, size))).solve
        except RuntimeError:  # a singular system: some mode has an infinite gain
            return lambda right: np.full(size, np.inf)


def _well_posed(levels: Levels) -> Levels:
    """Shift an implicit stencil so that each equation determines the point it is written for.

    The box scheme, for one, must be solved for its downstream point. In general the number of
    points left of the centre must equal the number of roots of the symbol inside the unit circle.
    """
    low, high = min(levels[1]), max(levels[1])
    roots = np.roots(np.array([levels[1].get(k, 0.0) for k in range(high, low - 1, -1)]))
    centre = low + int((np.abs(roots) < 1).sum())
    return {m: {k - centre: w for k, w in level.items()} for m, level in levels.items()}
