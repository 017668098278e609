"""A limiter as it is given: φ(r) of the ratio of two jumps, or a slope made from both of them."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array, Formula

Phi: TypeAlias = Callable[[Array], Array]
Slope: TypeAlias = Callable[[Array, Array], Array]  # (behind, ahead) -> the rise across a cell

_RATIOS = np.array([-4, -1, -0.25, 0.01, 0.1, 0.25, 0.5, 0.8, 1, 1.25, 2, 4, 10, 100])


def ratio(upwind: Array, jump: Array) -> Array:
    """r = upwind/jump. Where there is no jump there is nothing to limit, and r is 0."""
    r = np.divide(upwind, jump, out=np.zeros_like(jump), where=abs(jump) > 1e-250)
    return r.clip(-1e50, 1e50)


def as_phi(limiter: Formula) -> Phi:
    return _on_arrays(limiter, r=_RATIOS)


def as_slope(limiter: Formula) -> Slope:
    """From a function of the two jumps, or from φ(r)."""
    if callable(limiter) and _takes_two(limiter):
        return _on_arrays(limiter, behind=_RATIOS, ahead=np.ones_like(_RATIOS))
    phi = as_phi(limiter)
    return lambda behind, ahead: phi(ratio(behind, ahead)) * ahead


def is_in_swebys_region(slope: Slope) -> bool:
    """On samples: is it zero at an extremum, and elsewhere between 0 and twice the lesser jump?"""
    most = np.clip(2 * _RATIOS, 0, 2)
    try:
        phis = [slope(sign * _RATIOS, np.full_like(_RATIOS, sign)) / sign for sign in (1, -1)]
    except ValueError:  # it has no value at one of the samples
        return False
    return all(((phi >= -1e-12) & (phi <= most + 1e-12)).all() for phi in phis)


def _takes_two(function: Callable[..., object]) -> bool:
    if isinstance(function, np.vectorize):
        return _takes_two(function.pyfunc)
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return False
    return sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters) == 2


def _on_arrays(limiter: Formula, **samples: Array) -> Callable[..., Array]:
    """One that is wrong on arrays, as with np.min for np.minimum, is called number by number."""
    whole = inputs.function(limiter, "limiter", *samples)
    one_by_one = np.vectorize(whole, otypes=[float])
    with suppress(ValueError, TypeError):  # a run names the fault, if it ever meets it
        if not np.allclose(whole(*samples.values()), one_by_one(*samples.values())):
            return one_by_one
    return whole
