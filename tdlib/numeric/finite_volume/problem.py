"""A conservation law with its datum: a scalar one, or a system."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array, Field, Formula
from tdlib.numeric.clock import snapped
from tdlib.numeric.contract import Grid, Quantities
from tdlib.numeric.datum import Initial
from tdlib.numeric.systems.datum import SystemDatum
from tdlib.numeric.systems.exact import ExactSolution
from tdlib.numeric.systems.law import Law
from tdlib.numeric.systems.system import System

from .engine import CellProblem, Step
from .entropy_solution import EntropySolution, graph_of_cells, graph_of_function
from .law import NumericLaw, State, scalar_law
from .traced import STATE, Traced, traced

BURGERS = STATE**2 / 2


class ConservationLaw(CellProblem):
    """q_t + f(q)_x = 0. `flux` is a `Law`, or a scalar function that sympy can trace.

    `system` is None for a scalar law, which has its flux in `f`. It is Burgers' by default.
    """

    kind = "ConservationLaw"

    def __init__(
        self,
        initial: Initial,
        flux: Formula | Law = BURGERS,
        domain: tuple[float, float] = (0, 1),
        boundary: str = "periodic",
    ) -> None:
        self.boundary = inputs.one_of(boundary, "boundary", "periodic", "outflow", "wall")
        self.is_open = boundary == "outflow"
        self.system: System | None = None
        if isinstance(flux, Law) and len(flux.variables) > 1:
            self.system, self.components = flux.system, len(flux.variables)
            self.speeds_change = not flux.system.f.is_linear
            flux.system.f.require_numbers()
            super().__init__(SystemDatum(initial, flux), domain, boundary == "periodic")
            self._mirror = flux.system.mirror if boundary == "wall" else None
        elif boundary == "wall":
            raise ValueError('boundary="wall" needs a system: a scalar wave cannot turn back')
        else:
            super().__init__(initial, domain, boundary == "periodic")
            self.f, self._mirror = scalar_flux(flux), None

    def law(self, grid: Grid) -> NumericLaw:
        if self.system:
            return self.system.among(grid.start)
        return scalar_law(self.f, grid.start if grid.at_centres is None else grid.at_centres)

    def grid(self, cells: int | None) -> Grid:
        grid = super().grid(cells)
        if self.system and (flaw := self.system.flaw_of_a_datum(grid.start)):
            state = ", ".join(f"{value:.4g}" for value in grid.start[:, flaw.cell])
            raise ValueError(
                f"{flaw.what} at x = {grid.x[flaw.cell]:.4g}, where initial has the conserved "
                f"variables ({self.system.f.names}) = ({state})"
            )
        return grid

    def grid_of_averages(self, cells: int | None) -> Grid:
        """For orders above 2, where the average over a cell differs from the value at its centre.

        An array is taken to hold averages. With a linear flux, both obey the same equation.
        """
        grid = self.grid(cells)
        is_linear = self.system.f.is_linear if self.system else self.f.slope.expr.is_number
        if self.datum.samples is not None or is_linear:
            return grid
        return Grid(grid.x, grid.dx, _averages(self.datum.function, grid), at_centres=grid.start)

    def padded(self, values: Array, width: int, t: float, dx: float) -> Array:
        """Behind a wall lies the mirror image."""
        if self._mirror is None:
            return super().padded(values, width, t, dx)
        with_its_image = np.hstack((values, self._mirror * values[:, ::-1]))
        return with_its_image.take(np.arange(-width, values.shape[1] + width), axis=1, mode="wrap")

    def sealed(self, flux: State) -> State:
        """No mass or energy crosses a wall, even for a lopsided flux such as MacCormack's."""
        if self._mirror is not None:
            flux[:, [0, -1]] *= self._mirror < 0
        return flux

    def size(self, grid: Grid, horizon: float) -> float:
        """One component feeds another, in other units: in water, 1 m/s makes 10⁶ Pa."""
        size = super().size(grid, horizon)
        if self.system:
            law = self.law(grid)
            size = max(size, np.abs(law.flux(grid.start)).max() / (law.fastest or 1))
        return size

    def flaw(self, grid: Grid) -> str | None:
        if self.system and (flaw := self.system.flaw(grid.start)):
            return f"{flaw.what} at x = {grid.x[flaw.cell]:.3g}"
        return None

    def fastest_if_plain(self, values: Array) -> Field:
        return self.system.fastest_if_plain(values) if self.system else np.nan

    def primitive(self, values: Array) -> Array:
        return self.system.primitive(values) if self.system else super().primitive(values)

    def wave_speed(self, grid: Grid, state: float, t: float) -> float:
        return float(self.f.slope(state))

    def ripples(self, grid: Grid) -> tuple[Array, Array]:
        if not self.system:
            return super().ripples(grid)
        states = self.law(grid).samples()
        return states, self.system.jacobians(states)[states.shape[1] // 2]

    def quantities(self, grid: Grid, t: float, dt: float) -> Quantities:
        return quantities(self.law(grid), Step(t, dt, grid.dx))

    def exact(self, grid: Grid, t: float) -> Array:
        if t == 0:
            return grid.start.copy()
        if grid.at_centres is None:
            return self._solution(grid.x, t)
        return _averages(lambda x: self._solution(x, t), grid)

    @cached_property
    def _solution(self) -> Callable[[Array, float], Array]:
        if self.system:
            return ExactSolution(self.system, self.datum, self.domain, self.boundary)
        if self.datum.samples is None:
            initial = self.datum.function
            graph = graph_of_function(initial, *self.domain)
        else:
            initial, graph = None, graph_of_cells(self.datum.samples, *self.domain)
        return EntropySolution(graph, scalar_law(self.f, graph[1]), self.periodic, initial)


def scalar_flux(flux: Formula | Law) -> Traced:
    """A `Law` of one component is a scalar law like any other."""
    if not isinstance(flux, Law):
        return traced(flux, "flux")
    if len(flux.variables) > 1:
        raise TypeError(f"flux must be that of a scalar law here, not the system {flux!r}")
    flux.system.f.require_numbers()
    return traced(flux.system.f.formula[0], "flux")


def _averages(function: Callable[[Array], Array], grid: Grid) -> Array:
    """Over each cell, by Gauss's rule of three points, which is of sixth order."""
    points = grid.x[:, np.newaxis] + grid.dx / 2 * np.sqrt(3 / 5) * np.array([-1, 0, 1])
    values = function(points.ravel())
    left, middle, right = values[..., 0::3], values[..., 1::3], values[..., 2::3]
    return middle + 5 / 18 * (left - 2 * middle + right)


def quantities(law: NumericLaw, step: Step) -> Quantities:
    """What a student's step or numerical flux may ask for."""
    ratio, fastest = step.dt / step.dx, law.fastest
    return {
        "cfl": snapped(fastest * ratio),
        "ratio": ratio,
        "speed": fastest,
        "dt": step.dt,
        "dx": step.dx,
        "t": step.t,
        "flux": law.flux,
    }
