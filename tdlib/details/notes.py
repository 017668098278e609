"""The notes of a run: why it stopped, what looks like a slip, and which conditions it breaks."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .interfaces import Grid, Method, NumericLaw, Slope
from .own_code.limiter import is_in_swebys_region
from .tubes import about_a_tube

if TYPE_CHECKING:
    from tdlib.problems import Problem
    from tdlib.solver import Run
    from tdlib.steps import FiniteVolume

ROUND_OFF = 1 + 1e-12


def summary(run: Run) -> str:
    """What a run shows of itself."""
    lines = [
        f"{run.scheme.name}: {len(run.x)} points, CFL {run.cfl:.4g}, "
        f"{run.steps} steps to t = {run.times[-1]:.6g}."
    ]
    if (stop := run.monitor.stop) and not stop.reason:
        lines.append(f"It blew up at t = {stop.time:.4g}.")
    return "\n".join(lines + run.notes)


def of_a_run(run: Run) -> list[str]:
    stop = run.monitor.stop
    stopped = [f"It stopped at t = {stop.time:.4g}: {stop.reason}."] if stop and stop.reason else []
    broken = run.scheme.broken_conditions(run.problem, run.monitor.hardest, run.dt)
    return stopped + run.warnings + broken


def warnings(problem: Problem, scheme: Method, grid: Grid, dt: float) -> list[str]:
    """What looks like a slip in the problem or in the scheme, in a run as in a lab."""
    return about_the_problem(problem, grid) + scheme.warnings(problem, grid, dt)


def about_the_problem(problem: Problem, grid: Grid) -> list[str]:
    found = []
    if problem.periodic and problem.datum.repeats_its_end():
        found.append(
            "The last value of initial seems to repeat the first. A periodic grid holds that "
            "point once: use initial[:-1], or np.linspace(…, endpoint=False)."
        )
    if problem.system:
        found += about_a_tube(problem.system, grid.start[:, [0, -1]])
        if getattr(problem, "boundary", "") == "wall":
            found += problem.system.about_the_walls
    return found


def about_the_edge_of_the_flux(law: NumericLaw) -> list[str]:
    """A scheme that overshoots needs a scalar flux beyond the range of the data."""
    low, *_, high = law.samples()[0]
    margins = np.linspace(0, high - low, 1001) / 4
    for states in (low - margins, high + margins):
        with np.errstate(all="ignore"):
            is_defined = np.isfinite(law.flux(states))
        if not is_defined.all():
            return [
                f"The flux has no value beyond u = {states[is_defined.argmin() - 1]:.3g}, so an "
                "overshoot stops the run, even one of round-off. Extend it, as with abs(u)."
            ]
    return []


def cfl_condition(cfl: float, formula: str, limit: float = 1) -> list[str]:
    if cfl > limit * ROUND_OFF:
        return [f"The CFL condition is broken: {formula} = {cfl:.3g} > {limit:g}."]
    return []


# The conditions that a scheme breaks at Δt/Δx = `ratio`, if its CFL number may reach `limit`.

Conditions: TypeAlias = Callable[[NumericLaw, float, float], list[str]]


def usual(law: NumericLaw, ratio: float, limit: float) -> list[str]:
    return cfl_condition(law.max_speed * ratio, "max|f′| Δt/Δx", limit)


def lax_friedrichs(law: NumericLaw, ratio: float, limit: float) -> list[str]:
    return usual(law, ratio, limit) + cfl_condition(1, "Lax–Friedrichs has cΔt/Δx", limit)


def rusanov(c: float | None, law: NumericLaw, ratio: float, limit: float) -> list[str]:
    broken = usual(law, ratio, limit)
    if c is None:
        return broken
    if c * ROUND_OFF < law.max_speed:
        broken.append(f"c = {c:g} is below max|f′| = {law.max_speed:.3g}.")
    return broken or cfl_condition(c * ratio, "cΔt/Δx", limit)


def method_of_lines(base: FiniteVolume, law: NumericLaw, ratio: float, limit: float) -> list[str]:
    """`base` is the scheme of three points whose flux it uses."""
    broken = base.conditions(law, ratio, limit)
    if base.order > 1:
        broken.append(f"The flux of {base.name} is not monotone.")
    return broken


def muscl(
    base: FiniteVolume, slope: Slope, law: NumericLaw, ratio: float, limit: float
) -> list[str]:
    broken = method_of_lines(base, law, ratio, limit)
    if not is_in_swebys_region(slope):
        broken.append("The limiter leaves Sweby's region.")
    return [*broken, "The total variation may grow."] if broken else []
