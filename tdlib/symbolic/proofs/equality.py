"""Deciding whether two expressions are the same."""

from collections.abc import Callable, Iterable

import sympy as sp

from . import sums


def exact(value: object, what: str) -> sp.Basic:
    """`value` as a sympy object, with decimals read as the fractions that they stand for."""
    if isinstance(value, sp.MatrixBase):
        value = sp.ImmutableMatrix(value)
    try:
        expr = sp.sympify(value, strict=True)
    except sp.SympifyError:
        raise TypeError(f"{what} must be a sympy expression or a number, not {value!r}") from None
    if expr.has(sp.nan, sp.zoo):
        raise ValueError(f"{what} holds NaN or a division by zero")
    return expr.xreplace({number: _fraction(number) for number in expr.atoms(sp.Float)})


def _fraction(number: sp.Float) -> sp.Rational:
    """0.1 is 1/10, and Python's 1/3 is a third."""
    typed = sp.Rational(repr(float(number)))
    for simple, error in (
        (typed.limit_denominator(10**5), 1e-15),
        (sp.Rational(f"{float(number):.11g}"), 1e-13),
    ):
        if abs(simple - typed) <= abs(typed) * error:
            return simple
    return typed


def adopt(expr: sp.Basic, ours: Iterable[sp.Basic]) -> sp.Basic:
    """Replace each symbol, grid function and function by the one of the same name in `ours`."""
    ours = list(ours)
    grids = {str(s): s for s in ours if isinstance(s, sp.IndexedBase)}
    letters = {s.name: s for s in ours if isinstance(s, sp.Symbol) and s.name not in grids}
    functions = {s.func.__name__: s.func for s in ours if s.is_Function}
    expr = expr.replace(
        lambda e: isinstance(e, sp.Indexed) and str(e.base) in grids,
        lambda e: grids[str(e.base)][e.indices],
    ).replace(
        lambda e: e.is_Function and e.func.__name__ in functions,
        lambda e: functions[e.func.__name__](*e.args),
    )
    return expr.xreplace({s: letters.get(s.name, s) for s in expr.atoms(sp.Symbol)})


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
