"""The speed of a transport equation: a number, a(t) or a(t, x)."""

import inspect

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from tdlib.analysis.expressions import require_manageable

from . import inputs
from .clock import snapped
from .inputs import Array, Field, Formula


class Speed:
    """A number, a(t), or a(t, x) on a periodic domain. `constant` is 0 if it `varies`."""

    def __init__(self, speed: Formula, domain: tuple[float, float]) -> None:
        require_manageable(speed, "speed")
        variables = _variables(speed)
        self.varies, self.in_space = len(variables) > 0, len(variables) == 2
        self.constant = 0.0 if self.varies else inputs.number(speed, "speed")
        self._variables = variables or ("t",)
        self._function = inputs.function(speed, "speed", *self._variables)
        self.left, right = inputs.interval(domain, "domain")
        self.length = right - self.left

    def wrapped(self, x: Array) -> Array:
        """The same points, brought back into the domain."""
        return self.left + (x - self.left) % self.length

    def at(self, t: Field, x: Array) -> Array:
        point = {"t": t, "x": self.wrapped(x) if self.in_space else x}
        return self._function(*[point[name] for name in self._variables])

    def cfl(self, x: Array, t: float, dt: float, dx: float, upstream: bool = False) -> Field:
        """Signed a Δt/Δx. `upstream` reads a half a step back along the characteristic."""
        if not self.varies:
            return snapped(self.constant * dt / dx)
        speed = self.at(t, x)
        if not self.in_space:
            return snapped(float(speed) * dt / dx)
        if upstream:
            speed = self.at(t, x - speed * dt / 2)
        return speed * dt / dx

    def largest(self, x: Array, times: ArrayLike) -> float:
        """max |a| on these points, at these times."""
        if not self.varies:
            return abs(self.constant)
        if not self.in_space:
            return float(np.abs(self.at(np.ravel(times), x)).max())
        return max(float(np.abs(self.at(t, x)).max()) for t in np.ravel(times))


def _variables(speed: Formula) -> tuple[str, ...]:
    """(), ("t",), ("t", "x") or ("x", "t"): what the speed is to be called with."""
    if not callable(speed) or isinstance(speed, sp.Symbol):
        names = set(map(str, getattr(speed, "free_symbols", ())))
        if "x" in names:
            return ("t", "x")
        return ("t",) if names else ()
    if isinstance(speed, np.vectorize):
        return _variables(speed.pyfunc)
    if isinstance(speed, np.ufunc | sp.FunctionClass):
        return ("t",)
    try:
        parameters = inspect.signature(speed).parameters.values()
    except ValueError:
        return ("t",)
    needed = [p for p in parameters if p.default is p.empty]
    written = tuple(p.name for p in needed if p.kind is not p.POSITIONAL_ONLY)
    if written == ("x",) or len(needed) not in (1, 2):
        raise TypeError("speed must be a number, a(t) or a(t, x); for a(x), write lambda t, x: …")
    return written if written == ("x", "t") else ("t", "x")[: len(needed)]
