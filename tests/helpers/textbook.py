"""Schemes that are not in the catalogue, typed as equations."""

import sympy as sp

from tdlib.symbols import a, dt, dx, j, n, nu, u

IN_TIME = (u[j, n + 1] - u[j, n]) / dt
BEHIND = (u[j, n] - u[j - 1, n]) / dx
ACROSS = (u[j + 1, n] - u[j - 1, n]) / (2 * dx)
CURVATURE = (u[j + 1, n] - 2 * u[j, n] + u[j - 1, n]) / dx**2


def at(level, expression):
    return expression.subs(n, n + level)


def lagrange(*points):
    weights = [sp.prod([(-nu - i) / sp.S(k - i) for i in points if i != k]) for k in points]
    return u[j, n + 1] - sum(w * u[j + k, n] for k, w in zip(points, weights))


def runge_kutta(stages, slope=ACROSS):
    term = total = u[j, n]
    for stage in range(1, stages + 1):
        shifted = {value: term.subs(j, value.indices[0]) for value in slope.atoms(sp.Indexed)}
        term = sp.expand(-nu * dx * slope.xreplace(shifted) / stage)
        total += term
    return u[j, n + 1] - total


FOURTH = (8 * (u[j + 1, n] - u[j - 1, n]) - u[j + 2, n] + u[j - 2, n]) / (12 * dx)
EQUATIONS = {
    "Fromm": (lagrange(-2, -1, 0) + lagrange(-1, 0, 1)) / 2,
    "Crank–Nicolson": IN_TIME + a * (ACROSS + at(1, ACROSS)) / 2,
    "implicit upwind": IN_TIME + a * at(1, BEHIND),
    "box": (IN_TIME + IN_TIME.subs(j, j + 1)) + a * (BEHIND + at(1, BEHIND)).subs(j, j + 1),
    "QUICKEST": lagrange(-2, -1, 0, 1),
    "fourth-order interpolation": lagrange(-2, -1, 0, 1, 2),
    "FORCE": IN_TIME + a * ACROSS - (dx**2 / dt + a**2 * dt) / 4 * CURVATURE,
    "Heun, centered": runge_kutta(2),
    "RK3, centered": runge_kutta(3),
    "RK4, centered": runge_kutta(4),
    "Adams–Bashforth, upwind": IN_TIME + a * (3 * BEHIND - at(-1, BEHIND)) / 2,
    "BDF2, centered": (3 * IN_TIME - at(-1, IN_TIME)) / 2 + a * at(1, ACROSS),
    "leapfrog (2, 4)": (u[j, n + 1] - u[j, n - 1]) / (2 * dt) + a * FOURTH,
}
