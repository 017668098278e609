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
    if law.valley is None:
        return law.flux(law.riemann(left, right))
    # The same in fewer operations, for a flux like that of Burgers.
    rightward = law.flux(np.maximum(left, law.valley))
    leftward = law.flux(np.minimum(right, law.valley))
    return np.maximum(rightward, leftward)
