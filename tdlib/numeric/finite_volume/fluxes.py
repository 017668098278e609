"""Numerical fluxes: what crosses a face, from the states on its left and on its right."""

import numpy as np

from tdlib.inputs import Array, Field
from tdlib.numeric.limiter import Phi, ratio

from .engine import Step
from .law import Need, NumericLaw, State, upwind_state


def viscous(left: State, right: State, law: NumericLaw, c: Field) -> State:
    """The mean of the two fluxes, minus c/2 times the jump.

    Lax (1954) has c = Δx/Δt, and Rusanov (1961) the speed of the fastest wave.
    """
    return (law.flux(left) + law.flux(right) - c * (right - left)) / 2


def murman_roe(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """Upwind by the speed of the jump, whether or not it is a shock (Murman 1974, Roe 1981)."""
    if law.components == 1:  # the same, without round-off
        return law.flux(upwind_state(left, right, law))
    waves, s = law.waves(left, right)
    return (law.flux(left) + law.flux(right) - _combined(abs(s), waves)) / 2


def roe(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """Murman–Roe, but a wave that should be a fan across the face is split in two."""
    waves, s = law.waves(left, right)
    viscosity = _with_the_entropy_fix(left, right, law, waves, s)
    return (law.flux(left) + law.flux(right) - _combined(viscosity, waves)) / 2


def _with_the_entropy_fix(
    left: State, right: State, law: NumericLaw, waves: Array, s: Array
) -> Array:
    """|s|, but across a sonic fan its chord between the two edges (Harten and Hyman 1983).

    Only the first wave and the last are looked at: a contact is never a fan.
    """
    viscosity = abs(s)
    for k, behind, ahead in (0, left, left + waves[0]), (-1, right - waves[-1], right):
        if law.is_subsonic(behind if k else ahead):
            continue
        slow, fast = law.speeds(behind)[k], law.speeds(ahead)[k]
        is_sonic = (slow < 0) & (fast > 0)
        chord = ((fast + slow) * s[k] - 2 * slow * fast) / np.where(is_sonic, fast - slow, 1)
        viscosity[k] = np.where(is_sonic, chord, viscosity[k])
    return viscosity


def _combined(weights: Array, waves: Array) -> State:
    """Σ_k weight_k W_k, at each face."""
    return np.einsum("k...,ki...->i...", weights, waves)


def _dot(waves: Array, others: Array) -> Array:
    """W_k·W′_k for each k, at each face."""
    return np.einsum("ki...,ki...->k...", waves, others)


def hll(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """One constant state between the slowest wave and the fastest (Harten, Lax and van Leer 1983).

    Their speeds are estimated with Roe's (Einfeldt 1988), or else with the states' (Davis 1988).
    """
    at_left, at_right = law.speeds(left), law.speeds(right)
    if Need.ROE in law.lacks:
        slow, fast = at_right[0], at_left[-1]
    else:
        _, s = law.waves(left, right)
        slow, fast = s[0], s[-1]
    slow = np.minimum(np.minimum(at_left[0], slow), 0)
    fast = np.maximum(np.maximum(at_right[-1], fast), 0)
    width = np.where(fast > slow, fast - slow, 1)
    flux = (fast * law.flux(left) - slow * law.flux(right) + slow * fast * (right - left)) / width
    return np.where(fast > slow, flux, law.flux(left))


def godunov(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """The flux of the exact solution of the Riemann problem (Godunov 1959)."""
    f = law.flux
    if law.valley is not None:  # the same in fewer operations, for Burgers
        return np.maximum(f(np.maximum(left, law.valley)), f(np.minimum(right, law.valley)))
    if law.crest is not None:  # and for traffic: the lesser of demand and supply
        return np.minimum(f(np.minimum(left, law.crest)), f(np.maximum(right, law.crest)))
    return f(law.riemann(left, right))


def engquist_osher(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """f(left) + ∫ min(f′, 0) du, from left to right (Engquist and Osher 1981)."""
    f = law.flux
    return f(left) + sum(f(right.clip(*ends)) - f(left.clip(*ends)) for ends in law.falling)


def lax_wendroff(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """The flux half a step ahead, by Taylor's formula: f_t = −f′ f_x (Lax and Wendroff 1960)."""
    f_left, f_right = law.flux(left), law.flux(right)
    f_t = -law.jacobian_times((left + right) / 2, f_right - f_left) / step.dx
    return (f_left + f_right) / 2 + step.dt / 2 * f_t


def richtmyer(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """The flux of the state that half a Lax–Friedrichs step puts on the face (Richtmyer 1963)."""
    f = law.flux
    return f((left + right) / 2 - step.dt / (2 * step.dx) * (f(right) - f(left)))


def maccormack(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """Predict with a forward difference, and correct with a backward one (MacCormack 1969)."""
    f = law.flux
    predicted = left - step.dt / step.dx * (f(right) - f(left))
    return (f(right) + f(predicted)) / 2


def wave_limited(left: State, right: State, law: NumericLaw, step: Step, phi: Phi) -> State:
    """A flux of first order, plus ½|s|(1 − |s|Δt/Δx) φ(r) W for each wave W of speed s.

    That flux is Godunov's for a scalar law, and Roe's for a system (LeVeque 2002).
    r = W_upwind·W / W·W looks at the next face, so the first face and the last get no flux.
    """
    every_wave, speeds = law.waves(left, right)
    waves, s = every_wave[:, :, 1:-1], speeds[:, 1:-1]
    overlaps = _dot(every_wave[:, :, :-1], every_wave[:, :, 1:])
    r = ratio(np.where(s > 0, overlaps[:, :-1], overlaps[:, 1:]), _dot(waves, waves))
    correction = abs(s) * (1 - step.dt / step.dx * abs(s)) * phi(r)
    if law.components == 1:
        return godunov(left[:, 1:-1], right[:, 1:-1], law, step) + correction * waves[0] / 2
    viscosity = _with_the_entropy_fix(left[:, 1:-1], right[:, 1:-1], law, waves, s)
    f = law.flux(left)  # the right state of a face is the left state of the next
    return (f[:, 1:-1] + f[:, 2:] + _combined(correction - viscosity, waves)) / 2
