"""A scalar function of the state, such as a flux or an entropy, traced with sympy."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from tdlib.inputs import Array

_STATE = sp.Symbol("u", real=True)
_SAMPLES = 1025


def traced(given: Any, name: str) -> "Traced":
    """From a function that sympy can follow, or an expression in one symbol."""
    if isinstance(given, sp.Expr) and not isinstance(given, sp.Lambda):
        symbols = sorted(given.free_symbols, key=str)
        expr = given.xreplace({symbol: _STATE for symbol in symbols[:1]})
    elif not callable(given):
        raise TypeError(f"{name} must be a function such as lambda u: u**2/2, not {given!r}")
    else:
        try:
            expr = sp.sympify(given(_STATE), strict=True)
        except Exception as error:
            raise TypeError(
                f"sympy cannot trace {name}: write it with arithmetic and sympy's functions "
                f"(sp.sin, sp.Abs, sp.Piecewise), not with numpy, math or if ({error})"
            ) from error
    if not isinstance(expr, sp.Expr) or expr.has(sp.I, sp.nan, sp.oo, -sp.oo, sp.zoo):
        raise ValueError(f"{name} must give one finite real number, not {expr}")
    if expr.free_symbols - {_STATE} or expr.atoms(sp.core.function.AppliedUndef):
        raise ValueError(f"{name} must depend on the state alone, but it is {expr}")
    return _traced(expr)


def _numeric(expr: sp.Expr) -> Callable[[Any], Array]:
    expr = expr.replace(sp.DiracDelta, lambda *_: 0)
    exact = expr.xreplace({number: sp.Float(number, 17) for number in expr.atoms(sp.Float)})
    function = sp.lambdify(_STATE, exact, ["scipy", "numpy"] if expr.has(sp.Function) else "numpy")
    return function if expr.free_symbols else lambda u: np.full(np.shape(u), float(expr))


class Traced:
    """f(u) and f′(u) on arrays, and the places between two states where they turn."""

    def __init__(self, expr: sp.Expr) -> None:
        self.expr = expr
        self.value, self.slope = _numeric(expr), _numeric(expr.diff(_STATE))

    def slopes(self, low: float, high: float) -> tuple[Array, Array]:
        states = np.linspace(low, high, _SAMPLES)
        with np.errstate(all="ignore"):
            slopes = self.slope(states)
            finite = np.isfinite(slopes + self.value(states))
        if not finite.all():
            raise ValueError(f"flux or its derivative is not finite at u = {states[~finite][0]:g}")
        return states, slopes

    def sonic_points(self, low: float, high: float) -> list[float]:
        """The states in [low, high] at which f′ changes sign, and perhaps other zeros."""
        states, slopes = self.slopes(low, high)
        changes = np.flatnonzero(np.sign(slopes[:-1]) * np.sign(slopes[1:]) < 0)
        zero = slopes == 0
        found = states[1:-1][zero[1:-1] & ~(zero[:-2] & zero[2:])].tolist()
        if len(changes):
            from scipy.optimize import brentq

            found += [brentq(self.slope, *states[i : i + 2], xtol=1e-15) for i in changes]
        return found

    def peaks(self, low: float, high: float) -> list[float]:
        """The states inside (low, high) at which |f′| has a local maximum."""
        states, slopes = self.slopes(low, high)
        speed = np.abs(slopes)
        tops = np.flatnonzero((speed[1:-1] > speed[:-2] * (1 + 1e-14)) & (speed[1:-1] >= speed[2:]))
        brackets = [states[i : i + 3 : 2] for i in tops]
        if not self.expr.is_polynomial(_STATE) or sp.degree(self.expr, _STATE) > 2:
            brackets += [states[:2], states[-2:]] * (low < high)  # a peak may hide beside an end
        if not brackets:
            return []
        from scipy.optimize import minimize_scalar

        def slowness(state: float) -> float:
            return -abs(float(self.slope(state)))

        options = {"method": "bounded", "options": {"xatol": 1e-10 * (high - low)}}
        return [minimize_scalar(slowness, bounds=ends, **options).x for ends in brackets]

    def fastest(self, low: float, high: float) -> float:
        """max |f′| over [low, high], which need not be at an end."""
        return float(np.abs(self.slope(np.array([low, high, *self.peaks(low, high)]))).max())


_traced = lru_cache(maxsize=32)(Traced)


@lru_cache(maxsize=32)
def entropy_flux(entropy: Traced, flux: Traced) -> Callable[[Array], Array]:
    """ξ with ξ′ = η′ f′. Its constant may differ from call to call: take differences within one."""
    product = entropy.expr.diff(_STATE) * flux.expr.diff(_STATE)
    if product.is_polynomial(_STATE):
        return _numeric(sp.Poly(product, _STATE).integrate().as_expr())
    from scipy.integrate import quad_vec

    integrand = _numeric(product)

    def integral(states: Array) -> Array:
        points, index = np.unique(states, return_inverse=True)
        if len(points) == 1:
            return np.zeros_like(states)
        gaps = np.diff(points)
        pieces, _ = quad_vec(
            lambda s: gaps * integrand(points[:-1] + s * gaps), 0, 1, 1e-14, 1e-13, "max", limit=200
        )
        return np.append(0, pieces.cumsum())[index]

    return integral
