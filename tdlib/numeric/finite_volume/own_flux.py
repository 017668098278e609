"""A student's numerical flux, run on the engine."""

import numpy as np

from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Quantities
from tdlib.numeric.own_code.function import (
    Function,
    OwnFunction,
    overflow_or_slip,
    require_built,
    returned,
)

from .engine import Step
from .law import NumericLaw, State
from .problem import ConservationLaw, quantities
from .three_point import ThreePoint


class OwnFlux(ThreePoint):
    """F(left, right, …), written for arrays or for two numbers."""

    def __init__(self, function: Function, name: str) -> None:
        if not callable(function):
            raise TypeError(f"flux must be a function F(left, right), not {function!r}")
        require_built(function, "flux")
        super().__init__(str(name), self._flux)
        self._function = OwnFunction(function, states=2, linear=False)
        self._who = f"the numerical flux {self.name}"
        self.needs_the_step = bool(set(self._function.meanings.values()) - {"speed", "flux"})

    def _flux(self, left: State, right: State, law: NumericLaw, step: Step) -> State:
        given = quantities(law, step)
        flux = self._on_arrays(left[0], right[0], given)
        if flux is None:
            flux = self._pair_by_pair(left[0], right[0], given)
        if np.isnan(flux).any():
            flux = overflow_or_slip(flux, law.escaped(left), self._who)
        return flux[np.newaxis]

    def _on_arrays(self, left: Array, right: Array, given: Quantities) -> Array | None:
        try:
            flux = self._function.filled(given)(left.copy(), right.copy())
            if np.asarray(flux).dtype.kind == "i":  # np.vectorize cuts all if the first is a 0
                return None
            return returned(flux, left.shape, self._who)
        except Exception:  # written with if, max or math
            return None

    def _pair_by_pair(self, left: Array, right: Array, given: Quantities) -> Array:
        try:
            flux = list(map(self._function.filled(given), left, right))
        except OverflowError:
            return np.full_like(left, np.inf)
        if any(value is None or value is Ellipsis for value in flux):
            raise TypeError(
                f"{self._who} returned nothing: does each of its cases end with return?"
            )
        return returned(flux, left.shape, self._who)

    def doubts(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        law = problem.law(grid)
        given = quantities(law, Step(0, dt, grid.dx))
        found = [
            f"{self.name} gets Δt/Δx as {name}. For max|f′|, name that argument speed."
            for name in ("c", "alpha")
            if self._function.meanings.get(name) == "ratio"
        ]
        w = np.linspace(law.low, law.high, 9)
        noise = 1e-6 * (np.abs(law.flux(w)).max() + law.fastest * (law.high - law.low)) + 1e-12
        with np.errstate(all="ignore"):
            at_rest = self._on_arrays(w, w, given)
            if at_rest is None:
                at_rest = self._sampled(w, w, given)
            elif self._mixes_the_faces(w[:-1], w[1:], given, noise):
                found.append(
                    f"{self.name} gives other values on whole arrays, as it is run, than pair by "
                    "pair. Is there an np.max where np.maximum is meant?"
                )
        gaps = np.nan_to_num(np.abs(at_rest - law.flux(w)))
        if gaps.max() > noise:
            k = gaps.argmax()
            found.append(
                f"{self.name} is not consistent: F(w, w) ≠ f(w). At w = {w[k]:.3g} they are "
                f"{at_rest[k]:.4g} and {law.flux(w)[k]:.4g}."
            )
        return found

    def _sampled(self, left: Array, right: Array, given: Quantities) -> Array:
        """Pair by pair, with NaN if it fails: the run itself may never meet these states."""
        try:
            return self._pair_by_pair(left, right, given)
        except Exception:
            return np.full_like(left, np.nan)

    def _mixes_the_faces(self, left: Array, right: Array, given: Quantities, noise: float) -> bool:
        whole = self._on_arrays(left, right, given)
        return whole is not None and (abs(whole - self._sampled(left, right, given)) > noise).any()
