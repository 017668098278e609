"""The formula sheet of conservation laws, q_t + f(q)_x = 0. Each is its flux f."""

from __future__ import annotations

import sympy as sp

from .details.inputs import Field, constant
from .details.law import Law
from .details.tracing import SystemFlux
from .gas import Gas
from .water import Water

__all__ = ["acoustics", "burgers", "euler", "shallow_water"]


def burgers(u: Field | sp.Expr) -> Field | sp.Expr:
    """The flux of Burgers' equation, u_t + (u²/2)_x = 0.

    Parameters
    ----------
    u : a number, an array or a symbol.

    Returns
    -------
    u²/2.

    >>> burgers(3)
    4.5
    """
    return u**2 / 2


def acoustics(density: float | sp.Expr = 1, bulk_modulus: float | sp.Expr = 1) -> Law:
    """Sound: p_t + K u_x = 0 and u_t + p_x/ρ = 0.

    Parameters
    ----------
    density, bulk_modulus : ρ and K, as positive numbers, or as symbols for a derivation.

    Returns
    -------
    The `Law` of the pressure p and the velocity u.

    >>> acoustics(density=1, bulk_modulus=4).speeds()
    [-2, 2]
    """
    rho, K = constant(density, "density"), constant(bulk_modulus, "bulk_modulus")
    law = Law(lambda p, u: [K * u, p / rho])
    law.system.velocity_is_known = True  # it is u that a wall reverses
    return law


def shallow_water(g: float | sp.Expr = 9.81) -> Law:
    """Water over a flat bed: h_t + (hu)_x = 0 and (hu)_t + (hu² + gh²/2)_x = 0.

    Parameters
    ----------
    g : gravity, as a positive number, or as a symbol for a derivation.

    Returns
    -------
    The `Law` of the depth h and the discharge m = hu. Its primitive variables are h and u.

    >>> shallow_water(g=1).speeds()
    [-sqrt(h) + m/h, sqrt(h) + m/h]
    """
    g = constant(g, "g")

    def flux(h: sp.Expr, m: sp.Expr) -> list[sp.Expr]:
        return [m, m**2 / h + g * h**2 / 2]

    return Law(Water(SystemFlux(flux, positive="h"), g))


def euler(gamma: float | sp.Expr = 1.4) -> Law:
    """An ideal gas: f = (ρu, ρu² + p, (E + p)u), with the pressure p = (γ − 1)(E − ρu²/2).

    Parameters
    ----------
    gamma : the ratio γ > 1 of the specific heats, or a symbol for a derivation.

    Returns
    -------
    The `Law` of the density ρ, the momentum m = ρu and the energy E.
    Its primitive variables are ρ, u and p.

    >>> euler().conserved(1, 0, 1)
    array([1. , 0. , 2.5])
    """
    gamma = constant(gamma, "gamma", above=1)

    def flux(rho: sp.Expr, m: sp.Expr, E: sp.Expr) -> list[sp.Expr]:
        u = m / rho
        p = (gamma - 1) * (E - m * u / 2)
        return [m, m * u + p, (E + p) * u]

    return Law(Gas(SystemFlux(flux, positive="rho"), gamma))
