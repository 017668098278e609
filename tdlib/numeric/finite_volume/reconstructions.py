"""Reconstructions: from the averages in the cells to the states on each side of each face."""

import numpy as np

from tdlib.numeric.limiter import Slope
from tdlib.numeric.march import OVERFLOW

from .engine import Reconstruction
from .law import State


def piecewise_linear(slope: Slope) -> Reconstruction:
    """A line through each average, whose rise comes from the two jumps (van Leer 1979)."""

    def sides(q: State) -> tuple[State, State]:
        jumps, middle = q[:, 1:] - q[:, :-1], q[:, 1:-1]
        if np.abs(jumps).max() < OVERFLOW:
            rise = slope(jumps[:, :-1], jumps[:, 1:])
        else:  # an earlier stage has blown up, which is no fault of the limiter
            rise = np.full_like(middle, np.inf)
        return (middle + rise / 2)[:, :-1], (middle - rise / 2)[:, 1:]

    return Reconstruction(2, sides, primitive=True)


def _weno(a: State, b: State, c: State, d: State, e: State) -> State:
    """The value between c and d, from five averages in a row (Jiang and Shu 1996)."""
    parabolas = (2 * a - 7 * b + 11 * c) / 6, (-b + 5 * c + 2 * d) / 6, (2 * c + 5 * d - e) / 6
    roughness = (
        13 / 12 * (a - 2 * b + c) ** 2 + (a - 4 * b + 3 * c) ** 2 / 4,
        13 / 12 * (b - 2 * c + d) ** 2 + (b - d) ** 2 / 4,
        13 / 12 * (c - 2 * d + e) ** 2 + (3 * c - 4 * d + e) ** 2 / 4,
    )
    weights = np.array([g / (1e-6 + beta) ** 2 for g, beta in zip((0.1, 0.6, 0.3), roughness)])
    return (weights * parabolas).sum(axis=0) / weights.sum(axis=0)


def _weno_sides(q: State) -> tuple[State, State]:
    a, b, c, d, e, f = q[:, :-5], q[:, 1:-4], q[:, 2:-3], q[:, 3:-2], q[:, 4:-1], q[:, 5:]
    return _weno(a, b, c, d, e), _weno(f, e, d, c, b)


weno5 = Reconstruction(3, _weno_sides)
