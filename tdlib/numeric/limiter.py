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
    return clamped(upwind / np.where(abs(jump) > 1e-250, jump, np.inf), -1e50, 1e50)


def clamped(values: Array, low: float, high: float) -> Array:
    """On a short row, np.clip takes twice as long."""
    return np.minimum(np.maximum(values, low), high)


def as_phi(limiter: Formula) -> Phi:
    if len(names := _arguments(limiter)) > 1:
        raise TypeError(
            f"limiter takes ({', '.join(names)}), but must be a function phi(r), or in muscl a "
            "function slope(behind, ahead). Give any parameter a default value."
        )
    return _on_arrays(limiter, r=_RATIOS)


def as_slope(limiter: Formula) -> Slope:
    """From a function of the two jumps, or from φ(r). In (r, beta), the second is a parameter."""
    names = _arguments(limiter)
    if len(names) == 2 and names[0] not in ("r", "ratio", "theta"):
        return _on_arrays(limiter, behind=_RATIOS, ahead=np.ones_like(_RATIOS))
    return slope_of(as_phi(limiter))


def slope_of(phi: Phi) -> Slope:
    return lambda behind, ahead: phi(ratio(behind, ahead)) * ahead


def is_in_swebys_region(slope: Slope) -> bool:
    """On samples: is it zero at an extremum, and elsewhere between 0 and twice the lesser jump?"""
    most = np.clip(2 * _RATIOS, 0, 2)
    try:
        phis = [slope(sign * _RATIOS, np.full_like(_RATIOS, sign)) / sign for sign in (1, -1)]
    except ValueError:  # it has no value at one of the samples
        return False
    return all(((phi >= -1e-12) & (phi <= most + 1e-12)).all() for phi in phis)


def _arguments(limiter: Formula) -> list[str]:
    """The names of those that have no default."""
    if isinstance(limiter, np.vectorize):
        return _arguments(limiter.pyfunc)
    if not callable(limiter):
        return []
    try:
        parameters = inspect.signature(limiter).parameters.values()
    except ValueError:  # a function written in C
        return []
    if [p.kind for p in parameters] == [inspect.Parameter.VAR_POSITIONAL]:
        with suppress(TypeError, ValueError):  # as in minmod(*jumps), if it does take two
            limiter(1.0, 1.0)
            return ["behind", "ahead"]
    return [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]


def _on_arrays(limiter: Formula, **samples: Array) -> Callable[..., Array]:
    """One that is wrong on arrays, as with np.min for np.minimum, is called number by number."""
    whole = inputs.function(limiter, "limiter", *samples)
    one_by_one = np.vectorize(whole, otypes=[float])
    with suppress(ValueError, TypeError):  # a run names the fault, if it ever meets it
        if not np.allclose(whole(*samples.values()), one_by_one(*samples.values())):
            return one_by_one
    return whole
