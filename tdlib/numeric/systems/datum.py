"""The datum of a system: a function of x that gives all the components, or their values."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
import sympy as sp

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.datum import Datum, Initial

from .law import Law


class SystemDatum(Datum):
    """`function` gives, and `samples` is, an array (components, points)."""

    def __init__(self, initial: Initial, law: Law) -> None:
        self._law, self._extra, self.samples = law, 0, None
        if isinstance(initial, str):
            raise TypeError(f"initial must be a function of x or an array, not text: {initial!r}")
        if callable(initial):
            self.function = lambda x: self._sampled(initial, x)
            return
        rows = self._rows(initial)
        if any(np.ndim(row) for row in rows if not callable(row)):
            self.samples = law.numbers(rows, "initial")
            if self.samples.ndim != 2:
                raise ValueError("initial must be an array of the shape (components, cells)")
        else:  # a constant, an expression or a function for each component
            parts = [inputs.function(row, "initial", "x") for row in rows]
            self.function = lambda x: np.array([part(x) for part in parts])

    def _rows(self, state: object) -> list[inputs.Formula]:
        listed = isinstance(state, Iterable | sp.MatrixBase) and getattr(state, "ndim", 1) > 0
        rows = list(state) if listed else [state]  # type: ignore[call-overload]
        if len(rows) != len(self._law.variables):
            raise ValueError(
                f"initial must give {len(self._law.variables)} components, one row for each of "
                f"({self._law.system.f.names}), but gives {len(rows)}. Components come first, "
                "then cells"
            )
        return rows

    def _sampled(self, function: Callable[..., object], x: Array) -> Array:
        """It may be written for an array, or for one point."""
        size = len(self._law.variables)
        if len(x) <= size:  # as many points as components could pass for one state
            return self._sampled(function, np.resize(x, size + 1))[:, : len(x)]
        with np.errstate(all="ignore"):
            with suppress(Exception):  # point by point, an error names its place
                q = self._law.numbers(self._rows(function(x.copy())), "initial")
                if q.shape == (size, len(x)):
                    return q
            return np.transpose([self._at(function, point) for point in x])

    def _at(self, function: Callable[..., object], x: float) -> Array:
        try:
            state = function(x)
        except Exception as error:
            raise ValueError(f"initial failed at x = {x:g}: {error!r}") from error
        return self._law.numbers(self._rows(state), f"initial, at x = {x:g},").reshape(-1)

    def repeats_its_end(self) -> bool:
        if self.samples is None:
            return False
        rows = [Datum(row) for row in self.samples if np.ptp(row) > 0]
        return bool(rows) and all(row.repeats_its_end() for row in rows)
