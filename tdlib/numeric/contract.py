"""All that the solver, a run and a lab may ask of a problem and of a scheme."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array, Field, Formula

from .datum import Datum, Initial

Stepper: TypeAlias = Callable[[Array, float, float], Array]  # (values, t, dt) -> values at t + dt
Leap: TypeAlias = Callable[[Array, int], Array]  # (values, count) -> values after that many steps
Level: TypeAlias = dict[int, Field]  # offset -> weight
Levels: TypeAlias = dict[int, Level]  # time level (1 is the new one) -> its weights
# What the arguments of a student's function can be filled with, such as {"dt": 0.01, "dx": 0.02}.
Quantities: TypeAlias = dict[str, float | Array | Callable[[Array], Array]]


class NoExactSolution(ValueError):
    """The error of a run was asked for, and there is nothing to compare it with."""


@dataclass(frozen=True)
class Grid:
    """The points, their spacing, and the state at t = 0: one row, or (components, cells).

    Where the state holds averages over the cells, `at_centres` has the datum at the points.
    """

    x: Array
    dx: float
    start: Array
    at_centres: Array | None = None


class Gains(NamedTuple):
    """The amplification factors `g` at the angles `theta`: one row each, the physical one first."""

    theta: Array
    g: Array


class Problem:
    """An equation with its datum, on an interval."""

    kind: ClassVar[str]  # the name of the class that users call
    linear: ClassVar[bool] = False  # is the wave speed given, whatever the solution?
    has_exact_solutions: ClassVar[bool] = True  # for some data at least
    offset: ClassVar[float] = 0.0  # of the first point from the left end, in cells
    varies = False  # does a given speed change with time or place?
    speeds_change = False  # can the solution have faster waves than its datum?
    is_open = False  # does each end repeat its last value, as outflow does?
    components = 1  # of the datum

    def __init__(
        self,
        initial: Initial | Datum,
        domain: tuple[float, float],
        periodic: bool,
        both_ends: bool = False,
    ) -> None:
        self.domain = inputs.interval(domain, "domain")
        self.length = self.domain[1] - self.domain[0]
        self.periodic = periodic
        self.datum = initial if isinstance(initial, Datum) else Datum(initial, both_ends)

    def grid(self, cells: int | None) -> Grid:
        """The grid of that many cells. A datum that is an array brings its own number."""
        cells = self.datum.cells(cells)
        index = np.arange(self.datum.points(cells)) + self.offset
        x = self.domain[0] + self.length * index / cells
        return Grid(x, self.length / cells, self.datum.on(x))

    def padded(self, values: Array, width: int, t: float, dx: float) -> Array:
        """The values with `width` ghost points on each side."""
        if self.periodic and 0 < width <= values.shape[-1]:
            return np.concatenate((values[..., -width:], values, values[..., :width]), axis=-1)
        axis = min(values.ndim - 1, 1)  # that of the cells
        index = np.arange(-width, values.shape[axis] + width)
        return values.take(index, axis, mode="wrap" if self.periodic else "clip")

    def with_boundary(self, values: Array, t: float) -> Array:
        """The new values, with any that the boundary imposes put in place."""
        return values

    def unknowns(self, values: Array) -> Array:
        """The part of a state that the datum gives, and by which its size is judged."""
        return first_component(values) if self.components == 1 else values

    def primitive(self, values: Array) -> Array:
        """The variables that a lab draws, one in each row."""
        return np.atleast_2d(values)

    def flaw(self, grid: Grid) -> str | None:
        """Why no run can go on from the state on this grid, such as a negative depth."""
        return None

    def fastest_if_plain(self, values: Array) -> Field:
        """A short cut past `flaw` and `fastest`, or NaN if this state needs a closer look."""
        return np.nan

    def size(self, grid: Grid, horizon: float) -> float:
        """How large the data are; a run has blown up when it is far larger."""
        return float(np.abs(grid.start).max())

    def fastest(self, grid: Grid, start: float, end: float, samples: int) -> float:
        """The largest wave speed between two times."""
        raise NotImplementedError

    def wave_speed(self, grid: Grid, state: float, t: float) -> float:
        """How fast a small ripple on a constant state travels, with its sign."""
        raise NotImplementedError

    def ripples(self, grid: Grid) -> tuple[Array, Array]:
        """For a system: columns of states like those of the datum, and f′ at the middle one."""
        raise NotImplementedError

    def exact(self, grid: Grid, t: float) -> Array:
        """The solution on the grid, or a `NoExactSolution`."""
        raise NotImplementedError

    def quantities(self, grid: Grid, t: float, dt: float) -> Quantities:
        """What a student's function may ask for, in the step that leaves the time t."""
        raise TypeError(f"a function cannot be the scheme of a {self.kind}: use td.schemes")

    def doubts(self) -> list[str]:
        """What looks like a slip in the way that the problem was given."""
        if self.periodic and self.datum.repeats_its_end():
            return [
                "The last value of initial seems to repeat the first. A periodic grid holds that "
                "point once: use initial[:-1], or np.linspace(…, endpoint=False)."
            ]
        return []


P = TypeVar("P", bound=Problem)


class Method(Generic[P]):
    """Anything that `solve` can run, on the problems of one class P. Only `stepper` is required."""

    name: str
    kind: str  # that of P
    levels = 2  # of time, in one step
    is_local = False  # does a step need only nearby cells, and take a last axis of runs?
    on_a_law: "Method | None" = None  # what a scheme for transport becomes on a conservation law

    def stepper(self, problem: P, grid: Grid) -> Stepper:
        """The function that takes one step."""
        raise NotImplementedError

    def refusal(self, problem: P) -> str | None:
        """What it needs, and this problem lacks."""
        return None

    def grid(self, problem: P, cells: int | None) -> Grid:
        """The grid that it starts from."""
        return problem.grid(cells)

    def leaper(self, problem: P, grid: Grid, dt: float) -> Leap | None:
        """A fast way to take many steps, offered only where they cannot blow up."""
        return None

    def broken_conditions(self, problem: P, grid: Grid, dt: float) -> list[str]:
        """The conditions of the theory that this run breaks."""
        return []

    def doubts(self, problem: P, grid: Grid, dt: float) -> list[str]:
        """What looks like a slip in a student's code."""
        return []

    def gains(self, problem: P, grid: Grid, dt: float) -> Gains | None:
        """What one step does to each Fourier mode, if it is linear with constant weights."""
        return None

    def weights_at(self, cfl: float) -> Levels | None:
        """Its stencil at this CFL number, if it is linear."""
        return None

    def is_for_both_signs(self) -> bool:
        """Is it meant for a negative speed too?"""
        return True

    def is_stable_at(self, cfl: float) -> bool:
        """Is it known to be stable there, for some value of its parameters?"""
        return False

    def entropy_residual(
        self, problem: P, grid: Grid, dt: float, entropy: Formula, frames: Array
    ) -> Array:
        """The entropy that a step from each frame creates in each cell."""
        raise TypeError(
            "entropy_residual needs a run of a ConservationLaw by a three-point scheme from "
            "td.schemes, such as godunov, or finite_volume(F) for your own flux"
        )

    def parameter_names(self) -> list[str]:
        """The free parameters, which must be fixed before it can run."""
        return []

    def with_parameters(self, values: Mapping[str, float]) -> "Method[P]":
        """The scheme with its free parameters fixed."""
        return self

    def version_for(self, kind: str) -> "Method | None":
        """The scheme as it runs on this kind of problem, if it does."""
        for version in (self, self.on_a_law):
            if version and version.kind == kind:
                return version
        return None

    def __repr__(self) -> str:
        return f"<scheme: {self.name}>"


def first_component(values: Array) -> Array:
    """The row of a state that is watched and drawn."""
    return values if values.ndim == 1 else values[0]


def repeated(step: Stepper, dt: float) -> Leap:
    """Many steps of a scheme that does not depend on the time."""

    def leap(values: Array, count: int) -> Array:
        for _ in range(count):
            values = step(values, 0.0, dt)
        return values

    return leap
