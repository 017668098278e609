"""The exact solution of a system on an interval: by characteristics, or from Riemann problems."""

from collections.abc import Callable
from functools import cache

import numpy as np

from tdlib.details.datum import Datum
from tdlib.details.inputs import Array
from tdlib.details.interfaces import NoExactSolution
from tdlib.details.linear_system import Linear
from tdlib.details.system import System, Waves

_SAMPLES, _MOST_JUMPS = 4096, 64


class SystemSolution:
    """The datum is continued over the whole line: periodically, in mirrors, or by constants."""

    def __init__(
        self, system: System, datum: Datum, domain: tuple[float, float], boundary: str
    ) -> None:
        self._system, self._datum, self._boundary = system, datum, boundary
        self._left, self._length = domain[0], domain[1] - domain[0]
        self._period = {"periodic": 1, "wall": 2, "outflow": 0}[boundary] * self._length
        self._fans = cache(self._find_fans)

    def __call__(self, x: Array, t: float) -> Array:
        if isinstance(self._system, Linear):
            return self._system.carried(self._continued, x, t)
        fans = self._fans(max(_SAMPLES, 2 * len(x)))
        if not fans:
            return self._continued(x)
        starts, ends = np.transpose([place + t * reach for place, _, reach in fans])
        if self._period:
            x = starts[0] + (x - starts[0]) % self._period
        following = np.append(starts[1:], starts[0] + (self._period or np.inf))
        if (ends > following).any():
            raise NoExactSolution(
                f"no exact solution is known at t = {t:g}: waves have met each other, or a wall"
            )
        q = fans[0][1].states[0]
        for start, (place, waves, _) in zip(starts, fans):
            q = np.where(x >= start, waves.at((x - place) / t), q)
        return q

    def _continued(self, x: Array) -> Array:
        inside = (x - self._left) / self._length
        if self._boundary == "periodic":
            return self._inside(inside % 1)
        if self._boundary == "outflow":
            return self._inside(inside)
        signs = np.where(inside % 2 > 1, self._system.mirror, 1)
        return signs * self._inside(1 - abs(inside % 2 - 1))

    def _inside(self, fraction: Array) -> Array:
        """The datum at this fraction of the interval. An array is constant in each cell."""
        fraction, samples = fraction.clip(1e-13, 1 - 1e-13), self._datum.samples
        if samples is None:
            return self._datum.function(self._left + self._length * fraction)
        return samples[:, (fraction * samples.shape[1]).astype(int)]

    def _find_fans(self, count: int) -> list[tuple[float, Waves, Array]]:
        """Each jump in one period, from that many samples: its place, waves and extreme speeds."""
        if self._datum.samples is not None:
            count = self._datum.samples.shape[1]
        index = np.arange(-1, count * (2 if self._boundary == "wall" else 1))
        x = self._left + self._length * (index + 0.5) / count
        q = self._continued(x)
        noise = 1e-12 * self._system.sizes(q)
        jumps = np.flatnonzero(_differ(q[:, :-1], q[:, 1:], noise))
        if len(jumps) > _MOST_JUMPS:
            raise NoExactSolution(
                "for a nonlinear system, an exact solution is known only from a datum that is "
                "constant between a few jumps"
            )
        if len(jumps) == 0:
            return []
        places = _bisected(self._continued, x[jumps], x[jumps + 1], q[:, jumps], noise)
        fans = [self._system.exact_waves(q[:, [k]], q[:, [k + 1]]) for k in jumps]
        return [(place, waves, _reach(waves, noise)) for place, waves in zip(places, fans)]


def _differ(first: Array, second: Array, noise: Array) -> Array:
    return np.any(abs(first - second) > noise, axis=0)


def _bisected(
    datum: Callable[[Array], Array], low: Array, high: Array, state: Array, noise: Array
) -> Array:
    """Where the datum leaves the state that it has at `low`."""
    for _ in range(50):
        middle = (low + high) / 2
        has_left = _differ(datum(middle), state, noise)
        low, high = np.where(has_left, low, middle), np.where(has_left, middle, high)
    return high


def _reach(waves: Waves, noise: Array) -> Array:
    """The least and the greatest speed, among the waves that change the state."""
    states = np.hstack(waves.states)
    edges = np.array(waves.edges)[_differ(states[:, :-1], states[:, 1:], noise)]
    return np.array([edges.min(), edges.max()]) if edges.size else np.zeros(2)
