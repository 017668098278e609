"""The lines of an x–t diagram. Each is an array with the rows x and t, and NaN where it breaks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias, cast

import numpy as np

from tdlib.details.exact.hull import HullWaves
from tdlib.details.exact.scalar import EntropySolution
from tdlib.details.exact.system import SystemSolution
from tdlib.details.exact.transport import forward
from tdlib.details.inputs import Array
from tdlib.problems import ConservationLaw, Problem, Transport

Lines: TypeAlias = dict[str, list[Array]]  # by their kind: characteristics, fan, contact or shock
RAYS, FAN, TIMES = 36, 9, 200  # across the domain; in a fan; along a line
MOST_CROSSINGS = 20  # of the domain, by the fastest wave


class Paths:
    def __init__(self, problem: Problem) -> None:
        self.left, self.right = problem.domain
        self.length, self.periodic = self.right - self.left, problem.periodic

    def lines(self, t_final: float) -> Lines:
        raise NotImplementedError

    def shocks(self, t: float) -> Array:
        return np.empty(0)

    def feet(self, slowest: float, fastest: float, t_final: float) -> Array:
        """Evenly spaced. They go on beyond an open end, as far as a ray can come in from."""
        self.require_readable(max(-slowest, fastest), t_final)
        reach = [0, 0] if self.periodic else [max(fastest, 0), max(-slowest, 0)]
        before, after = np.multiply(reach, t_final * RAYS / self.length).astype(int)
        steps = np.arange(-before, RAYS + after, 1 + (before + after) // (2 * RAYS))
        return self.left + self.length * (steps + 0.5) / RAYS

    def require_readable(self, speed: float, t_final: float) -> None:
        if (crossings := speed * t_final / self.length) > MOST_CROSSINGS:
            raise ValueError(
                f"by t_final = {t_final:g}, the fastest wave crosses the domain {crossings:.3g} "
                f"times; the limit for a diagram is {MOST_CROSSINGS}"
            )

    def wrapped(self, x: Array) -> Array:
        return self.left + (x - self.left) % self.length if self.periodic else x

    def copies(self, x: Array, times: Array, period: float) -> Iterator[Array]:
        """The line, in each period in which it meets the domain."""
        shifts = [0]
        if period and np.isfinite(x).any():
            first, last = (self.left - np.nanmax(x)) / period, (self.right - np.nanmin(x)) / period
            shifts = list(range(int(np.ceil(first)), int(np.floor(last)) + 1))
        return (np.array([x + shift * period, times]) for shift in shifts)


class TransportPaths(Paths):
    def __init__(self, problem: Transport) -> None:
        super().__init__(problem)
        self._speed = problem.speed

    def lines(self, t_final: float) -> Lines:
        times, a = np.linspace(0, t_final, 2 * TIMES + 1), self._speed.constant
        self.require_readable(self._speed.largest(self.feet(0, 0, 0), times), t_final)
        rays, wraps = forward(self._speed, self.feet(a, a, t_final), times)
        period = self.length * (wraps and self.periodic)
        return {"characteristics": [line for x in rays for line in self.copies(x, times, period)]}


class ScalarPaths(Paths):
    """A characteristic is straight, and is drawn wherever the solution has the value it carries."""

    def __init__(self, problem: ConservationLaw) -> None:
        super().__init__(problem)
        self._solution = cast(EntropySolution, problem.solution)

    def shocks(self, t: float) -> Array:
        return self._solution.fronts(t)[0]

    def lines(self, t_final: float) -> Lines:
        solution = self._solution
        lines: Lines = defaultdict(list)
        times = np.linspace(0, t_final, TIMES + 1).clip(1e-5 * t_final)
        starts = self.feet(solution.speed[-1], solution.speed[0], t_final)
        self.require_readable(solution.law.max_speed, t_final)
        rays = [("characteristics", y, np.interp(y, solution.y, solution.v)) for y in starts]
        kinds, feet, values = map(np.array, zip(*rays, *self._from_the_jumps()))
        x = feet[:, np.newaxis] + np.outer(solution.law.f.slope(values), times)
        for column, t in zip(x.T, times):
            low, high = np.sort(self._beside(column, t), axis=0)
            column[abs(values.clip(low, high) - values) > 1e-3 * np.ptp(solution.v)] = np.nan
        for kind, ray in zip(kinds, x):
            lines[str(kind)] += self.copies(ray, times, self.length * self.periodic)
        shocks, contacts = zip(*(solution.fronts(t, rounds=2) for t in times))
        lines["shock"] += self._joined(times, shocks)
        lines["contact"] += self._joined(times, contacts)
        return lines

    def _beside(self, x: Array, t: float) -> Array:
        """The solution just left and just right of each point, which may be on a contact."""
        points = self.wrapped(x + 1e-9 * self.length * np.array([[-1], [1]]))
        in_order, ranks = np.unique(points.ravel(), return_inverse=True)
        return self._solution(in_order, t)[ranks].reshape(2, -1)

    def _from_the_jumps(self) -> Iterator[tuple[str, float, float]]:
        """The kind, the foot and the value of each ray that leaves a jump of the datum."""
        solution = self._solution
        jumps = solution.jumps()
        for foot, left, right in jumps if len(jumps) <= RAYS else []:  # more are a sampled curve
            waves = HullWaves(solution.law.f, left, right)
            for (a, b), (slow, quick) in zip(pairwise(np.ravel(waves.states)), waves.edges):
                if slow < quick:
                    fan = waves.at(np.linspace(slow[0], quick[0], FAN))[0]
                    yield from (("fan", foot, v) for v in [a, *fan[1:-1], b])
                elif solution.law.is_straight(a, b):
                    yield "contact", foot, (a + b) / 2

    def _joined(self, times: Array, places: Sequence[Array]) -> Iterator[Array]:
        """Each front is joined to the nearest one at the next time, so that two may merge."""
        reach = self._solution.law.max_speed * (times[2] - times[1]) * 1.01 + 1e-4 * self.length
        for (t, before), (later, after) in pairwise(zip(times, places)):
            if self.periodic:
                after = np.concatenate([after + k * self.length for k in (-1, 0, 1)])
            for x in before:
                if len(after) and abs(after - x).min() <= reach:
                    path = np.array([x, after[abs(after - x).argmin()]])
                    yield from self.copies(path, np.array([t, later]), self.length * self.periodic)


class SystemPaths(Paths):
    """The waves that leave each jump of the datum, for as long as the solution is known."""

    def __init__(self, problem: ConservationLaw) -> None:
        super().__init__(problem)
        self._solution = cast(SystemSolution, problem.solution)

    def shocks(self, t: float) -> Array:
        places = np.array([line[0, 1] for line in self.lines(t)["shock"]])
        return np.sort(places[(self.left <= places) & (places <= self.right)])

    def lines(self, t_final: float) -> Lines:
        waves = list(self._solution.waves())
        self._solution(np.array([self.left]), t_final)  # it refuses once waves have met
        lines: Lines = defaultdict(list)
        times = np.array([0, t_final])
        for kind, place, slow, quick in waves:
            self.require_readable(max(-slow, quick), t_final)
            for speed in np.linspace(slow, quick, FAN if kind == "fan" else 1):
                lines[kind] += self.copies(place + speed * times, times, self._solution.period)
        return lines
