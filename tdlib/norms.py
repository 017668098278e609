"""Grid norms. Each works along the last axis, so `run.values` gives one number per frame.

>>> l1([3, -4], 0.5), linf([3, -4]), total_variation([0, 1, 1, 0])
(3.5, 4.0, 2.0)
"""

import numpy as np
from numpy.typing import ArrayLike

from .inputs import Array, Field, array, positive

__all__ = ["l1", "l2", "linf", "total_variation"]


def _plain(result: Array) -> Field:
    return result if result.ndim else float(result)


def l1(values: ArrayLike, dx: float) -> Field:
    """Δx Σ |u_j|"""
    return _plain(positive(dx, "dx") * np.abs(array(values, "values")).sum(axis=-1))


def l2(values: ArrayLike, dx: float) -> Field:
    """(Δx Σ u_j²)^½"""
    return _plain(np.sqrt(positive(dx, "dx") * np.square(array(values, "values")).sum(axis=-1)))


def linf(values: ArrayLike) -> Field:
    """max |u_j|"""
    return _plain(np.abs(array(values, "values")).max(axis=-1))


def total_variation(values: ArrayLike, periodic: bool = True) -> Field:
    """Σ |u_{j+1} − u_j|; on a periodic grid this counts the jump from the last to the first."""
    u = array(values, "values")
    jumps = np.diff(u, append=u[..., :1]) if periodic else np.diff(u)
    return _plain(np.abs(jumps).sum(axis=-1))
