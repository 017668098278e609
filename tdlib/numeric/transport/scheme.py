"""`Scheme`: a linear scheme, written once as its equation."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Leap, Step
from tdlib.symbolic.stencils.analysis import Analysis
from tdlib.symbolic.stencils.report import report
from tdlib.symbolic.stencils.stencil import as_equation, for_sign
from tdlib.symbolic.typesetting.typeset import Typeset

from . import stepping, weights
from .problem import Transport, TransportMethod


class Scheme(Analysis, TransportMethod):
    """A linear scheme for u_t + a u_x = 0, from an expression (= 0) or an `sp.Eq`.

    >>> from tdlib.symbols import a, dt, dx, j, n, u
    >>> left = Scheme((u[j, n + 1] - u[j, n]) / dt + a * (u[j, n] - u[j - 1, n]) / dx)
    >>> left.stable_cfl(), left.order()
    (Interval(0, 1), 1)
    """

    def __init__(self, equation: Any, name: str = "Your scheme") -> None:
        super().__init__(equation)
        self.name = str(name)

    def _variant(self, equation: sp.Expr, name: str | None) -> "Scheme":
        variant = Scheme.__new__(Scheme)
        Analysis.__init__(variant, equation, strict=False)
        variant.name = self.name if name is None else str(name)
        return variant

    def subs(self, parameter: Any, value: Any = None, name: str | None = None) -> "Scheme":
        """The scheme with a free parameter fixed: subs(mu, a*dx/2), or subs({mu: 0.01})."""
        known = {symbol.name: symbol for symbol in self._parameters}
        values = {}
        for key, given in (
            parameter if isinstance(parameter, dict) else {parameter: value}
        ).items():
            label = "vartheta" if str(key) == "theta" else str(key)
            if label not in known:
                raise ValueError(f"{key} is not a parameter of {self.name}, which has {[*known]}")
            values[known[label]] = as_equation(given, f"the value of {key}")
        return self._variant(self.equation.xreplace(values), name)

    def for_sign(self, sign: int) -> "Scheme":
        """The formula used for a > 0 (sign 1) or for a < 0 (sign −1), whatever the real speed."""
        if sign not in (1, -1):
            raise ValueError(f"sign must be 1 or -1, not {sign!r}")
        return self._variant(for_sign(self.equation, sign), None)

    def report(self) -> Typeset:
        """One card with all that is known of the scheme."""
        return report(self, self.name, self._sampled)

    def gain(self, cfl: float, theta: ArrayLike) -> Any:
        """g(θ) in numbers; with three levels, the physical root."""
        self._require_cfl_alone()
        angles = inputs.array(np.atleast_1d(theta), "theta")
        found = weights.gains(self._weights(inputs.number(cfl, "cfl")), angles)[0]
        return found if np.ndim(theta) else complex(found[0])

    def step(self, values: ArrayLike, cfl: float) -> Array:
        """One step on a periodic grid; `cfl` is aΔt/Δx, with its sign."""
        self._require_cfl_alone()
        if self._stencils[0].levels == 3:
            raise ValueError(f"{self.name} needs two known time levels: run it with td.solve")
        return super().step(values, cfl)

    def _require_cfl_alone(self) -> None:
        self._require_fixed()
        if self._stencils[0].unknowns:
            raise ValueError(f"{self.name} depends on the grid, not on cfl alone: use td.solve")

    def _require_fixed(self) -> None:
        if free := self._parameters:
            raise ValueError(f"scheme has the free parameter {free[0]}: fix it with .subs")

    @cached_property
    def _weights(self) -> weights.Weights:
        return weights.Weights(*self._stencils)

    def _sampled(self, question: str) -> Callable[[float], bool]:
        """A numerical test of one CFL number, for where sympy gives up."""
        theta = 2 * np.pi * np.arange(256) / 256

        def holds(cfl: float) -> bool:
            levels = self._weights(cfl)
            g = weights.gains(levels, theta)
            if question == "stable":
                double = len(g) == 2 and (abs(g[0] - g[1]) + 1 - abs(g[0])).min() < 1e-6
                return bool(np.abs(g).max() <= 1 + 1e-11 and not double)
            kernels = (weights.gains({1: levels[1], 0: levels.get(m, {})}, theta) for m in (0, -1))
            return all(np.fft.ifft(kernel).real.min() > -1e-12 for kernel in kernels)

        return holds

    def _leaper(self, problem: Transport, grid: Grid, dt: float) -> Leap | None:
        if problem._varies or not problem._periodic or self._stencils[0].levels == 3:
            return None
        levels = self._weights(problem._cfl(grid.x, 0, dt, grid.dx), dt, grid.dx)
        step = self._stepper(problem, grid)
        return stepping.leaper(levels, len(grid.x), lambda values: step(values, 0.0, dt))

    def _stepper(self, problem: Transport, grid: Grid) -> Step:
        self._require_fixed()
        if self._stencils[0].levels == 3:
            return self._three_level_stepper(problem, grid)
        # The speed is read halfway through the step, which keeps a second-order scheme so.
        upstream = problem._in_space and self._stencils[0].explicit and self.order() > 1
        x = grid.x + grid.dx / 2 * problem._continuity
        update = self._updater(problem, grid)

        def step(values: Array, t: float, dt: float) -> Array:
            cfl = problem._cfl(x, t + dt / 2, dt, grid.dx, upstream)
            return update(cfl, dt)([values], t, dt)

        return step

    def _updater(self, problem: Transport, grid: Grid) -> Callable[[Any, float], Any]:
        """The update for a CFL number and a time step; it is rebuilt only when they change."""
        last: dict[Any, stepping.Update] = {}

        def update(cfl: Any, dt: float) -> Any:
            key = (cfl.tobytes() if problem._in_space else cfl, dt)
            if key not in last:
                levels = self._weights(cfl, dt, grid.dx)
                if problem._continuity:
                    ones = np.ones(len(grid.x))
                    faces = {m: {k: w * ones for k, w in v.items()} for m, v in levels.items()}
                    levels = {m: weights.conservative(level) for m, level in faces.items()}
                elif not np.any(cfl) and levels[1] == {k: -w for k, w in levels.get(0, {}).items()}:
                    levels = {1: {0: 1.0}, 0: {0: -1.0}}  # nothing moves, even if singular
                last.clear()
                last[key] = stepping.Update(levels, problem, grid)
            return last[key]

        return update

    def _three_level_stepper(self, problem: Transport, grid: Grid) -> Step:
        """A two-level scheme of the same order takes the first step, and a shorter last one."""
        if problem._continuity:
            raise ValueError(f"scheme {self.name} has three levels: no continuity form is known")
        update, order = self._updater(problem, grid), max(self.order(), 2)
        explicit = self._stencils[0].explicit
        # The time about which the differences in time are centered, in steps from t.
        at_rest = self._weights(1e-12, 1e-12 * grid.dx, grid.dx)
        first, second = (sum(sum(v.values()) * m**p for m, v in at_rest.items()) for p in (1, 2))
        centre = second / (2 * first) if first else 0.0
        earlier: dict[float, Array] = {}

        def step(values: Array, t: float, dt: float) -> Array:
            if dt in earlier:
                cfl = problem._cfl(grid.x, t + centre * dt, dt, grid.dx)
                new = update(cfl, dt)([values, earlier[dt]], t, dt)
                if explicit and not problem._periodic:  # extrapolating would be unstable
                    end, inner = (-1, -2) if cfl > 0 else (0, 1)
                    new[end] = values[end] + abs(cfl) * (values[inner] - values[end])
            else:
                new = _start_up(values, t, dt, order, problem, grid)
            earlier.clear()
            earlier[dt] = values
            return new

        return step


def _start_up(
    values: Array, t: float, dt: float, order: int, problem: Transport, grid: Grid
) -> Array:
    """Interpolation is stable up to CFL 1, so a longer step is taken in parts."""
    parts = int(np.clip(np.ceil(np.abs(problem._cfl(grid.x, t, dt, grid.dx)).max()), 1, 1000))
    short = dt / parts
    for now in t + short * np.arange(parts):
        cfl = problem._cfl(grid.x, now + short / 2, short, grid.dx, upstream=True)
        update = stepping.Update(weights.interpolation(cfl, order), problem, grid)
        values = update([values], now, short)
    return values
