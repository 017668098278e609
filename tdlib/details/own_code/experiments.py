"""Warnings about a student's step. Small experiments ask whether it solves the equation at hand."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from tdlib.details.inputs import Array
from tdlib.details.interfaces import Grid
from tdlib.details.system import System

from .function import OwnFunction, quantities_of_a_step

if TYPE_CHECKING:
    from tdlib.problems import Problem

OneStep: TypeAlias = Callable[[Array], Array]  # old values -> new values


def rough(problem: Problem, grid: Grid) -> Array:
    """Values without a pattern: over the range of the datum, or among states of the system."""
    size = len(grid.x)
    if problem.system:
        states = problem.law(grid).samples()
        return states[:, np.random.default_rng(0).integers(states.shape[1], size=size)]
    return grid.start.min() + (np.ptp(grid.start) or 1) * (1 + np.cos(np.arange(size) ** 2.0)) / 2


def warnings_about(
    step: OneStep, function: OwnFunction, problem: Problem, grid: Grid, dt: float
) -> list[str]:
    """Each is a sentence that is to follow the name of the step."""
    found = []
    if function.takes("dt") and function.meanings.get("nu") == "cfl":
        found.append("gets the CFL number as nu. If nu is a viscosity, give it a default value.")
    try:
        warning = first_warning(step, function, problem, grid, dt)
    except Exception as error:
        warning = f"could not be tested on other values than those of the run ({error})."
    if warning and not any(map(function.takes, ("cfl", "ratio", "dt"))):
        warning += " It takes neither cfl nor dt."
    return [*found, warning] if warning else found


@np.errstate(all="ignore")
def first_warning(
    step: OneStep, function: OwnFunction, problem: Problem, grid: Grid, dt: float
) -> str | None:
    """The result of the first experiment that the step fails."""
    system, values, size = problem.system, rough(problem, grid), len(grid.x)
    if system:
        states = problem.law(grid).samples()
        level, noise = states[:, [states.shape[1] // 2]], 1e-7 * (np.abs(states).max() or 1)
    else:
        level, noise = values.mean(), 1e-6 * np.abs([values, step(values)]).max()
        if not np.isfinite(noise):
            return None

    def differ(first: Array, second: Array) -> Array:
        """For each cell."""
        return np.atleast_2d(abs(first - second) > noise).sum(axis=0) > 0

    new, constant = step(values), level + np.zeros_like(values)
    if differ(step(values), new).any():
        return "gives other results when it is called again: does it keep something between calls?"
    changes = differ(step(constant), constant)
    if system and changes.any():
        return (
            "changes a constant state. The values have one row for each component: does each "
            "np.roll have axis=1, and does the step return the new values?"
        )
    if changes[size // 2]:
        return (
            "changes a constant state. Does it return the new values, with weights that add up to "
            "1? A source term makes another equation than the one that it is compared with."
        )
    if changes.any() and not problem.periodic:
        return "sets a boundary value of its own. The run takes its boundaries from the problem."
    if (system or problem.periodic) and differ(step(_shifted(values)), _shifted(new)).any():
        question = "alike: does it update in place, or not wrap around?"
        if system:
            return (
                f"does not treat all the cells {question} It must be written for a periodic grid: "
                "the run adds the boundaries."
            )
        return (
            f"does not treat all the points {question} The grid is periodic, without ghost cells "
            "or a repeated end point. Try td.check_step."
        )
    if system and np.abs((new - values).sum(axis=1)).max() > 100 * noise:
        return "does not conserve each component, so its shocks may travel at a wrong speed."
    if size < 12:  # too few for a long wave
        return None
    if system:
        return _about_the_waves(step, system, states, dt / grid.dx, size, noise)
    if warning := _about_the_speed(step, function, problem, grid, dt):
        return warning
    bump = np.where(abs(np.arange(size) - size // 2) < 3, values, level)
    if not problem.linear and abs((step(bump) - bump).sum()) > 100 * noise:
        return "does not conserve Σ u_j, so its shocks may travel at a wrong speed."
    return None


def _shifted(values: Array) -> Array:
    return np.roll(values, 3, axis=-1)


def _about_the_waves(
    step: OneStep, system: System, states: Array, ratio: float, size: int, noise: float
) -> str | None:
    """On a gentle ramp, a consistent step changes the state by −(Δt/Δx) f′ times the slope."""
    state, middle = states[:, [states.shape[1] // 2]], size // 2
    (jacobian,) = system.jacobians(state)
    slopes = 1e-4 / size * np.diag(np.maximum(np.abs(states).max(axis=1), noise))
    ramps = [state + np.outer(slope, np.arange(size) - middle) for slope in slopes]
    changes, beside = np.transpose([(step(ramp) - ramp)[:, middle : middle + 2] for ramp in ramps])
    if not np.allclose(changes, beside, 1e-2, 1e-3 * abs(changes).max()):
        return None  # it feels the ends of the grid, as a spectral step does
    due = -ratio * jacobian @ slopes
    if (abs(changes - due) > 1e-2 * abs(due).max(axis=1, keepdims=True) + 1e-7 * noise).any():
        return (
            "does not move a long wave as this law does. Look for a wrong sign or factor, or a "
            "constant such as g that is not the law's."
        )
    return None


def _about_the_speed(
    step: OneStep, function: OwnFunction, problem: Problem, grid: Grid, dt: float
) -> str | None:
    """Compare the cells that a long ripple crosses in one step with those that it should."""
    spread, size = np.ptp(grid.start) or 1, len(grid.x)
    states = grid.start.min() + spread * np.array([0.21, 0.53, 0.87])
    g = np.array([_gain(step, state, 2e-4 * spread, size) for state in states])
    theta, damping = 2 * np.pi / size, np.abs(1 - np.abs(g)).max()
    crossed = -np.angle(g) / theta
    if problem.linear:
        due = np.full(3, quantities_of_a_step(problem, grid, 0, dt)["cfl"])
    else:
        due = problem.law(grid).speeds(states) * dt / grid.dx
    largest = np.abs(due).max()
    # A consistent scheme misses by O(θ²).
    slack = 1e-6 + largest * (5e-3 + 2 * damping + (theta * (1 + largest)) ** 2 / 2)
    on_ramps = [_shift_of_a_ramp(step, state, 2e-4 * spread, size) for state in states]
    if None not in on_ramps:
        crossed, slack = np.array(on_ramps), 1e-6 + 1e-3 * largest
    worst = np.abs(crossed - due).argmax()
    if problem.linear and np.ptp(crossed) > 1e-6 + 0.01 * np.abs(crossed).max():
        return (
            "moves waves at a speed that depends on u, but is compared with linear transport. For "
            "a conservation law, give flux= to td.lab, or use td.ConservationLaw."
        )
    if abs(crossed[worst] - due[worst]) <= slack:
        return None
    if np.abs(crossed).max() < 1e-6 and np.abs(g).max() < 1 - 1e-9:
        return "smooths waves without moving them: the heat equation is not covered."
    place = "" if problem.linear else f" on u = {states[worst]:.3g}"
    its, right = (cells[worst] * grid.dx / dt for cells in (crossed, due))
    advice = "Look for a wrong factor, an update in place, or a Δx or a flux written into it."
    if not problem.linear and function.takes("cfl"):
        advice = "The CFL number is max|f′| Δt/Δx; an argument named ratio gets Δt/Δx."
    return (
        f"moves a long wave{place} at a speed of about {round(its, 6) + 0:.3g}, not {right:.3g}. "
        f"Here {function.how_it_is_filled()}. {advice}"
    )


def _gain(step: OneStep, state: float, height: float, size: int) -> complex:
    """g for the longest wave on a constant state, fitted over the middle third of the grid."""
    phase = 2 * np.pi * np.arange(size) / size
    ripple = (step(state + height * np.sin(phase)) - state) / height
    middle = slice(size // 3, size - size // 3 + 1)
    waves = np.transpose([np.sin(phase[middle]), np.cos(phase[middle])])
    return complex(*np.linalg.lstsq(waves, ripple[middle], rcond=None)[0])


def _shift_of_a_ramp(step: OneStep, state: float, height: float, size: int) -> float | None:
    """The cells that a straight line crosses: exact, but None where the grid's ends are felt."""
    middle, slope = size // 2, height / size
    ramp = state + slope * (np.arange(size) - middle)
    shifts = (ramp - step(ramp))[middle - 1 : middle + 2] / slope
    return float(shifts[1]) if np.ptp(shifts) <= 1e-4 * abs(shifts[1]) + 1e-9 else None
