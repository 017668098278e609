"""Reconstructions: from the averages in the cells to the two states at each face.

    |    q_{j−1}    |      q_j      |    q_{j+1}    |
                               left ^ right
                                  j + ½

A limiter φ(r) says how much of a jump to trust, given its ratio r to the jump beside it.
"""

import numpy as np

from .details.inputs import Array
from .details.interfaces import NumericLaw, Phi, Slope, State


def minmod(r: Array) -> Array:
    """φ(r) = max(0, min(1, r))"""
    return np.maximum(0, np.minimum(1, r))


def superbee(r: Array) -> Array:
    """φ(r) = max(0, min(2r, 1), min(r, 2))"""
    return np.maximum(0, np.maximum(np.minimum(2 * r, 1), np.minimum(r, 2)))


def van_leer(r: Array) -> Array:
    """φ(r) = (r + |r|)/(1 + |r|)"""
    return (r + abs(r)) / (1 + abs(r))


def mc(r: Array) -> Array:
    """φ(r) = max(0, min(2r, (1 + r)/2, 2))"""
    return np.maximum(0, np.minimum(np.minimum(2 * r, (1 + r) / 2), 2))


def ratio(upwind: Array, jump: Array) -> Array:
    """r = upwind/jump, kept finite. Where there is no jump to limit, r is 0."""
    r = upwind / np.where(abs(jump) > 1e-250, jump, np.inf)
    return np.minimum(np.maximum(r, -1e50), 1e50)


def slope_of(phi: Phi) -> Slope:
    """The rise across a cell, from the jumps behind it and ahead of it."""
    return lambda behind, ahead: phi(ratio(behind, ahead)) * ahead


def constants(q: State, law: NumericLaw) -> tuple[State, State]:
    """At the face j + ½, the states are l = q_j on the left and r = q_{j+1} on the right."""
    return q[:, :-1], q[:, 1:]


def lines(q: State, law: NumericLaw, slope: Slope) -> tuple[State, State]:
    """At the face j + ½, l = q_j + σ_j/2 and r = q_{j+1} − σ_{j+1}/2 (van Leer 1979).

    The rise σ_j is φ((q_j − q_{j−1})/(q_{j+1} − q_j)) (q_{j+1} − q_j), in the primitive variables.
    """
    w = law.primitive(q)
    jumps, middle = w[:, 1:] - w[:, :-1], w[:, 1:-1]
    rise = slope(jumps[:, :-1], jumps[:, 1:])
    return law.conserved((middle + rise / 2)[:, :-1]), law.conserved((middle - rise / 2)[:, 1:])


def weno(q: State, law: NumericLaw) -> tuple[State, State]:
    """At a face, l and r are each Σ ω_k p_k / Σ ω_k, over three parabolas (Jiang and Shu 1996).

    A rough parabola, of large β_k, counts little: ω_k = γ_k/(10⁻⁶ + β_k)², γ = (0.1, 0.6, 0.3).
    """
    a, b, c, d, e, f = q[:, :-5], q[:, 1:-4], q[:, 2:-3], q[:, 3:-2], q[:, 4:-1], q[:, 5:]
    return _weno_value(a, b, c, d, e), _weno_value(f, e, d, c, b)


def _weno_value(a: State, b: State, c: State, d: State, e: State) -> State:
    """The value between c and d, from five averages in a row."""
    parabolas = (2 * a - 7 * b + 11 * c) / 6, (-b + 5 * c + 2 * d) / 6, (2 * c + 5 * d - e) / 6
    roughness = (
        13 / 12 * (a - 2 * b + c) ** 2 + (a - 4 * b + 3 * c) ** 2 / 4,
        13 / 12 * (b - 2 * c + d) ** 2 + (b - d) ** 2 / 4,
        13 / 12 * (c - 2 * d + e) ** 2 + (3 * c - 4 * d + e) ** 2 / 4,
    )
    weights = np.array([g / (1e-6 + beta) ** 2 for g, beta in zip((0.1, 0.6, 0.3), roughness)])
    return (weights * parabolas).sum(axis=0) / weights.sum(axis=0)
