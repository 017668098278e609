"""Roe's waves for any system, from the mean of its Jacobian between the two states.

That mean A has A (r − l) = f(r) − f(l), and it is f′ where l = r (Harten, Lax and van Leer 1983).
But its eigenvalues may be complex over a large jump, though those of f′ are not.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np

from .inputs import Array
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


def _merged(f: SystemFlux, q: State, waves: Array) -> Array:
    """The waves of a repeated speed of f′ become one wave, and zeros.

    Their eigenvectors change at random from face to face, and a limiter compares two faces.
    """
    if len(q) > 2:
        speeds = np.sort(np.linalg.eigvals(np.nan_to_num(f.matrices(q))).real).T
        for k in range(len(q) - 1, 0, -1):
            same = speeds[k] - speeds[k - 1] <= 1e-6 * abs(speeds).max(axis=0)
            waves[k - 1] += same * waves[k]
            waves[k] *= ~same
    return waves


@np.errstate(all="ignore")
def roe_waves(f: SystemFlux, left: State, right: State) -> tuple[Array, Array]:
    """The jump, split among the eigenvectors of that mean; and their speeds in order."""
    means = mean_jacobians(f, left, right)
    is_bad, fault = ~np.isfinite(means).all(axis=(1, 2)), "has no finite value"
    if not is_bad.any():
        speeds, vectors = np.linalg.eig(means)
        is_bad = abs(speeds.imag).max(axis=1) > 1e-6 * abs(speeds).max(axis=1)
        fault = "has complex speeds"
    if not is_bad.any():
        # Round-off may turn a double speed into a complex pair, whose parts span the same plane.
        order = speeds.real.argsort(axis=1)
        speeds = np.take_along_axis(speeds.real, order, axis=1)
        vectors = np.take_along_axis(vectors.real + vectors.imag, order[:, np.newaxis], axis=2)
        is_bad, fault = np.linalg.det(vectors) == 0, "lacks an eigenvector"
        with suppress(np.linalg.LinAlgError):
            strengths = np.linalg.solve(vectors, (right - left).T[..., np.newaxis])[..., 0]
            return _merged(f, left, np.einsum("fik,fk->kif", vectors, strengths)), speeds.T
    first, last = (", ".join(f"{v:.4g}" for v in q[:, is_bad.argmax()]) for q in (left, right))
    raise NoWaves(
        f"Roe's matrix, the mean of f′ from ({f.names}) = ({first}) to ({last}), {fault}: "
        "hll and rusanov() do without it"
    )
