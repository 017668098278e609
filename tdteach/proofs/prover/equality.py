"""Deciding whether two expressions are the same."""

from collections.abc import Callable

import sympy as sp
from sympy.core.relational import Relational

from . import sums
from .reals import inside

OPERATORS = (sp.Derivative, sp.Subs, sp.Integral, sp.Sum, sp.Product, sp.Limit)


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
    """Of two expressions, or two sets. False means unequal, or not proved."""
    if left == right:
        return True
    if isinstance(left, sp.Set) and isinstance(right, sp.Set):
        return sp.SymmetricDifference(left, right) == sp.S.EmptySet
    gap = worked_out(left - right)
    return gap is not None and any(route(gap) == 0 for route in _ROUTES)


def differentiated(expr: sp.Expr) -> sp.Expr:
    return expr.replace(lambda e: isinstance(e, sp.Derivative | sp.Subs), lambda e: e.doit())


def worked_out(expr: sp.Expr) -> sp.Expr | None:
    """With its derivatives taken, and a letter for each standard sum. None if that is not safe."""
    expr = differentiated(expr).replace(_acts_on_a_sum, lambda e: e.doit())
    if expr.find(_acts_on_a_sum):
        return None  # below, each sum is taken for a constant
    expr = sums.standard(expr)
    return expr.xreplace({total: sp.Dummy("sum") for total in expr.atoms(sp.Sum)}).doit()


def inserted(expr: sp.Expr, given: list[Relational]) -> sp.Expr:
    """With the right side of each given equation in place of its left side.

    An equation holds at a point, so it must not reach inside a derivative or an integral.
    """
    for equation in (relation for relation in given if isinstance(relation, sp.Eq)):
        closed = {part: part for part in expr.atoms(*OPERATORS)}
        for total in (s for s in expr.atoms(sp.Sum) if not equation.has(sp.Sum)):
            closed[total] = sp.Sum(
                inserted(total.function, inside(total, [equation])), *total.limits
            )
        expr = expr.xreplace(closed | {equation.lhs: equation.rhs})
    return expr
