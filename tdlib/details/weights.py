"""A stencil in numbers: its weights at a given CFL number, and what they do to Fourier modes."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import sympy as sp

from tdlib.analysis.stencil import Stencil
from tdlib.symbols import dt, dx, nu

from .inputs import Array, Field
from .interfaces import Level, Levels

_ANGLES = 2 * np.pi * np.arange(256) / 256


class Weights:
    """The weights of the stencils for a ≥ 0 and for a < 0, as one function of nu."""

    def __init__(self, forward: Stencil, backward: Stencil) -> None:
        self._stencils = [forward] if forward == backward else [forward, backward]

    @cached_property
    def _functions(self) -> list[Callable[..., list[Field]]]:
        return [sp.lambdify((nu, dt, dx), list(s.cleared.values()), "math") for s in self._stencils]

    def _side(self, side: int, cfl: Field, step: float, spacing: float) -> Levels:
        stencil = self._stencils[side]
        values = dict(zip(stencil.cleared, self._functions[side](np.float64(cfl), step, spacing)))
        scale = sum(w for (_, m), w in values.items() if m == 1)
        if not np.all(scale):  # the equation does not determine the new values
            scale = np.where(scale == 0, 1e-100, scale)
        levels: Levels = {}
        for (k, m), weight in sorted(values.items()):
            levels.setdefault(m, {})[k] = weight / scale
        return levels

    def __call__(self, cfl: Field, step: float = 1.0, spacing: float = 1.0) -> Levels:
        """Scaled so that the weights of the new level add up to one."""
        if len(self._stencils) == 1 or not isinstance(cfl, np.ndarray):
            return self._side(-1 if np.all(cfl < 0) else 0, cfl, step, spacing)
        ahead, behind = (self._side(side, cfl, step, spacing) for side in (0, 1))
        return {
            m: {
                k: np.where(cfl >= 0, ahead[m].get(k, 0), behind[m].get(k, 0))
                for k in sorted({*ahead[m], *behind[m]})
            }
            for m in ahead
        }

    def is_stable(self, cfl: float) -> bool:
        """A test on sampled angles, for where sympy gives up."""
        g = amplification(self(cfl), _ANGLES)
        double_root = len(g) == 2 and (abs(g[0] - g[1]) + 1 - abs(g[0])).min() < 1e-6
        return bool(np.abs(g).max() <= 1 + 1e-11 and not double_root)

    def is_monotone(self, cfl: float) -> bool:
        """Likewise: does each old value enter a new one with a weight that is not negative?"""
        levels = self(cfl)
        for m in (0, -1):
            g = amplification({1: levels[1], 0: levels.get(m, {})}, _ANGLES)
            if not np.fft.ifft(g).real.min() > -1e-12:
                return False
        return True


def amplification(levels: Levels, theta: Array) -> Array:
    """One row for each root g of the characteristic equation; the physical root comes first."""
    new, now, old = (
        sum((w * np.exp(1j * k * theta) for k, w in levels.get(m, {}).items()), 0j * theta)
        for m in (1, 0, -1)
    )
    singular = np.abs(new) < 1e-13
    new = np.where(singular, 1e-13, new)
    if -1 not in levels:
        return np.where(singular & (np.abs(now) < 1e-13), 1, -now / new)[np.newaxis]
    root = np.sqrt(now**2 - 4 * new * old) * np.sign(2 + sum(levels.get(0, {}).values()))
    return np.array([(-now + root) / (2 * new), (-now - root) / (2 * new)])


def conservative(faces: Level, size: int) -> Level:
    """The weights of the continuity form, from those at the faces j + ½.

    What crosses a face is what the stencil there would carry across it, so mass is conserved.
    """
    faces = {k: w * np.ones(size) for k, w in faces.items()}
    total = sum(faces.values())
    level: Level = {0: total}
    for k in range(min(0, *faces) + 1, max(0, *faces) + 1):
        crossing = sum(w for i, w in faces.items() if i >= k)
        if k <= 0:
            crossing = crossing - total
        level[k] = level.get(k, 0) + crossing
        level[k - 1] = level.get(k - 1, 0) - np.roll(crossing, 1)
    return level


def interpolation(cfl: Field, order: int) -> Levels:
    """The centered two-level scheme of at least this order: interpolation at x_j − aΔt."""
    points = range(-((order + 1) // 2), (order + 1) // 2 + 1)
    lagrange = {
        k: -np.prod([(-cfl - i) / (k - i) for i in points if i != k], axis=0) for k in points
    }
    return {1: {0: 1.0}, 0: lagrange}
