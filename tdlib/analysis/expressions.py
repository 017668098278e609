"""Expressions as they are typed, brought to exact numbers and to our own symbols."""

from collections.abc import Iterable

import sympy as sp

# Past these, sympy runs out of stack, or takes minutes.
MAX_DEPTH, MAX_SIZE = 100, 10_000


def require_manageable(expr: object, what: str) -> None:
    """Go through a sympy expression level by level, since a recursion could fail on it."""
    level, size = [expr] if isinstance(expr, sp.Basic) else [], 0
    for _ in range(MAX_DEPTH + 1):
        if (size := size + len(level)) > MAX_SIZE:
            raise ValueError(
                f"{what} is too long: written out, it has over {MAX_SIZE:,} symbols and operations"
            )
        parents = (part for part in level if not isinstance(part, sp.Indexed))
        level = [part for parent in parents for part in parent.args if isinstance(part, sp.Basic)]
    if level:
        raise ValueError(f"{what} is nested too deeply: the limit is {MAX_DEPTH} levels")


def exact(value: object, what: str) -> sp.Basic:
    """`value` as a sympy object, with decimals read as the fractions that they stand for."""
    if isinstance(value, sp.MatrixBase):
        value = sp.ImmutableMatrix(value)
    try:
        expr = sp.sympify(value, strict=True)
    except sp.SympifyError:
        raise TypeError(f"{what} must be a sympy expression or a number, not {value!r}") from None
    require_manageable(expr, what)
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
