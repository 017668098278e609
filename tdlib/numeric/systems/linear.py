"""A linear system, q_t + A q_x = 0: one transport equation for each eigenvector of A."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tdlib.inputs import Array, Field
from tdlib.numeric.finite_volume.law import Need, State

from .system import Flaw, System, Waves


def diagonalised(matrix: Array) -> tuple[Array, Array]:
    """The speeds of a hyperbolic matrix in order, and its eigenvectors as columns."""
    speeds, vectors = np.linalg.eig(matrix)
    order = speeds.real.argsort()
    # Round-off may turn a double speed into a complex pair, whose two parts span the same plane.
    return speeds.real[order], (vectors.real + vectors.imag)[:, order]


class Linear(System):
    lacks = frozenset({Need.ONE_COMPONENT})

    @cached_property
    def _basis(self) -> tuple[Array, Array, Array]:
        """The speeds in order, the eigenvectors as the columns of R, and R⁻¹."""
        (matrix,) = self.f.matrices(np.zeros((self.components, 1)))
        speeds, vectors = diagonalised(matrix)
        return speeds, vectors, np.linalg.inv(vectors)

    def among(self, q: State) -> "Linear":
        self._basis  # noqa: B018 (it is found once, and the copies share it)
        return super().among(q)

    @property
    def fastest(self) -> float:
        return float(np.abs(self._basis[0]).max())

    def speeds(self, q: State) -> Array:
        return np.broadcast_to(self._basis[0][:, np.newaxis], q.shape)

    def waves(self, left: State, right: State) -> tuple[Array, Array]:
        _, vectors, inverse = self._basis
        strengths = inverse @ (right - left)
        return vectors.T[:, :, np.newaxis] * strengths[:, np.newaxis], self.speeds(left)

    def exact_waves(self, left: State, right: State) -> Waves:
        return _Jumps(left, *self.waves(left, right))

    def carried(self, datum: Callable[[Array], State], x: Array, t: float) -> State:
        """The solution for any datum: each characteristic variable travels at its own speed."""
        speeds, vectors, inverse = self._basis
        return vectors @ [row @ datum(x - speed * t) for row, speed in zip(inverse, speeds)]

    def flaw(self, q: State) -> Flaw | None:
        return None

    def flaw_of_a_datum(self, q: State) -> Flaw | None:
        return System(self.f).flaw_of_a_datum(q[:, :1])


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
