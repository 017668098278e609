"""Shallow water: what its flux does not tell. The primitive variables are w = (h, u)."""

import numpy as np

from .details.fluid import NOISE, Fluid, negative
from .details.inputs import Array, Field, stacked
from .details.interfaces import State
from .details.system import InvalidState
from .details.tracing import SystemFlux


class Water(Fluid):
    """Across the first fan, u + `escape`·c is constant, and c = √(gh) goes as h^`power`."""

    level = 0  # the row of w that a shock raises: the depth
    escape, power = 2, 1 / 2

    def __init__(self, f: SystemFlux, g: float) -> None:
        super().__init__(f)
        self.g, self.primitive_names = g, ["depth h", "velocity u"]

    def to_conserved(self, *w: Field) -> list[Field]:
        h, u = w
        return [h, h * u]

    def to_primitive(self, *q: Array) -> list[Array]:
        h, m = q
        return [h, m / h]

    def invalid_state(self, q: State) -> InvalidState | None:
        return negative(q[0], NOISE * q[0].max(), "depth")

    def sound(self, w: State | list[Array]) -> Array:
        return np.sqrt(self.g * w[0])

    def speeds(self, q: State) -> Array:
        w = self.positive_primitive(q)
        u, c = w[1], self.sound(w)
        return np.array([u - c, u + c])

    def waves(self, left: State, right: State) -> tuple[Array, Array]:
        """Roe's waves and speeds, at the mean depth, and at the mean of u weighted by √h."""
        (h_l, u_l), (h_r, u_r) = self.positive_primitive(left), self.positive_primitive(right)
        root_l, root_r = np.sqrt(h_l), np.sqrt(h_r)
        u = (root_l * u_l + root_r * u_r) / (root_l + root_r)
        c = np.sqrt(self.g * (h_l + h_r) / 2)
        even, odd = (h_r - h_l) / 2, root_l * root_r * (u_r - u_l) / (2 * c)
        strengths, s = np.array([even - odd, even + odd]), np.array([u - c, u + c])
        return np.stack((strengths, strengths * s), axis=1), s

    # The exact Riemann solution is put together from these, in details/exact/fluid.py.
    # They describe the first wave, from the state w on its left. The last is its mirror image.

    def expanded(self, w: State, u: Array, ratio: Array) -> State:
        """The state of velocity u in a fan from w, where c has fallen by this ratio."""
        return stacked([w[0] * ratio**2, u])

    def shock(self, w: State, level: Array) -> tuple[Array, Array]:
        """The velocity that is lost in a shock from w up to this depth, and its derivative."""
        h = w[0]
        root = np.sqrt(self.g / 2 * (1 / level + 1 / h))
        return (level - h) * root, root - self.g * (1 - h / level) / (4 * level * root)

    def compressed(self, w: State, u: Array, level: Array) -> tuple[State, Array]:
        """The state of velocity u behind that shock, and the speed of the shock."""
        h = w[0]
        return stacked([level, u]), w[1] - np.sqrt(self.g * level * (1 + level / h) / 2)
