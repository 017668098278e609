"""Grid norms. Each works along the last axis, so `run.values` gives one number for each frame."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .details.inputs import Field, array, float_or_array, positive

__all__ = ["l1", "l2", "linf", "total_variation"]


def l1(values: ArrayLike, dx: float) -> Field:
    """The L¹ norm, which measures an error by its area.

    Parameters
    ----------
    values, dx : the u_j, or several rows of them; the width Δx of a cell.

    Returns
    -------
    Δx Σ |u_j|, for each row.

    >>> l1([3, -4], 0.5)
    3.5
    """
    return float_or_array(positive(dx, "dx") * np.abs(array(values, "values")).sum(axis=-1))


def l2(values: ArrayLike, dx: float) -> Field:
    """The L² norm, whose square is the energy.

    Parameters
    ----------
    values, dx : the u_j, or several rows of them; the width Δx of a cell.

    Returns
    -------
    (Δx Σ u_j²)^½, for each row.

    >>> l2([3, -4], 0.25)
    2.5
    """
    energy = positive(dx, "dx") * np.square(array(values, "values")).sum(axis=-1)
    return float_or_array(np.sqrt(energy))


def linf(values: ArrayLike) -> Field:
    """The L∞ norm, or maximum norm.

    Parameters
    ----------
    values : the u_j, or several rows of them.

    Returns
    -------
    max |u_j|, for each row.

    >>> linf([3, -4])
    4.0
    """
    return float_or_array(np.abs(array(values, "values")).max(axis=-1))


def total_variation(values: ArrayLike, periodic: bool = True) -> Field:
    """The total variation, which grows when a scheme makes ripples.

    Parameters
    ----------
    values : the u_j, or several rows of them.
    periodic : whether the jump from the last value to the first counts too.

    Returns
    -------
    Σ |u_{j+1} − u_j|, for each row.

    >>> total_variation([0, 1, 1]), total_variation([0, 1, 1], periodic=False)
    (2.0, 1.0)
    """
    u = array(values, "values")
    jumps = np.diff(u, append=u[..., :1]) if periodic else np.diff(u)
    return float_or_array(np.abs(jumps).sum(axis=-1))
