"""The entropy solution of u_t + f(u)_x = 0, by the Hopf–Lax formula.

Each point (y, v) of the graph of the datum, with its jumps filled in, travels to y + t f′(v) and
carries the potential ∫u₀ + t (v f′(v) − f(v)). Where several arrive together, the least potential
wins if f is convex and the greatest if f is concave. For a monotone datum and any f, the least
wins if the datum falls and the greatest if it rises.
"""

from collections.abc import Callable

import numpy as np

from tdlib.details.inputs import Array
from tdlib.details.interfaces import NoExactSolution
from tdlib.details.scalar_law import ScalarLaw

_POINTS = 8192  # the graph is a broken line, accurate to about 1/_POINTS²
_MOST_BRANCHES = 200_000  # of the graph once it has folded, each counted in every period it spans


def graph_of_function(initial: Callable[[Array], Array], left: float, right: float) -> Array:
    """Rows y and v. Steep pieces are halved until they are gentle, or are clearly jumps."""
    y = np.linspace(left, right, _POINTS + 1)
    tiny = 1e-14 * max(abs(left), abs(right))
    v = initial(y.clip(left + tiny, right - tiny))
    while len(y) < 50 * _POINTS:
        steep = np.flatnonzero((np.abs(np.diff(v)) > np.ptp(v) / 500) & (np.diff(y) > tiny))
        if not len(steep):
            break
        middle = (y[steep] + y[steep + 1]) / 2
        y, v = np.insert(y, steep + 1, middle), np.insert(v, steep + 1, initial(middle))
    return np.array([y, v])


def graph_of_cells(values: Array, left: float, right: float) -> Array:
    faces = np.linspace(left, right, len(values) + 1)
    return np.array([faces.repeat(2)[1:-1], values.repeat(2)])


class EntropySolution:
    """`initial` is the function that the graph was drawn from, if there is one."""

    def __init__(
        self, graph: Array, law: ScalarLaw, periodic: bool, initial: Callable[[Array], Array] | None
    ) -> None:
        y, v = graph
        self.law, self.initial, self.ends = law, initial, (y[0], y[-1])
        self.periodic, self.length = periodic, y[-1] - y[0]
        if periodic:
            y, v = np.append(y, y[-1]), np.append(v, v[0])
        self.sense = _sense(v, law, periodic)
        # Fill each jump with its intermediate states, and drop the inside of each flat stretch.
        parts = np.ceil(np.abs(np.diff(v)) * _POINTS / (np.ptp(v) or 1))
        parts = np.maximum(np.ceil(parts * min(1, 200 * _POINTS / (parts.sum() + 1))), 1)
        marks = np.append(0, parts.cumsum())
        y, v = (np.interp(np.arange(marks[-1] + 1), marks, row) for row in (y, v))
        keep = np.concatenate(([True], (v[1:-1] != v[:-2]) | (v[1:-1] != v[2:]), [True]))
        self.y, self.v = y[keep], v[keep]
        self.mass = np.append(0, (np.diff(self.y) * (self.v[1:] + self.v[:-1]) / 2).cumsum())
        self.speed = law.f.slope(self.v)
        self.gain = self.v * self.speed - law.f(self.v)

    def __call__(self, x: Array, t: float) -> Array:
        """At points x in increasing order."""
        found, _ = self._winners(x, t)
        return self._polished(self.initial, x, t, found) if self.initial else found

    def fronts(self, t: float, rounds: int = 5) -> tuple[Array, Array]:
        """The places of the shocks; and of any contacts that a fold of the graph has made.

        There one branch gives way to another. Each round finds the places 64 times as closely.
        """
        x, sides = np.linspace(*self.ends, 2049)[np.newaxis], []
        for _ in range(rounds):
            v, branch = (row.reshape(x.shape) for row in self._winners(x.ravel(), t))
            jumps = (np.diff(branch) != 0) & (abs(np.diff(v)) > 1e-6 * np.ptp(self.v))
            x = np.linspace(x[:, :-1][jumps], x[:, 1:][jumps], 65, axis=1)
            sides = [v[:, :-1][jumps], v[:, 1:][jumps]]
            if not len(x):
                break
        is_contact = self.law.is_straight(*sides)
        return x[~is_contact, 32], x[is_contact, 32]

    def jumps(self) -> list[tuple[float, float, float]]:
        """Each jump of the datum: its place, and the values on its two sides."""
        upright = np.diff(self.y) <= 2e-14 * max(map(abs, self.ends))
        ends = np.flatnonzero(np.diff(np.concatenate(([False], upright, [False])))).reshape(-1, 2)
        found = [(self.y[first], self.v[first], self.v[last]) for first, last in ends]
        return [jump for jump in found if abs(jump[1] - jump[2]) > 1e-3 * np.ptp(self.v)]

    def _winners(self, x: Array, t: float) -> tuple[Array, Array]:
        """The values, and a number for the branch that each comes from."""
        place, v, potential = self.y + t * self.speed, self.v, self.mass + t * self.gain
        if not self.periodic:  # the end states go on for ever
            far = self.length + t * np.abs(self.speed).max()
            place = np.concatenate(([place[0] - far], place, [place[-1] + far]))
            ends = potential[[0, -1]] + far * np.array([-v[0], v[-1]])
            potential = np.concatenate((ends[:1], potential, ends[1:]))
            v = np.concatenate((v[:1], v, v[-1:]))
        best, found, owner = np.full(len(x), np.inf), np.zeros(len(x)), np.zeros(len(x))
        forward = np.concatenate(([False], np.diff(place) >= 0, [False]))
        slack = 1e-12 * self.length
        branches = np.flatnonzero(np.diff(forward)).reshape(-1, 2)
        periods = np.floor((place[branches] - x[0]) / self.length + [0, 1e-9]) * self.periodic
        if (work := (np.diff(periods) + 1).sum()) > _MOST_BRANCHES:
            raise NoExactSolution(
                f"no exact solution is known at t = {t:g}: the characteristics have folded the "
                f"datum into {work:,.0f} branches, and the limit is {_MOST_BRANCHES:,}"
            )
        # The last branch of a period may go on as the first of the next.
        count = len(branches) - bool(forward[1] and forward[-2])
        for number, ((first, last), (lowest, highest)) in enumerate(zip(branches, periods)):
            branch = slice(first, last + 1)
            for period in range(int(lowest), int(highest) + 1):
                shift = period * self.length
                span = slice(*x.searchsorted(place[[first, last]] - shift + [-slack, slack]))
                here = x[span] + shift
                cost = np.interp(here, place[branch], potential[branch]) - period * self.mass[-1]
                wins = self.sense * cost < best[span]
                best[span][wins] = self.sense * cost[wins]
                found[span][wins] = np.interp(here[wins], place[branch], v[branch])
                owner[span][wins] = number - period * count
        return found, owner

    def _polished(self, initial: Callable[[Array], Array], x: Array, t: float, v: Array) -> Array:
        """One Newton step on v = u₀(x − t f′(v)), kept where it solves that to round-off."""
        (left, right), low, high = self.ends, self.law.low, self.law.high
        tiny = 1e-14 * max(abs(left), abs(right))

        def miss(v: Array) -> Array:
            feet = x - t * self.law.f.slope(v.clip(low, high))
            if self.periodic:
                feet = left + (feet - left) % self.length
            return initial(feet.clip(left + tiny, right - tiny)) - v

        h = 1e-7 * (high - low) * np.where(v < (low + high) / 2, 1, -1)
        first, second = miss(np.array([v, v + h]))
        better = v + np.divide(h * first, first - second, out=0 * v, where=first != second)
        is_near = abs(better - v) < 1e-5 * (high - low)
        return np.where(is_near & (abs(miss(better)) < 1e-11 * (high - low)), better, v)


def _sense(v: Array, law: ScalarLaw, periodic: bool) -> int:
    """1 if the least potential wins, −1 if the greatest does."""
    for sense in (1, -1):
        if law.bends(sense):
            return sense
    for sense in (1, -1):
        if not periodic and (sense * np.diff(v) <= 0).all():
            return sense
    raise NoExactSolution(
        "no exact solution is known: the flux is neither convex nor concave over the data, so it "
        'needs a monotone datum, such as a single jump, with boundary="outflow"'
    )
