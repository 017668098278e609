"""Runge–Kutta methods for dq/dt = L(q), each written with Euler steps E(q) = q + Δt L(q).

The same lines advance an array in a finite-volume scheme, and a formula in `runge_kutta`.
"""

from .details.inputs import Array
from .details.interfaces import Stepper


def forward_euler(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    """One Euler step: q ← E(q)."""
    return euler(q, t, dt)


def heun(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    """Heun's method, of order 2, is a mean of Euler steps: q ← (q + E(E(q)))/2."""
    first = euler(q, t, dt)
    return (q + euler(first, t + dt, dt)) / 2


def ssp3(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    """SSP Runge–Kutta, of order 3: q ← (q + 2 E((3q + E(E(q)))/4))/3 (Shu and Osher 1988)."""
    first = euler(q, t, dt)
    second = (3 * q + euler(first, t + dt, dt)) / 4
    return (q + 2 * euler(second, t + dt / 2, dt)) / 3


def rk4(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    """The classical method of order 4. Unlike the others, it is no mean of Euler steps."""

    def change(state: Array, time: float) -> Array:
        return euler(state, time, dt) - state

    k1 = change(q, t)
    k2 = change(q + k1 / 2, t + dt / 2)
    k3 = change(q + k2 / 2, t + dt / 2)
    k4 = change(q + k3, t + dt)
    return q + (k1 + 2 * k2 + 2 * k3 + k4) / 6
