"""Small experiments on a student's step: is it a scheme for the equation that it was given?"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Problem

from . import system_doubts
from .function import OwnFunction

Step: TypeAlias = Callable[[Array], Array]


def rough(grid: Grid) -> Array:
    """Values without a pattern, over the range of the datum."""
    pattern = (1 + np.cos(np.arange(len(grid.x)) ** 2.0)) / 2
    return grid.start.min() + (np.ptp(grid.start) or 1) * pattern


def doubts_about(
    step: Step, function: OwnFunction, problem: Problem, grid: Grid, dt: float
) -> list[str]:
    """Each is a sentence about the step, without its subject."""
    found = []
    if function.takes("dt") and function.meanings.get("nu") == "cfl":
        found.append("gets the CFL number as nu. If nu is a viscosity, give it a default value.")
    try:
        with np.errstate(all="ignore"):
            if problem.components == 1:
                doubt = _first_doubt(step, function, problem, grid, dt)
            else:
                states, jacobian = problem.ripples(grid)
                doubt = system_doubts.first_doubt(step, states, jacobian, dt / grid.dx, len(grid.x))
    except Exception as error:
        doubt = f"could not be tested on other values than those of the run ({error})."
    if doubt and not any(map(function.takes, ("cfl", "ratio", "dt"))):
        doubt += " It takes neither cfl nor dt."
    return [*found, doubt] if doubt else found


def _first_doubt(
    step: Step, function: OwnFunction, problem: Problem, grid: Grid, dt: float
) -> str | None:
    values = rough(grid)
    new = step(values)
    noise = 1e-6 * max(np.abs(values).max(), np.abs(new).max())
    if not np.isfinite(noise):
        return None
    if np.abs(step(values) - new).max() > noise:
        return "gives other results when it is called again: does it keep something between calls?"
    level, middle = values.mean(), len(values) // 2
    changes = abs(step(np.full_like(values, level)) - level) > noise
    if changes[middle]:
        return (
            "changes a constant state. Does it return the new values, with weights that add up to "
            "1? A source term makes another equation than the one that it is compared with."
        )
    if changes.any() and not problem.periodic:
        return "sets a boundary value of its own. The run takes its boundaries from the problem."
    if problem.periodic and np.abs(step(np.roll(values, 3)) - np.roll(new, 3)).max() > noise:
        return (
            "does not treat all the points alike: does it update in place, or not wrap around? The "
            "grid is periodic, without ghost cells or a repeated end point. Try td.check_step."
        )
    if len(values) < 12:  # too few for a long wave
        return None
    if doubt := _about_the_speed(step, function, problem, grid, dt):
        return doubt
    bump = np.where(abs(np.arange(len(values)) - middle) < 3, values, level)
    if not problem.linear and abs((step(bump) - bump).sum()) > 100 * noise:
        return "does not conserve Σ u_j, so its shocks may travel at a wrong speed."
    return None


def _about_the_speed(
    step: Step, function: OwnFunction, problem: Problem, grid: Grid, dt: float
) -> str | None:
    """Compare the cells that a long ripple crosses in one step with those that it should."""
    spread, size = np.ptp(grid.start) or 1, len(grid.x)
    states = grid.start.min() + spread * np.array([0.21, 0.53, 0.87])
    g = np.array([_gain(step, state, 2e-4 * spread, size) for state in states])
    theta, damping = 2 * np.pi / size, np.abs(1 - np.abs(g)).max()
    crossed = -np.angle(g) / theta
    due = np.array([problem.wave_speed(grid, state, dt / 2) for state in states]) * dt / grid.dx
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


def _gain(step: Step, state: float, height: float, size: int) -> complex:
    """g for the longest wave on a constant state, fitted over the middle third of the grid."""
    phase = 2 * np.pi * np.arange(size) / size
    ripple = (step(state + height * np.sin(phase)) - state) / height
    middle = slice(size // 3, size - size // 3 + 1)
    waves = np.transpose([np.sin(phase[middle]), np.cos(phase[middle])])
    return complex(*np.linalg.lstsq(waves, ripple[middle], rcond=None)[0])


def _shift_of_a_ramp(step: Step, state: float, height: float, size: int) -> float | None:
    """The cells that a straight line crosses: exact, but None where the grid's ends are felt."""
    middle, slope = size // 2, height / size
    ramp = state + slope * (np.arange(size) - middle)
    shifts = (ramp - step(ramp))[middle - 1 : middle + 2] / slope
    return float(shifts[1]) if np.ptp(shifts) <= 1e-4 * abs(shifts[1]) + 1e-9 else None
