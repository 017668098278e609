"""Looking for a point at which some conditions hold, and at which a claim fails.

Letters get simple fractions, an arbitrary function becomes a particular one, and a sequence gets a
few values around j = 0. So a point that is found is a true counter-example.
"""

import random
from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from .inequality import gap

_REACH = sp.Integer(12)  # an infinite sum is taken this far to each side, well beyond the sequence
_SIMPLE = [(2, 1), (3, 2), (3, 4)]  # the largest numerator, and the denominator
_VARIED = [(40, 1), (30, 10), (9, 100)]
_y = sp.symbols("y z w v s r", real=True)


class _NoValue(Exception):
    """The expression cannot be evaluated at this point."""


class Point:
    """Values for everything, drawn when they are first asked for. Early points are the simplest."""

    def __init__(self, seed: int) -> None:
        self._rng, self._seed = random.Random(seed), seed
        self.values: dict[sp.Basic, sp.Expr] = {}
        self._far: set[sp.Indexed] = set()  # entries that are zero

    def __str__(self) -> str:
        def shown(name: sp.Basic, value: sp.Expr) -> str:
            if isinstance(value, sp.Lambda):
                return f"{name(*value.variables)} = {value.expr}"
            return f"{name} = {value}"

        listed = ", ".join(sorted(shown(name, value) for name, value in self.values.items()))
        return listed + (", all other entries 0" if self._far else "")

    def draw(self, name: sp.Basic) -> None:
        for _ in range(100):
            size, parts = self._rng.choice(_SIMPLE if self._seed < 20 else _SIMPLE + _VARIED)
            value = sp.Rational(self._rng.randint(-size, size), parts)
            value = sp.Integer(self._rng.randint(-2, 6)) if name.is_integer else value
            if _is_allowed(value, name):
                self.values[name] = value
                return
        raise _NoValue

    def number(self, expr: sp.Expr) -> sp.Expr:
        """The exact value of an expression here."""
        try:
            expr = expr.replace(_is_along_a_function, _along_a_letter)
            expr = expr.replace(lambda e: isinstance(e, AppliedUndef), self._particular)
            expr = expr.replace(
                lambda e: isinstance(e, sp.Derivative | sp.Subs), lambda e: e.doit()
            )
            value = self._value(expr)
            value = value.doit() if value.has(sp.Integral, sp.Limit, sp.Product) else value
        except (TypeError, ValueError, ArithmeticError):  # such as the maximum of complex numbers
            raise _NoValue from None
        if not value.is_number or value.has(sp.nan, sp.zoo, sp.oo, sp.Integral, sp.DiracDelta):
            raise _NoValue
        return value

    def _particular(self, applied: sp.Expr) -> sp.Expr:
        if applied.func not in self.values:
            letters, pick = _y[: len(applied.args)], self._rng.choice
            inner = sum(pick((1, -1, 2)) * letter for letter in letters)
            terms = [pick((0, 0, 1, -1, sp.S.Half, 2)) * inner**k for k in range(5)]
            extra = pick((0, 0, 1)) * sp.exp(sum(k * y for k, y in enumerate(letters, start=1)) / 4)
            formula = sp.Add(*terms[: pick((3, 3, 5))]) + extra
            self.values[applied.func] = sp.Lambda(letters, formula)
        return self.values[applied.func](*applied.args)

    def _value(self, expr: sp.Basic, inside: bool = False) -> sp.Basic:
        """`inside` a sum over all integers, a sequence is zero but for a few values."""
        if isinstance(expr, sp.Sum):
            return self._total(expr, inside)
        if isinstance(expr, sp.Indexed):
            expr = expr.base[tuple(self._value(index, inside) for index in expr.indices)]
            if inside and abs(expr.indices[0]) > 1 and expr not in self.values:
                self._far.add(expr)
            if expr in self._far:
                return sp.S.Zero
        if isinstance(expr, sp.Symbol | sp.Indexed):
            if expr not in self.values:
                self.draw(expr)
            return self.values[expr]
        if isinstance(expr, sp.Integral | sp.Limit | sp.Product):
            letters = sorted(expr.free_symbols, key=str)
            return expr.subs({letter: self._value(letter, inside) for letter in letters})
        if isinstance(expr, sp.Derivative | sp.Subs):
            raise _NoValue
        return expr.func(*(self._value(part, inside) for part in expr.args)) if expr.args else expr

    def _total(self, total: sp.Sum, inside: bool) -> sp.Expr:
        *inner, (index, low, high) = total.limits
        term = sp.Sum(total.function, *inner) if inner else total.function
        first, last = (self._value(end, inside) for end in (low, high))
        endless = first.is_infinite or last.is_infinite
        first, last = max(first, -_REACH), min(last, _REACH)
        if not (first.is_Integer and last.is_Integer) or last < first - 1:
            raise _NoValue
        if endless and not term.has(sp.Indexed) or not endless and max(-first, last) == _REACH:
            raise _NoValue
        terms = [
            self._value(term.subs(index, k), inside or endless) for k in range(first, last + 1)
        ]
        if low.is_infinite and any(terms[:2]) or high.is_infinite and any(terms[-2:]):
            raise _NoValue
        return sp.Add(*terms)

    def satisfies(self, relation: Relational) -> bool:
        sign = _sign(self.number(gap(relation)))
        if isinstance(relation, sp.Eq):
            return sign == 0
        return sign == 1 or sign == 0 and isinstance(relation, sp.Ge | sp.Le)

    def meet(self, given: list[Relational]) -> bool:
        """Move until every condition holds: solve an equation, or draw a letter again."""
        for _ in range(10 if sp.Tuple(*given).has(AppliedUndef) else 40):
            broken = next((relation for relation in given if not self.satisfies(relation)), None)
            if broken is None:
                return True
            names = sorted(broken.free_symbols & set(self.values), key=str)
            names += sorted((v for v in broken.atoms(sp.Indexed) if v not in self.values), key=str)
            if not names:
                return False
            name = self._rng.choice(names)
            if isinstance(name, sp.Indexed):
                name = name.base[tuple(map(self._value, name.indices))]
            if isinstance(broken, sp.Eq) and not name.is_integer:
                self._solve(gap(broken), name)
            else:
                self.draw(name)
        return False

    def _solve(self, zero: sp.Expr, name: sp.Basic) -> None:
        """By a secant, which is exact if the equation is linear in this letter."""
        before, first = self.values[name], self.number(zero)
        self.draw(name)
        other, second = self.values[name], self.number(zero)
        if first != second:
            root = before - first * (other - before) / (second - first)
            if root.is_real and _is_allowed(root, name):
                self.values[name] = root
                if _sign(self.number(zero)) != 0:
                    self.values[name] = other


def _is_along_a_function(expr: sp.Basic) -> bool:
    """True of f′(u(x)), which cannot stay a derivative once u is a formula."""
    return isinstance(expr, sp.Derivative) and isinstance(expr.variables[0], AppliedUndef)


def _along_a_letter(derivative: sp.Derivative) -> sp.Expr:
    inner, letter = derivative.variables[0], sp.Dummy()
    return sp.Subs(derivative.xreplace({inner: letter}), letter, inner)


def _is_allowed(value: sp.Expr, name: sp.Basic) -> bool:
    """Does the value agree with what the symbol was declared to be?"""
    declared = name.assumptions0 if name.is_Symbol else {}
    return all(getattr(value, f"is_{fact}") == truth for fact, truth in declared.items())


def _sign(value: sp.Expr) -> int | None:
    """Of an exact number, or None if it is not real. Below 1e-40 an irrational one counts as 0."""
    if value.is_Rational:
        return int(sp.sign(value))
    number = complex(value.evalf(60, maxn=120))
    if abs(number) < 1e-40:
        return 0
    return None if abs(number.imag) > 1e-40 else 1 if number.real > 0 else -1


def _points(given: list[Relational], count: int) -> Iterator[Point]:
    """Those of `count` seeded attempts that satisfy the conditions."""
    for seed in range(count):
        point = Point(seed)
        try:
            if point.meet(given):
                yield point
        except _NoValue:
            continue


def is_possible(given: list[Relational]) -> bool:
    """Was a point found that satisfies them? Here f(v), f′(v) or a sum may have any value."""
    sides = sp.Tuple(*(side for relation in given for side in relation.args))
    sides = sides.replace(lambda e: isinstance(e, sp.Derivative), lambda e: e.doit())
    free = sorted(sides.atoms(AppliedUndef, sp.Derivative, sp.Subs, sp.Sum, sp.Integral), key=str)
    letters = {part: sp.Symbol(f"({part})", real=True) for part in free}
    sides = sides.xreplace(letters)
    plain = [r.func(*sides[2 * i : 2 * i + 2], evaluate=False) for i, r in enumerate(given)]
    return any(_points(plain, 60))


def counter_example(claim: Relational, given: list[Relational], count: int) -> str | None:
    """A point that satisfies `given` and not the claim, with the value of each side there."""
    if any(isinstance(r, sp.Eq) and r.has(sp.Derivative) for r in given):
        count //= 10  # a function drawn at random seldom solves a differential equation
    if claim.has(sp.Sum) and any(relation.has(sp.Indexed) for relation in given):
        return _on_sequences(claim, given, count)
    for point in _points(given, count):
        if found := _failure(claim, point):
            return found
    return None


def _on_sequences(claim: Relational, given: list[Relational], count: int) -> str | None:
    """Beside a sum, a condition on u_j is meant for every j."""
    indices = {total.limits[0][0] for total in claim.atoms(sp.Sum)}
    for point in _points(given, count):
        if found := _failure(claim, point):
            shifted = (r.subs(i, k) for r in given for i in indices for k in range(-_REACH, _REACH))
            if all(r is sp.true or r is not sp.false and _holds(r, point) for r in shifted):
                return found
    return None


def _holds(relation: Relational, point: Point) -> bool:
    try:
        return point.satisfies(relation)
    except _NoValue:
        return False


def _failure(claim: Relational, point: Point) -> str | None:
    try:
        left, right = point.number(claim.lhs), point.number(claim.rhs)
        real = isinstance(claim, sp.Eq) or None not in (_sign(left), _sign(right))
        if not real or point.satisfies(claim.func(left, right, evaluate=False)):
            return None
    except _NoValue:
        return None
    sides = [
        side if side.is_Rational else side.evalf(30, chop=True).evalf(6) for side in (left, right)
    ]
    place = f"at {point}, " if point.values else ""
    return f"{place}the left side is {sides[0]} and the right side is {sides[1]}"
