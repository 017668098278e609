"""What a claim may be made of, and how large it may be. Anything else is never given a tick."""

from math import comb, prod

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from tdlib.analysis.expressions import exact

from .prover.equality import OPERATORS

NUMBERS = (sp.Rational, type(sp.pi), type(sp.E), type(sp.I))
LETTERS = (sp.Symbol, sp.Indexed, AppliedUndef)
ARITHMETIC = (sp.Add, sp.Mul, sp.Pow)
SMOOTH = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.erfc)
OTHERS = (sp.log, sp.tan, sp.asin, sp.acos, sp.atan, sp.re, sp.im, sp.conjugate)
BRANCHES = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.Piecewise)
TESTS = (Relational, sp.And, sp.Or, sp.Not, sp.ITE, type(sp.true))
SETS = (sp.Interval, sp.FiniteSet, sp.Union, sp.Intersection, sp.Complement, type(sp.EmptySet))
_KNOWN = (*NUMBERS, *LETTERS, *ARITHMETIC, *SMOOTH, *OTHERS, *BRANCHES, *TESTS, *OPERATORS)
_UNUSUAL = ["imaginary", "irrational", "noninteger", "prime", "composite", "infinite", "zero"]

TERMS, SUMMANDS, ORDER = 20_000, 200, 12


def unknown(expr: sp.Basic) -> str | None:
    """The first part of it that is not on the list, in words."""
    if not isinstance(expr, _KNOWN):
        return str(expr) if expr.is_Atom else type(expr).__name__
    parts = expr.args
    if isinstance(expr, LETTERS):
        if odd := [fact for fact in _UNUSUAL if getattr(expr, f"is_{fact}")]:
            return f"a letter that is declared {odd[0]}"
        if expr.is_real is False and expr.is_commutative:
            return "a letter that is declared not to be real"
        parts = expr.indices if isinstance(expr, sp.Indexed) else parts
    elif isinstance(expr, sp.Piecewise):
        if expr.args[-1].cond is not sp.true:
            return "a Piecewise whose last condition is not True"
        parts = [part for branch in expr.args for part in branch]
    elif isinstance(expr, sp.Derivative):
        if not all(order.is_Integer for _, order in expr.variable_count):
            return "a derivative whose order is a letter"
        parts = [expr.expr]
    elif isinstance(expr, sp.Subs):
        parts = [expr.expr, *expr.point]
    elif isinstance(expr, sp.Limit):
        if divisor := _vanishing(expr):
            return f"a limit whose divisor {divisor} may tend to 0 for some values of its letters"
        parts = [expr.args[0], *(end for end in expr.args[2:3] if not end.is_infinite)]
    elif isinstance(expr, OPERATORS):
        if wrong := next(filter(None, (_range(expr, limits) for limits in expr.limits)), None):
            return wrong
        parts = [expr.function, *(e for _, *ends in expr.limits for e in ends if not e.is_infinite)]
    whole_power = expr.is_Pow and expr.exp.is_Integer and expr.exp > 0
    if not (expr.is_Add or expr.is_Mul or whole_power or commutes(sp.Tuple(*parts))):
        return f"{expr}, whose letters do not commute"
    return next(filter(None, map(unknown, parts)), None)


def commutes(expr: sp.Basic) -> bool:
    """False if it holds a letter that stands for an operator."""
    return all(letter.is_commutative for letter in expr.atoms(*LETTERS))


def variables(operator: sp.Expr) -> list[sp.Symbol]:
    """The letters that a derivative, a sum, an integral or a limit moves."""
    moved = operator.args[1:2] if isinstance(operator, sp.Limit) else operator.variables
    return [letter for letter in moved if letter.is_Symbol]


def free_letters(expr: sp.Basic) -> set[sp.Basic]:
    """Its letters and grid values, without the mere names of the grid functions."""
    return expr.free_symbols - {entry.base.label for entry in expr.atoms(sp.Indexed)}


def _vanishing(limit: sp.Limit) -> sp.Expr | None:
    """sympy takes the limit for general values of the other letters, and misses special ones."""
    inner, letter, place, _ = limit.args
    divisors = [p.base for p in inner.atoms(sp.Pow) if not p.exp.is_nonnegative and p.base.is_Add]
    for divisor in sorted(divisors, key=str):
        if divisor.free_symbols > {letter} and not divisor.subs(letter, place).is_extended_nonzero:
            return divisor
    return None


def _range(operator: sp.Expr, limits: sp.Tuple) -> str | None:
    if len(limits) != 3:
        return "an integral without its two ends"
    letter, *ends = limits
    for sign in ("nonnegative", "nonpositive"):
        if getattr(letter, f"is_{sign}"):
            fact = sign if isinstance(operator, sp.Integral) or not letter.is_nonzero else "nonzero"
            if not all(getattr(e, f"is_extended_{f}") for e in ends for f in (sign, fact)):
                return f"a range of {letter} that may leave the sign it was declared with"
    if isinstance(operator, sp.Integral):
        return f"an integral over the integer {letter}" if letter.is_integer else None
    if (ends[1] - ends[0] + 1).is_extended_negative:
        return "a sum or a product that runs backwards"
    return None


def checked(value: object, what: str) -> sp.Basic:
    """The value as an exact sympy object. Refused if multiplying it out would take minutes."""
    expr = exact(value, what)
    _terms(expr)
    return expr


def _terms(expr: sp.Basic) -> int:
    """At most how many terms it has when it is multiplied out."""
    counts = [_terms(part) for part in expr.args]
    count = sum(counts) if expr.is_Add else prod(counts) if expr.is_Mul else 1
    if expr.is_Pow and not expr.base.is_number:
        power = int(abs(expr.exp.as_coeff_Add()[0]))
        if power > SUMMANDS:
            raise ValueError(f"the power {power:,} is past the limit of {SUMMANDS}")
        count = comb(power + counts[0] - 1, power)
        if expr.base.is_polynomial():  # then many of those terms fall together
            degree = sum(abs(int(p.exp)) for p in expr.base.atoms(sp.Pow) if p.exp.is_Integer) + 1
            count = min(count, (power * degree + 1) ** len(expr.base.free_symbols))
    elif isinstance(expr, sp.Derivative) and expr.derivative_count.is_Integer:
        if expr.derivative_count > ORDER:
            raise ValueError(
                f"a derivative of order {expr.derivative_count} is past the limit of {ORDER}"
            )
    elif isinstance(expr, sp.Sum | sp.Product):
        lengths = [high - low + 1 for _, low, high in expr.limits]
        if (length := prod(n for n in lengths if n.is_Integer)) > SUMMANDS:
            raise ValueError(f"a sum of {int(length):,} terms is past the limit of {SUMMANDS}")
        count = counts[0] * max(int(length), 1)
    if count > TERMS:
        raise ValueError(f"multiplied out, this may have more than the limit of {TERMS:,} terms")
    return count
