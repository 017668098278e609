"""The datum of a problem: a function of x, or its values on a grid."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import sympy as sp

from tdlib import inputs
from tdlib.inputs import Array, Formula

Initial: TypeAlias = Formula | Iterable[float] | Iterable[Formula | Iterable[float]]


class Datum:
    """Either `function` or `samples` is set. With `both_ends`, n cells have n + 1 points."""

    def __init__(self, initial: Initial, both_ends: bool = False) -> None:
        self._extra = 1 if both_ends else 0
        self.samples: Array | None = None
        if isinstance(initial, str):
            raise TypeError(f"initial must be a function of x or an array, not text: {initial!r}")
        if callable(initial) or isinstance(initial, sp.Basic) or not np.iterable(initial):
            self.function = inputs.function(initial, "initial", "x")
        else:
            self.samples = inputs.array(initial, "initial")
            if self.samples.ndim != 1 or self.samples.size <= self._extra:
                raise ValueError(f"initial must be one row of {self._extra + 1} or more values")

    def cells(self, asked: int | None) -> int:
        if self.samples is not None:
            found = self.samples.shape[-1] - self._extra
            if asked is not None and inputs.count(asked, "cells") != found:
                raise ValueError(f"cells is {asked}, but the array initial makes {found} cells")
        elif asked is None:
            raise TypeError("cells is needed when initial is a function")
        else:
            found = inputs.count(asked, "cells")
        inputs.within_limit("cells", found)
        return found

    def points(self, cells: int) -> int:
        return cells + self._extra

    def on(self, x: Array) -> Array:
        return self.function(x) if self.samples is None else self.samples.copy()

    def repeats_its_end(self) -> bool:
        """Are the two ends equal, and do they join far more smoothly without the last value?"""
        values = self.samples
        if values is None or len(values) < 9:
            return False
        noise = 1e-6 * np.ptp(values)
        if abs(values[-1] - values[0]) > noise:
            return False
        return _roughness_of_the_joint(values) > 2 * _roughness_of_the_joint(values[:-1]) + noise


def _roughness_of_the_joint(values: Array) -> float:
    """The largest fourth difference across the place where a periodic grid closes."""
    return float(np.abs(np.diff(np.append(values[-4:], values[:4]), 4)).max())
