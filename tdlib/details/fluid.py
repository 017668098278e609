"""What water and gas share: dry cells, and the questions that their exact solution asks.

A state w in primitive variables begins with the depth or the density, and the velocity u. Its
*level* is the depth or the pressure.
"""

import numpy as np

from .exact.fluid import THIN, FluidWaves
from .inputs import Array, stacked
from .interfaces import State, Waves
from .system import InvalidState, System

NOISE = 1e-14  # round-off, relative to the largest value


class Fluid(System):
    has_roe_average = True
    level: int  # its place in w
    escape: float  # u + escape·c is constant across a fan of the first wave
    power: float  # there c is proportional to this power of the level

    def sound(self, w: State | list[Array]) -> Array:
        """The speed c of a ripple, relative to the fluid."""
        raise NotImplementedError

    def expanded(self, w: State, u: Array, ratio: Array) -> State:
        """The state of velocity u in a fan from w, where c has fallen by this ratio."""
        raise NotImplementedError

    def shock(self, w: State, level: Array) -> tuple[Array, Array]:
        """The loss of velocity in a first shock from w up to this level, and its derivative."""
        raise NotImplementedError

    def compressed(self, w: State, u: Array, level: Array) -> tuple[State, Array]:
        """The state of velocity u behind that shock, and the speed of the shock."""
        raise NotImplementedError

    def wet(self, q: State) -> State:
        """Where it is dry, a film at rest takes its place, so that nothing is divided by zero."""
        if q[0].min() > THIN:
            return q
        film = np.zeros_like(q)
        film[0] = THIN
        return np.where(q[0] <= THIN, film, q)

    def zero_dry_cells(self, q: State) -> State:
        if q[0].min() > THIN:
            return q
        return np.where((-NOISE * q[0].max() <= q[0]) & (q[0] <= THIN), 0, q)

    def flux(self, q: State) -> State:
        return self.f(self.wet(q))

    def jacobians(self, q: State) -> Array:
        return self.f.matrices(self.wet(q))

    def primitive(self, q: State) -> State:
        w = stacked(self.to_primitive(*self.wet(q)), q[0])
        w[0] = q[0]
        return w

    def conserved(self, w: State) -> State:
        return stacked(self.to_conserved(*w), w[0])

    def positive_primitive(self, q: State) -> list[Array]:
        """For roots and quotients: the same rows, but never quite zero."""
        w = self.to_primitive(*self.wet(q))
        w[self.level] = np.maximum(w[self.level], THIN**2)
        return w

    def exact_waves(self, left: State, right: State) -> Waves:
        return FluidWaves(self, left, right)

    def invalid_datum(self, q: State) -> InvalidState | None:
        if invalid := self.invalid_state(q):
            return invalid
        if q[0].min() > THIN:
            return None
        is_impossible = (q[0] <= THIN) & (np.abs(q) > 1e-12 * self.sizes(q)).any(axis=0)
        if is_impossible.any():
            what = f"{self.f.variables[0]} is zero but another component is not"
            return InvalidState(what, int(is_impossible.argmax()))
        return None


def negative(values: Array, noise: float, name: str) -> InvalidState | None:
    if values.min() >= -noise:
        return None
    return InvalidState(f"the {name} is negative", int(values.argmin()))
