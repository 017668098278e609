"""Moving a point to where two expressions are equal."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy as sp

from .evaluation import Bound, Evaluation
from .numbers import Number, from_fraction, mp, to_fraction
from .point import NoValue, Point, Unknown

_BESIDE = [0.25, -0.25, 0.02, -0.02]  # how far from a root, in parts of its value


class Pair(NamedTuple):
    """Two sides to compare. Beside a sum, `bound` says at which index."""

    left: sp.Expr
    right: sp.Expr
    bound: Bound


def unknowns_of(pair: Pair, point: Point) -> list[Unknown]:
    """Those that the two sides are made of, in a random order."""
    evaluation = Evaluation(point)
    for side in pair[:2]:
        with suppress(NoValue):
            evaluation(side, pair.bound)
    return point.rng.sample(list(evaluation.used), len(evaluation.used))


def has_effect(pair: Pair, point: Point, unknown: Unknown) -> bool:
    other = point.moved({unknown: point[unknown] * Fraction(8, 7) or Fraction(1, 7)})
    return residuals_of([pair], other) != residuals_of([pair], point)


def around(pair: Pair, point: Point, unknown: Unknown) -> Iterator[Point]:
    """Along one unknown: points on both sides of where the two sides are equal, and that place."""
    try:
        root = newton([pair], point, [unknown])[unknown]
    except NoValue:
        return
    size = abs(root) or abs(point[unknown]) or 1
    values = [Fraction(f"{root + size * part:.3g}") for part in _BESIDE]  # short, for a message
    values += [root + size * Fraction(side, 10**9) for side in (1, -1, 0)]
    if "integer" in unknown.declared:
        values = [Fraction(round(root) + k) for k in (1, -1, 0)]
    yield from (point.moved({unknown: value}) for value in values if unknown.allows(value))


def residuals_of(pairs: list[Pair], point: Point) -> list[Number]:
    gaps = [Evaluation(point).gap(*pair) for pair in pairs]
    return [part for gap in gaps for part in (gap.real, gap.imag)]


def newton(pairs: list[Pair], point: Point, unknowns: list[Unknown]) -> Point:
    """Where the two sides of each pair are equal to the last digit. The slopes are floats, which
    are kept for as long as each step gains many digits.
    """
    slopes, fresh, last = np.zeros(0), 0, mp.zero
    for _ in range(12 + mp.prec // 20):
        if not any(residuals := residuals_of(pairs, point)):
            return point
        size = max(map(abs, residuals))
        if size > last * 1e-6:
            if (fresh := fresh + 1) > 12 or not unknowns:
                raise NoValue
            slopes = np.array([_slopes(pairs, point, k, residuals) for k in unknowns], float).T
        if not np.isfinite(slopes).all() or not slopes.any():
            raise NoValue
        steps = np.linalg.lstsq(slopes, np.array([r / size for r in residuals], float), None)[0]
        if not np.isfinite(steps).all() or abs(slopes @ steps).max() < 0.1:
            raise NoValue
        point = point.moved({k: _stepped(point[k], size * s) for k, s in zip(unknowns, steps)})
        last = size
    raise NoValue


def _slopes(pairs: list[Pair], point: Point, unknown: Unknown, here: list[Number]) -> list[Number]:
    h = (abs(point[unknown]) or Fraction(1)) / 2**50
    there = residuals_of(pairs, point.moved({unknown: point[unknown] + h}))
    return [(after - before) / from_fraction(h) for before, after in zip(here, there)]


def _stepped(value: Fraction, step: Number) -> Fraction:
    """The value less the step. After a long step, a simple fraction that is that close is tried."""
    new = to_fraction(from_fraction(value) - step)
    simple = new.limit_denominator(1000)
    return simple if abs(simple - new) < abs(new - value) / (10**12 if simple else 10**6) else new
