"""The formula sheet of conservation laws, q_t + f(q)_x = 0. Each is its flux f.

>>> burgers(3)
4.5
"""

from typing import TypeVar

import numpy as np
import sympy as sp

__all__ = ["burgers"]

State = TypeVar("State", float, np.ndarray, sp.Expr)


def burgers(u: State) -> State:
    """u_t + (u²/2)_x = 0"""
    return u**2 / 2


def jin_xin(p: State, u: State, a: float) -> list[State]:
    """p_t + u_x = 0 and u_t + a p_x = 0: what `Relaxation` is without its source."""
    return [u, a * p]
