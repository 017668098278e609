"""A flux or an entropy as it is typed: traced with sympy, then evaluated with numpy."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from importlib.util import find_spec
from itertools import product

import numpy as np
import sympy as sp

from tdlib.analysis.expressions import exact, require_manageable

from .inputs import Array, Field, Formula, Function, required_arguments, stacked
from .own_code.failures import about_symbols, line_of

STATE = sp.Symbol("u", real=True)
MOST = 12  # components, if the flux is a function of one whole state
_ONE_STATE = (
    "must depend on one state u alone. For a system, give td.Law(flux). A flux that also depends "
    "on x or t makes another equation than u_t + f(u)_x = 0, and is not covered"
)
_ADVICE = (
    "It is called with symbols, which take arithmetic and sympy's functions (sp.sin, sp.Abs, "
    "sp.Max, sp.Piecewise), but not those of numpy or math, nor max or if."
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
        return Traced(_away_from_jumps(self.expr.diff(STATE)))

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

    def require_no_jump(self, low: float, high: float, variable: str = "u") -> None:
        """A flux must be continuous over the range of the data."""
        if jumps := self.jumps(low, high):
            place = jumps[0] if abs(jumps[0]) > 1e-9 * (high - low) else 0
            raise ValueError(
                f"flux jumps at {variable} = {place:g}, within the range of the "
                f"data [{low:g}, {high:g}]: a wave there would be infinitely fast"
            )


class SystemFlux:
    """`formula` is a column of expressions in the `variables`, which are real or `positive`."""

    def __init__(self, function: Function, positive: str = "") -> None:
        if not callable(function):
            raise TypeError(
                f"flux must be a function such as lambda p, u: [u, p], not {function!r}"
            )
        _require_called(function)
        self.variables, entries = _followed_system(function, positive)
        self.names = ", ".join(map(str, self.variables))
        if len(entries) != len(self.variables):
            raise ValueError(
                f"flux must return one component for each of its variables ({self.names}), "
                f"but returns {len(entries)}"
            )
        self.formula = sp.Matrix([exact(entry, "each component of flux") for entry in entries])
        if self.formula.has(sp.I, sp.oo, -sp.oo):
            raise ValueError(f"flux must give finite real numbers, not {list(self.formula)}")
        self.jacobian = _away_from_jumps(self.formula.jacobian(self.variables))
        is_polynomial = all(entry.is_polynomial(*self.variables) for entry in self.formula)
        self.is_linear = is_polynomial and not self.jacobian.has(*self.variables)
        self.open = self.formula.free_symbols - set(self.variables)  # such as g
        self.open |= self.formula.atoms(sp.core.function.AppliedUndef)

    def __call__(self, q: Array) -> Array:
        return stacked(self._functions[0](*q), q[0])

    def matrices(self, q: Array) -> Array:
        """The Jacobian in each cell, with the shape (cells, components, components)."""
        entries = np.moveaxis(stacked(self._functions[1](*q), q[0]), 0, -1)
        return entries.reshape(*q.shape[1:], len(q), len(q))

    def second_derivatives(self, q: Array) -> Array:
        """∂²f_i/∂q_j∂q_k, with the shape (i, j, k, cells)."""
        return stacked(self._second_derivatives(*q), q[0]).reshape(*[len(q)] * 3, -1)

    def require_numbers(self) -> None:
        if self.open:
            raise ValueError(
                f"the flux holds {min(map(str, self.open))}, which has no value: to compute, it "
                f"must depend on ({self.names}) alone"
            )

    def require_no_jump(self, q: Array) -> None:
        """As each variable goes through its range in q, with the others as in one cell."""
        if not self.formula.has(sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling):
            return
        state = dict(zip(self.variables, q[:, 0].tolist()))
        for (variable, row), entry in product(zip(self.variables, q), self.formula):
            along = Traced(entry.subs(state | {variable: STATE}))
            along.require_no_jump(row.min(), row.max(), str(variable))

    @cached_property
    def _functions(self) -> list[Callable[..., Array]]:
        self.require_numbers()
        return [_lambdified(self.variables, sp.Tuple(*m)) for m in (self.formula, self.jacobian)]

    @cached_property
    def _second_derivatives(self) -> Callable[..., Array]:
        entries = [entry.diff(variable) for entry in self.jacobian for variable in self.variables]
        return _lambdified(self.variables, _away_from_jumps(sp.Tuple(*entries)))


def _away_from_jumps(derivative: sp.Expr | sp.Matrix) -> sp.Expr | sp.Matrix:
    return derivative.replace(sp.DiracDelta, lambda *_: sp.S.Zero)


def _on_arrays(expr: sp.Expr) -> Callable[[Field], Array]:
    if not expr.free_symbols:
        return lambda u: np.full(np.shape(u), float(expr))
    return _lambdified([STATE], expr)


def _lambdified(variables: list[sp.Symbol], expr: sp.Expr | sp.Tuple) -> Callable[..., Array]:
    """The expression, or the tuple of them, as a function of arrays."""
    with_scipy = expr.has(sp.Function) and find_spec("scipy")  # a browser has none
    modules = ["scipy", "numpy"] if with_scipy else ["numpy"]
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
    require_manageable(given, name)
    if isinstance(given, sp.Expr) and not isinstance(given, sp.Lambda):
        symbols = sorted(given.free_symbols, key=str)
        if len(symbols) > 1:
            raise ValueError(f"{name} is {given}, but {_ONE_STATE}")
        expr = given.xreplace(dict.fromkeys(symbols, STATE))
    elif callable(given):
        _require_called(given)
        expr = _followed(given, name)
        require_manageable(expr, name)
    else:
        raise TypeError(f"{name} must be a function such as lambda u: u**2/2, not {given!r}")
    if not isinstance(expr, sp.Expr) or expr.has(sp.I, sp.nan, sp.oo, -sp.oo, sp.zoo):
        raise ValueError(f"{name} must give one finite real number, not {expr}")
    if others := {str(symbol) for symbol in expr.free_symbols - {STATE}} - {"x", "t"}:
        raise ValueError(f"{name} must depend on one state u alone, but {about_symbols(others)}")
    if expr.free_symbols - {STATE} or expr.atoms(sp.core.function.AppliedUndef):
        raise ValueError(f"{name} is {expr}, but {_ONE_STATE}")
    return _remembered(expr)


def _require_called(flux: Function) -> None:
    """A function of the formula sheet, such as `euler`, makes a law but is not one."""
    name = getattr(flux, "__name__", "")
    if name in ("acoustics", "shallow_water", "euler") and flux.__module__ == "tdlib.laws":
        raise TypeError(f"the law must be built first: write td.laws.{name}()")


def _followed(function: Function, name: str) -> sp.Basic:
    try:
        return sp.sympify(function(STATE), strict=True)
    except Exception as error:
        if inspect.isfunction(function) and len(needed := required_arguments(function)) > 1:
            raise TypeError(f"{name} takes ({', '.join(needed)}), but {_ONE_STATE}") from None
        message = _cannot_trace(name, error)
        with suppress(TypeError, ValueError):  # an older numpy's functions have no signature
            if len(_followed_system(function, "")[0]) > 1:
                message = f"{name} is that of a system, so give td.Law(flux)"
        raise TypeError(message) from error


def _cannot_trace(name: str, error: Exception) -> str:
    """A TypeError or an AttributeError is what a symbol causes where a number is wanted."""
    place = f", on {line}" if (line := line_of(error)) else ""
    advice = f" {_ADVICE}" if isinstance(error, TypeError | AttributeError) else ""
    return f"sympy cannot trace {name}: {str(error).rstrip('.')}{place}.{advice}"


def _followed_system(function: Function, positive: str) -> tuple[list[sp.Symbol], list[object]]:
    """The variables and the components, of f(h, m) or of f(q) for a whole state q."""
    names = required_arguments(function)
    variables = [sp.Symbol(k, real=True, positive=k == positive or None) for k in names]
    try:
        result = np.array(function(*variables), dtype=object)
    except Exception as error:
        if len(names) != 1:
            raise TypeError(_about_several(function, names, error)) from error
    else:
        if len(names) != 1 or result.size == 1:
            return variables, list(result.flat)
    failures: list[Exception] = []
    for shape in (-1,), (-1, 1):  # as for q[0], and for q[0, :]
        if found := _on_a_whole_state(function, names[0], shape, failures):
            return found
    if _on_a_whole_state(function, names[0], (1, -1), []):
        raise TypeError(
            "flux is written for an array (cells, components), and can be used once that is "
            f"transposed: the first component is {names[0]}[0], and not {names[0]}[:, 0]."
        )
    # An IndexError or a ValueError may only say that the size tried was not the right one.
    of_the_size = IndexError | ValueError | sp.ShapeError
    failure = min(failures, key=lambda error: isinstance(error, of_the_size))
    raise TypeError(_cannot_trace("flux", failure)) from failure


class _WrongCount(Exception):
    """The flux has not as many components as the state."""


def _on_a_whole_state(
    function: Function, name: str, shape: tuple[int, ...], failures: list[Exception]
) -> tuple[list[sp.Symbol], list[object]] | None:
    """At the first size of state that suits it. What goes wrong before is added to `failures`."""
    for size in range(2, MOST + 1):
        variables = list(sp.symbols(f"{name}:{size}", real=True))
        try:
            result = np.array(function(np.reshape(variables, shape)), dtype=object)
        except Exception as error:
            failures.append(error)
            continue
        if result.size == size:
            return variables, list(result.flat)
        count = f"for a state of {size} components it returns {result.size}"
        failures.append(_WrongCount(f"{count}. Return a list of them, or A @ q for a matrix A"))
    return None


def _about_several(function: Function, names: list[str], error: Exception) -> str:
    """Why a flux of several arguments failed. It may be one of a whole state and of constants."""
    constants = [sp.Symbol(name, positive=True) for name in names[1:]]
    if names and _on_a_whole_state(lambda q: function(q, *constants), names[0], (-1,), []):
        return (
            f"flux is a function of the whole state {names[0]} and of {' and '.join(names[1:])}. "
            "Each argument without a default is taken for a component, so give each constant its "
            "value as a default."
        )
    return _cannot_trace("flux", error)


_remembered = lru_cache(maxsize=32)(Traced)
