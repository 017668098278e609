"""Finite volume schemes for scalar conservation laws."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Leap, Method, Step, repeated, returned

from .problem import ConservationLaw, bounds
from .traced import Traced, entropy_flux, traced

Faces = Callable[[Array], Array]  # from n + 1 states in a row to the n values between them


class FiniteVolume(Method):
    """u_j ← u_j − (Δt/Δx)(F_{j+½} − F_{j−½}), for a two-point numerical flux F."""

    _solves = ConservationLaw
    _monotone = False  # when the conditions in `_notes` hold

    def _faces(self, f: Traced, low: float, high: float) -> Faces:
        """The numerical flux, for data between low and high."""
        raise NotImplementedError

    def _entropy_faces(self, f: Traced, eta: Traced, low: float, high: float) -> Faces:
        """The numerical entropy flux that goes with it."""
        raise NotImplementedError

    def numerical_flux(self, flux: Any) -> Callable[[ArrayLike, ArrayLike], Any]:
        """F(left, right) for the given f, as a function of numbers or arrays."""
        f = traced(flux, "flux")

        def between(left: ArrayLike, right: ArrayLike) -> Any:
            pairs = inputs.array(np.stack(np.broadcast_arrays(left, right), -1), "left and right")
            return self._faces(f, *bounds(pairs))(pairs.ravel())[::2].reshape(pairs.shape[:-1])[()]

        return between

    def _stepper(self, problem: ConservationLaw, grid: Grid) -> Step:
        faces = self._faces(problem._flux, *bounds(grid.start))

        def step(values: Array, t: float, dt: float) -> Array:
            flux = faces(problem._padded(values, 1, t, grid.dx))
            return values - dt / grid.dx * (flux[1:] - flux[:-1])

        return step

    def _leaper(self, problem: ConservationLaw, grid: Grid, dt: float) -> Leap | None:
        """Under the maximum principle there is no blow-up to look for."""
        if not self._monotone or self._notes(problem, grid, dt):
            return None
        step = self._stepper(problem, grid)
        return repeated(lambda values: step(values, 0.0, dt))

    def _notes(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        cfl = problem._fastest(grid, 0, 0, 1) * dt / grid.dx
        return [f"The CFL condition is broken: max|f′| Δt/Δx = {cfl:.3g} > 1."] * (cfl > 1 + 1e-12)


class Rusanov(FiniteVolume):
    """The mean of the two fluxes, minus c/2 times the jump."""

    _monotone = True

    def __init__(self, c: Any) -> None:
        if isinstance(c, str):
            inputs.one_of(c, "c, if it is not a number,", "local")
        elif c is not None:
            c = inputs.positive(c, "c", zero=True)
        self._c, self.name = c, "Local Rusanov" if c == "local" else "Rusanov"

    def _viscosity(self, f: Traced, low: float, high: float) -> Callable[[Array], Any]:
        if self._c != "local":
            c = f.fastest(low, high) if self._c is None else self._c
            return lambda u: c
        peaks = f.peaks(low, high)

        def local(u: Array) -> Array:
            speed = np.abs(f.slope(u))
            c = np.maximum(speed[:-1], speed[1:])
            for peak in peaks:
                c = np.maximum(c, abs(f.slope(peak)) * ((u[:-1] < peak) != (u[1:] < peak)))
            return c

        return local

    def _faces(self, f: Traced, low: float, high: float) -> Faces:
        c = self._viscosity(f, low, high)
        return lambda u: _centered(f.value(u), u, c(u))

    def _entropy_faces(self, f: Traced, eta: Traced, low: float, high: float) -> Faces:
        c = self._viscosity(f, low, high)
        return lambda u: _centered(entropy_flux(eta, f)(u), eta.value(u), c(u))

    def _notes(self, problem: ConservationLaw, grid: Grid, dt: float) -> list[str]:
        notes = super()._notes(problem, grid, dt)
        if isinstance(self._c, float):
            fastest, cfl = problem._fastest(grid, 0, 0, 1), self._c * dt / grid.dx
            if self._c < fastest * (1 - 1e-12):
                notes.append(f"c = {self._c:g} is below max|f′| = {fastest:.3g}.")
            if cfl > 1 + 1e-12 and not notes:
                notes.append(f"The CFL condition is broken: cΔt/Δx = {cfl:.3g} > 1.")
        return notes


def _centered(flux: Array, density: Array, c: Any) -> Array:
    return (flux[:-1] + flux[1:] - c * (density[1:] - density[:-1])) / 2


class _AtInterface(FiniteVolume):
    """F = f(u*), for a state u* that the scheme places on the interface."""

    def _states(self, f: Traced, low: float, high: float) -> Faces:
        raise NotImplementedError

    def _faces(self, f: Traced, low: float, high: float) -> Faces:
        states = self._states(f, low, high)
        return lambda u: f.value(states(u))

    def _entropy_faces(self, f: Traced, eta: Traced, low: float, high: float) -> Faces:
        states = self._states(f, low, high)
        return lambda u: entropy_flux(eta, f)(states(u))


class MurmanRoe(_AtInterface):
    """Upwind by the sign of the Rankine–Hugoniot speed, whether or not the jump is a shock."""

    name = "Murman–Roe"

    def _states(self, f: Traced, low: float, high: float) -> Faces:
        return lambda u: _upwind_state(f, u)


def _upwind_state(f: Traced, u: Array) -> Array:
    flux, left, right = f.value(u), u[:-1], u[1:]
    return np.where((flux[1:] >= flux[:-1]) == (right >= left), left, right)


class Godunov(_AtInterface):
    """The exact Riemann solution: f is least over a rising jump and greatest over a falling one."""

    name, _monotone = "Godunov", True

    def _faces(self, f: Traced, low: float, high: float) -> Faces:
        sonic = f.sonic_points(low, high)
        sides = np.sign(f.value(np.array([low, high])) - f.value(sonic[0])) if sonic else [0]
        if len(sonic) != 1 or abs(sum(sides)) != 2:
            return super()._faces(f, low, high)
        # With a single valley or crest, which is the usual case, there is a quicker formula.
        point = sonic[0]
        upper, lower = (np.maximum, np.minimum) if sides[0] > 0 else (np.minimum, np.maximum)
        return lambda u: upper(f.value(upper(u[:-1], point)), f.value(lower(u[1:], point)))

    def _states(self, f: Traced, low: float, high: float) -> Faces:
        sonic = [(point, f.value(point)) for point in f.sonic_points(low, high)]

        def states(u: Array) -> Array:
            state = _upwind_state(f, u)
            for point, flux in sonic:
                below = u < point
                (across,) = (below[:-1] != below[1:]).nonzero()
                state[across[(flux < f.value(state[across])) == below[across]]] = point
            return state

        return states


class Nonconservative(FiniteVolume):
    """u_j ← u_j − (Δt/Δx) a_j (u_j − u_{j−1}), with f′ taken at u_j, at u_{j−1}, or their mean."""

    def __init__(self, velocity: str) -> None:
        inputs.one_of(velocity, "velocity", "own", "left", "mean")
        self._own = {"own": 1.0, "left": 0.0, "mean": 0.5}[velocity]
        self.name = f"{velocity.capitalize()} velocity"

    def _faces(self, f: Traced, low: float, high: float) -> Faces:
        raise ValueError(f"the scheme {self.name} is not written with a numerical flux")

    def _entropy_faces(self, f: Traced, eta: Traced, low: float, high: float) -> Faces:
        return lambda u: entropy_flux(eta, f)(u[:-1])

    def _stepper(self, problem: ConservationLaw, grid: Grid) -> Step:
        def step(values: Array, t: float, dt: float) -> Array:
            u = problem._padded(values, 1, t, grid.dx)[:-1]
            speed = problem._flux.slope(u)
            velocity = self._own * speed[1:] + (1 - self._own) * speed[:-1]
            return values - dt / grid.dx * velocity * (values - u[:-1])

        return step


class OwnFlux(FiniteVolume):
    """A student's F(left, right), written for arrays or for two numbers."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        if not callable(function):
            raise TypeError(f"flux must be a function F(left, right), not {function!r}")
        self._function, self.name = function, str(name)

    def _pairs(self, left: Array, right: Array) -> Array:
        try:
            flux = self._function(left.copy(), right.copy())
        except (TypeError, ValueError):
            flux = None
        if np.shape(flux) != left.shape:
            flux = [self._function(*pair) for pair in zip(left, right)]
            flux = None if flux[0] is None or flux[0] is Ellipsis else flux
        return returned(flux, left.shape, f"the numerical flux {self.name}")

    def _faces(self, f: Traced, low: float, high: float) -> Faces:
        return lambda u: self._pairs(u[:-1], u[1:])

    def _entropy_faces(self, f: Traced, eta: Traced, low: float, high: float) -> Faces:
        """Crandall and Majda's: the fluxes of the entropies |u − k|, summed with weight η″(k)/2."""
        from scipy.integrate import quad_vec

        curvature = traced(eta.expr.diff(*eta.expr.free_symbols or "u"), "entropy").slope

        def faces(u: Array) -> Array:
            left, right, at_left = u[:-1], u[1:], f.value(u[:-1])

            def integrand(s: float) -> Array:
                k = left + s * (right - left)
                excess = self._pairs(k, right) - self._pairs(left, k) - f.value(k) + at_left
                return (right - left) * curvature(k) * excess / 2

            mean_slope = (eta.slope(left) + eta.slope(right)) / 2
            linear = entropy_flux(eta, f)(left) + mean_slope * (self._pairs(left, right) - at_left)
            return linear + quad_vec(integrand, 0, 1, 1e-13, 1e-12, "max", limit=50)[0]

        return faces
