"""What water and gas share: dry cells, and the exact solution of the Riemann problem (Toro 2009).

A state w in primitive variables begins with the depth or the density, and the velocity u. Its
*level* is the depth or the pressure. Both outer waves lead to the same level and velocity.
"""

import numpy as np

from tdlib.inputs import Array, Field
from tdlib.numeric.finite_volume.law import Need, State

from .flux import stacked
from .system import Flaw, System, Waves

THIN = 1e-100  # a depth or density below this is dry, or vacuum
NOISE = 1e-14  # round-off, relative to the largest value


class Fluid(System):
    lacks = frozenset({Need.ONE_COMPONENT})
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

    def dried(self, q: State) -> State:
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

    def fastest_if_plain(self, q: State) -> Field:
        """A negative pressure has no speed of sound, so it gives NaN too."""
        w = self.to_primitive(*q)
        return np.where(w[0] > THIN, abs(w[1]) + self.sound(w), np.nan).max(axis=0)

    def exact_waves(self, left: State, right: State) -> Waves:
        return _FluidWaves(self, left, right)

    def flaw_of_a_datum(self, q: State) -> Flaw | None:
        if flaw := self.flaw(q):
            return flaw
        noise = 1e-12 * np.abs(q).max()
        is_impossible = (q[0] <= THIN) & (np.abs(q) > noise).any(axis=0)
        if is_impossible.any():
            what = f"{self.f.variables[0]} is zero but another component is not"
            return Flaw(what, int(is_impossible.argmax()))
        return None


def negative(values: Array, noise: float, name: str) -> Flaw | None:
    if values.min() >= -noise:
        return None
    return Flaw(f"the {name} is negative", int(values.argmin()))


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


class _FluidWaves(Waves):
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
