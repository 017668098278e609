"""The formula sheet. Each linear scheme is its equation; all else is derived from it."""

import numpy as np
import sympy as sp

from .inputs import Formula
from .numeric.contract import Method
from .numeric.finite_volume import fluxes
from .numeric.finite_volume.high_order import Centered, Muscl, WaveLimited, Weno5, with_a_flux
from .numeric.finite_volume.own_flux import OwnFlux
from .numeric.finite_volume.relaxation import Splitting
from .numeric.finite_volume.three_point import (
    EngquistOsher,
    Godunov,
    Hll,
    LaxFriedrichs,
    MurmanRoe,
    Nonconservative,
    Roe,
    Rusanov,
)
from .numeric.limiter import Phi, as_phi, as_slope, clamped, slope_of
from .numeric.own_code.function import Function, name_of
from .numeric.transport.limiters import Limited
from .numeric.transport.scheme import Scheme
from .symbols import a, dt, dx, j, n, u

__all__ = [
    "beam_warming",
    "centered",
    "centered_implicit",
    "engquist_osher",
    "explicit_splitting",
    "finite_volume",
    "godunov",
    "hll",
    "implicit_splitting",
    "lax_friedrichs",
    "lax_wendroff",
    "leapfrog",
    "left",
    "limited",
    "maccormack",
    "mc",
    "minmod",
    "murman_roe",
    "muscl",
    "nonconservative",
    "richtmyer",
    "right",
    "roe",
    "rusanov",
    "superbee",
    "upwind",
    "van_leer",
    "weno5",
]

# Transport, u_t + a u_x = 0: linear schemes

_in_time = (u[j, n + 1] - u[j, n]) / dt
_behind = (u[j, n] - u[j - 1, n]) / dx
_ahead = (u[j + 1, n] - u[j, n]) / dx
_across = (u[j + 1, n] - u[j - 1, n]) / (2 * dx)
_curvature = (u[j + 1, n] - 2 * u[j, n] + u[j - 1, n]) / dx**2

left = Scheme(_in_time + a * _behind, "Left")
right = Scheme(_in_time + a * _ahead, "Right")
upwind = Scheme(_in_time + sp.Max(a, 0) * _behind + sp.Min(a, 0) * _ahead, "Upwind")
centered = Scheme(_in_time + a * _across, "Centered")
centered_implicit = Scheme(_in_time + a * _across.subs(n, n + 1), "Centered implicit")
lax_friedrichs = Scheme(
    (2 * u[j, n + 1] - u[j + 1, n] - u[j - 1, n]) / (2 * dt) + a * _across, "Lax–Friedrichs"
)
lax_wendroff = Scheme(_in_time + a * _across - a**2 * dt / 2 * _curvature, "Lax–Wendroff")
leapfrog = Scheme((u[j, n + 1] - u[j, n - 1]) / (2 * dt) + a * _across, "Leapfrog")


def _one_sided(s: int) -> sp.Expr:
    """Beam–Warming on the points j, j − s and j − 2s."""
    slope = s * (3 * u[j, n] - 4 * u[j - s, n] + u[j - 2 * s, n]) / (2 * dx)
    return _in_time + a * slope - a**2 * dt / 2 * _curvature.subs(j, j - s)


beam_warming = Scheme(sp.Piecewise((_one_sided(1), a >= 0), (_one_sided(-1), True)), "Beam–Warming")

# Flux limiters, for transport and for conservation laws


def limited(limiter: Formula, name: str = "Your limiter") -> Limited:
    """Upwind plus φ(r) times the Lax–Wendroff correction, for a limiter function φ."""
    return _limited(as_phi(limiter), name, is_tvd=False)  # samples of φ would not prove it


def _limited(phi: Phi, name: str, is_tvd: bool = True) -> Limited:
    scheme = Limited(phi, name, is_tvd)
    scheme.on_a_law = WaveLimited(scheme.name, phi)
    return scheme


minmod = _limited(lambda r: clamped(r, 0, 1), "Minmod")
superbee = _limited(lambda r: np.maximum(clamped(2 * r, 0, 1), clamped(r, 0, 2)), "Superbee")
van_leer = _limited(lambda r: (r + abs(r)) / (1 + abs(r)), "Van Leer")
mc = _limited(lambda r: clamped(np.minimum(2 * r, (1 + r) / 2), 0, 2), "MC")

# Conservation laws, u_t + f(u)_x = 0. Their fluxes are in numeric/finite_volume/fluxes.py.

godunov = Godunov()
engquist_osher = EngquistOsher()
murman_roe = MurmanRoe()
roe = Roe()
hll = Hll()
upwind.on_a_law = MurmanRoe(upwind.name)
lax_friedrichs.on_a_law = LaxFriedrichs(lax_friedrichs.name)


def rusanov(c: float | str | None = None) -> Rusanov:
    """(f(left) + f(right))/2 − c (right − left)/2.

    By default c is max |f′| over the range of the datum, or for a system the largest speed on the
    grid at each step; "local" takes it between the two states.
    """
    return Rusanov(c)


def nonconservative(velocity: str) -> Nonconservative:
    """The left scheme with the velocity of the cell ("own"), its neighbour ("left") or "mean"."""
    return Nonconservative(velocity)


def finite_volume(flux: Function, name: str = "Your flux") -> OwnFlux:
    """The scheme with the numerical flux F(left, right), or F(left, right, dt, dx)."""
    return OwnFlux(flux, name)


# Conservation laws: second order and more. See numeric/finite_volume/reconstructions.py too.

lax_wendroff.on_a_law = Centered(lax_wendroff.name, fluxes.lax_wendroff)
richtmyer = Centered("Richtmyer", fluxes.richtmyer)
maccormack = Centered("MacCormack", fluxes.maccormack)


def muscl(flux: Method | Function, limiter: Limited | Formula) -> Muscl:
    """A limited line in each cell, the numerical flux between them, and Heun's method in time.

    `flux` is a scheme such as `godunov`, or your F(left, right). `limiter` is one such as `minmod`,
    or your φ(r), or your slope(behind, ahead) of the jumps on the two sides of a cell.
    """
    base = with_a_flux(flux)
    if isinstance(limiter, Limited):
        return Muscl(base, slope_of(limiter.phi), limiter.name)
    if isinstance(limiter, Method | str) or limiter is None:
        raise TypeError(
            "limiter must be one such as td.schemes.minmod, or a function phi(r) or "
            f"slope(behind, ahead), not {limiter!r}"
        )
    return Muscl(base, as_slope(limiter), name_of(limiter, "your limiter"))


def weno5(flux: Method | Function) -> Weno5:
    """WENO of fifth order at each face, the numerical flux there, and SSP Runge–Kutta 3 in time."""
    return Weno5(with_a_flux(flux))


# Relaxation, p_t + u_x = 0 and u_t + a p_x = (f(p) − u)/ε

explicit_splitting = Splitting(implicit=False)
implicit_splitting = Splitting(implicit=True)
