"""The speed of a transport equation, and its characteristics."""

import inspect

import numpy as np
import sympy as sp

from tdlib import inputs
from tdlib.inputs import Array, Field, Formula
from tdlib.numeric.clock import snapped
from tdlib.numeric.contract import NoExactSolution


class Speed:
    """A number, a(t), or a(t, x) on a periodic domain. `constant` is 0 if it `varies`."""

    def __init__(self, speed: Formula, domain: tuple[float, float]) -> None:
        variables = _variables(speed)
        self.varies, self.in_space = len(variables) > 0, len(variables) == 2
        self.constant = 0.0 if self.varies else inputs.number(speed, "speed")
        self._variables = variables or ("t",)
        self._function = inputs.function(speed, "speed", *self._variables)
        self._left, self._length = domain[0], domain[1] - domain[0]

    def wrapped(self, x: Array) -> Array:
        """The same points, brought back into the domain."""
        return self._left + (x - self._left) % self._length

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

    def feet(self, x: Array, t: float, continuity: bool) -> tuple[Array, Field]:
        """Where the characteristic through (x, t) starts, and ∂foot/∂x in the continuity form."""
        if not self.varies or t == 0:
            return x - self.constant * t, 1.0
        from scipy.integrate import romb, solve_ivp

        if self.in_space:
            self._require_continuous(t)
        else:  # all points move by ∫ a dt, which Romberg's rule finds if a is smooth
            speeds = self.at(np.linspace(0, t, 257), x)
            fine, coarse = romb(speeds, t / 256), romb(speeds[::2], t / 128)
            if abs(fine - coarse) < 1e-12 * self._length:
                return x - fine, 1.0
        size, h = len(x) if self.in_space else 1, 1e-6 * self._length

        def backward(s: float, state: Array) -> Array:
            here = state[:size]
            if not continuity:
                return np.atleast_1d(self.at(s, here))
            behind, speed, ahead = self.at(s, here + np.array([[-h], [0], [h]]))
            return np.concatenate((speed, (ahead - behind) / (2 * h)))

        end = np.append(x, np.zeros(size)) if continuity else x[:size]  # and log(∂foot/∂x)
        tolerance = np.repeat([1e-11 * self._length, 1e-8], size)[: len(end)]
        path = solve_ivp(
            backward, (t, 0), end, "DOP853", [0], rtol=1e-11, atol=tolerance, max_step=t / 8
        )
        if not path.success:
            raise NoExactSolution(f"the characteristics could not be followed: {path.message}")
        feet, stretch = path.y[:size, 0], path.y[size:, 0]
        return x + (feet - x[:size]), np.exp(stretch) if continuity else 1.0

    def _require_continuous(self, horizon: float) -> None:
        """A jump of the speed is a difference that does not shrink on a finer grid."""
        x = self._left + self._length * np.arange(4096) / 4096
        for t in np.linspace(0, horizon, 5):
            speeds = self.at(t, x)
            fine, coarse = (np.abs(s - np.roll(s, 1)).max() for s in (speeds, speeds[::8]))
            if fine > coarse / 2 + 1e-9 * np.abs(speeds).max():
                raise NoExactSolution(
                    "no exact solution is known: the speed jumps in x, perhaps between the two "
                    "ends of the periodic domain"
                )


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
