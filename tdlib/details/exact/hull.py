"""The Riemann problem of any scalar law, by the convex hull of its flux.

On the way from the left state to the right one, the speed of the waves must never fall. So the
graph of f is replaced by its lower convex hull if the jump rises, and by its upper concave hull if
it falls. A straight piece of the hull is a jump, whose speed is its slope. The rest is fans.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import sympy as sp

from tdlib.details.inputs import Array, Field
from tdlib.details.interfaces import State, Waves
from tdlib.details.scalar_law import ScalarLaw
from tdlib.details.tracing import Traced

_CELLS = 4096  # between the two states. A bend of f that is narrower than one may be missed.
_HAIR = 1e-10  # of the whole jump: a narrower wave is round-off


class HullWaves(Waves):
    """A fraction θ, from 0 to 1, stands for the state (1 − θ) left + θ right."""

    def __init__(self, f: Traced, left: float, right: float) -> None:
        low, high = sorted((left, right))
        self._f, self._left, self._right = f, left, right
        self._fastest = ScalarLaw(f, low, high).max_speed  # it refuses a flux that jumps
        kinks = [(u - left) / (right - left) for u in f.slope.jumps(low, high)]
        near = np.geomspace(1e-7, 0.01, 200)  # the cells are finer towards the two states
        fractions = np.union1d([0, *near, *1 - near, 1, *kinks], np.linspace(0, 1, _CELLS + 1))
        chords = [self._touching(fractions, *ends) for ends in self._chords(fractions)]
        kinks = [k for k in kinks if not any(a < k < b for a, b, _ in chords)]
        marks = np.sort([0, 1, *kinks, *(end for chord in chords for end in chord[:2])])
        self._marks = [0, *marks[:-1][np.diff(marks) > _HAIR][1:], 1]
        speeds = np.array([self._edges(a, b, chords) for a, b in pairwise(self._marks)])
        for before, after in pairwise(speeds):  # waves that touch take the speed of their jump
            if abs(after[0] - before[1]) < _HAIR * self._fastest:
                shared = before[1] if before[0] == before[1] else after[0]
                after[after == after[0]] = before[1] = shared
        # Two jumps of one speed are a single jump, whose chord touches the graph on its way.
        is_new = np.append(True, speeds[:-1, 0] != speeds[1:, 1])
        self._marks = [*np.compress(is_new, self._marks), 1]
        self.states = [np.array([[self._state(mark)]]) for mark in self._marks]
        self.edges = [(slow, quick) for slow, quick in speeds[is_new, :, np.newaxis]]

    def at(self, xi: Field) -> State:
        ratios = np.atleast_1d(xi)
        fraction = np.zeros(ratios.shape)
        for (a, b), (slow, quick) in zip(pairwise(self._marks), self.edges):
            fraction[ratios > slow] = b
            if (in_fan := (slow < ratios) & (ratios < quick)).any():
                fraction[in_fan] = _where_it_reaches(self._speed, ratios[in_fan], a, b)
        return np.atleast_2d(self._state(fraction))

    def _state(self, fraction: Field) -> Field:
        return (1 - fraction) * self._left + fraction * self._right

    def _speed(self, fraction: Field) -> Array:
        low, high = sorted((self._left, self._right))
        return self._f.slope(np.clip(self._state(fraction), low, high))

    def _edges(self, a: float, b: float, chords: list[tuple[float, float, float]]) -> Array:
        """The speeds of the ends of a wave. A fan may end at a kink, where f′ has two values."""
        for start, end, slope in chords:
            if start < (a + b) / 2 < end:
                return np.array([slope, slope])
        ends, near, far = self._speed([a, b] + np.outer([0, 1, 2], [_HAIR, -_HAIR]))
        return np.where(abs(near - ends) > 1e-4 * self._fastest, 2 * near - far, ends)

    def _chords(self, fractions: Array) -> list[tuple[int, int]]:
        """Their ends among the fractions. A cell joins the piece before it if that is faster."""
        speeds = self._speed((fractions[:-1] + fractions[1:]) / 2)
        if np.ptp(speeds) < 1e-9 * self._fastest or not speeds.any():  # too weak to have parts
            return [] if speeds[0] < speeds[-1] else [(0, len(speeds))]
        may_be_straight = self._f.slope.expr.has(sp.Piecewise, sp.sign, sp.Heaviside)
        noise, marks = 0 if may_be_straight else 1e-14 * self._fastest, fractions.tolist()
        pieces: list[tuple[int, int, float]] = []
        for cell, speed in enumerate(speeds.tolist()):
            start, end = cell, cell + 1
            while pieces and pieces[-1][2] >= speed + noise:
                first, _, earlier = pieces.pop()
                share = (marks[end] - marks[start]) / (marks[end] - marks[first])
                start, speed = first, earlier + (speed - earlier) * share
            pieces.append((start, end, speed))
        return [(start, end) for start, end, _ in pieces if end - start > 1]

    def _touching(self, fractions: Array, first: int, last: int) -> tuple[float, float, float]:
        """The chord and its slope, with each end moved to where it touches the graph."""
        ends, reach = np.array([first, last]), min(2, (last - first) // 2)
        low, (start, end), high = fractions.take(ends + [[-reach], [0], [reach]], mode="clip")
        for _ in range(3):
            slopes = self._slope(start, end) + np.array([-1, 1]) * 1e-14 * self._fastest
            start, end = _where_it_reaches(self._speed, slopes, low, high)
        return start, end, self._slope(start, end)

    def _slope(self, start: float, end: float) -> float:
        """That of a chord. Over a weak jump, the difference of f would be mostly round-off."""
        a, b = self._state(start), self._state(end)
        rise, cells = self._f(b) - self._f(a), np.linspace(start, end, _CELLS + 1)
        mean = self._speed((cells[:-1] + cells[1:]) / 2).mean()
        mean_is_as_good = abs(rise - mean * (b - a)) < 1e-15 * abs(self._f(a)) or a == b
        return float(mean if mean_is_as_good else rise / (b - a))


def _where_it_reaches(
    rising: Callable[[Array], Array], values: Array, low: Field, high: Field
) -> Array:
    """By bisection, for each of the values. It is an end if the value is beyond that end."""
    below, above = np.broadcast_arrays(low, high, values)[:2]
    for _ in range(54):
        middle = (below + above) / 2
        is_short = rising(middle) < values
        below, above = np.where(is_short, middle, below), np.where(is_short, above, middle)
    return np.where(below == low, below, above)
