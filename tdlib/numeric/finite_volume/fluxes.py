"""Numerical fluxes: what crosses a face, from the states on its left and on its right."""

import numpy as np

from tdlib.inputs import Field

from .engine import Step
from .law import Law, State, upwind_state


def viscous(left: State, right: State, law: Law, c: Field) -> State:
    """The mean of the two fluxes, minus c/2 times the jump.

    Lax (1954) has c = Δx/Δt, and Rusanov (1961) the speed of the fastest wave.
    """
    return (law.flux(left) + law.flux(right) - c * (right - left)) / 2


def murman_roe(left: State, right: State, law: Law, step: Step) -> State:
    """Upwind by the speed of the jump, whether or not it is a shock (Murman 1974, Roe 1981)."""
    return law.flux(upwind_state(left, right, law))


def godunov(left: State, right: State, law: Law, step: Step) -> State:
    """The flux of the exact solution of the Riemann problem (Godunov 1959)."""
    f = law.flux
    if law.valley is not None:  # the same in fewer operations, for Burgers
        return np.maximum(f(np.maximum(left, law.valley)), f(np.minimum(right, law.valley)))
    if law.crest is not None:  # and for traffic: the lesser of demand and supply
        return np.minimum(f(np.minimum(left, law.crest)), f(np.maximum(right, law.crest)))
    return f(law.riemann(left, right))
