"""Deciding whether two expressions are the same."""

from collections.abc import Callable

import sympy as sp

from . import sums


def _acts_on_a_sum(expr: sp.Basic) -> bool:
    operators = sp.Derivative | sp.Integral | sp.Limit | sp.Subs | sp.Product
    return isinstance(expr, operators) and expr.has(sp.Sum)


_ROUTES: list[Callable[[sp.Expr], sp.Expr]] = [
    sp.expand,
    lambda e: sp.expand(sp.numer(sp.together(e.rewrite(sp.sin, sp.cos, sp.tan, sp.exp)))),
    lambda e: sp.expand(sp.numer(sp.together(sp.expand(e).rewrite(sp.exp)))),
    lambda e: sp.simplify(sp.expand_complex(e)) if e.has(sp.Abs, sp.re, sp.im) else e,
    lambda e: sp.simplify(sp.piecewise_fold(e.rewrite(sp.Piecewise))),
    sp.simplify,
]


def same(left: sp.Basic, right: sp.Basic) -> bool:
    """True only if sympy proves it. False means unequal, or not proved."""
    if left == right:
        return True
    if isinstance(left, sp.Set) and isinstance(right, sp.Set):
        return sp.SymmetricDifference(left, right) == sp.S.EmptySet
    if isinstance(left, sp.Eq) and isinstance(right, sp.Eq):
        return same(left.lhs - left.rhs, right.lhs - right.rhs)
    if isinstance(left, sp.MatrixBase) and isinstance(right, sp.MatrixBase):
        return left.shape == right.shape and all(map(same, left, right))
    if isinstance(left, sp.Tuple) and isinstance(right, sp.Tuple):
        return len(left) == len(right) and all(map(same, left, right))
    if not all(isinstance(side, sp.Expr) and not side.is_Matrix for side in (left, right)):
        return False
    gap = worked_out(left - right)
    return gap is not None and any(route(gap) == 0 for route in _ROUTES)


def worked_out(expr: sp.Expr) -> sp.Expr | None:
    """With its derivatives taken, and a letter for each standard sum. None if that is not safe."""
    expr = expr.replace(_acts_on_a_sum, lambda e: e.doit())
    if expr.find(_acts_on_a_sum):
        return None  # below, each sum is taken for a constant
    expr = sums.standard(expr)
    return expr.xreplace({total: sp.Dummy("sum") for total in expr.atoms(sp.Sum)}).doit()
