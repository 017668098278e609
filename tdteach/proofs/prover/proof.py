"""The prover's one question: does this relation follow from these conditions?"""

import sympy as sp
from sympy.core.relational import Relational

from . import reals
from .algebra import gap
from .equality import differentiated, inserted, same, worked_out
from .inequality import is_nonnegative


def is_proved(claim: Relational, given: list[Relational]) -> bool:
    """True only with a proof, which holds wherever both sides have a value."""
    if given or not isinstance(claim, sp.Eq):
        *given, claim = reals.declared([*given, claim])
    compared = () if isinstance(claim, sp.Eq) else claim.args
    if not all(reals.is_real(side, given, is_nonnegative) for side in compared):
        return False
    difference = gap(claim)
    shorter = inserted(difference, given)
    worked = inserted(differentiated(difference).replace(_is_short_sum, sp.Sum.doit), given)
    if shorter.has(sp.nan, sp.zoo) or worked.has(sp.nan, sp.zoo):
        return False
    if isinstance(claim, sp.Lt | sp.Gt):
        return any(is_nonnegative(form, given, True) for form in dict.fromkeys([shorter, worked]))
    if any(map(_expands_to_zero, dict.fromkeys([difference, shorter, worked]))):
        return True
    if not isinstance(claim, sp.Eq):
        return any(is_nonnegative(form, given) for form in dict.fromkeys([shorter, worked]))
    has_cases = given or shorter.has(sp.Piecewise, sp.Max, sp.Min)
    if has_cases and all(is_nonnegative(side, given) for side in (shorter, -shorter)):
        return True
    return any(same(form, sp.S.Zero) for form in dict.fromkeys([difference, shorter]))


def _is_short_sum(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Sum) and all((high - low).is_Integer for _, low, high in expr.limits)


def _expands_to_zero(expr: sp.Expr) -> bool:
    plain = worked_out(expr)
    return plain is not None and sp.expand(plain) == 0
