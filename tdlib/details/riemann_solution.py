"""What `riemann` returns."""

import reprlib

import numpy as np
from numpy.typing import ArrayLike

from . import inputs
from .inputs import Array
from .interfaces import Waves

Shape = tuple[int, ...]


class RiemannSolution:
    """Call it with x/t. `states` holds the constant states from left to right, and `speeds` the
    two ends of each wave between them, which differ in a fan."""

    def __init__(self, waves: Waves, state: Shape, problems: Shape, notes: list[str]) -> None:
        self._waves, self._state, self._shape, self._notes = waves, state, problems, notes
        self.states = np.reshape(waves.states, (len(waves.states), *state, *problems))
        self.speeds = np.reshape(waves.edges, (len(waves.edges), 2, *problems))

    def __call__(self, xi: ArrayLike) -> Array:
        inputs.require_unmasked(xi, "xi")
        try:
            ratios = np.array(xi, dtype=float)
        except (TypeError, ValueError):
            raise TypeError(
                f"xi must be numbers, not {reprlib.repr(xi)}: this solution has no formula"
            ) from None
        if np.isnan(ratios).any():
            raise ValueError("xi must not be NaN: at t = 0, take the datum")
        if not self._shape:
            return self._waves.at(ratios.ravel()).reshape(self._state + ratios.shape)[()]
        if ratios.shape[-1:] not in ((), (1,), self._shape):
            raise ValueError(
                f"the last axis of xi must hold 1 value, or {self._shape[0]}: one each"
            )
        ratios = ratios + np.zeros(self._shape)
        rows = [self._waves.at(row) for row in ratios.reshape(-1, *self._shape)]
        return np.stack(rows, axis=1).reshape(-1, *ratios.shape)

    def __repr__(self) -> str:
        rounded = np.vectorize(lambda value: float(f"{value:.7g}"))(self.states)
        return "\n".join([f"<Riemann solution with the states {rounded.tolist()}>", *self._notes])
