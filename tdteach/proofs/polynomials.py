"""Proving that a polynomial is ≥ 0 wherever some others, the facts, are ≥ 0.

The moves are those of a blackboard: factorise; measure a variable from a bound that a fact gives
it, and look at the signs of the coefficients; take a discriminant. Each is sound, and together
they are not complete: False means only that no proof was found.
"""

import random
from collections.abc import Iterator
from itertools import pairwise, product

import sympy as sp

Facts = tuple[sp.Expr, ...]
Point = dict[sp.Symbol, sp.Rational]

_EFFORT = 120  # polynomials looked at, before the search gives up
_s = sp.Dummy("s")


def is_nonnegative(polynomial: sp.Expr, facts: Facts) -> bool:
    return _Search(polynomial, facts).nonnegative(polynomial, facts)


def _letters(*expressions: sp.Expr) -> list[sp.Symbol]:
    return sorted(sp.Tuple(*expressions).free_symbols, key=str)


def _points(letters: list[sp.Symbol], facts: Facts) -> Iterator[Point]:
    """Seeded points that satisfy the facts. The letters of a broken fact are drawn again."""
    rng, values = random.Random(0), sp.lambdify(letters, list(facts), "math")
    for _ in range(12):
        point: Point = {}
        again = letters
        for _ in range(30):
            point |= {v: sp.Rational(rng.randint(-9, 9), rng.choice((2, 9, 9))) for v in again}
            point |= {v: abs(point[v]) for v in again if v.is_positive}
            here = values(*(point[v].p / point[v].q for v in letters))
            broken = next((fact for fact, value in zip(facts, here) if value < -1e-12), None)
            if broken is None:
                yield point
                break
            again = _letters(broken)


class _Search:
    def __init__(self, polynomial: sp.Expr, facts: Facts) -> None:
        self.points = list(_points(_letters(polynomial, *facts), facts))
        self.proved: set[sp.Expr] = set()
        self.effort = _EFFORT

    def nonnegative(self, p: sp.Expr, facts: Facts) -> bool:
        p = sp.expand(p)
        if p.is_Number or p.is_nonnegative or p in self.proved or p in facts:
            return not p.is_Number or bool(p >= 0)
        if self.effort <= 0 or any(p.xreplace(point) < 0 for point in self.points):
            return False
        self.effort -= 1
        found = self._by_factors(p, facts) or _in_one_letter(p, facts)
        found = found or any(
            all(self.nonnegative(part, left) for part in parts) for parts, left in _moves(p, facts)
        )
        if found:
            self.proved.add(p)
        return found

    def _by_factors(self, p: sp.Expr, facts: Facts) -> bool:
        number, factors = sp.factor_list(p)
        if len(factors) == 1 and factors[0][1] == 1:
            return False
        for factor, power in factors:
            if power % 2 and not self.nonnegative(factor, facts):
                if not self.nonnegative(-factor, facts):
                    return False
                number = -number
        return bool(number > 0)


def _in_one_letter(p: sp.Expr, facts: Facts) -> bool:
    """Exactly: a sign can change only at a root, so try each root and a point in each gap."""
    if len(p.free_symbols) != 1:
        return False
    goal, *own = [sp.Poly(q, domain=sp.QQ) for q in (p, *facts) if q.free_symbols == p.free_symbols]
    roots = _isolated(sp.prod(own, goal).sqf_part())
    ends = [end for interval in roots for end in interval] or [0, 0]
    gaps = [(low + high) / 2 for low, high in zip(ends[1::2], ends[2::2])]
    places = roots + [(x, x) for x in (ends[0] - 1, *gaps, ends[-1] + 1)]

    def is_negative(q: sp.Poly, low: sp.Rational, high: sp.Rational) -> bool:
        return q.count_roots(low, high) == 0 and q.eval(low) < 0

    allowed = [place for place in places if not any(is_negative(q, *place) for q in own)]
    return not any(is_negative(goal, *place) for place in allowed)


def _isolated(poly: sp.Poly) -> list[tuple[sp.Rational, sp.Rational]]:
    """An interval around each real root. No two of them touch."""
    width = sp.S.One
    while True:
        found = sorted(interval for interval, _ in poly.intervals(eps=width))
        if all(first[1] < second[0] for first, second in pairwise(found)):
            return found
        width /= 1000


def _moves(p: sp.Expr, facts: Facts) -> Iterator[tuple[list[sp.Expr], Facts]]:
    """Lists of polynomials that imply p ≥ 0 if all are ≥ 0, each with the facts still unused."""
    for v in sorted(_letters(p), key=lambda v: sum(fact.has(v) for fact in facts)):
        poly = sp.Poly(p, v)
        lower, upper = _bounds(v, facts, 1), _bounds(v, facts, -1)
        for fact, bound in lower.items():
            yield _coefficients(poly, bound + _s, sp.S.One), _without(facts, fact)
        for fact, bound in upper.items():
            yield _coefficients(poly, bound - _s, sp.S.One), _without(facts, fact)
        for below, above in product(lower, upper):  # as s runs over [0, ∞], v runs between them
            between = _coefficients(poly, lower[below] + upper[above] * _s, 1 + _s)
            room = sp.expand(sp.numer(sp.together(upper[above] - lower[below])))
            yield between, (*_without(facts, below, above), room)
        if all(power % 2 == 0 for (power,) in poly.monoms()):
            yield poly.coeffs(), facts
        elif poly.degree() == 2:
            first, middle, last = poly.all_coeffs()
            yield [first, last, 4 * first * last - middle**2], facts
    for fact in facts:  # p is a multiple of a fact, plus something ≥ 0
        if not fact.is_Atom and fact.free_symbols <= p.free_symbols:
            multiple, rest = sp.div(p, fact, *_letters(p))
            if multiple != 0:
                yield [multiple, rest], _without(facts, fact)


def _bounds(v: sp.Symbol, facts: Facts, side: int) -> dict[sp.Expr, sp.Expr]:
    """The facts that bound v from below (side 1) or from above (side −1), with each bound."""
    found = {}
    for fact in facts:
        slope = fact.diff(v)
        if not slope.has(v) and (side * slope).is_positive:
            found[fact] = sp.cancel(v - fact / slope)
    return found


def _coefficients(poly: sp.Poly, top: sp.Expr, bottom: sp.Expr) -> list[sp.Expr]:
    """In powers of s, of the polynomial at top/bottom, cleared of its positive denominators."""
    top, scale = sp.fraction(sp.together(top))
    if not scale.is_positive:
        return [sp.S.NegativeOne]
    degree = poly.degree()
    cleared = sum(c * top**k * (scale * bottom) ** (degree - k) for (k,), c in poly.terms())
    return sp.Poly(cleared, _s).coeffs()


def _without(facts: Facts, *used: sp.Expr) -> Facts:
    return tuple(fact for fact in facts if fact not in used)
