"""A linear system, q_t + A q_x = 0: one transport equation for each eigenvector of A."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .inputs import Array, Field
from .interfaces import NumericLaw, State, Waves
from .system import InvalidState, System


def diagonalised(matrix: Array) -> tuple[Array, Array, Array]:
    """The speeds of a hyperbolic matrix in order, its eigenvectors as the columns of R, and R⁻¹.

    The round-off of a large component must not swamp a small one. So the matrix is brought to its
    natural units, and each group of coupled components is treated alone.
    """
    units, size = _natural_units(matrix), len(matrix)
    coupled = np.linalg.matrix_power(abs(matrix) + abs(matrix.T) + np.eye(size) > 0, size)
    speeds, vectors = np.zeros(size), np.zeros((size, size))
    for group in np.unique(coupled, axis=0):
        block = np.ix_(group, group)
        values, columns = np.linalg.eig((matrix * units.T / units)[block])
        # Round-off may turn a double speed into a complex pair, whose parts span the same plane.
        speeds[group], vectors[block] = values.real, columns.real + columns.imag
    order = speeds.argsort()
    return speeds[order], units * vectors[:, order], np.linalg.inv(vectors)[order] / units.T


def _natural_units(matrix: Array) -> Array:
    """A column of powers of 2, in which the entries that are not zero are most alike."""
    (i, k), one = np.nonzero(matrix), np.eye(len(matrix))
    equations = np.column_stack((one[i] - one[k], np.ones(len(i))))  # the last unknown is a speed
    logarithms = np.linalg.lstsq(equations, np.log2(np.abs(matrix[i, k])), rcond=None)[0]
    return 2 ** np.round(logarithms[:-1, np.newaxis])


class Linear(System):
    has_roe_average = True

    @cached_property
    def _basis(self) -> tuple[Array, Array, Array]:
        (matrix,) = self.f.matrices(np.zeros((self.components, 1)))
        return diagonalised(matrix)

    def with_states(self, q: State) -> "Linear":
        self._basis  # noqa: B018 (it is found once, and the copies share it)
        return super().with_states(q)

    @property
    def max_speed(self) -> float:
        return float(np.abs(self._basis[0]).max())

    def speeds(self, q: State) -> Array:
        return np.broadcast_to(self._basis[0][:, np.newaxis], q.shape)

    def waves(self, left: State, right: State) -> tuple[Array, Array]:
        _, vectors, inverse = self._basis
        strengths = inverse @ (right - left)
        return vectors.T[:, :, np.newaxis] * strengths[:, np.newaxis], self.speeds(left)

    def exact_waves(self, left: State, right: State) -> Waves:
        return _Jumps(left, *self.waves(left, right))

    def wave_curve(self, state: State, k: int, reach: float) -> State:
        """A straight line, which goes `reach` times as far each way as the state is large."""
        vector = self._basis[1][:, [k]]
        amounts = np.linspace(-reach, reach, 401) / abs(vector / self.sizes(state)).max()
        return state + vector * amounts

    def carried(self, datum: Callable[[Array], State], x: Array, t: float) -> State:
        """The solution for any datum: each characteristic variable travels at its own speed."""
        speeds, vectors, inverse = self._basis
        return vectors @ [row @ datum(x - speed * t) for row, speed in zip(inverse, speeds)]

    def invalid_state(self, q: State) -> InvalidState | None:
        return None

    def invalid_datum(self, q: State) -> InvalidState | None:
        return System(self.f).invalid_datum(q[:, :1])


class _Jumps(Waves):
    def __init__(self, left: State, waves: Array, speeds: Array) -> None:
        self.states, self.edges = [left], [(speed, speed) for speed in speeds]
        for wave in waves:
            self.states.append(self.states[-1] + wave)

    def at(self, xi: Field) -> State:
        state = self.states[0]
        for (speed, _), beyond in zip(self.edges, self.states[1:]):
            state = np.where(xi > speed, beyond, state)
        return state


class JinXin(NumericLaw):
    """The relaxation system without its source. Its two waves travel at ±√a."""

    components = 2

    def __init__(self, a: float) -> None:
        self.a = a

    @property
    def max_speed(self) -> float:
        return self.a**0.5

    def flux(self, q: State) -> State:
        return np.array([q[1], self.a * q[0]])

    def max_speed_between(self, left: State, right: State) -> Array:
        return np.full(left.shape[1], self.max_speed)

    def riemann(self, left: State, right: State) -> State:
        """The Riemann invariant u + √a p comes from the left, and u − √a p from the right."""
        c = self.max_speed
        rightward, leftward = left[1] + c * left[0], right[1] - c * right[0]
        return np.array([(rightward - leftward) / (2 * c), (rightward + leftward) / 2])
