"""A student's numerical flux, in the form that `FiniteVolume` calls, and warnings about it."""

import numpy as np

from tdlib.details.inputs import Array, Function
from tdlib.details.interfaces import NumericLaw, State, Step

from .function import (
    OwnFunction,
    Quantities,
    overflow_or_slip,
    quantities_of_a_law,
    require_built,
    returned,
)


class OwnFlux:
    """F is your own function F(left, right, …), written for arrays or for two states."""

    def __init__(self, function: Function, name: str) -> None:
        if not callable(function):
            raise TypeError(f"flux must be a function F(left, right), not {function!r}")
        require_built(function, "flux")
        self.name = name
        self._function = OwnFunction(function, states=2, linear=False)
        self._who = f"the numerical flux {self.name}"
        self.depends_on_the_step = bool(set(self._function.meanings.values()) - {"speed", "flux"})

    def __call__(self, left: State, right: State, law: NumericLaw, step: Step) -> State:
        given = quantities_of_a_law(law, step)
        flux = self._on_arrays(left, right, given)
        if flux is None and len(left) > 1 and (law.is_far_beyond(left) or law.is_far_beyond(right)):
            return np.full_like(left, np.inf)  # a negative depth on a face is not its fault
        if flux is None:
            flux = self._pair_by_pair(left, right, given)
        if np.isnan(flux).any():
            has_blown_up = (
                law.is_far_beyond(left) or law.is_far_beyond(right) or len(left) > 1 and step.t > 0
            )
            flux = overflow_or_slip(flux, has_blown_up, self._who)
        return flux

    def _on_arrays(self, left: State, right: State, given: Quantities) -> State | None:
        sides = _as_given(left).copy(), _as_given(right).copy()
        try:
            flux = self._function.filled(given)(*sides)
            if np.asarray(flux).dtype.kind == "i":  # np.vectorize cuts all if the first is a 0
                return None
            return returned(flux, sides[0].shape, self._who).reshape(left.shape)
        except Exception:  # written with if, max or math
            return None

    def _pair_by_pair(self, left: State, right: State, given: Quantities) -> State:
        lefts, rights = _as_given(left).T.copy(), _as_given(right).T.copy()
        try:
            flux = list(map(self._function.filled(given), lefts, rights))
        except OverflowError:
            return np.full_like(left, np.inf)
        if any(value is None or value is Ellipsis for value in flux):
            raise TypeError(
                f"{self._who} returned nothing: does each of its cases end with return?"
            )
        if len(left) > 1:
            returned(flux[0], lefts[0].shape, self._who)  # an error speaks of one state
        return returned(flux, lefts.shape, self._who).T.reshape(left.shape)

    def warnings(self, law: NumericLaw, step: Step) -> list[str]:
        """What looks like a slip in it."""
        given = quantities_of_a_law(law, step)
        found = [
            f"{self.name} gets Δt/Δx as {name}. For max|f′|, name that argument speed."
            for name in ("c", "alpha")
            if self._function.meanings.get(name) == "ratio"
        ]
        with np.errstate(all="ignore"):
            w = law.samples()
            f = law.flux(w)
            noise = 1e-6 * (np.abs(f).max() + law.max_speed * np.ptp(w, axis=1).max()) + 1e-12
            at_rest = self._on_arrays(w, w, given)
            if at_rest is None:
                at_rest = self._sampled(w, w, given)
            elif self._mixes_the_faces(w[:, :-1], w[:, 1:], given, noise):
                found.append(
                    f"{self.name} gives other values on whole arrays, as it is run, than pair by "
                    "pair. Is there an np.max where np.maximum is meant?"
                )
        gaps = np.nan_to_num(np.abs(at_rest - f)).max(axis=0)
        if gaps.max() > noise:
            k = gaps.argmax()
            found.append(
                f"{self.name} is not consistent: F(w, w) ≠ f(w). At w = {_said(w[:, k], 3)} they "
                f"are {_said(at_rest[:, k], 4)} and {_said(f[:, k], 4)}."
            )
        return found

    def _sampled(self, left: State, right: State, given: Quantities) -> Array:
        """Pair by pair, with NaN if it fails: the run itself may never meet these states."""
        try:
            return self._pair_by_pair(left, right, given)
        except Exception:
            return np.full_like(left, np.nan)

    def _mixes_the_faces(self, left: State, right: State, given: Quantities, noise: float) -> bool:
        whole = self._on_arrays(left, right, given)
        return whole is not None and (abs(whole - self._sampled(left, right, given)) > noise).any()


def _as_given(states: State) -> Array:
    """For a scalar law, a student sees no axis of components."""
    return states[0] if len(states) == 1 else states


def _said(state: Array, digits: int) -> str:
    text = ", ".join(f"{value:.{digits}g}" for value in state)
    return text if len(state) == 1 else f"({text})"
