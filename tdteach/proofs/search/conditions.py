"""Bringing a point to satisfy what is given."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from .evaluation import MOST_TERMS, Bound, Evaluation, sequence_places
from .numbers import mp, real
from .point import NoValue, Point, Unknown
from .roots import Pair, around, has_effect, newton, residuals_of, unknowns_of


@dataclass(frozen=True)
class Conditions:
    """Beside a sum, whose index and ends are in `ranges`, a condition on u[j] is for every j."""

    given: tuple[Relational, ...]
    ranges: tuple[sp.Tuple, ...]

    def settled(self, point: Point) -> Point:
        """The point, with the equations solved anew. NoValue if a condition then fails."""
        point = self._on_the_equations(point)
        if self._broken(point):
            raise NoValue
        return point

    def met(self, point: Point) -> Point | None:
        """Draw an unknown of a broken condition again, or lead it across that boundary."""
        for attempt in range(60 + 4 * len(list(self._each(point)))):
            if not (broken := self._broken(point)):
                return point
            relation, pair = broken
            if not (unknowns := unknowns_of(pair, point)):
                return None
            if isinstance(relation, sp.Eq):
                with suppress(NoValue):
                    point = self._on_the_equations(point)
                    continue
                if attempt > 20 or point.rng.random() < 0.3:
                    return None
            if attempt > 10 and attempt % 2:
                across = around(pair, point, unknowns[0])
                inside = [other for other in across if _holds(relation, pair, Evaluation(other))]
                point = min(inside, key=self._count_broken, default=point)
            else:
                point.draw(unknowns[0])
        return None

    def _each(self, point: Point) -> Iterator[tuple[Relational, Pair]]:
        """The inequalities come first, since the equations cost more to meet."""
        for relation in sorted(self.given, key=lambda r: isinstance(r, sp.Eq)):
            places: list[Bound] = [{}]
            for index, low, high in self.ranges:
                if sequence_places(sp.Tuple(*relation.args), index):
                    places += [{index: mp.mpf(k)} for k in _reach(low, high, point)]
            yield from ((relation, Pair(relation.lhs, relation.rhs, bound)) for bound in places)

    def _broken(self, point: Point) -> tuple[Relational, Pair] | None:
        evaluation = Evaluation(point)
        return next((each for each in self._each(point) if not _holds(*each, evaluation)), None)

    def _count_broken(self, point: Point) -> int:
        evaluation = Evaluation(point)
        return sum(not _holds(*each, evaluation) for each in self._each(point))

    def _on_the_equations(self, point: Point) -> Point:
        equations = [pair for relation, pair in self._each(point) if isinstance(relation, sp.Eq)]
        if not any(residuals_of(equations, point)):
            return point
        chosen: list[Unknown] = []
        for pair in equations:
            free = [k for k in unknowns_of(pair, point) if "integer" not in k.declared]
            if point.rng.random() < 0.8:  # an equation is mostly written to give its left side
                left = unknowns_of(Pair(pair.left, sp.S.Zero, pair.bound), point)
                free = [k for k in left if k in free and (k.powers or k.place)] + left[:1] + free
            useful = (k for k in free if k not in chosen and has_effect(pair, point, k))
            for _ in range(2 if Evaluation(point).gap(*pair).imag else 1):
                chosen += filter(None, [next(useful, None)])
        point = newton(equations, point, chosen)
        if not all(unknown.allows(point[unknown]) for unknown in chosen):
            raise NoValue
        return point


def _reach(low: sp.Expr, high: sp.Expr, point: Point) -> range:
    """The indices of a sum, and a few beyond each end."""
    if point.period and (high - low).is_infinite:
        return range(point.period)
    first, last = (sp.sign(e) if e.is_infinite else real(Evaluation(point)(e)) for e in (low, high))
    if last - first > MOST_TERMS:
        raise NoValue
    return range(int(first) - 3, int(last) + 4)


def _holds(relation: Relational, pair: Pair, evaluation: Evaluation) -> bool:
    with suppress(NoValue):
        return evaluation.holds(relation, pair.bound)
    return False


@lru_cache(maxsize=200)
def start(
    conditions: Conditions, seed: int, sequences: frozenset[sp.Basic], period: int, bits: int
) -> Point | None:
    """The point of this seed, which all the links of a chain share. Change only a copy of it."""
    with mp.workprec(bits), suppress(NoValue):
        return conditions.met(Point(seed, random.Random(seed), sequences, period))
    return None
