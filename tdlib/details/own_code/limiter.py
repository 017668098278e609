"""A student's limiter: φ(r) of the ratio of two jumps, or a slope made from both of them."""

import inspect
from contextlib import suppress

import numpy as np

from tdlib.details import inputs
from tdlib.details.inputs import OVERFLOW, Array, Formula, Function, Sampled
from tdlib.details.interfaces import Method, Phi, Slope

from .failures import about_symbols, symbols_behind, symbols_in

_RATIOS = np.array([-4, -1, -0.25, 0.01, 0.1, 0.25, 0.5, 0.8, 1, 1.25, 2, 4, 10, 100])


def as_phi(limiter: Formula) -> Phi:
    if len(names := _arguments(limiter)) > 1:
        raise TypeError(
            f"limiter takes ({', '.join(names)}), but must be a function phi(r), or in muscl a "
            "function slope(behind, ahead). Give any parameter a default value."
        )
    return _on_arrays(limiter, r=_RATIOS)


def as_slope(limiter: Formula) -> Slope | None:
    """None if it is not a function of the two jumps. In (r, beta), the second is a parameter."""
    if isinstance(limiter, Method | str) or limiter is None:
        raise TypeError(
            "limiter must be one such as td.schemes.minmod, or a function phi(r) or "
            f"slope(behind, ahead), not {limiter!r}"
        )
    names = _arguments(limiter)
    if len(names) == 2 and names[0] not in ("r", "ratio", "theta"):
        return _on_arrays(limiter, behind=_RATIOS, ahead=np.ones_like(_RATIOS))
    return None


def is_in_swebys_region(slope: Slope) -> bool:
    """On samples: is it zero at an extremum, and elsewhere between 0 and twice the lesser jump?"""
    most = np.clip(2 * _RATIOS, 0, 2)
    try:
        phis = [slope(sign * _RATIOS, np.full_like(_RATIOS, sign)) / sign for sign in (1, -1)]
    except ValueError:  # it has no value at one of the samples
        return False
    round_off = 2e-7 * np.minimum(abs(_RATIOS), 2)  # that of single precision
    return all(((phi >= -round_off) & (phi <= most + round_off)).all() for phi in phis)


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
    return inputs.required_arguments(limiter)


def _symbols_of(limiter: Function, arguments: int) -> set[str]:
    """The sympy symbols that it uses in place of numbers."""
    try:
        return symbols_in(limiter(*[0.5] * arguments))
    except Exception as error:
        return symbols_behind(error)


def _on_arrays(limiter: Formula, **samples: Array) -> Sampled:
    """One that is wrong on arrays, as with np.min for np.minimum, is called number by number."""
    if inspect.isfunction(limiter) and (symbols := _symbols_of(limiter, len(samples))):
        raise TypeError(f"limiter {about_symbols(symbols)}")
    function = inputs.function(limiter, "limiter", *samples)
    one_by_one = np.vectorize(function, otypes=[float])
    with suppress(ValueError, TypeError):  # a run names the fault, if it ever meets it
        if not np.allclose(function(*samples.values()), one_by_one(*samples.values())):
            function = one_by_one

    def your_limiter(*values: Array) -> Array:
        """φ is your own limiter."""
        if not all((abs(each) < OVERFLOW).all() for each in values):
            return np.full_like(values[0], np.inf)  # the run has blown up, by no fault of its own
        return function(*values)

    return your_limiter
