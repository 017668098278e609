"""The exercises of notebook 11, on characteristics and weak solutions."""

import sympy as sp

from tdlib import schemes
from tdlib.details.inputs import Function
from tdlib.symbols import t, x
from tdteach.checks.check_formula import check_formula
from tdteach.checks.check_function import check_function
from tdteach.checks.check_solution import check_solution
from tdteach.checks.feedback import Feedback


def traffic_breaking_time(answer: sp.Expr) -> Feedback:
    """The breaking time of the datum A/(1 + x²), for the flux u(1 − u)."""
    A = sp.Symbol("A", positive=True)
    slope = (1 - 2 * A / (1 + x**2)).diff(x)
    steepest = sp.Min(*(slope.subs(x, place) for place in sp.solve(slope.diff(x), x)))
    return check_formula(answer, -1 / steepest, given=[A <= 1])


def green_light_solution(answer: sp.Expr) -> Feedback:
    """The entropy solution for the flux u(1 − u), from 1 on the left and 0 on the right."""
    try:
        return check_solution(answer, lambda u: u * (1 - u), sp.Heaviside(-x))
    except (TypeError, ValueError) as error:
        return Feedback(False, f"No verdict: {error}.")


def overtaken_shock_path(answer: sp.Expr) -> Feedback:
    """The place of Burgers' shock for t > 2, from 0 for x < 0, then 2 up to x = 1, and then 1."""
    X = sp.Function("X")
    path = sp.dsolve(X(t).diff(t) - (X(t) / t + 1) / 2, hint="1st_linear", ics={X(2): 4}).rhs
    return check_formula(answer, path, given=[t > 2])


def godunov_cubic_flux(flux: Function) -> Feedback:
    """Godunov's flux of two numbers, for f(u) = u³ − 3u."""
    states = [-2.5, -1.5, -0.5, 0.25, 1.5, 2.5]
    reference = schemes.godunov.numerical_flux(lambda u: u**3 - 3 * u)
    return check_function(flux, reference, left=states, right=states)


def isothermal_shock_velocity(answer: sp.Expr) -> Feedback:
    """The velocity behind a first shock of isothermal gas, from the density 1 at rest up to ρ."""
    rho, m = sp.Symbol("rho", positive=True), sp.Symbol("m", real=True)
    momenta = sp.solve(m**2 - (rho - 1) * (m**2 / rho + rho - 1), m)
    (backward,) = [momentum for momentum in momenta if momentum.subs(rho, 2) < 0]
    return check_formula(answer, backward / rho, given=[rho > 1])
