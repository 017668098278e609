"""The value of an expression at a point. sympy only holds the formula: nothing is simplified, a
derivative is a difference quotient, and a sum is added up.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, cycle

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from . import numbers
from .numbers import Number, cleaned, from_fraction, mp, real
from .point import DECLARATIONS, EXPONENTIALS, NoValue, Point, Unknown, monomials

Bound = dict[sp.Basic, Number]  # the letters that a sum, an integral or a derivative is moving

MOST_TERMS = 1000  # of a sum
_SIGNS = {"==": [0], "!=": [-1, 1], "<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1]}
_NAMES = ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc"]
_SMOOTH = {getattr(sp, name): getattr(mp, name) for name in _NAMES}
_SIMPLE: dict[type, Callable[..., Number]] = {
    sp.Abs: abs,
    sp.re: mp.re,
    sp.im: mp.im,
    sp.conjugate: mp.conj,
    sp.sign: mp.sign,
    sp.Max: lambda *values: max(map(real, values)),
    sp.Min: lambda *values: min(map(real, values)),
    sp.Heaviside: lambda value, at_zero: mp.mpf(real(value) > 0) if value else at_zero,
    sp.floor: lambda value: mp.floor(_nearly_whole(value)),
    sp.ceiling: lambda value: mp.ceil(_nearly_whole(value)),
}


class Evaluation:
    """Values at one point. It keeps the unknowns that it has `used`.

    A `careful` one gives no value where a zero may come from a term that was lost in rounding.
    """

    def __init__(self, point: Point, careful: bool = False) -> None:
        self.point, self.used = point, dict[Unknown, None]()
        self._careful, self._lost = careful, False
        self._known: Bound = {}  # the parts met so far, outside any sum or derivative
        self._functions: dict[tuple[object, ...], dict[tuple[int, ...], Number]] = {}

    def __call__(self, expr: sp.Basic, bound: Bound | None = None) -> Number:
        try:
            return self._value(expr, bound or {})
        except (ArithmeticError, ValueError, TypeError, mp.NoConvergence):
            raise NoValue from None

    def gap(self, left: sp.Basic, right: sp.Basic, bound: Bound | None = None) -> Number:
        return self.difference(self(left, bound), self(right, bound))

    def difference(self, left: Number, right: Number) -> Number:
        return self._total([left, -right], {})

    def holds(self, test: Boolean, bound: Bound | None = None) -> bool:
        if isinstance(test, Relational):
            if test.rhs.is_infinite or test.lhs.is_infinite:
                return bool(test.func(*(s if s.is_infinite else 0 for s in test.args)))
            gap = self.gap(test.lhs, test.rhs, bound)
            if gap.imag and not isinstance(test, sp.Eq | sp.Ne):
                raise NoValue
            return (1 if gap.imag else mp.sign(gap)) in _SIGNS[test.rel_op]
        return bool(test.func(*(self.holds(part, bound) for part in test.args)))

    def _value(self, expr: sp.Basic, bound: Bound) -> Number:
        if expr in bound:
            return bound[expr]
        if bound and not expr.is_Symbol:
            return self._computed(expr, bound)
        if expr not in self._known:
            self._known[expr] = self._computed(expr, bound)
        return self._known[expr]

    def _computed(self, expr: sp.Basic, bound: Bound) -> Number:
        if expr.is_Rational:
            return mp.mpf(expr.p) / expr.q
        if expr.is_Symbol:
            return self._number(expr, expr, ())
        if expr.is_Add:
            return self._total([self._value(term, bound) for term in expr.args], bound)
        if expr.is_Mul:
            value = mp.fprod([self._value(factor, bound) for factor in expr.args])
        elif special := _SPECIAL.get(type(expr)):
            value = special(self, expr, bound)
        elif isinstance(expr, sp.Indexed | AppliedUndef):
            value = self._arbitrary(expr, bound)
        else:
            value = self._function(expr, [self._value(part, bound) for part in expr.args])
        if not mp.isfinite(value) or mp.mag(value) > 5000:
            raise NoValue
        return cleaned(value, mp.mag(value)) if isinstance(value, mp.mpc) else value

    def _total(self, terms: list[Number], bound: Bound) -> Number:
        value = numbers.total(terms)
        if self._careful and all(letter.is_integer for letter in bound):
            sizes = [mp.mag(term) for term in terms if term]
            self._lost |= bool(sizes) and max(sizes) - min(sizes) > mp.prec // 2
            if self._lost and sizes and not value:
                raise NoValue
        return value

    def _function(self, expr: sp.Basic, values: list[Number]) -> Number:
        if type(expr) in _SIMPLE:
            return _SIMPLE[type(expr)](*values)
        if expr.is_Pow:
            return mp.power(values[0], _nearly_whole(values[1]))
        if not isinstance(expr, sp.Function | sp.NumberSymbol) and expr is not sp.I:
            raise NoValue
        if self._careful:  # cos x and tanh x round to 1, for a tiny x and for a large one
            self._lost |= any(v and not 2.0**-100 < abs(v) < 30 for v in values)
        if type(expr) in _SMOOTH:
            value = _SMOOTH[type(expr)](*values)
            has_zeros = isinstance(expr, sp.sin | sp.cos | sp.tan | sp.log)
            return cleaned(value, min(mp.mag(values[0]), 8)) if has_zeros else value
        digits = mp.dps + 5
        floats = [sp.Float(v.real, digits) + sp.I * sp.Float(v.imag, digits) for v in values]
        number = (expr.func(*floats) if floats else expr).evalf(digits)
        if not number.is_finite:
            raise NoValue
        return mp.mpc(*(mp.mpf(sp.Float(part, digits)._mpf_) for part in number.as_real_imag()))

    def _number(self, expr: sp.Expr, *name: object) -> Number:
        """The unknown of this name, with a second one if `expr` was declared complex."""
        parts = []
        for unknown in _unknowns(expr, *name):
            self.used[unknown] = None
            parts.append(from_fraction(self.point[unknown]))
        return mp.mpc(*parts) if parts[1:] and parts[1] else parts[0]

    def _arbitrary(self, expr: sp.Expr, bound: Bound) -> Number:
        """An entry of a sequence, a value of an arbitrary function, or both, as in u(j, t)."""
        owner, places, arguments = expr.func, expr.args[:0], expr.args
        if isinstance(expr, sp.Indexed):
            owner, places, arguments = expr.base, expr.indices, ()
        elif owner in self.point.sequences:
            places, arguments = expr.args[:1], expr.args[1:]
        place = [_index(self._value(index, bound)) for index in places]
        if owner in self.point.sequences and self.point.period:
            place[0] %= self.point.period
        elif owner in self.point.sequences and abs(place[0]) > 1:
            return self._as_declared(mp.zero, expr)
        if not arguments:
            return self._number(expr, owner, tuple(place))
        values, terms = [self._value(argument, bound) for argument in arguments], []
        if (name := (owner, tuple(place), len(values))) not in self._functions:
            every = {k: self._number(expr, *name[:2], k) for k in monomials(len(values))}
            self._functions[name] = {k: number for k, number in every.items() if number}
        for powers, coefficient in self._functions[name].items():
            if rates := EXPONENTIALS.get(powers):
                factors = [mp.exp(sum(k * y for k, y in zip(cycle(rates), values)) / 4)]
            else:
                factors = [y**k for y, k in zip(values, powers) if k]
            terms.append(mp.fprod([coefficient, *factors]))
        return self._as_declared(self._total(terms, bound), expr)

    def _as_declared(self, value: Number, expr: sp.Expr) -> Number:
        if not all(DECLARATIONS[fact](real(value)) for fact in _declared(expr)):
            raise NoValue
        return value

    def _along(self, expr: sp.Expr, moving: sp.Expr, bound: Bound) -> Callable[[Number], Number]:
        still = {part: value for part, value in bound.items() if not part.has(moving)}
        return lambda value: self._value(expr, still | {moving: mp.convert(value)})

    def _end(self, expr: sp.Expr, bound: Bound) -> Number:
        ends = {sp.oo: mp.inf, -sp.oo: -mp.inf}
        return ends[expr] if expr in ends else real(self._value(expr, bound))

    def _piecewise(self, expr: sp.Piecewise, bound: Bound) -> Number:
        for value, test in expr.args:
            if self.holds(test, bound):
                return self._value(value, bound)
        raise NoValue

    def _derivative(self, expr: sp.Derivative, bound: Bound) -> Number:
        *earlier, (variable, order) = expr.variable_count
        inner = sp.Derivative(expr.expr, *earlier) if earlier else expr.expr
        here = self._value(variable, bound)
        if self._careful and mp.mag(self._value(inner, bound)) > mp.prec // 2:
            raise NoValue  # a slope of 1 would be lost beside so large a value
        return numbers.derivative(self._along(inner, variable, bound), here, int(order))

    def _substitution(self, expr: sp.Subs, bound: Bound) -> Number:
        values = [self._value(place, bound) for place in expr.point]
        return self._value(expr.expr, bound | dict(zip(expr.variables, values)))

    def _limit(self, expr: sp.Limit, bound: Bound) -> Number:
        inner, variable, place, direction = expr.args
        here, along = self._end(place, bound), self._along(inner, variable, bound)
        sides = [mp.sign(here)] if mp.isinf(here) else [int(f"{s}1") for s in str(direction)]
        first, *other = (numbers.limit(along, here, side) for side in sides)
        if other and numbers.total([first, -other[0]]):
            raise NoValue
        return first

    def _features(self, expr: sp.Expr, variable: sp.Symbol, bound: Bound) -> set[Number]:
        """Where it may have a kink, a jump or a pulse. Exact if that is where a line is zero."""
        found = set()
        for left, right in (*boundaries(expr), *fronts(expr)):
            with suppress(NoValue):
                at_0, at_1 = (self.gap(left, right, bound | {variable: mp.mpf(k)}) for k in (0, 1))
                found |= {real(at_0 / (at_0 - at_1))} if at_0 != at_1 else set()
        return found

    def _integral(self, expr: sp.Integral, bound: Bound) -> Number:
        inner, variable, low, high = _outermost(expr)
        low, high = self._end(low, bound), self._end(high, bound)
        kinks = self._features(inner, variable, bound)
        between = sorted((k for k in kinks if (k - low) * (high - k) > 0), reverse=high < low)
        return numbers.integral(self._along(inner, variable, bound), [low, *between, high])

    def _sum(self, expr: sp.Sum | sp.Product, bound: Bound) -> Number:
        inner, index, low, high = _outermost(expr)
        low, high = self._end(low, bound), self._end(high, bound)
        term = self._along(inner, index, bound)
        vanishing = []
        if mp.isinf(high - low):
            places = sequence_places(inner, index)
            if isinstance(expr, sp.Product):
                raise NoValue
            if not places:  # a series, whose sum is guessed from its first terms
                late = any(abs(k) > 10 for k in self._features(inner, index, bound))
                if late or any(entry.has(index) for entry in inner.atoms(sp.Indexed)):
                    raise NoValue
                return mp.nsum(term, [low, high], strict=True, maxterms=2 * mp.dps)
            if self.point.period:
                low, high = mp.zero, mp.mpf(self.point.period - 1)
            else:
                offsets = [abs(self._value(p, bound | {index: mp.zero})) for p in places.values()]
                reach = mp.ceil(max(offsets)) + 2
                vanishing = [mp.sign(end) * reach for end in (low, high) if mp.isinf(end)]
                low, high = max(low, -reach), min(high, reach)
        if low % 1 or high % 1 or not -1 <= high - low <= MOST_TERMS or any(map(term, vanishing)):
            raise NoValue
        terms = [term(k) for k in range(int(low), int(high) + 1)]
        return mp.fprod(terms) if isinstance(expr, sp.Product) else self._total(terms, bound)


_SPECIAL: dict[type, Callable[[Evaluation, sp.Basic, Bound], Number]] = {
    sp.Piecewise: Evaluation._piecewise,
    sp.Derivative: Evaluation._derivative,
    sp.Subs: Evaluation._substitution,
    sp.Limit: Evaluation._limit,
    sp.Integral: Evaluation._integral,
    sp.Sum: Evaluation._sum,
    sp.Product: Evaluation._sum,
}


def boundaries(expr: sp.Basic) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Pairs of expressions. The formula changes its branch where the two of a pair are equal."""
    for part in sp.preorder_traversal(expr):
        if isinstance(part, Relational | sp.Max | sp.Min | sp.KroneckerDelta):
            yield from combinations([side for side in part.args if not side.is_infinite], 2)
        elif isinstance(part, sp.Abs | sp.sign | sp.Heaviside) and not part.has(sp.I):
            yield part.args[0], sp.S.Zero


def fronts(expr: sp.Basic) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each sum inside a function, paired with 0. A narrow pulse lies where x − 500 vanishes."""
    inner = {total for function in expr.atoms(sp.Function) for total in function.atoms(sp.Add)}
    return [(total, sp.S.Zero) for total in sorted(inner, key=sp.default_sort_key)[:20]]


@lru_cache(maxsize=200)
def sequence_places(term: sp.Expr, index: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """The entries of sequences that move with this index, such as u[j + 1], each with its place."""
    found = {entry: entry.indices[0] for entry in term.atoms(sp.Indexed)}
    found |= {f: f.args[0] for f in term.atoms(AppliedUndef) if not f.args[0].has(*found)}
    return {entry: place for entry, place in found.items() if index in sp.Add.make_args(place)}


def _outermost(expr: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    *earlier, (variable, low, high) = expr.limits
    return expr.func(expr.function, *earlier) if earlier else expr.function, variable, low, high


@lru_cache(maxsize=2000)
def _unknowns(
    expr: sp.Expr, owner: sp.Basic, place: tuple[Fraction, ...], powers: tuple[int, ...] = ()
) -> list[Unknown]:
    parts = (False, True) if expr.is_complex and not expr.is_real else (False,)
    return [Unknown(owner, place, powers, p, () if powers else _declared(expr)) for p in parts]


@lru_cache(maxsize=2000)
def _declared(expr: sp.Expr) -> tuple[str, ...]:
    return tuple(fact for fact in DECLARATIONS if getattr(expr, f"is_{fact}"))


def _nearly_whole(value: Number) -> Number:
    return value if numbers.total([value, -mp.nint(value)]) else mp.nint(value).real


def _index(value: Number) -> Fraction:
    """A place in a sequence, such as 2 or 3/2."""
    twelfths = _nearly_whole(12 * real(value))
    if twelfths % 1:
        raise NoValue
    return Fraction(int(twelfths), 12)
