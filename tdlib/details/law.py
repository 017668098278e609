"""`Law`: a system of conservation laws, typed once as its flux."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Sized
from typing import TypeAlias, cast

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from tdlib.analysis import eigen
from tdlib.analysis.expressions import exact
from tdlib.analysis.typeset import latex

from . import inputs
from .exact.hull import HullWaves
from .inputs import Array, Formula, Function
from .interfaces import State, Waves
from .linear_system import Linear, diagonalised
from .riemann_solution import RiemannSolution
from .system import System
from .tracing import SystemFlux, Traced, traced
from .tubes import about_a_tube

Components: TypeAlias = Array | sp.Matrix | Sequence[ArrayLike | sp.Expr]  # one for each variable


class Law:
    """A system of conservation laws, q_t + f(q)_x = 0, typed as its flux.

    Parameters
    ----------
    flux : a function of the components of q, which returns those of f.

    Returns
    -------
    A law for `ConservationLaw` and `lab`, which knows its `jacobian`, `speeds` and `eigenvectors`.
    Given numbers, they return arrays with a row for each component. Given symbols, or no state,
    they return sympy's formulas.

    >>> sound = Law(lambda p, u: [4 * u, p])
    >>> sound.jacobian().tolist(), sound.speeds()
    ([[0, 4], [1, 0]], [-2, 2])
    """

    def __init__(self, flux: Function | System) -> None:
        if isinstance(flux, Law):
            flux = flux.system
        if not isinstance(flux, System):
            f = SystemFlux(flux)
            flux = Linear(f) if f.is_linear else System(f)
        self.system, self.variables = flux, tuple(flux.f.variables)

    def flux(self, q: Components | None = None) -> Array | sp.Matrix:
        """f(q), at the state q, or else in the law's own `variables`.

        >>> Law(lambda p, u: [4 * u, p]).flux([1, 2])
        array([8., 1.])
        """
        if q is None or self._needs_symbols(q):
            return self._at(self.system.f.formula, q)
        with np.errstate(all="ignore"):
            return self.system.flux(self.numbers(q, "q"))

    def jacobian(self, q: Components | None = None) -> Array | sp.Matrix:
        """The matrix f′(q), at the state q, or else in the law's own `variables`.

        >>> Law(lambda v, u: [-u, 1 / v]).jacobian().tolist()
        [[0, -1], [-1/v**2, 0]]
        """
        if q is None or self._needs_symbols(q):
            return self._at(self.system.f.jacobian, q)
        state = self.numbers(q, "q")
        if state.ndim > 1:
            raise ValueError("q must be one state, to have one Jacobian")
        with np.errstate(all="ignore"):
            return self.system.jacobians(state[:, np.newaxis])[0]

    def speeds(self, q: Components | None = None) -> Array | list[sp.Expr]:
        """The eigenvalues of f′(q), from the slowest wave to the fastest.

        >>> Law(lambda v, u: [-u, 1 / v]).speeds([2, 0])
        array([-0.5,  0.5])
        """
        if q is None or self._needs_symbols(q):
            return eigen.eigenvalues(self.jacobian(q))
        state = self.numbers(q, "q")
        return np.array(self.system.speeds(self._allowed(state, "q"))).reshape(state.shape)

    def eigenvectors(self, q: Components | None = None) -> Array | sp.Matrix:
        """The matrix whose columns are the eigenvectors of f′(q), in the order of `speeds`.

        >>> Law(lambda p, u: [4 * u, p]).eigenvectors().tolist()
        [[1, 1], [-1/2, 1/2]]
        """
        if q is None or self._needs_symbols(q):
            return eigen.eigenvectors(self.jacobian(q))
        self._allowed(self.numbers(q, "q"), "q")
        _, vectors, inverse = diagonalised(self.jacobian(q))
        noise = 1e-14 * abs(vectors) @ abs(inverse) @ abs(vectors)
        first = (abs(vectors) > noise).argmax(axis=0)  # in each column, the first that is no zero
        return vectors / vectors[first, np.arange(len(first))]

    def conserved(self, *w: ArrayLike | sp.Expr) -> Array | sp.Matrix:
        """The state with these primitive variables, such as h and u.

        >>> import tdlib as td
        >>> td.laws.shallow_water().conserved(2, 3)
        array([2., 6.])
        """
        if len(w) == 1 < len(self.variables) and isinstance(w[0], Iterable):  # given as one state
            w = tuple(w[0])
        self._require_all(w, "conserved", self.system.primitive_names)
        if _is_symbolic(w):
            return _column(self.system.to_conserved(*map(sp.sympify, w)))
        return self.system.conserved(self.numbers(w, "conserved"))

    def primitive(self, q: Components) -> Array | sp.Matrix:
        """The primitive variables of a state. Where it is dry, the velocity is 0.

        >>> import tdlib as td
        >>> td.laws.shallow_water().primitive([2, 6])
        array([2., 3.])
        """
        if _is_symbolic(q):
            self._require_all(q, "q")
            return _column(self.system.to_primitive(*map(sp.sympify, q)))
        return self.system.primitive(self.numbers(q, "q"))

    def riemann(self, left: Components, right: Components) -> RiemannSolution:
        """The exact solution of a Riemann problem.

        It is known for a linear law, for those of `td.laws`, and for a typed law of one component,
        or of two whose families are genuinely nonlinear.

        Parameters
        ----------
        left, right : the two conserved states, or arrays with a state in each column.

        Returns
        -------
        A function of x/t. It has the constant `states`, and the `speeds` of the waves between them.

        >>> Law(lambda p, u: [4 * u, p]).riemann([1, 0], [0, 0])(0)
        array([0.5 , 0.25])
        """
        lefts, rights, shape = self.pairs(left, right)
        notes = [] if shape else about_a_tube(self.system, np.hstack((lefts, rights)))
        if len(self.variables) > 1 or self.system.f.is_linear:
            waves = self.system.exact_waves(lefts, rights)
        else:
            waves = _hull(self, lefts.squeeze(), rights.squeeze())
        return RiemannSolution(waves, (len(self.variables),), shape, notes)

    def wave_curve(self, state: Components, family: int, reach: float = 2) -> Array:
        """The states that one shock or one fan joins to this one, for a law of two components.

        Parameters
        ----------
        state : the left state of a wave of the first family, or the right state of one of the
            second. So the two curves of a Riemann problem cross at its middle state.
        family : 1 for the slow waves, or 2 for the fast ones.
        reach : raise it for a longer curve, up to 50. The speed of the wave changes by this many
            times the gap between the two speeds of `state`.

        Returns
        -------
        An array (components, points), which leads from strong shocks through `state` to wide fans.

        >>> gas = Law(lambda rho, m: [m, m**2 / rho + rho])
        >>> rho, m = gas.wave_curve([1, 0], 1)
        >>> np.allclose(m[rho < 1], -(rho * np.log(rho))[rho < 1])
        True
        """
        if len(self.variables) != 2:
            raise ValueError(f"wave_curve needs a law of two components, not {len(self.variables)}")
        if inputs.count(family, "family") > 2:
            raise ValueError(f"family must be 1 or 2, not {family}")
        if inputs.positive(reach, "reach") > 50:
            raise ValueError(f"reach must be 50 or less, not {reach}")
        q = self.numbers(state, "state")
        if q.ndim > 1:
            raise ValueError("state must be one state, to have one wave curve")
        return self.system.wave_curve(self._allowed(q, "state"), int(family) - 1, float(reach))

    def pairs(self, left: Components, right: Components) -> tuple[State, State, tuple[int, ...]]:
        """Two states that the law allows, or two rows of them, as columns; and their shape."""
        lefts, rights = self.numbers(left, "left"), self.numbers(right, "right")
        shape = np.broadcast_shapes(lefts.shape[1:], rights.shape[1:])
        if len(shape) > 1:
            raise ValueError("left and right must each be one state, or a column for each problem")
        both = np.broadcast_arrays(self._allowed(lefts, "left"), self._allowed(rights, "right"))
        self.system.f.require_no_jump(np.hstack(both))
        return both[0], both[1], shape

    def numbers(self, q: Components, name: str) -> Array:
        """A state as an array of floats, or an error."""
        self._require_all(q, name)
        self.system.f.require_numbers()
        return inputs.components(q, name)

    def _allowed(self, q: Array, name: str) -> State:
        """As columns, or an error if the law does not allow them."""
        columns = q.reshape(len(q), -1)
        if invalid := self.system.invalid_datum(columns):
            raise ValueError(
                f"{invalid.what} in the state {name} = {columns[:, invalid.cell].tolist()}"
            )
        return columns

    def _needs_symbols(self, q: Components) -> bool:
        return _is_symbolic(q) or bool(self.system.f.open)

    def _require_all(self, q: Components, name: str, wanted: list[str] | None = None) -> None:
        count = len(q) if isinstance(q, Sized) and getattr(q, "shape", None) != () else 1
        if count != len(self.variables):
            listed = ", ".join(wanted) if wanted else self.system.f.names
            raise ValueError(
                f"{name} needs {len(self.variables)} components ({listed}), but has {count}"
            )

    def _at(self, matrix: sp.Matrix, q: Components | None) -> sp.Matrix:
        if q is None:
            return matrix.copy()
        self._require_all(q, "q")
        values = [exact(value, "each component of q") for value in q]
        there = matrix.subs(dict(zip(self.variables, values)), simultaneous=True)
        return sp.Matrix(exact(there, "at this state, the flux or its Jacobian")).expand()

    def __repr__(self) -> str:
        return f"<law: f({self.system.f.names}) = {list(self.system.f.formula)}>"

    def _repr_latex_(self) -> str:
        q, f = latex(sp.Matrix(self.variables)), latex(self.system.f.formula)
        return rf"$\displaystyle \partial_t {q} + \partial_x {f} = 0$"


def riemann(
    flux: Formula | Law, left: Components | float, right: Components | float
) -> RiemannSolution:
    """The entropy solution of a Riemann problem, whose datum is one jump at x = 0.

    Parameters
    ----------
    flux : any scalar flux f(u), convex or not; or the `Law` of a system.
    left, right : the two states. For a system they are in conserved variables.

    Returns
    -------
    A function of x/t. It has the constant `states` from left to right, and for each wave between
    them the `speeds` of its two ends, which are equal unless it is a fan.

    >>> solution = riemann(lambda u: u**3, 1, -1)
    >>> solution.states.round(6), solution.speeds.round(6).tolist()
    (array([ 1. , -0.5, -1. ]), [[0.75, 0.75], [0.75, 3.0]])
    >>> solution([0, 1.08]).round(6)
    array([ 1. , -0.6])
    """
    if isinstance(flux, Law) and (system_of(flux) or np.iterable(left)):
        return flux.riemann(cast(Components, left), cast(Components, right))
    return RiemannSolution(_hull(flux, left, right), (), (), [])


def _hull(flux: Formula | Law, left: object, right: object) -> Waves:
    return HullWaves(scalar_flux(flux), inputs.number(left, "left"), inputs.number(right, "right"))


def system_of(flux: Formula | Law | None) -> System | None:
    """What a run computes with, if the flux is a `Law` of several components."""
    if not isinstance(flux, Law) or len(flux.variables) == 1:
        return None
    flux.system.f.require_numbers()
    return flux.system


def scalar_flux(flux: Formula | Law) -> Traced:
    """A `Law` of one component is a scalar law like any other."""
    if not isinstance(flux, Law):
        return traced(flux, "flux")
    if len(flux.variables) > 1:
        raise TypeError(f"flux must be that of a scalar law here, not the system {flux!r}")
    flux.system.f.require_numbers()
    return traced(flux.system.f.formula[0], "flux")


def _is_symbolic(q: Components) -> bool:
    if isinstance(q, sp.MatrixBase):
        return True
    return np.iterable(q) and any(isinstance(c, sp.Basic) and c.free_symbols for c in q)


def _column(entries: Sequence[object]) -> sp.Matrix:
    return sp.Matrix([exact(entry, "each component") for entry in entries])
