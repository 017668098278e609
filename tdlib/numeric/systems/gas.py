"""An ideal gas: what its flux does not tell. The primitive variables are w = (ρ, u, p)."""

import numpy as np

from tdlib.inputs import Array, Field
from tdlib.numeric.finite_volume.law import State

from .fluid import NOISE, Fluid, negative
from .flux import Flux, stacked
from .system import Flaw


class Gas(Fluid):
    level = 2

    def __init__(self, f: Flux, gamma: float) -> None:
        super().__init__(f)
        self.gamma, self.primitive_names = gamma, ["density ρ", "velocity u", "pressure p"]
        self.escape, self.power = 2 / (gamma - 1), (gamma - 1) / (2 * gamma)

    def to_conserved(self, *w: Field) -> list[Field]:
        rho, u, p = w
        return [rho, rho * u, p / (self.gamma - 1) + rho * u**2 / 2]

    def to_primitive(self, *q: Field) -> list[Field]:
        rho, m, E = q
        return [rho, m / rho, (self.gamma - 1) * (E - m**2 / (2 * rho))]

    def flaw(self, q: State) -> Flaw | None:
        rho, _, p = self.primitive(q)
        no_density = negative(rho, NOISE * rho.max(), "density")
        return no_density or negative(p, NOISE * q[2].max(), "pressure")

    def sound(self, w: State) -> Array:
        return np.sqrt(self.gamma * w[2] / w[0])

    def speeds(self, q: State) -> Array:
        w = self.positive_primitive(q)
        u, c = w[1], self.sound(w)
        return np.array([u - c, u, u + c])

    def waves(self, left: State, right: State) -> list[tuple[State, Array]]:
        """The eigenvectors at the means of u and of the enthalpy H, with the weights √ρ."""
        w_l, w_r = self.positive_primitive(left), self.positive_primitive(right)
        d_rho, d_u, d_p = w_r - w_l
        root_l, root_r = np.sqrt(w_l[0]), np.sqrt(w_r[0])
        a, b = root_l / (root_l + root_r), root_r / (root_l + root_r)
        u = a * w_l[1] + b * w_r[1]
        # This is (γ − 1)(H − u²/2), written as a sum of positive terms.
        c2 = self.gamma * (a * w_l[2] / w_l[0] + b * w_r[2] / w_r[0]) + a * b * d_u**2 / self.escape
        c, H = np.sqrt(c2), c2 / (self.gamma - 1) + u**2 / 2
        impedance = root_l * root_r * c
        parts = [  # the strength, the speed, and the last entry of the eigenvector
            ((d_p - impedance * d_u) / (2 * c2), u - c, H - u * c),
            (d_rho - d_p / c2, u, u**2 / 2),
            ((d_p + impedance * d_u) / (2 * c2), u + c, H + u * c),
        ]
        return [(np.array([alpha, alpha * s, alpha * last]), s) for alpha, s, last in parts]

    # The exact Riemann solution is put together from these, in fluid.py.

    def expanded(self, w: State, u: Array, ratio: Array) -> State:
        return stacked([w[0] * ratio**self.escape, u, w[2] * ratio ** (1 / self.power)])

    def shock(self, w: State, level: Array) -> tuple[Array, Array]:
        crossing = self._crossing(w, level)
        loss = (level - w[2]) / crossing
        return loss, (1 - (self.gamma + 1) * w[0] * loss / (4 * crossing)) / crossing

    def compressed(self, w: State, u: Array, level: Array) -> tuple[State, Array]:
        rho, p, mu = w[0], w[2], (self.gamma - 1) / (self.gamma + 1)
        denser = rho * ((level + mu * p) / (mu * level + p))
        return stacked([denser, u, level]), w[1] - self._crossing(w, level) / rho

    def _crossing(self, w: State, level: Array) -> Array:
        """The mass that crosses a shock from w up to this pressure, in unit time."""
        return np.sqrt(w[0] * ((self.gamma + 1) * level + (self.gamma - 1) * w[2]) / 2)
