"""Proving that a polynomial is ≥ 0, or > 0, wherever some others, the facts, are ≥ 0.

The moves are those of a blackboard: factorise; measure a variable from a bound that a fact gives
it, and look at the signs of the coefficients; take a discriminant. Each is sound, and together
they are not complete: False means only that no proof was found.
"""

import random
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import sympy as sp

Facts = tuple[sp.Expr, ...]
Point = dict[sp.Symbol, sp.Rational]

_EFFORT = 120  # polynomials looked at, before the search gives up
_s = sp.Dummy("s")


class _Move(NamedTuple):
    """A polynomial is ≥ 0 if all these `parts` are. It is > 0 if so are all of one `enough`."""

    parts: list[sp.Expr]
    enough: list[list[sp.Expr]]
    facts: Facts  # those still unused


def is_nonnegative(polynomial: sp.Expr, facts: Facts, strict: Facts, strictly: bool) -> bool:
    """Those facts that are `strict` are known to be > 0."""
    return _Search(polynomial, facts, strict).holds(polynomial, facts, strictly)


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
    def __init__(self, polynomial: sp.Expr, facts: Facts, strict: Facts) -> None:
        self.points = list(_points(_letters(polynomial, *facts), facts))
        self.strict = set(strict)
        self.proved: set[tuple[sp.Expr, bool]] = set()
        self.effort = _EFFORT

    def holds(self, p: sp.Expr, facts: Facts, strictly: bool = False) -> bool:
        p = sp.expand(p)
        known = p.is_positive or p in self.strict if strictly else p.is_nonnegative or p in facts
        if known or (p, strictly) in self.proved:
            return True
        if p.is_Number or self.effort <= 0 or any(p.xreplace(at) < 0 for at in self.points):
            return False
        self.effort -= 1
        found = self._by_factors(p, facts, strictly) or self._in_one_letter(p, facts, strictly)
        if found or any(self._by(move, strictly) for move in _moves(p, facts, self.strict)):
            self.proved.add((p, strictly))
        return (p, strictly) in self.proved

    def _by(self, move: _Move, strictly: bool) -> bool:
        return all(self.holds(part, move.facts) for part in move.parts) and (
            not strictly
            or any(all(self.holds(q, move.facts, True) for q in e) for e in move.enough)
        )

    def _by_factors(self, p: sp.Expr, facts: Facts, strictly: bool) -> bool:
        number, factors = sp.factor_list(p)
        if len(factors) == 1 and factors[0][1] == 1:
            return False
        for factor, power in factors:
            if (power % 2 or strictly) and not self.holds(factor, facts, strictly):
                if not self.holds(-factor, facts, strictly):
                    return False
                number *= (-1) ** power
        return bool(number > 0)

    def _in_one_letter(self, p: sp.Expr, facts: Facts, strictly: bool) -> bool:
        """Exactly: a sign can change only at a root, so try each root and a point in each gap."""
        if len(p.free_symbols) != 1:
            return False
        own = [q for q in facts if q.free_symbols == p.free_symbols]
        polys = {q: sp.Poly(q, domain=sp.QQ) for q in (p, *own)}
        roots = _isolated(sp.prod(polys.values()).sqf_part())
        ends = [end for interval in roots for end in interval] or [0, 0]
        gaps = [(low + high) / 2 for low, high in zip(ends[1::2], ends[2::2])]
        places = roots + [(x, x) for x in (ends[0] - 1, *gaps, ends[-1] + 1)]

        def fails(q: sp.Expr, strict: bool, low: sp.Rational, high: sp.Rational) -> bool:
            return strict if polys[q].count_roots(low, high) else polys[q].eval(low) < 0

        allowed = [at for at in places if not any(fails(q, q in self.strict, *at) for q in own)]
        return not any(fails(p, strictly, *place) for place in allowed)


def _isolated(poly: sp.Poly) -> list[tuple[sp.Rational, sp.Rational]]:
    """An interval around each real root. No two of them touch."""
    width = sp.S.One
    while True:
        found = sorted(interval for interval, _ in poly.intervals(eps=width))
        if all(first[1] < second[0] for first, second in pairwise(found)):
            return found
        width /= 1000


def _moves(p: sp.Expr, facts: Facts, strict: set[sp.Expr]) -> Iterator[_Move]:
    for v in sorted(_letters(p), key=lambda v: sum(fact.has(v) for fact in facts)):
        poly = sp.Poly(p, v)
        lower, upper = _bounds(v, facts, 1), _bounds(v, facts, -1)
        for bounds, side in ((lower, 1), (upper, -1)):  # s ≥ 0 is the distance from the bound
            for fact, bound in bounds.items():
                parts = _coefficients(poly, bound + side * _s, sp.S.One)
                enough = parts if fact in strict else parts[:1]
                yield _Move(parts, [[part] for part in enough], _without(facts, fact))
        for below, above in product(lower, upper):  # as s runs over [0, ∞], v runs between them
            parts = _coefficients(poly, lower[below] + upper[above] * _s, 1 + _s)
            room = sp.expand(sp.numer(sp.together(upper[above] - lower[below])))
            ends = [
                end for end, fact in ((parts[0], below), (parts[-1], above)) if fact not in strict
            ]
            either = [ends] if ends else [[part] for part in parts]
            yield _Move(parts, either, (*_without(facts, below, above), room))
        if all(power % 2 == 0 for (power,) in poly.monoms()):
            yield _Move(poly.coeffs(), [[poly.TC()]], facts)
        elif poly.degree() == 2:
            first, middle, last = poly.all_coeffs()
            margin = 4 * first * last - middle**2
            yield _Move([first, last, margin], [[margin]], facts)
    for fact in facts:  # p is a multiple of a fact, plus something ≥ 0
        if not fact.is_Atom and fact.free_symbols <= p.free_symbols:
            multiple, rest = sp.div(p, fact, *_letters(p))
            if multiple != 0:
                yield _Move([multiple, rest], [[rest], [multiple, fact]], _without(facts, fact))


def _bounds(v: sp.Symbol, facts: Facts, side: int) -> dict[sp.Expr, sp.Expr]:
    """The facts that bound v from below (side 1) or from above (side −1), with each bound."""
    found = {}
    for fact in facts:
        slope = fact.diff(v)
        if not slope.has(v) and (side * slope).is_positive:
            found[fact] = sp.cancel(v - fact / slope)
    return found


def _coefficients(poly: sp.Poly, top: sp.Expr, bottom: sp.Expr) -> list[sp.Expr]:
    """In rising powers of s, of the polynomial at top/bottom, cleared of positive denominators."""
    top, scale = sp.fraction(sp.together(top))
    if not scale.is_positive:
        return [sp.S.NegativeOne]
    degree = poly.degree()
    cleared = sum(c * top**k * (scale * bottom) ** (degree - k) for (k,), c in poly.terms())
    in_s = sp.Poly(cleared, _s)
    return [in_s.nth(power) for power in range(degree + 1)]


def _without(facts: Facts, *used: sp.Expr) -> Facts:
    return tuple(fact for fact in facts if fact not in used)
