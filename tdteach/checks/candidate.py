"""The faults of a candidate solution, sought at sample points in many digits.

Between two turning times its curves keep their order, so a few times and places speak for all.
A one-sided limit is read at two tiny distances, which tells a jump from a steep slope.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp
from mpmath import inf, mpf

from tdlib.analysis.expressions import exact
from tdlib.details import inputs
from tdlib.details.inputs import Formula
from tdlib.details.tracing import STATE, Traced
from tdlib.symbols import x

from .regions import SAME, Curve, Number, curves_of, evaluator, t, turning_times

CLOSE = 1e-9  # the relative tolerance
NEAR, NEARER = mpf("1e-30"), mpf("1e-45")
_INSIDE = 0.5, 0.2113, 0.7887, 0.0517, 0.9483, 0.3819, 0.6181, 1e-3, 1 - 1e-3, 1e-6, 1 - 1e-6
_BEYOND = 1, 0.3183, 2.718, 0.0707, 7.389, 31.42, 1e-3, 1e3, 1e-6, 1e6


class Fault(NamedTuple):
    kind: str  # "value", "datum", "equation", "jump" or "entropy"
    text: str
    since: Number = mpf(0)  # the turning time before it


class _NoValue(Exception):
    """Ends the search, with what to tell the student."""


def _samples(start: Number, end: Number, width: Number) -> list[Number]:
    """Of an interval, with the plainest first. `width` is the scale of one that has no end."""
    if start == -inf:
        return [end - width * distance for distance in _BEYOND]
    if end == inf:
        return [start + width * distance for distance in _BEYOND]
    return [start + (end - start) * fraction for fraction in _INSIDE]


def _points(places: Sequence[Number], width: Number, count: int | None = None) -> list[Number]:
    """That many in each of the regions between these places."""
    regions = pairwise([-inf, *(places or [mpf(0)]), inf])
    return [point for ends in regions for point in _samples(*ends, width)[:count]]


def _distinct(places: list[Number], gap: Number) -> list[Number]:
    return [place for before, place in pairwise([-inf, *sorted(places)]) if place - before > gap]


def _texts(*numbers: Number, apart: bool = True) -> list[str]:
    """With four digits, or those that are needed to tell them apart."""
    floats = [float(n) if abs(n) > 1e-20 * max(map(abs, numbers)) else 0 for n in numbers]
    for digits in (4, 7, 11):
        texts = [f"{number:z.{digits}g}" for number in floats]
        if not apart or len(set(texts)) == len(texts):
            break
    return [text.replace("-", "−", text[0] == "-") for text in texts]


def _at(place: Number, time: Number) -> str:
    return f"x = {_texts(place)[0]}, t = {_texts(time)[0]}"


def _tabulated(
    initial: Formula, places: list[Number], width: Number
) -> tuple[list[Number], list[Number]]:
    """Many points and the values there, since the jumps of a Python function are not known."""
    datum, reach = inputs.function(initial, "initial", "x"), places[-1] - places[0] + width
    points = _points(places, reach, 5)
    points += [a + (b - a) * k / 499 for a, b in pairwise(places) for k in range(1, 499)]
    values = list(datum(np.array(points, float)))
    for decade in range(-6, 9):
        far = reach * 10 ** np.linspace(decade, decade + 1, 97)[1:]
        for more in places[0] - far, places[-1] + far:
            with suppress(ValueError):  # far away, it may overflow
                values, points = [*values, *datum(np.array(more, float))], [*points, *more]
    return points, values


class Candidate:
    def __init__(self, formula: sp.Expr, f: Traced) -> None:
        self._curves = curves_of(formula)
        self._turns = turning_times(formula, self._curves)
        self._formula = evaluator(formula, x, t)
        self._flux = evaluator(exact(f.expr, "flux"), STATE)
        self._wrong_side = cache(self._furthest_on_the_wrong_side)
        self.has_slivers = any(b - a < 1e-6 * b for a, b in pairwise(self._turns))

    def faults(self, initial: Formula | None) -> Iterator[Fault]:
        """In the order of time."""
        start = mpf(0)
        try:
            if initial is not None:
                yield from self._at_the_start(initial)
            for start, end in pairwise([mpf(0), *self._turns, inf]):
                found = list(self._through(start)) if start else []
                for number, time in enumerate(_samples(start, end, start or mpf(1))):
                    found += self._in_the_regions(time, None if number < 2 else 2)
                    found += self._on_the_curves(time)
                yield from (fault._replace(since=start) for fault in found)
        except _NoValue as reason:
            yield Fault("value", str(reason), start)

    def _u(self, place: Number, time: Number) -> Number:
        if (value := self._formula(place, time)) is None:
            raise _NoValue(f"The formula has no real value at {_at(place, time)}.")
        return value

    def _f(self, u: Number) -> Number:
        if (value := self._flux(u)) is not None:
            return value
        for step in NEARER**2, -(NEARER**2):  # it may have a limit, as u log u has at 0
            rough, value = self._flux(u + step / NEAR), self._flux(u + step)
            if rough is not None and value is not None and abs(value - rough) < NEAR:
                return value
        raise _NoValue(f"The formula reaches u = {_texts(u)[0]}, where f has no real value.")

    def _places(self, time: Number) -> tuple[dict[Number, Curve], Number]:
        """Where the curves are, from left to right; and a length that is typical of them."""
        found = {place: c for c in self._curves[::-1] if (place := c.place(time)) is not None}
        size = max(map(abs, found), default=0)
        places = _distinct(list(found), SAME * size)
        width = places[-1] - places[0] if len(places) > 1 else size or time
        return {place: found[place] for place in places}, width

    def _in_the_regions(self, time: Number, count: int | None) -> Iterator[Fault]:
        places, width = self._places(time)
        for point in _points(list(places), width, count):
            change, outflow = self._terms(point, time, NEAR * width, NEAR * time)
            if abs(residual := change + outflow) > CLOSE * abs(change):
                again = sum(self._terms(point, time, NEARER * width, NEARER * time))
                if abs(again - residual) < 1e-3 * abs(residual):  # else it was our own error
                    u_t, f_x, total = _texts(change, outflow, residual, apart=False)
                    terms = f"u_t = {u_t} and f(u)_x = {f_x}, whose sum is {total}"
                    yield Fault("equation", f"The equation fails at {_at(point, time)}: {terms}.")
                    return

    def _terms(self, point: Number, time: Number, dx: Number, dt: Number) -> tuple[Number, Number]:
        """u_t and f(u)_x."""
        u, f = self._u, self._f
        u(point, time)  # so that a missing value is named at a plain point
        change = (u(point, time + dt) - u(point, time - dt)) / (2 * dt)
        return change, (f(u(point + dx, time)) - f(u(point - dx, time))) / (2 * dx)

    def _on_the_curves(self, time: Number) -> Iterator[Fault]:
        places, width = self._places(time)
        room = min((b - a for a, b in pairwise(places)), default=width)
        for place, curve in places.items():
            rough, (left, right) = (
                [self._u(place + side * room, time) for side in (-step, step)]
                for step in (NEAR, NEARER)
            )
            where = f"on the curve x = {curve.formula}, at t = {_texts(time)[0]}"
            if max(abs(left), abs(right)) > 1.2 * max(map(abs, rough)) + SAME:
                yield Fault("value", f"The formula is not bounded {where}.")
            elif abs(right - left) > max(0.9 * abs(rough[1] - rough[0]), 1e-13 * abs(left), SAME):
                speed = (curve.place(time * (1 + NEAR)) - place) / (NEAR * time)
                yield from self._of_a_jump(left, right, speed, where)

    def _of_a_jump(self, left: Number, right: Number, speed: Number, where: str) -> Iterator[Fault]:
        jump = "the jump from {} to {}".format(*_texts(left, right))
        due, middle = self._chord(left, right), (left + right) / 2
        if abs(speed - due) > CLOSE * (abs(due) + abs(self._chord(left, middle))):
            speeds = "moves at the speed {}, but [f]/[u] is {}".format(*_texts(speed, due))
            yield Fault("jump", f"The Rankine–Hugoniot condition fails {where}: {jump} {speeds}.")
        elif (state := self._wrong_side(left, right)) is not None:
            way, wrong = ("rises", "below") if left < right else ("falls", "above")
            yield Fault(
                "entropy",
                f"The entropy condition fails {where}: {jump} {way}, yet the graph of f is "
                f"{wrong} its chord at u = {_texts(state, left, right)[0]}.",
            )

    def _chord(self, a: Number, b: Number) -> Number:
        return (self._f(b) - self._f(a)) / (b - a)

    def _furthest_on_the_wrong_side(self, left: Number, right: Number) -> Number | None:
        """Oleinik: if the jump were split at any state, its left part would be the faster."""
        near = [mpf(10) ** -power for power in range(3, 12)]
        fractions = [*near, *(mpf(k) / 256 for k in range(1, 256)), *(1 - n for n in near)]
        states = [left + (right - left) * fraction for fraction in fractions]
        speeds = [(self._chord(left, state), self._chord(state, right)) for state in states]
        noise = CLOSE * max(abs(speed) for pair in speeds for speed in pair)
        wrong = [
            ((ahead - behind) * fraction * (1 - fraction), state)
            for (behind, ahead), fraction, state in zip(speeds, fractions, states)
            if ahead - behind > noise
        ]
        return max(wrong)[1] if wrong else None

    def _through(self, turn: Number) -> Iterator[Fault]:
        """A solution cannot jump in time."""
        rough, close = ([turn - step, turn + step] for step in (1e-15 * turn, 1e-22 * turn))
        for far, near in zip(rough, close):
            yield from self._unbounded(far, near, turn)
        width = max(self._places(turn * factor)[1] for factor in (0.5, 2))
        places = [place for time in close for place in self._places(time)[0]]
        for point in _points(_distinct(places, 1e-5 * width), width, 7):
            a, b, before, after = (self._u(point, time) for time in rough + close)
            if max(abs(before), abs(after)) > 1.2 * max(abs(a), abs(b)) + SAME:
                yield Fault("value", f"The formula is not bounded near {_at(point, turn)}.")
                return
            if abs(after - before) > max(0.9 * abs(b - a), CLOSE * abs(before), SAME):
                values = "from {} to {}".format(*_texts(before, after))
                yield Fault(
                    "jump",
                    f"At {_at(point, turn)} the formula jumps in time, {values}. That would be a "
                    "jump of infinite speed, which the Rankine–Hugoniot condition forbids.",
                )
                return

    def _unbounded(self, far: Number, near: Number, limit: Number) -> Iterator[Fault]:
        """Between two curves that close in, a tall spike could hide some mass."""
        peaks = []
        for time in (far, near):
            between = _points(list(self._places(time)[0]), mpf(1), 3)[3:-3]
            peaks.append(max((abs(self._u(point, time)) for point in between), default=0))
        if peaks[1] > 1.2 * peaks[0] > 0:
            kind = "value" if limit else "datum"
            start = "The formula" if limit else "It does not start from the datum: it"
            yield Fault(kind, f"{start} is not bounded as t → {_texts(limit)[0]}.")

    def _at_the_start(self, initial: Formula) -> Iterator[Fault]:
        unit = self._turns[0] / 2 if self._turns else mpf(1)
        yield from self._unbounded(NEAR * unit, NEARER * unit, mpf(0))
        later, width = self._places(unit)
        size = max(abs(self._u(point, unit)) for point in _points(list(later), width, 2))
        places = list(self._places(NEARER * unit)[0])
        if isinstance(initial, sp.Expr) and not isinstance(initial, sp.Lambda):
            places += [p for curve in curves_of(initial) if (p := curve.place(unit)) is not None]
            points = _points(_distinct(places, 1e-12 * width), width)
            values = list(map(evaluator(initial, x), points))
        else:
            points, values = _tabulated(
                initial, _distinct(places or [mpf(0)], 1e-12 * width), width
            )
        for point, value in zip(points, values):
            if value is None:
                raise ValueError(f"initial has no real value at x = {_texts(point)[0]}")
            limit = self._u(point, NEARER * unit)
            noise = 1e-12 * size * (1 + abs(point) / width if isinstance(value, float) else 1)
            if (excess := abs(limit - value) - CLOSE * abs(value) - noise) <= 0:
                continue
            # A function of floats is right only for a point within round-off of this one.
            if excess > 1e6 * abs(self._u(point * (1 + mpf(1e-20)), NEARER * unit) - limit):
                grows = abs(limit) > 1.2 * abs(self._u(point, NEAR * unit))
                ours, theirs = _texts(0 if grows or abs(limit) < 1e-12 * size else limit, value)
                tends = "is not bounded" if grows else f"tends to {ours}"
                yield Fault(
                    "datum",
                    f"It does not start from the datum: at x = {_texts(point)[0]} it {tends} as "
                    f"t → 0, and the datum is {theirs}.",
                )
                return
