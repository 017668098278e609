"""The curves in the x–t plane that cut a piecewise formula into smooth pieces."""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise, product
from typing import NamedTuple, TypeAlias

import mpmath
import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from tdlib.symbols import x

t = sp.Symbol("t", positive=True)
Number: TypeAlias = mpmath.mpf
DIGITS, SAME = 120, 1e-50  # two places or times that agree this closely are one
MOST = 60  # boundaries of a formula, and times at which they meet
_SMOOTH = (sp.exp, sp.log, sp.sin, sp.cos, sp.atan, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.erfc)
_SWITCHES = (sp.Piecewise, sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside)


class Unreadable(ValueError):
    """The formula cannot be cut into its pieces, so nothing is known of it."""


class Curve(NamedTuple):
    formula: sp.Expr  # x as a function of t
    place: Callable[[Number], Number | None]


def evaluator(formula: sp.Expr, *letters: sp.Symbol) -> Callable[..., Number | None]:
    """The formula in many digits. It gives None where it has no real value."""
    real = {"sqrt": lambda value: mpmath.sqrt(value) if value >= 0 else mpmath.nan}
    function = sp.lambdify(letters, formula, [real, "mpmath"])  # x < √(t − 2) is false at t = 1

    def value(*point: Number) -> Number | None:
        try:
            found = mpmath.mpmathify(function(*point))
        except (TypeError, ValueError, ZeroDivisionError):
            return None
        is_real = mpmath.isfinite(found) and abs(found.imag) <= SAME * abs(found.real)
        return found.real if is_real else None

    return value


def curves_of(formula: sp.Expr) -> list[Curve]:
    """Every curve x = X(t) on which the formula may change or fail to be smooth."""
    found = {root for edge in _edges(formula) if edge.has(x) for root in _roots(edge)}
    return [Curve(root, evaluator(root, t)) for root in sorted(found, key=sp.default_sort_key)]


def turning_times(formula: sp.Expr, curves: list[Curve]) -> list[Number]:
    """In order, the times t > 0 at which the formula changes, or curves meet, begin or end."""
    paths = [curve.formula for curve in curves]
    edges = {edge for part in (formula, *paths) for edge in _edges(part) if not edge.has(x)}
    edges |= {first - second for first, second in combinations(paths, 2)}
    times = sorted(time for edge in edges if edge.has(t) for time in _times(edge))
    times = [time for before, time in pairwise([0, *times]) if time - before > 1e-25 * time]
    if len(times) > MOST:
        raise Unreadable(f"its regions change more than {MOST} times")
    return times


def _edges(formula: sp.Expr) -> set[sp.Expr]:
    """Smooth expressions, of which one is zero wherever the formula is not smooth."""
    edges = set()
    for part in sp.preorder_traversal(formula):
        if isinstance(part, Relational):
            edges.add(part.lhs - part.rhs)
        elif isinstance(part, sp.Max | sp.Min):
            edges |= {first - second for first, second in combinations(part.args, 2)}
        elif isinstance(part, sp.Abs | sp.sign | sp.Heaviside | sp.log):
            edges.add(part.args[0])
        elif part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            edges.add(part.base)
        elif isinstance(part, sp.Expr) and part.free_symbols and not _is_known(part):
            raise Unreadable(f"it holds {type(part).__name__}, whose jumps are not known")
    smooth = {piece for edge in edges for piece in _pieces(edge) if _may_vanish(piece)}
    if len(smooth) > MOST:
        raise Unreadable(f"it has more than {MOST} boundaries")
    return smooth


def _is_known(part: sp.Expr) -> bool:
    return isinstance(part, (sp.Symbol, sp.Add, sp.Mul, sp.Pow, *_SMOOTH, *_SWITCHES))


def _may_vanish(edge: sp.Expr) -> bool:
    bounded = edge.replace(
        lambda e: isinstance(e, sp.sin | sp.cos), lambda _: sp.AccumBounds(-1, 1)
    )
    if isinstance(bounded, sp.AccumBounds) and bounded.min.is_number and bounded.max.is_number:
        return bool(bounded.min <= 0 <= bounded.max)
    return bool(edge.free_symbols) and not (edge.is_positive or edge.is_negative)


def _pieces(expr: sp.Expr) -> list[sp.Expr]:
    """Each smooth formula that it equals somewhere."""
    if not expr.has(*_SWITCHES):
        return [expr]
    if isinstance(expr, sp.sign | sp.Heaviside):
        return [sp.S.One, sp.Integer(-isinstance(expr, sp.sign))]
    if isinstance(expr, sp.Piecewise):
        options = [value for value, _ in expr.args]
    elif isinstance(expr, sp.Abs):
        options = [expr.args[0], -expr.args[0]]
    elif isinstance(expr, sp.Max | sp.Min):
        options = list(expr.args)
    else:
        return [expr.func(*parts) for parts in product(*map(_pieces, expr.args))]
    return [piece for option in options for piece in _pieces(option)]


def _roots(edge: sp.Expr) -> list[sp.Expr]:
    """All its zeros in x, and perhaps more."""
    top = sp.numer(sp.together(edge))
    if top.is_polynomial(x):
        polynomial = sp.Poly(top, x)
        roots = sp.roots(polynomial, cubics=False, quartics=False) if top.has(x) else {}
        if sum(roots.values()) == max(polynomial.degree(), 0):
            return list(roots)
    elif all(isinstance(f, sp.exp | sp.log) for f in top.atoms(sp.Function) if f.has(x)):
        z = sp.Dummy()  # of a real x, sympy would drop the roots that it cannot prove real
        try:
            found = sp.solve(top.subs(x, z), z, check=False, simplify=False)
        except NotImplementedError:
            found = []
        if found and not sp.Tuple(*found).has(sp.LambertW):
            return found
    raise Unreadable(f"{edge} = 0 could not be solved for x. Write each boundary as x < X(t)")


def _times(edge: sp.Expr) -> Iterator[Number]:
    """Its zeros: all those of a rational polynomial in √t, and else those where it changes sign."""
    root = sp.Dummy(positive=True)
    top = sp.numer(sp.together(edge.subs(t, root**2)))
    polynomial = top.as_poly(root) if top.is_polynomial(root) else None
    if polynomial is not None and polynomial.domain in (sp.ZZ, sp.QQ) and polynomial.degree() <= 20:
        zeros = polynomial.real_roots()
        yield from (mpmath.mpf(zero.evalf(DIGITS)) ** 2 for zero in zeros if zero > 0)
        return
    value = evaluator(edge, t)
    samples = [(time, value(time)) for time in map(mpmath.mpf, np.geomspace(1e-12, 1e12, 1200))]
    for (low, before), (high, after) in pairwise(samples):
        if before is not None and after is not None and (before < 0) != (after < 0):
            for _ in range(250):
                middle = (low + high) / 2
                is_early = ((value(middle) or 0) < 0) == (before < 0)
                low, high = (middle, high) if is_early else (low, middle)
            yield high
