"""A student's numerical flux, in the form that `FiniteVolume` calls, and warnings about it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tdlib.details.inputs import Array, Function
from tdlib.details.interfaces import NumericLaw, State, Step
from tdlib.details.system import System

from .arguments import CONSTANTS, IN_WORDS, is_usual_for_the_ratio, renaming
from .failures import invalid_operations
from .function import (
    OwnFunction,
    Quantities,
    constants_of,
    quantities_of_a_law,
    real_part,
    require_built,
    returned,
)
from .precision import largest, sizes
from .readings import misreading


class OwnFlux:
    """F is your own function F(left, right, …), written for arrays or for two states."""

    def __init__(self, function: Function, name: str) -> None:
        if not callable(function):
            raise TypeError(f"flux must be a function F(left, right), not {function!r}")
        require_built(function, "flux")
        self.name, self._function = name, function
        self._by_constants: dict[tuple[str, ...], OwnFunction] = {}
        taken = set(self._beside(CONSTANTS).meanings.values())
        self.depends_on_the_step = bool(taken - {"speed", "flux", *CONSTANTS})

    def _beside(self, constants: tuple[str, ...]) -> OwnFunction:
        """What its arguments mean, beside a law that has these constants."""
        if constants not in self._by_constants:
            self._by_constants[constants] = OwnFunction(self._function, 2, False, constants)
        return self._by_constants[constants]

    def _on(self, law: NumericLaw, step: Step) -> _FluxOnALaw:
        function = self._beside(tuple(constants_of(law)))
        return _FluxOnALaw(function, self.name, law, step)

    def __call__(self, left: State, right: State, law: NumericLaw, step: Step) -> State:
        own = self._on(law, step)
        flux = own.on_arrays(left, right)
        if flux is not None and not np.isnan(flux).any():
            return flux
        has_blown_up = law.is_far_beyond(left) or law.is_far_beyond(right)
        if has_blown_up and len(left) > 1:  # a negative depth on a face is not its fault
            return np.full_like(left, np.inf)
        try:
            flux = own.at_faces(left, right)
            if not np.isnan(flux).any():
                return flux
            if has_blown_up or len(left) > 1 and step.t > 0:
                return np.full_like(left, np.inf)
            met = invalid_operations(lambda: own.at_faces(left, right))
            raise ValueError(f"{own.who} returned NaN.{met}{own.function.here()}")
        except Exception as error:
            if cause := own.misreading():
                raise ValueError(cause) from error
            raise

    @np.errstate(all="ignore")
    def warnings(self, law: NumericLaw, step: Step) -> list[str]:
        """What looks like a slip in it."""
        own = self._on(law, step)
        found = [own.about_the_faces(), own.about_consistency() or own.about_its_arguments()]
        return [warning for warning in found if warning]


@dataclass
class _FluxOnALaw:
    """The function in one step on one law, and experiments on samples of that law's states."""

    function: OwnFunction
    name: str
    law: NumericLaw
    step: Step
    also_given: Quantities = field(default_factory=dict)

    @cached_property
    def filled(self) -> Function:
        return self.function.filled(quantities_of_a_law(self.law, self.step) | self.also_given)

    @property
    def who(self) -> str:
        return f"the numerical flux {self.name}"

    def at_faces(self, left: State, right: State) -> State:
        flux = self.on_arrays(left, right)
        return self._pair_by_pair(left, right) if flux is None else flux

    def on_arrays(self, left: State, right: State) -> State | None:
        sides = _as_given(left).copy(), _as_given(right).copy()
        try:
            flux = self.filled(*sides)
            if np.asarray(flux).dtype.kind == "i":  # np.vectorize cuts all if the first is a 0
                return None
            return self._real(returned(flux, sides[0].shape, self.who).reshape(left.shape), left)
        except Exception:  # written with if, max or math
            return None

    def _pair_by_pair(self, left: State, right: State) -> State:
        lefts, rights = _as_given(left).T.copy(), _as_given(right).T.copy()
        try:
            flux = list(map(self.filled, lefts, rights))
        except OverflowError:
            return np.full_like(left, np.inf)
        for value, *pair in zip(flux, left.T, right.T):
            if value is None or value is Ellipsis:
                raise TypeError(
                    f"{self.who} returned nothing for the states {_said(pair[0], 3)} and "
                    f"{_said(pair[1], 3)}: let each of its cases end with return"
                )
        if len(left) > 1:
            returned(flux[0], lefts[0].shape, self.who)  # an error speaks of one state
        return self._real(returned(flux, lefts.shape, self.who).T.reshape(left.shape), left)

    def _real(self, flux: State, q: State) -> State:
        return real_part(flux, self._size(q), self.who) if np.iscomplexobj(flux) else flux

    def _size(self, q: State) -> Array:
        """That of each component of a flux between these states."""
        return largest(self.law.flux(q)) + self.law.max_speed * sizes(self.law, q)

    def _sampled(self, left: State, right: State, whole: bool = True) -> State:
        """With NaN if it fails: the run itself may never meet these states."""
        try:
            return self.at_faces(left, right) if whole else self._pair_by_pair(left, right)
        except Exception:
            return np.full_like(left, np.nan)

    def _gaps(self) -> Array:
        """|F(w, w) − f(w)| at each sample w, in units of what round-off can explain."""
        w = self.law.samples()
        gaps = np.abs(self._sampled(w, w) - self.law.flux(w))
        return np.where(gaps == 0, 0, gaps / (1e-6 * self._size(w))).max(axis=0)

    @np.errstate(all="ignore")
    def misreading(self) -> str | None:
        """The cause, if it is not consistent, and becomes so once it is called otherwise."""

        def passes(function: OwnFunction) -> bool:
            return bool((replace(self, function=function)._gaps() <= 1).all())

        w = self.law.samples()
        if passes(self.function) or (w == w[:, :1]).all():  # one state would confirm too little
            return None
        system = self.law if isinstance(self.law, System) else None
        words = misreading(self.function, system, passes)
        return words and f"{self.name} is consistent with the law only {words}"

    def about_consistency(self) -> str | None:
        gaps = np.nan_to_num(self._gaps())
        if gaps.max() <= 1:
            return None
        w = self.law.samples()
        k = np.flatnonzero(gaps >= 0.99 * gaps.max())[0]
        its, right = self._sampled(w, w)[:, k], self.law.flux(w)[:, k]
        return self.misreading() or (
            f"{self.name} is not consistent: F(w, w) ≠ f(w). At w = {_said(w[:, k], 3)} they are "
            f"{_said(its, 4)} and {_said(right, 4)}.{self.function.here()}"
        )

    def about_the_faces(self) -> str | None:
        w = self.law.samples()
        whole, apart = (self._sampled(w[:, :-1], w[:, 1:], whole) for whole in (True, False))
        if not (np.abs(whole - apart) > 1e-6 * self._size(w)).any():
            return None
        return (
            f"{self.name} gives other values on whole arrays, as it is run, than pair by pair. The "
            "flux at a face must come from its own two states, as it does with np.maximum."
        )

    def about_its_arguments(self) -> str | None:
        """An argument of the viscosity has no effect on F(w, w), so it needs its own experiment."""
        for name, gets in self.function.meanings.items():
            if gets not in ("cfl", "ratio", "dt") or name == "ratio":
                continue
            states = [self.law.samples()[:, [k]] for k in (2, 4, 6)]
            roles = set.intersection(*(self._roles(name, state) for state in states))
            if gets == "ratio" and roles == {"speed"}:
                return self._misnamed(name, gets, "speed")
            if gets == "ratio" and roles != {"ratio"} and not is_usual_for_the_ratio(name):
                return (
                    f"{self.name} gets Δt/Δx as {name}. Name that argument ratio if this is meant, "
                    "or speed for max|f′|, or give it a default value if it is a constant."
                )
            # What it gets is Δt/Δx times this factor, which does no harm where it is 1.
            speeds = [self.law.with_states(state).max_speed for state in states]
            factor = {"cfl": speeds, "dt": [self.step.dx], "ratio": [1.0]}[gets]
            if "ratio" in roles and not np.allclose(factor, 1, 0.03):
                return self._misnamed(name, gets, "ratio")
        return None

    def _misnamed(self, name: str, gets: str, role: str) -> str:
        used = f"{self.name} uses {name} as {IN_WORDS[role]}, in its viscosity."
        return f"{used} {renaming(name, gets, role)}"

    def _roles(self, name: str, state: State) -> set[str]:
        """Does the argument serve as the "speed", or as the "ratio" λ = Δt/Δx?

        Across a small jump, F = (f(l) + f(r))/2 − Q (r − l)/2. Rusanov's viscosity Q is the speed,
        Lax and Friedrichs have 1/λ, and Lax and Wendroff λf′². Doubling the argument tells which.
        """
        law, function = self.law.with_states(state), self.function.with_meaning(name, "trial")
        speed, jump = float(law.max_speed) or 1, 1e-3 * sizes(law, state)

        def gain(value: float) -> Array:
            """What Q (r − l) gains when the argument goes from this value to its double."""
            once, twice = (
                replace(self, function=function, law=law, also_given={"trial": each})
                for each in (value, 2 * value)
            )
            return 2 * (once._sampled(state, state + jump) - twice._sampled(state, state + jump))

        def fits(its: Array, due: Array) -> bool:
            return bool(np.abs((its - due) / jump).max() < 0.02 * np.abs(due / jump).max())

        squared = law.jacobian_times(state, law.jacobian_times(state, jump))
        as_a_ratio = gain(1 / speed)
        roles = {"speed"} if fits(gain(speed), speed * jump) else set()
        if fits(as_a_ratio, -speed / 2 * jump) or fits(as_a_ratio, squared / speed):
            roles.add("ratio")
        return roles


def _as_given(states: State) -> Array:
    """For a scalar law, a student sees no axis of components."""
    return states[0] if len(states) == 1 else states


def _said(state: Array, digits: int) -> str:
    text = ", ".join(f"{value:.{digits}g}" for value in state)
    return text if len(state) == 1 else f"({text})"
