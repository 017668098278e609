"""Seeded data to try a step on, of the sizes at which its law shows all its terms."""

from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp

from tdlib.details.inputs import Array
from tdlib.details.law import Law
from tdlib.details.tracing import STATE, Traced

ANOTHER_SIZE = "a grid of another size"


def for_a_scalar(flux: Traced | None, size: int) -> dict[str, Array]:
    """By their kinds, as messages name them. Without a flux, they are for transport."""
    random, unit = np.random.default_rng(1), _unit(flux) if flux else 1
    data = {
        "positive data": 1 + random.random(size),
        "data of both signs": random.standard_normal(size),
        "a jump": np.where(np.arange(size) < size // 2, 0.0, 1.0),
        "constant data": np.ones(size),
        "large values": 1e3 * random.standard_normal(size),
        f"data between 0 and {unit:g}": random.random(size),
        ANOTHER_SIZE: random.random(13),
    }
    if not flux:
        return data
    del data["large values"]
    data = {kind: unit * values for kind, values in data.items()}
    return {kind: u for kind, u in data.items() if not _is_flat(flux, u)} or data


@np.errstate(all="ignore")
def _is_flat(flux: Traced, u: Array) -> bool:
    """Then the differences of f are lost in round-off, as those of tanh are far from 0."""
    return bool(np.abs(flux(u)).max() > 1e3 * np.abs(u * flux.slope(u)).max())


@lru_cache(maxsize=32)
def _unit(flux: Traced) -> float:
    """The power of ten below which f′ stops being a power of u, as at a sonic point; or else 1."""

    @cache
    def slope(u: float) -> float:
        """With many digits, since exp(u) − 1 cancels near 0."""
        value = flux.slope.expr.xreplace({STATE: sp.Float(u, 60)}).evalf()
        return float(value) if value.is_real else np.nan

    states = np.logspace(-16 + 1 / 8, 16 + 1 / 8, 129)
    for before, u in pairwise(states):
        for sign in (1, -1):
            # For a power, f′ grows from each of these states to the next by the same factor.
            due = slope(sign * before) * slope(sign * states[1])
            if abs(slope(sign * u) * slope(sign * states[0]) - due) > 0.3 * abs(due):
                return float(10 ** np.ceil(np.log10(u)))
    return 1


def for_a_system(law: Law, size: int) -> dict[str, Array]:
    """States that the law allows. The second variable serves as a velocity."""
    second, data = law.variables[1], {}
    for kind, cells, (low, high) in (
        (f"small values of {second} of both signs", size, (-0.2, 0.2)),
        (f"large values of {second} of both signs", size, (-5, 5)),
        (f"positive values of {second}", size, (1, 2)),
        (ANOTHER_SIZE, 13, (-0.2, 0.2)),
    ):
        states = _allowed(law, low, high)
        if states.shape[1] >= 24:
            data[kind] = states[:, np.linspace(0, states.shape[1] - 1, cells).astype(int)]
    return data


@lru_cache(maxsize=32)
def _allowed(law: Law, low: float, high: float) -> Array:
    """In the law's own units, the second variable is from low to high, the others from 1 to 2."""
    random = np.random.default_rng(1)
    w = random.uniform(1, 2, (len(law.variables), 480))
    w[1] = np.sort(random.uniform(low, high, 480))
    q = law.conserved(*(_units(law) * w))
    if law.system.invalid_state(q) is None:
        return q
    return q[:, [law.system.invalid_state(state[:, np.newaxis]) is None for state in q.T]]


def _units(law: Law) -> Array:
    """Those in which each component drives the others about as fast as the waves travel.

    They make |A_ik| d_k/d_i near the largest speed, for the Jacobian A at rest. In water, a
    pressure of 1 Pa goes with a velocity of a micrometre a second.
    """
    count = len(law.variables)
    for velocity in (0, 1):  # at rest, some laws have no coupling
        matrix = law.jacobian(law.conserved(1, velocity, *[1] * (count - 2)))
        rows, columns = np.nonzero(matrix * (1 - np.eye(count)))
        if not len(rows) or not np.isfinite(matrix).all():
            continue
        if speed := np.abs(np.linalg.eigvals(matrix)).max():
            differences = np.eye(count)[rows] - np.eye(count)[columns]
            gaps = np.log(np.abs(matrix[rows, columns]) / speed)
            logarithms = np.linalg.lstsq(differences, gaps, rcond=None)[0]
            return np.exp(logarithms - logarithms[0])[:, np.newaxis]
    return np.ones((count, 1))
