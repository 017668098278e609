"""A scalar function of the state, such as a flux or an entropy, traced with sympy."""

import inspect
from collections.abc import Callable
from functools import cached_property, lru_cache, reduce

import numpy as np
import sympy as sp

from tdlib.inputs import Array, Field, Formula

STATE = sp.Symbol("u", real=True)
_ONE_STATE = (
    "must depend on one state u alone. For a system, give td.Law(flux). A flux that also depends "
    "on x or t makes another equation than u_t + f(u)_x = 0, and is not covered"
)
ADVICE = (
    "write it with arithmetic and sympy's functions (sp.sin, sp.Abs, sp.Max, sp.Piecewise), not "
    "with numpy, math, max or if"
)


class Traced:
    """An expression in the state u, which can be called on numbers and arrays."""

    def __init__(self, expr: sp.Expr) -> None:
        self.expr = expr
        self.is_polynomial = bool(expr.is_polynomial(STATE))
        self.function = _on_arrays(expr)

    def __call__(self, u: Field) -> Array:
        return self.function(u)

    @cached_property
    def slope(self) -> "Traced":
        """The derivative, away from any jump."""
        return Traced(self.expr.diff(STATE).replace(sp.DiracDelta, lambda *_: sp.S.Zero))

    def jumps(self, low: float, high: float) -> list[float]:
        """The states in [low, high] at which it jumps, in order.

        Each of many small intervals is narrowed, again and again, to the quarter over which the
        function changes least like the other three. Only a jump is left in the end.
        """
        if self.is_polynomial or low == high:
            return []
        ends = np.linspace(low, high, 257)
        left, right, each = ends[:-1], ends[1:], np.arange(256)
        with np.errstate(all="ignore"):
            for _ in range(20):
                points = np.linspace(left, right, 5)
                rises = np.diff(self(points), axis=0)
                odd_one = np.abs(rises - np.median(rises, axis=0)).argmax(axis=0)
                left, right = points[odd_one, each], points[odd_one + 1, each]
            values = np.nan_to_num(self(ends), posinf=0, neginf=0)
            noise = 1e-6 * np.ptp(values) + 1e-12 * np.abs(values).max()
            found = left[np.abs(self(right) - self(left)) > noise]
        return found[np.diff(found, prepend=-np.inf) > 1e-9 * (high - low)].tolist()


def _on_arrays(expr: sp.Expr) -> Callable[[Field], Array]:
    if not expr.free_symbols:
        return lambda u: np.full(np.shape(u), float(expr))
    return lambdified([STATE], expr)


def lambdified(variables: list[sp.Symbol], expr: sp.Expr | sp.Tuple) -> Callable[..., Array]:
    """The expression, or the tuple of them, as a function of arrays."""
    modules = ["scipy", "numpy"] if expr.has(sp.Function) else ["numpy"]
    expr = expr.xreplace({number: sp.Float(number, 17) for number in expr.atoms(sp.Float)})
    # sympy 1.13 writes code for Max(u, 0) that fails when u is an array.
    expr = expr.replace(sp.Max, sp.Function("largest")).replace(sp.Min, sp.Function("smallest"))
    extremes = {
        "largest": lambda *values: reduce(np.maximum, values),
        "smallest": lambda *values: reduce(np.minimum, values),
    }
    return sp.lambdify(variables, expr, [extremes, *modules], cse=isinstance(expr, sp.Tuple))


def traced(given: Formula, name: str) -> Traced:
    """From a function that sympy can follow, or an expression in one symbol."""
    if isinstance(given, sp.Expr) and not isinstance(given, sp.Lambda):
        symbols = sorted(given.free_symbols, key=str)
        if len(symbols) > 1:
            raise ValueError(f"{name} is {given}, but {_ONE_STATE}")
        expr = given.xreplace(dict.fromkeys(symbols, STATE))
    elif callable(given):
        require_called(given)
        expr = _followed(given, name)
    else:
        raise TypeError(f"{name} must be a function such as lambda u: u**2/2, not {given!r}")
    if not isinstance(expr, sp.Expr) or expr.has(sp.I, sp.nan, sp.oo, -sp.oo, sp.zoo):
        raise ValueError(f"{name} must give one finite real number, not {expr}")
    if expr.free_symbols - {STATE} or expr.atoms(sp.core.function.AppliedUndef):
        raise ValueError(f"{name} is {expr}, but {_ONE_STATE}")
    return _remembered(expr)


def require_called(flux: Callable[..., object]) -> None:
    """A function of the formula sheet, such as `euler`, makes a law but is not one."""
    name = getattr(flux, "__name__", "")
    if name in ("acoustics", "shallow_water", "euler") and flux.__module__ == "tdlib.laws":
        raise TypeError(f"the law must be built first: write td.laws.{name}()")


def _followed(function: Callable[..., object], name: str) -> sp.Basic:
    try:
        return sp.sympify(function(STATE), strict=True)
    except Exception as error:
        if inspect.isfunction(function):
            parameters = inspect.signature(function).parameters.values()
            needed = [p.name for p in parameters if p.default is p.empty]
            if len(needed) > 1:
                raise TypeError(f"{name} takes ({', '.join(needed)}), but {_ONE_STATE}") from None
        raise TypeError(
            f"sympy cannot trace {name}: {ADVICE} ({error}). For a system, give td.Law(flux)"
        ) from error


_remembered = lru_cache(maxsize=32)(Traced)
