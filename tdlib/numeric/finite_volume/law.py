"""What a numerical flux may ask of a conservation law, and the answers of a scalar one."""

from contextlib import suppress
from enum import Enum
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Self, TypeAlias

import numpy as np
import sympy as sp

from tdlib.inputs import Array

from .traced import STATE, Traced

State: TypeAlias = Array  # of shape (components, cells), or (components, faces)


class Need(Enum):
    """What a scheme may need beyond the flux, and a law may lack."""

    RIEMANN = "an exact Riemann solution"
    ROE = "a Roe average"
    ONE_COMPONENT = "a scalar law"


class NumericLaw:
    """q_t + f(q)_x = 0, for the states that a run is among."""

    components: int
    lacks: frozenset[Need] = frozenset()
    # Where a scalar flux is least, or greatest, if it has no other turning point.
    valley: float | None = None
    crest: float | None = None

    @property
    def fastest(self) -> float:
        """The largest wave speed among those states."""
        raise NotImplementedError

    def among(self, q: State) -> Self:
        """The law once a run has reached q. A scalar law stays within the range of its datum."""
        return self

    def samples(self) -> State:
        """Nine states that are like those, to try a student's code on."""
        raise NotImplementedError

    def flux(self, q: State) -> State:
        raise NotImplementedError

    def primitive(self, q: State) -> State:
        """The variables that one measures, such as the velocity for the momentum."""
        return q

    def conserved(self, w: State) -> State:
        return w

    def dried(self, q: State) -> State:
        """With exact zeros in the cells that are dry but for round-off."""
        return q

    def speeds(self, q: State) -> Array:
        """The eigenvalues of f′(q): one row for each, from the slowest to the fastest."""
        raise NotImplementedError

    def is_subsonic(self, q: State) -> bool:
        """Is it plain, at little cost, that the first wave goes left and the last right?"""
        return False

    def speed(self, left: State, right: State) -> Array:
        """The largest wave speed between the two states, at each face."""
        raise NotImplementedError

    def riemann(self, left: State, right: State) -> State:
        """The exact solution of each Riemann problem, at x/t = 0."""
        raise NotImplementedError

    def jacobian_times(self, q: State, vector: State) -> State:
        """f′(q) times the vector."""
        raise NotImplementedError

    def waves(self, left: State, right: State) -> tuple[Array, Array]:
        """Roe's waves W[k] and their speeds s[k]: ΣW is the jump of q, and ΣsW that of f(q)."""
        raise NotImplementedError

    @property
    def falling(self) -> list[tuple[float, float]]:
        """The intervals on which a scalar flux decreases."""
        raise NotImplementedError

    def escaped(self, q: State) -> bool:
        """Is this state far beyond those that the run started from?"""
        return False


class ScalarLaw(NumericLaw):
    """u_t + f(u)_x = 0, for u from `low` to `high`."""

    components = 1

    def __init__(self, f: Traced, low: float, high: float) -> None:
        self.f, self.low, self.high = f, low, high
        self._states = np.linspace(low, high, 1025)
        with np.errstate(all="ignore"):
            self._slopes = f.slope(self._states)
            finite = np.isfinite(self._slopes + f(self._states))
        if not finite.all():
            state = self._states[~finite][0]
            raise ValueError(f"flux or its derivative is not finite at u = {state:g}")
        if jumps := f.jumps(low, high):
            raise ValueError(
                f"flux jumps at u = {round(jumps[0], 9) + 0:g}, within the range of the data "
                f"[{low:g}, {high:g}]: a wave there would be infinitely fast"
            )
        if len(self._sonic_points) == 1:
            (point,) = self._sonic_points
            if f.is_polynomial or low <= point <= high:  # another f may jump beyond the data
                if self.falling == [(-np.inf, point)]:
                    self.valley = point
                if self.falling == [(point, np.inf)]:
                    self.crest = point

    @cached_property
    def fastest(self) -> float:
        return float(np.abs(self.f.slope(np.array([self.low, self.high, *self._peaks]))).max())

    def samples(self) -> State:
        return np.linspace(self.low, self.high, 9)[np.newaxis]

    def flux(self, q: State) -> State:
        return self.f.function(q)

    def speeds(self, q: State) -> Array:
        return self.f.slope(q)

    def speed(self, left: State, right: State) -> Array:
        """max |f′| between two states is met at one of them, or at a peak."""
        speed = np.maximum(abs(self.f.slope(left)), abs(self.f.slope(right)))
        for peak in self._peaks:
            between = (left < peak) != (right < peak)
            speed = np.where(between, np.maximum(speed, abs(self.f.slope(peak))), speed)
        return speed

    def riemann(self, left: State, right: State) -> State:
        """The state at which f is least over a rising jump, and greatest over a falling one."""
        state = upwind_state(left, right, self)
        for point in self._sonic_points:
            between = (left - point) * (right - point) < 0
            if between.any():
                is_better = (self.f(point) < self.f(state)) == (left < right)
                state = np.where(between & is_better, point, state)
        return state

    def jacobian_times(self, q: State, vector: State) -> State:
        return self.f.slope(q) * vector

    def waves(self, left: State, right: State) -> tuple[Array, Array]:
        jump, rise = right - left, self.flux(right) - self.flux(left)
        return jump[np.newaxis], np.divide(rise, jump, out=np.zeros_like(jump), where=jump != 0)

    @cached_property
    def falling(self) -> list[tuple[float, float]]:
        states, signs = self._signs
        pieces = pairwise([-np.inf, *self._sonic_points, np.inf])
        return [(a, b) for a, b in pieces if signs[(a < states) & (states < b)].sum() < 0]

    def escaped(self, q: State) -> bool:
        return not np.abs(q).max() <= 100 * max(-self.low, self.high)

    def bends(self, sense: int) -> bool:
        """Is f convex (sense 1), or concave (sense −1)?"""
        noise = 1e-13 * np.abs(self._slopes).max()
        return bool((sense * np.diff(self._slopes) >= -noise).all())

    @cached_property
    def _signs(self) -> tuple[Array, Array]:
        """States, and the sign of f′ there. For an overshoot, they go a range's width beyond it."""
        width = self.high - self.low
        states = np.concatenate((self._states[:-1] - width, self._states, self._states[1:] + width))
        with np.errstate(all="ignore"):
            slopes = self.f.slope(states)
            undefined = ~np.isfinite(slopes + self.f(states))
        below = states[undefined & (states < self.low)].max(initial=-np.inf)
        above = states[undefined & (states > self.high)].min(initial=np.inf)
        kept = (below < states) & (states < above)
        return states[kept], np.sign(slopes[kept])

    @cached_property
    def _sonic_points(self) -> list[float]:
        """The states at which f′ changes sign, and perhaps other zeros, in order."""
        states, signs = self._signs
        zero = signs == 0
        found = states[1:-1][zero[1:-1] & ~(zero[:-2] & zero[2:])].tolist()
        for i in np.flatnonzero(signs[:-1] * signs[1:] < 0):
            from scipy.optimize import brentq

            with suppress(ArithmeticError, ValueError):  # it may run into a pole beyond the data
                found.append(brentq(self.f.slope, states[i], states[i + 1], xtol=1e-15))
        return sorted(found)

    @cached_property
    def _peaks(self) -> list[float]:
        """The states inside the range at which |f′| has a local maximum."""
        is_quadratic = self.f.is_polynomial and sp.degree(self.f.expr, STATE) <= 2
        if is_quadratic or self.low == self.high:
            return []
        from scipy.optimize import minimize_scalar

        states, speed = self._states, np.abs(self._slopes)
        tops = np.flatnonzero((speed[1:-1] > speed[:-2] * (1 + 1e-14)) & (speed[1:-1] >= speed[2:]))
        brackets = [(states[i], states[i + 2]) for i in tops]
        brackets += [(states[0], states[1]), (states[-2], states[-1])]  # it may hide beside an end

        def slowness(state: float) -> float:
            return -abs(float(self.f.slope(state)))

        options = {"method": "bounded", "options": {"xatol": 1e-10 * (self.high - self.low)}}
        return [minimize_scalar(slowness, bounds=ends, **options).x for ends in brackets]


def scalar_law(f: Traced, states: Array) -> ScalarLaw:
    """The law of this flux, over the range of these states."""
    return _remembered(f, float(states.min()), float(states.max()))


_remembered = lru_cache(maxsize=32)(ScalarLaw)


def upwind_state(left: State, right: State, law: NumericLaw) -> State:
    """For a scalar law: the left state where the Rankine–Hugoniot speed is ≥ 0, else the right."""
    moves_right = (law.flux(right) >= law.flux(left)) == (right >= left)
    return np.where(moves_right, left, right)
