"""`Scheme`: a linear scheme, written once as its equation."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.contract import Gains, Grid, Leap, Levels, Stepper
from tdlib.symbolic.stencils.analysis import Analysis
from tdlib.symbolic.stencils.report import report
from tdlib.symbolic.stencils.stencil import for_sign
from tdlib.symbolic.stencils.typed import Typed, as_equation, understood
from tdlib.symbolic.typesetting.typeset import Typeset

from . import leaps
from .problem import Transport, TransportMethod
from .steppers import ThreeLevels, TwoLevels
from .weights import Weights, amplification

_ANGLES = np.linspace(0, np.pi, 181)


class Scheme(Analysis, TransportMethod):
    """A linear scheme for u_t + a u_x = 0, from an expression (= 0) or an `sp.Eq`.

    A list of them is a scheme in stages, such as [predictor, corrector].

    >>> from tdlib.symbols import a, dt, dx, j, n, u
    >>> left = Scheme((u[j, n + 1] - u[j, n]) / dt + a * (u[j, n] - u[j - 1, n]) / dx)
    >>> left.stable_cfl(), left.order()
    (Interval(0, 1), 1)
    """

    def __init__(self, equation: Typed | list[Typed], name: str = "Your scheme") -> None:
        if isinstance(name, sp.Basic) and name.has(sp.Indexed):
            raise TypeError(
                "the second argument of Scheme is its name. For a scheme in stages, pass a list: "
                "td.Scheme([predictor, corrector])"
            )
        super().__init__(*understood(equation))
        self.name, self.levels = str(name), self.stencils[0].levels

    def _variant(self, equation: sp.Expr, name: str | None) -> "Scheme":
        """It may hold a viscosity that does not vanish with Δx, which `Scheme` takes for a slip."""
        variant = Scheme.__new__(Scheme)
        Analysis.__init__(variant, equation, strict=False)
        variant.name = self.name if name is None else str(name)
        variant.levels = variant.stencils[0].levels
        return variant

    def subs(
        self,
        parameter: sp.Symbol | str | dict[sp.Symbol | str, sp.Expr | float],
        value: sp.Expr | float | None = None,
        name: str | None = None,
    ) -> "Scheme":
        """The scheme with a free parameter fixed: subs(mu, a*dx/2), or subs({mu: 0.01})."""
        known = {symbol.name: symbol for symbol in self.parameters}
        asked = parameter if isinstance(parameter, dict) else {parameter: value}
        values = {}
        for key, given in asked.items():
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
        return report(self, self.name, self.weights.is_stable, self.weights.is_monotone)

    def gain(self, cfl: float, theta: ArrayLike) -> Array | complex:
        """g(θ) in numbers; with three levels, the physical root."""
        self._require_cfl_alone()
        angles = inputs.array(np.atleast_1d(theta), "theta")
        found = amplification(self.weights(inputs.number(cfl, "cfl")), angles)[0]
        return found if np.ndim(theta) else complex(found[0])

    def step(self, values: ArrayLike, cfl: float) -> Array:
        """One step on a periodic grid; `cfl` is aΔt/Δx, with its sign."""
        self._require_one_step()
        return super().step(values, cfl)

    def _require_one_step(self) -> None:
        self._require_cfl_alone()
        if self.levels == 3:
            raise ValueError(f"{self.name} needs two known time levels: run it with td.solve")

    def _require_cfl_alone(self) -> None:
        self._require_fixed()
        if self.stencils[0].unknowns:
            raise ValueError(f"{self.name} depends on the grid, not on cfl alone: use td.solve")

    def _require_fixed(self) -> None:
        if self.parameters:
            raise ValueError(
                f"scheme has the free parameter {self.parameters[0]}: fix it with .subs"
            )

    @cached_property
    def weights(self) -> Weights:
        """The stencil in numbers, as a function of the CFL number."""
        return Weights(*self.stencils)

    # What the solver and the labs ask of any scheme: see Method.

    def stepper(self, problem: Transport, grid: Grid) -> Stepper:
        self._require_fixed()
        if self.levels == 2:
            second_order = problem.speed.in_space and self.stencils[0].explicit and self.order() > 1
            return TwoLevels(self.weights, problem, grid, upstream=second_order)
        if problem.continuity:
            raise ValueError(f"scheme {self.name} has three levels: no continuity form is known")
        return ThreeLevels(self.weights, problem, grid, self.order())

    def leaper(self, problem: Transport, grid: Grid, dt: float) -> Leap | None:
        if problem.varies or not problem.periodic or self.levels == 3:
            return None
        levels = self._weights_for(problem, grid, dt)
        return leaps.leaper(levels, len(grid.x), self.stepper(problem, grid), dt)

    def gains(self, problem: Transport, grid: Grid, dt: float) -> Gains | None:
        if problem.varies:
            return None
        return Gains(_ANGLES, amplification(self._weights_for(problem, grid, dt), _ANGLES))

    def _weights_for(self, problem: Transport, grid: Grid, dt: float) -> Levels:
        return self.weights(problem.speed.cfl(grid.x, 0, dt, grid.dx), dt, grid.dx)

    def weights_at(self, cfl: float) -> Levels:
        self._require_one_step()
        return self.weights(cfl)

    def is_stable_at(self, cfl: float) -> bool:
        return bool(self.parameters) or self.weights.is_stable(cfl)

    def parameter_names(self) -> list[str]:
        return ["theta" if p.name == "vartheta" else p.name for p in self.parameters]

    def with_parameters(self, values: Mapping[str, float]) -> "Scheme":
        return self.subs(dict(values)) if values else self
