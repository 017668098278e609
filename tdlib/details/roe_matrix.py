"""Roe's waves for any system, from the mean of its Jacobian between the two states.

That mean A has A (r − l) = f(r) − f(l), and it is f′ where l = r (Harten, Lax and van Leer 1983).
But its eigenvalues may be complex over a large jump, though those of f′ are not.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .inputs import Array, Field
from .interfaces import NoWaves, State
from .tracing import SystemFlux

_gauss: Callable[[int], tuple[Array, Array]] = cache(np.polynomial.legendre.leggauss)


def mean_jacobians(f: SystemFlux, left: State, right: State) -> Array:
    """By Gauss's rule, with more points at the faces where A (r − l) still misses the jump of f."""
    means = np.zeros((left.shape[1], len(left), len(left)))
    faces = np.arange(len(means))
    for points in (3, 12, 48, 384):
        (nodes, weights), first, last = _gauss(points), left[:, faces], right[:, faces]
        between = (first + last)[..., None] / 2 + (last - first)[..., None] * nodes / 2
        mean = means[faces] = np.einsum("n,fnik->fik", weights / 2, f.matrices(between))
        miss = np.einsum("fik,kf->if", mean, last - first) - (f(last) - f(first))
        size = np.einsum("fik,kf->if", abs(mean), abs(first) + abs(last)) + abs(f(first))
        if not len(faces := faces[(abs(miss) > 1e-13 * size).any(axis=0)]):
            break
    return means


@np.errstate(all="ignore")
def roe_waves(f: SystemFlux, left: State, right: State) -> tuple[Array, Array]:
    """The jump, split among the eigenspaces of that mean; and their speeds in order.

    A repeated speed of f′ makes one wave, and zeros. The mean may split it, even into a complex
    pair, and its eigenvectors then change at random from face to face, or coincide.
    """
    means = mean_jacobians(f, left, right)
    _refuse(f, left, right, ~np.isfinite(means).all(axis=(1, 2)), "has no finite value")
    speeds = _eigenvalues(means)
    repeats = _repeats(speeds.real, speeds.imag)
    if len(left) > 2:
        sides = (_eigenvalues(np.nan_to_num(f.matrices(q))).real for q in (left, right))
        repeats |= np.all([_repeats(side, 0) for side in sides], axis=0)
    is_simple = ~(repeats | np.roll(repeats, -1, axis=0))
    _refuse(f, left, right, (is_simple & (speeds.imag != 0)).any(axis=0), "has complex speeds")
    waves = np.zeros((len(left), *left.shape))
    for _ in range(4 if repeats.any() else 1):  # a split speed leaves a little over
        waves += _split(means, speeds, repeats, right - left - waves.sum(axis=0))
    return waves, speeds.real


def _split(means: Array, speeds: Array, repeats: Array, jump: State) -> Array:
    """The product of (A − s_j)/(s_k − s_j), over the other speeds j, keeps only the wave k."""
    groups, waves = (~repeats).cumsum(axis=0), []
    for k, speed in enumerate(speeds.real):
        wave = jump * ~repeats[k]
        for j, other in enumerate(speeds):
            reduced = (np.einsum("fik,kf->if", means, wave) - other * wave) / (speed - other)
            wave = np.where(groups[j] == groups[k], wave, reduced)
        waves.append(wave.real)
    return np.nan_to_num(waves)


def _eigenvalues(matrices: Array) -> Array:
    """A row for each, in the order of their real parts."""
    return np.sort(np.linalg.eigvals(matrices)).T


def _repeats(real: Array, imaginary: Field) -> Array:
    """Is each speed the one before it again, but for round-off?"""
    gaps = np.diff(real, axis=0, prepend=-np.inf) + abs(imaginary)
    return gaps <= 1e-6 * abs(real).max(axis=0)


def _refuse(f: SystemFlux, left: State, right: State, is_bad: Array, fault: str) -> None:
    if is_bad.any():
        first, last = (", ".join(f"{v:.4g}" for v in q[:, is_bad.argmax()]) for q in (left, right))
        raise NoWaves(
            f"Roe's matrix, the mean of f′ from ({f.names}) = ({first}) to ({last}), {fault}: "
            "hll and rusanov() do without it"
        )
