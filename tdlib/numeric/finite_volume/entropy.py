"""An entropy η with its flux ξ, and the numerical entropy flux of any numerical flux."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp

from tdlib.inputs import Array

from .law import NumericLaw, State
from .traced import STATE, Traced


class Entropy:
    """The pair (η, ξ), with ξ′ = η′ f′."""

    def __init__(self, eta: Traced, f: Traced) -> None:
        self.eta = eta
        self._xi_slope = Traced(eta.slope.expr * f.slope.expr)

    def flux(self, *states: State) -> Array:
        """ξ at each of the states. Its constant may differ from call to call."""
        stacked = np.array(states)
        if self._xi_slope.is_polynomial:
            return self._xi(stacked)
        points, index = np.unique(stacked, return_inverse=True)
        if len(points) == 1:
            return np.zeros_like(stacked)
        pieces = _integral(self._xi_slope, points[:-1], points[1:])
        return np.append(0, pieces.cumsum())[index].reshape(stacked.shape)

    @cached_property
    def _xi(self) -> Traced:
        return Traced(sp.Poly(self._xi_slope.expr, STATE).integrate().as_expr())


entropy_pair = lru_cache(maxsize=32)(Entropy)


def crandall_majda(
    flux: Callable[[State, State], State],
    left: State,
    right: State,
    law: NumericLaw,
    entropy: Entropy,
) -> State:
    """The numerical entropy flux that goes with the numerical flux F = `flux`.

    Any η is a sum of the entropies |u − k| with weights dη′(k)/2, plus a linear function. Crandall
    and Majda (1980) give the flux of |u − k| as F(max(l, k), max(r, k)) − F(min(l, k), min(r, k)).
    """
    slope, at_left = entropy.eta.slope, law.flux(left)

    def excess(k: State) -> State:
        return (flux(k, right) - flux(left, k) - law.flux(k) + at_left) / 2

    mean_slope = (slope(left) + slope(right)) / 2
    total = entropy.flux(left)[0] + mean_slope * (flux(left, right) - at_left)
    # η′ is smooth from one break to the next. At a kink of η, all of its jump sits at one k.
    low, high = min(left.min(), right.min()), max(left.max(), right.max())
    breaks = sorted({*slope.jumps(low, high), *slope.slope.jumps(low, high)})
    gap = 1e-12 * max(abs(low), abs(high))
    edges = [-np.inf, *sorted(k + side for k in breaks for side in (-gap, gap)), np.inf]
    for below, above in pairwise(edges):
        start, end = left.clip(below, above), right.clip(below, above)
        if above - below < 3 * gap:
            total = total + excess(start) * (slope(end) - slope(start))
        else:
            total = total + _integral(lambda k: slope.slope(k) * excess(k), start, end)
    return total


def _integral(function: Callable[[Array], Array], start: Array, end: Array) -> Array:
    """Many integrals at once, each from its start to its end."""
    from scipy.integrate import quad_vec

    def along(s: float) -> Array:
        return np.where(start == end, 0, (end - start) * function(start + s * (end - start)))

    return quad_vec(along, 0, 1, 1e-14, 1e-13, "max", limit=200)[0]
