"""Runge–Kutta methods, each written with Euler steps: euler(q, t, dt) = q + dt · dq/dt.

The same lines advance an array in the finite-volume engine, and a formula in `runge_kutta`.
"""

from collections.abc import Callable
from typing import TypeAlias

from tdlib.inputs import Array

from .contract import Stepper

TimeStep: TypeAlias = Callable[[Stepper, Array, float, float], Array]  # (euler, q, t, dt)


def forward_euler(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    return euler(q, t, dt)


def heun(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    """Of second order, and strong-stability preserving: a mean of Euler steps."""
    first = euler(q, t, dt)
    return (q + euler(first, t + dt, dt)) / 2


def ssp3(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    """Of third order, and a convex combination of Euler steps too (Shu and Osher 1988)."""
    first = euler(q, t, dt)
    second = (3 * q + euler(first, t + dt, dt)) / 4
    return (q + 2 * euler(second, t + dt / 2, dt)) / 3


def rk4(euler: Stepper, q: Array, t: float, dt: float) -> Array:
    """The classical method of fourth order. It is no convex combination."""

    def change(state: Array, time: float) -> Array:
        return euler(state, time, dt) - state

    k1 = change(q, t)
    k2 = change(q + k1 / 2, t + dt / 2)
    k3 = change(q + k2 / 2, t + dt / 2)
    k4 = change(q + k3, t + dt)
    return q + (k1 + 2 * k2 + 2 * k3 + k4) / 6
