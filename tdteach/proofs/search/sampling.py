"""Seeded points that satisfy some conditions, and that visit each region of a piecewise formula."""

import random
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import sympy as sp
from sympy.core.relational import Relational

from .conditions import Conditions, start
from .evaluation import Evaluation, boundaries, fronts, sequence_places
from .numbers import mp
from .point import NoValue, Point, Unknown
from .roots import Pair, around, unknowns_of


class Sampler:
    """Points at which to evaluate the `expressions`. They satisfy all that is `given`."""

    def __init__(self, expressions: list[sp.Basic], given: list[Relational]) -> None:
        inequalities = [r.args if isinstance(r, sp.Eq) else r for r in given]
        everything = sp.Tuple(*expressions, *inequalities)
        self.boundaries = [Pair(*sides, {}) for sides in dict.fromkeys(boundaries(everything))]
        totals = everything.atoms(sp.Sum)
        ranges = sorted({limits for total in totals for limits in total.limits}, key=str)
        self.conditions = Conditions(tuple(given), tuple(ranges))
        self._sequences: frozenset[sp.Basic] = frozenset()
        self._may_be_periodic = True
        self.unfinished = False  # whether a walk through the regions has run out of moves
        endless = [(index, low, high) for index, low, high in ranges if (high - low).is_infinite]
        for index, low, high in endless:
            terms = [total.function for total in totals if (index, low, high) in total.limits]
            for term in terms + [sp.Tuple(*r.args) for r in given if not r.has(sp.Sum)]:
                if entries := sequence_places(term, index):
                    self._sequences |= {getattr(entry, "base", entry.func) for entry in entries}
                    bare = term.xreplace({entry: sp.Dummy() for entry in entries}).has(index)
                    self._may_be_periodic &= low == -high and not bare

    def scattered(self, count: int) -> Iterator[Point]:
        """Those of `count` seeded attempts that came to satisfy the conditions."""
        for seed in range(count):
            periodic = self._sequences and self._may_be_periodic and seed % 3 == 2
            period = 3 + seed // 3 % 3 if periodic else 0
            if point := start(self.conditions, seed, self._sequences, period, mp.prec):
                yield replace(point, rng=random.Random(f"{seed}"), values=dict(point.values))

    def in_each_region(self, starts: list[Point], extra: list[Pair], moves: int) -> Iterator[Point]:
        """From each region that is met, move along each unknown to each boundary, and past it."""
        pairs, waiting, seen = self.boundaries + extra, deque(starts), set()
        while waiting:
            point = waiting.popleft()
            if (region := tuple(self.side(pair, point) for pair in pairs)) in seen:
                continue
            seen.add(region)
            ways = [(pair, k) for pair in pairs for k in unknowns_of(pair, point)[:4]]
            for pair, unknown in ways:
                if (moves := moves - 1) < 0:
                    self.unfinished = True
                    return
                for other in self._across(pair, point, unknown):
                    waiting.append(other)
                    yield other

    def near_fronts(self, starts: list[Point], expr: sp.Basic) -> Iterator[Point]:
        for (total, zero), point in product(fronts(expr), starts):
            pair = Pair(total, zero, {})
            for unknown in unknowns_of(pair, point)[:3]:
                yield from self._across(pair, point, unknown)

    def _across(self, pair: Pair, point: Point, unknown: Unknown) -> Iterator[Point]:
        """Those points on and beside this boundary that satisfy the conditions."""
        for other in around(pair, point, unknown):
            with suppress(NoValue):
                yield self.conditions.settled(other)

    def side(self, pair: Pair, point: Point) -> int | None:
        """The sign of the left side less the right, or None if that is not a real number."""
        with suppress(NoValue):
            gap = Evaluation(point).gap(*pair)
            return None if gap.imag else int(mp.sign(gap))
        return None
