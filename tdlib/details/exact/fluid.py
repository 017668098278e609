"""The exact solution of the Riemann problem for water or gas (Toro 2009).

Both outer waves lead to the same velocity and the same *level*, which is the depth or the pressure.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tdlib.details.inputs import Array, Field
from tdlib.details.interfaces import State, Waves

if TYPE_CHECKING:
    from tdlib.details.fluid import Fluid

THIN = 1e-100  # a depth or density below this is dry, or vacuum


def _loss(fluid: Fluid, w: State, level: Array) -> tuple[Array, Array]:
    """The velocity lost in a first shock or fan, from w to this level; and its derivative."""
    c, ratio = fluid.sound(w), (level / w[fluid.level]) ** fluid.power
    in_a_fan = fluid.escape * c * (ratio - 1), fluid.escape * c * fluid.power * ratio / level
    loss, slope = np.where(level > w[fluid.level], fluid.shock(w, level), in_a_fan)
    return loss, slope


def _middle_level(fluid: Fluid, left: State, right: State) -> Array:
    """Where the two losses add up to u_left − u_right, or 0 if the fluid is torn apart.

    Two fans have a closed formula. From there, Newton's method on a concave function.
    """
    sides, parting = (left, right), right[1] - left[1]
    room = (fluid.sound(left) + fluid.sound(right) - parting / fluid.escape).clip(0)
    weight = sum(fluid.sound(w) / w[fluid.level] ** fluid.power for w in sides)
    level = ((room / weight) ** (1 / fluid.power)).clip(0, 1 / THIN)
    lowest = np.minimum(left[fluid.level], right[fluid.level])
    has_a_shock = level > lowest
    for _ in range(60):
        (first, slope), (second, other_slope) = (_loss(fluid, w, level) for w in sides)
        better = np.maximum(level - (first + second + parting) / (slope + other_slope), lowest)
        before, level = level, np.where(has_a_shock, better, level)
        if not (abs(level - before) > 1e-10 * level).any():
            break
    return level


def _mirrored(w: State) -> State:
    return np.array([w[0], -w[1], *w[2:]])


class _FirstWave:
    """From the state w on its left, to this level and velocity. The last is its mirror image."""

    def __init__(self, fluid: Fluid, w: State, level: Array, u: Array) -> None:
        self._fluid, self._w, self._c = fluid, w, fluid.sound(w)
        is_shock, ratio = level > w[fluid.level], (level / w[fluid.level]) ** fluid.power
        compressed, speed = fluid.compressed(w, u, level)
        self.behind = np.where(is_shock, compressed, fluid.expanded(w, u, ratio))
        self.head = np.where(is_shock, speed, w[1] - self._c)
        self.tail = np.where(is_shock, speed, np.maximum(u - ratio * self._c, self.head))

    def at(self, xi: Field) -> State:
        """In a fan, u − c = xi and u + escape·c is known."""
        fluid, w, inside = self._fluid, self._w, np.clip(xi, self.head, self.tail)
        c = ((w[1] + fluid.escape * self._c - inside) / (1 + fluid.escape)).clip(0)
        fan = fluid.expanded(w, inside + c, c / self._c)
        return np.where(xi <= self.head, w, np.where(xi < self.tail, fan, self.behind))


class FluidWaves(Waves):
    @np.errstate(all="ignore")  # both branches of each `where` are computed
    def __init__(self, fluid: Fluid, left: State, right: State) -> None:
        self._fluid = fluid
        w_l, w_r = (np.array(fluid.positive_primitive(q)) for q in (left, right))
        # A dry side has no velocity of its own: it takes that of the front that runs into it.
        dry_left, dry_right = left[0] <= THIN, right[0] <= THIN
        w_r[1] = np.where(dry_right, w_l[1] + fluid.escape * fluid.sound(w_l), w_r[1])
        w_l[1] = np.where(dry_left, w_r[1] - fluid.escape * fluid.sound(w_r), w_l[1])
        level = np.where(dry_left | dry_right, 0, _middle_level(fluid, w_l, w_r))
        fronts = w_l[1] - _loss(fluid, w_l, level)[0], w_r[1] + _loss(fluid, w_r, level)[0]
        self._u = u_left, u_right = np.where(level > 0, (fronts[0] + fronts[1]) / 2, fronts)
        self._first = first = _FirstWave(fluid, w_l, level, u_left)
        self._last = last = _FirstWave(fluid, _mirrored(w_r), level, -u_right)

        self.states = [left, self._conserved(first.behind), right]
        self.edges = [(first.head, first.tail), (-last.tail, -last.head)]
        if fluid.components == 3:  # a gas has a contact too
            self.states.insert(2, self._conserved(_mirrored(last.behind)))
            self.edges.insert(1, (u_left, u_right))

    @np.errstate(all="ignore")
    def at(self, xi: Field) -> State:
        on_the_right = _mirrored(self._last.at(-xi))
        return self._conserved(np.where(xi <= self._u[0], self._first.at(xi), on_the_right))

    def _conserved(self, w: State) -> State:
        return np.where(w[0] <= THIN, 0, self._fluid.conserved(w))
