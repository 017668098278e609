"""The formula sheet of conservation laws, q_t + f(q)_x = 0. Each is its flux f.

What cannot be derived from a flux is in numeric/systems: see water.py and gas.py.

>>> burgers(3)
4.5
>>> acoustics(density=1, bulk_modulus=4).speeds()
[-2, 2]
"""

from typing import TypeVar

import numpy as np
import sympy as sp

from . import inputs
from .numeric.systems.flux import Flux
from .numeric.systems.gas import Gas
from .numeric.systems.law import Law
from .numeric.systems.water import Water

__all__ = ["acoustics", "burgers", "euler", "shallow_water"]

State = TypeVar("State", float, np.ndarray, sp.Expr)


def burgers(u: State) -> State:
    """u_t + (u²/2)_x = 0"""
    return u**2 / 2


def acoustics(density: float | sp.Expr = 1, bulk_modulus: float | sp.Expr = 1) -> Law:
    """Sound, for the pressure p and the velocity u."""
    rho, K = _constant(density, "density"), _constant(bulk_modulus, "bulk_modulus")
    return Law(lambda p, u: [K * u, p / rho])


def shallow_water(g: float | sp.Expr = 9.81) -> Law:
    """Water over a flat bed, for the depth h and the discharge m = hu."""
    g = _constant(g, "g")

    def flux(h: sp.Expr, m: sp.Expr) -> list[sp.Expr]:
        return [m, m**2 / h + g * h**2 / 2]

    return Law(Water(Flux(flux, positive="h"), g))


def euler(gamma: float | sp.Expr = 1.4) -> Law:
    """An ideal gas, for the density ρ, the momentum m = ρu and the energy E."""
    gamma = _constant(gamma, "gamma", above=1)

    def flux(rho: sp.Expr, m: sp.Expr, E: sp.Expr) -> list[sp.Expr]:
        u = m / rho
        p = (gamma - 1) * (E - m * u / 2)
        return [m, m * u + p, (E + p) * u]

    return Law(Gas(Flux(flux, positive="rho"), gamma))


def _constant(value: float | sp.Expr, name: str, above: float = 0) -> float | sp.Expr:
    """A number, or a symbol for a derivation."""
    if isinstance(value, sp.Expr) and value.free_symbols:
        return value
    if inputs.number(value, name) <= above:
        raise ValueError(f"{name} must be greater than {above}, not {value}")
    return float(value)
