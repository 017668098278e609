"""The flux of a system as it is typed: traced with sympy, then evaluated with numpy."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product

import numpy as np
import sympy as sp

from tdlib.inputs import Array, Field
from tdlib.numeric.finite_volume.traced import ADVICE, STATE, Traced, lambdified, require_called
from tdlib.symbolic.proofs.equality import exact

MOST = 12  # components


class Flux:
    """`formula` is a column of expressions in the `variables`, which are real or `positive`."""

    def __init__(self, function: Callable[..., object], positive: str = "") -> None:
        if not callable(function):
            raise TypeError(
                f"flux must be a function such as lambda p, u: [u, p], not {function!r}"
            )
        require_called(function)
        self.variables, entries = _followed(function, positive)
        self.names = ", ".join(map(str, self.variables))
        if len(entries) != len(self.variables):
            raise ValueError(
                f"flux must return one component for each of its variables ({self.names}), "
                f"but returns {len(entries)}"
            )
        self.formula = sp.Matrix([exact(entry, "each component of flux") for entry in entries])
        if self.formula.has(sp.I, sp.oo, -sp.oo):
            raise ValueError(f"flux must give finite real numbers, not {list(self.formula)}")
        self.jacobian = self.formula.jacobian(self.variables).replace(
            sp.DiracDelta, lambda *_: sp.S.Zero
        )
        is_polynomial = all(entry.is_polynomial(*self.variables) for entry in self.formula)
        self.is_linear = is_polynomial and not self.jacobian.has(*self.variables)
        self.open = self.formula.free_symbols - set(self.variables)  # such as g
        self.open |= self.formula.atoms(sp.core.function.AppliedUndef)

    def __call__(self, q: Array) -> Array:
        return stacked(self._functions[0](*q), q[0])

    def matrices(self, q: Array) -> Array:
        """The Jacobian in each cell, with the shape (cells, components, components)."""
        return stacked(self._functions[1](*q), q[0]).T.reshape(-1, len(q), len(q))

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
            if jumps := Traced(entry.subs(state | {variable: STATE})).jumps(row.min(), row.max()):
                raise ValueError(
                    f"flux jumps at {variable} = {round(jumps[0], 9) + 0:g}, within the range of "
                    "the data: a wave there would be infinitely fast"
                )

    @cached_property
    def _functions(self) -> list[Callable[..., Array]]:
        self.require_numbers()
        return [lambdified(self.variables, sp.Tuple(*m)) for m in (self.formula, self.jacobian)]


def stacked(rows: Sequence[Field] | Array, like: Field | None = None) -> Array:
    """One array from rows, of which some may be constants."""
    shape = np.broadcast(*rows).shape if like is None else np.shape(like)
    array = np.empty((len(rows), *shape))
    for k, row in enumerate(rows):
        array[k] = row
    return array


def _followed(
    function: Callable[..., object], positive: str
) -> tuple[list[sp.Symbol], list[object]]:
    """The variables and the components, of f(h, m) or of f(q) for a whole state q."""
    parameters = inspect.signature(function).parameters.values()
    names = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
    variables = [sp.Symbol(k, real=True, positive=k == positive or None) for k in names]
    try:
        result = np.array(function(*variables), dtype=object)
        if len(names) != 1 or result.size == 1:
            return variables, list(result.flat)
        failure: Exception = ValueError(f"it returns {result.size} components for one variable")
    except Exception as error:
        failure = error
    for size in range(2, MOST + 1) if len(names) == 1 else ():
        variables = list(sp.symbols(f"{names[0]}:{size}", real=True))
        with suppress(ValueError, IndexError, sp.ShapeError):  # the size is not the right one
            try:
                result = np.array(function(np.array(variables)), dtype=object)
            except (TypeError, AttributeError) as error:
                failure = error
                continue
            if result.size == size:
                return variables, list(result.flat)
    raise TypeError(
        f"sympy cannot trace flux ({failure}). Return a list of its components, or A @ q for a "
        f"matrix, and {ADVICE}"
    ) from failure
