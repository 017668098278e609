"""An entropy η with its flux ξ, and the numerical entropy flux that goes with each scheme."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import sympy as sp

from .inputs import Array
from .interfaces import NumericLaw, State
from .tracing import STATE, Traced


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
        size = np.abs(points * self._xi_slope(points)).max()
        pieces = _integral(self._xi_slope, points[:-1], points[1:], size)
        return np.append(0, pieces.cumsum())[index].reshape(stacked.shape)

    @cached_property
    def _xi(self) -> Traced:
        return Traced(sp.Poly(self._xi_slope.expr, STATE).integrate().as_expr())


entropy_pair = lru_cache(maxsize=32)(Entropy)


TwoStates: TypeAlias = Callable[[State, State], State]  # a numerical flux F(left, right)
EntropyFlux: TypeAlias = Callable[[TwoStates, State, State, NumericLaw, Entropy], State]


def godunov(flux: TwoStates, left: State, right: State, law: NumericLaw, entropy: Entropy) -> State:
    """ξ of the Riemann solution."""
    return entropy.flux(law.riemann(left, right))[0]


def upwind(flux: TwoStates, left: State, right: State, law: NumericLaw, entropy: Entropy) -> State:
    """ξ of the state from which the jump comes."""
    return entropy.flux(law.upwind_state(left, right))[0]


def of_the_left_state(
    flux: TwoStates, left: State, right: State, law: NumericLaw, entropy: Entropy
) -> State:
    return entropy.flux(left)[0]


def engquist_osher(
    flux: TwoStates, left: State, right: State, law: NumericLaw, entropy: Entropy
) -> State:
    """ξ(left) + ∫ η′ min(f′, 0) du."""
    ends = [state.clip(*piece) for piece in law.falling for state in (left, right)]
    xi = entropy.flux(left, *ends)
    return xi[0] + (xi[2::2] - xi[1::2]).sum(axis=0)


def viscous(flux: TwoStates, left: State, right: State, law: NumericLaw, entropy: Entropy) -> State:
    """The mean of ξ, minus c/2 times the jump of η, where F has the viscosity c."""
    jump, (xi_left, xi_right) = right - left, entropy.flux(left, right)
    c_times_jump = law.flux(left) + law.flux(right) - 2 * flux(left, right)
    chord = (entropy.eta(right) - entropy.eta(left)) / np.where(jump == 0, 1, jump)
    return (xi_left + xi_right - c_times_jump * chord) / 2


def crandall_majda(
    flux: TwoStates, left: State, right: State, law: NumericLaw, entropy: Entropy
) -> State:
    """The numerical entropy flux that goes with any numerical flux F = `flux`.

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
    size = np.abs(slope(left)).max() * np.abs(at_left).max()
    gap = 1e-12 * max(abs(low), abs(high))
    edges = [-np.inf, *sorted(k + side for k in breaks for side in (-gap, gap)), np.inf]
    for below, above in pairwise(edges):
        start, end = left.clip(below, above), right.clip(below, above)
        if above - below < 3 * gap:
            total = total + excess(start) * (slope(end) - slope(start))
        else:
            total = total + _integral(lambda k: slope.slope(k) * excess(k), start, end, size)
    return total


def _integral(function: Callable[[Array], Array], start: Array, end: Array, size: float) -> Array:
    """Many integrals at once, each from its start to its end, to round-off beside this size."""
    from scipy.integrate import quad_vec

    def along(s: float) -> Array:
        return np.where(start == end, 0, (end - start) * function(start + s * (end - start)))

    return quad_vec(along, 0, 1, 1e-14 * size if size > 0 else 1e-200, 1e-13, "max", limit=200)[0]
