"""The method of lines for transport: a difference in space, and a Runge–Kutta method in time."""

import sympy as sp

from tdlib import inputs
from tdlib.numeric import time_steps
from tdlib.symbolic.stencils.stencil import Stencil
from tdlib.symbolic.stencils.typed import as_rate
from tdlib.symbolic.typesetting.typeset import tidy
from tdlib.symbols import a, dt, j, n, u

from .scheme import Scheme

METHODS = {
    "euler": ("Euler", time_steps.forward_euler),
    "heun": ("Heun", time_steps.heun),
    "ssp3": ("SSP Runge–Kutta 3", time_steps.ssp3),
    "rk4": ("Runge–Kutta 4", time_steps.rk4),
}


def runge_kutta(rate: sp.Expr, method: str, name: str | None = None) -> Scheme:
    """The scheme for du_j/dt = `rate`, by the method "euler", "heun", "ssp3" or "rk4".

    >>> from tdlib.symbols import a, dx, j, n, u
    >>> runge_kutta(-a * (u[j + 1, n] - u[j - 1, n]) / (2 * dx), "ssp3").stable_cfl()
    Interval(-sqrt(3), sqrt(3))
    """
    title, time_step = METHODS[inputs.one_of(method, "method", *METHODS)]
    try:
        euler = Scheme(u[j, n + 1] - u[j, n] - dt * as_rate(rate))
    except ValueError as error:
        error.add_note("The rate is du_j/dt, as in -a*(u[j, n] - u[j - 1, n])/dx.")
        raise
    new = _new_value(euler.stencils[0], time_step)
    if euler.two_sided:
        new = sp.Piecewise((new, a >= 0), (_new_value(euler.stencils[1], time_step), True))
    return Scheme(sp.Eq(u[j, n + 1], new), title if name is None else name)


def _new_value(euler: Stencil, time_step: time_steps.TimeStep) -> sp.Expr:
    """With S^k for the value u[j + k, n], an Euler step multiplies by a polynomial in S and 1/S."""
    shift = sp.Dummy("S")
    factor = -sum(weight * shift**k for k, weight in euler.level(0).items())
    new = time_step(lambda v, t, dt: sp.expand(factor * v), sp.S.One, 0, 1)
    weights = sp.collect(sp.expand(new), shift, evaluate=False)
    return sp.Add(*(tidy(w) * u[j + p.as_coeff_exponent(shift)[1], n] for p, w in weights.items()))
