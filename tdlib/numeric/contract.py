"""What the solver asks of a problem and of a scheme."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from tdlib import inputs
from tdlib.inputs import Array

Step = Callable[[Array, float, float], Array]  # (values, t, dt) -> the values at t + dt
Leap = Callable[[Array, int], Array]  # (values, count) -> the values after that many steps


class NoExactSolution(ValueError):
    """The error of a run was asked for, and there is nothing to compare it with."""


@dataclass(frozen=True)
class Grid:
    """The points, their spacing, and the state at t = 0."""

    x: Array
    dx: float
    start: Array


class Problem:
    """An equation with its datum, on an interval."""

    _offset = 0.0  # of the first point from the left end, in cells
    _extra = 0  # points beyond one per cell
    _varies = False  # does the wave speed change with time or place, whatever the solution?

    def __init__(self, initial: Any, domain: Any, periodic: bool) -> None:
        self.domain = inputs.interval(domain, "domain")
        self._length = self.domain[1] - self.domain[0]
        self._periodic = periodic
        self._samples: Array | None = None
        if isinstance(initial, str):
            raise TypeError(f"initial must be a function of x or an array, not text: {initial!r}")
        if callable(initial) or isinstance(initial, sp.Basic) or not np.iterable(initial):
            self._initial = inputs.function(initial, "initial", "x")
        else:
            self._samples = inputs.array(initial, "initial")
            if self._samples.ndim != 1 or self._samples.size <= self._extra:
                raise ValueError(f"initial must be one row of {self._extra + 1} or more values")

    def _cells(self, cells: Any) -> int:
        if self._samples is None:
            if cells is None:
                raise TypeError("cells is needed when initial is a function")
            found = inputs.count(cells, "cells")
        else:
            found = len(self._samples) - self._extra
            if cells is not None and inputs.count(cells, "cells") != found:
                raise ValueError(f"cells is {cells}, but the array initial makes {found} cells")
        inputs.within_limit("cells", found)
        return found

    def _points(self, cells: int) -> Array:
        index = np.arange(cells + self._extra) + self._offset
        return self.domain[0] + self._length * index / cells

    def _grid(self, cells: int) -> Grid:
        x = self._points(cells)
        start = self._initial(x) if self._samples is None else self._samples.copy()
        return Grid(x, self._length / cells, start)

    def _padded(self, values: Array, width: int, t: float, dx: float) -> Array:
        """The values with `width` ghost points on each side."""
        if self._periodic and 0 < width <= values.shape[-1]:
            return np.concatenate((values[..., -width:], values, values[..., :width]), axis=-1)
        index = np.arange(-width, values.shape[-1] + width)
        return values.take(index, axis=-1, mode="wrap" if self._periodic else "clip")

    def _size(self, grid: Grid, horizon: float) -> float:
        """How large the data are; a run has blown up when it is far larger."""
        return float(np.abs(grid.start).max())

    def _fastest(self, grid: Grid, start: float, end: float, samples: int) -> float:
        """The largest wave speed between two times."""
        raise NotImplementedError

    def _exact(self, grid: Grid, t: float) -> Array:
        raise NotImplementedError


class Method:
    """Anything that `solve` can run."""

    name: str
    _solves: ClassVar[type[Problem]]

    def _stepper(self, problem: Any, grid: Grid) -> Step:
        raise NotImplementedError

    def _leaper(self, problem: Any, grid: Grid, dt: float) -> Leap | None:
        """A fast way to take many steps, offered only where they cannot blow up."""
        return None

    def _notes(self, problem: Any, grid: Grid, dt: float) -> list[str]:
        """The conditions of the theory that this run breaks."""
        return []

    def __repr__(self) -> str:
        return f"<scheme: {self.name}>"


def repeated(step: Callable[[Array], Array]) -> Leap:
    def leap(values: Array, count: int) -> Array:
        for _ in range(count):
            values = step(values)
        return values

    return leap


def returned(result: Any, shape: tuple[int, ...], who: str) -> Array:
    """What a student's function gave back, or an error that says what is wrong with it."""
    if result is None or result is Ellipsis:
        raise TypeError(f"{who} returned nothing: is it written yet, and does it end with return?")
    try:
        values = np.array(result, dtype=float) if not np.iscomplexobj(result) else None
    except (TypeError, ValueError):
        values = None
    if values is None:
        raise TypeError(f"{who} must return real numbers")
    if values.shape != shape:
        raise ValueError(f"{who} was given shape {shape} and returned shape {values.shape}")
    if np.isnan(values).any():
        raise ValueError(f"{who} returned NaN: is there a division of zero by zero?")
    return values
