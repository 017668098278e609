"""The stencil of a Runge–Kutta method, from a difference in space."""

from collections.abc import Callable

import sympy as sp

from tdlib.symbols import a, dt, j, n, u

from .questions import Analysis
from .stencil import Stencil
from .typed import as_rate, understood
from .typeset import tidy


def whole_step(rate: sp.Expr, time_step: Callable[..., sp.Expr]) -> sp.Eq:
    """The equation of one step for du_j/dt = `rate`, by a method of time_steps.py."""
    try:
        euler = Analysis(*understood(u[j, n + 1] - u[j, n] - dt * as_rate(rate)))
    except ValueError as error:
        error.add_note("The rate is du_j/dt, as in -a*(u[j, n] - u[j - 1, n])/dx.")
        raise
    new = _new_value(euler.stencils[0], time_step)
    if euler.two_sided:
        new = sp.Piecewise((new, a >= 0), (_new_value(euler.stencils[1], time_step), True))
    return sp.Eq(u[j, n + 1], new)


def _new_value(euler: Stencil, time_step: Callable[..., sp.Expr]) -> sp.Expr:
    """With S^k for the value u[j + k, n], an Euler step multiplies by a polynomial in S and 1/S."""
    shift = sp.Dummy("S")
    factor = -sum(weight * shift**k for k, weight in euler.level(0).items())
    new = time_step(lambda v, t, dt: sp.expand(factor * v), sp.S.One, 0, 1)
    weights = sp.collect(sp.expand(new), shift, evaluate=False)
    return sp.Add(*(tidy(w) * u[j + p.as_coeff_exponent(shift)[1], n] for p, w in weights.items()))
