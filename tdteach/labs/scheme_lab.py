"""`lab`: the ready-made lab of a scheme."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeAlias, cast

import matplotlib as mpl
import numpy as np
from ipywidgets import Dropdown, FloatSlider
from traitlets import Bunch

from tdlib import laws
from tdlib import schemes as catalogue
from tdlib.details import inputs
from tdlib.details.datum import Datum, Initial
from tdlib.details.inputs import Formula, Function
from tdlib.details.interfaces import Method
from tdlib.details.law import Law, system_of
from tdlib.details.own_code.step import method_for
from tdlib.problems import ConservationLaw, Problem, Relaxation, Transport

from .isolation import frozen
from .panels import MOST, Group, Panels, direction, naming_the_equation
from .printing import FirstLines
from .ready_made import DATA, past_the_limit
from .style import RC
from .system_data import data_for
from .system_panels import SystemPanels
from .widget import Lab, positions_of

OPENING = "bump and box"

Schemes: TypeAlias = Sequence[Method | Function]


def lab(
    *schemes: Method | Function | Schemes,
    initial: Initial | str = OPENING,
    cells: int = 200,
    cfl: float = 0.5,
    speed: float = 1,
    flux: Formula | Law | None = None,
    boundary: str | None = None,
    **parameters: tuple[float, float],
) -> Lab:
    """Up to four schemes under one CFL slider, against the exact solution on [0, 1].

    Parameters
    ----------
    schemes : of `td.schemes`, a `Scheme`, or your own function, such as step(values, cfl).
    initial : a function of x, an array, or a name from the menu. A system has its own names.
    cells, cfl : the grid and the CFL number at which the lab opens.
    speed, flux : the equation is transport at this speed, or the conservation law of this flux.
    boundary : for a law, "periodic" or "outflow"; for a system also "wall". A system has outflow
        by default, and a scalar law is periodic.
    parameters : the range of a scheme's free parameter, such as mu=(0, 0.01); 0 to 1 by default.

    Returns
    -------
    A `Lab`, which shows itself as the last line of a cell.

    >>> import tdlib as td
    >>> lab(td.schemes.upwind, td.schemes.lax_wendroff, cfl=1).verdict
    'Upwind: exact. Lax–Wendroff: exact.'
    """
    cfl = inputs.positive(cfl, "cfl")
    if flux is not None and inputs.number(speed, "speed") != 1:
        raise ValueError("give speed for transport or flux for a conservation law, not both")
    law = flux if isinstance(flux, Law) and system_of(flux) else None
    given = _listed(schemes or (catalogue.hll if law else catalogue.upwind,))
    data, opening = _data(initial, law)

    def problem_for(datum: Initial) -> Problem:
        if law:
            return ConservationLaw(datum, law, boundary=boundary or "outflow")
        return _scalar_problem(given, datum, speed, flux, boundary or "periodic")

    with FirstLines().within(), mpl.rc_context(RC):
        problem = problem_for(data[opening])
        grids = _grids(problem, cells)
        with naming_the_equation(problem):
            group = tuple(method_for(problem, frozen(scheme)) for scheme in given)
        top = max(past_the_limit(scheme, direction(problem)) for scheme in group)
        main = _cfl_slider(cfl, top, finest=0.02 if law else 0.01)
        time, menu = FloatSlider(description="time t", readout_format=".3g"), _menu(group, problem)
        _take_range(time, _time_step(problem, grids.value))
        sliders, ends = _parameter_sliders(group, parameters), {}
        panels: Panels | SystemPanels
        if law:
            ends["boundary"] = _boundaries(data[opening], law, boundary or "outflow")
            panels = SystemPanels(law, data, positions_of("cfl", main))

            def retime(change: Bunch) -> None:
                chosen = ConservationLaw(data[opening], law, boundary=change.new)
                _take_range(time, _time_step(chosen, grids.value))

            ends["boundary"].observe(retime, "value")
        else:
            problems = _fitting(problem_for, data, time.max)
            data, panels = {name: data[name] for name in problems}, Panels(problems, time.max, cfl)
        menus = {
            "scheme": Dropdown(options=menu, description="scheme"),
            "datum": Dropdown(options=list(data), value=opening, description="datum"),
        }
        controls = {"cfl": main, "time": time, **menus, **ends, "cells": grids, **sliders}
        return Lab(panels.figure, panels.update, next(iter(menu)), **controls)


def _listed(given: tuple[Method | Function | Schemes, ...]) -> Schemes:
    """The schemes, whether they came one by one or in a list."""
    listed: list[Method | Function] = []
    for item in given:
        listed += item if isinstance(item, list | tuple) else [cast(Method | Function, item)]
    if not 0 < len(listed) <= MOST:
        raise ValueError(f"a lab shows 1 to {MOST} schemes, not {len(listed)}")
    return listed


def _data(initial: Initial | str, law: Law | None) -> tuple[dict[str, Initial], str]:
    """The menu of data, and the entry that the lab opens with."""
    if not isinstance(initial, str):
        is_alone = law or Datum(initial).samples is not None
        return ({} if is_alone else DATA) | {"yours": frozen(initial)}, "yours"
    data = data_for(law) if law else DATA
    if not data:
        raise ValueError(
            "the law is not hyperbolic, or not finite, on the lab's data: give initial"
        )
    return data, next(iter(data)) if initial == OPENING else inputs.one_of(
        initial, "initial", *data
    )


def _scalar_problem(
    schemes: Schemes, datum: Initial, speed: float, flux: Formula | Law | None, boundary: str
) -> Problem:
    """A flux, or a scheme that needs one, makes it a conservation law: Burgers' by default."""
    if inputs.number(speed, "speed") == 0:
        raise ValueError("speed must not be zero in a lab")
    kinds = {getattr(scheme, "kind", None) for scheme in schemes}
    default = laws.burgers if speed == 1 else lambda u: speed * u
    if Relaxation.kind in kinds:
        limit = ConservationLaw(datum, default if flux is None else flux, boundary=boundary)
        unit = _unit_of_time(limit)
        return Relaxation(
            datum, limit.f.expr, a=4 / unit**2, epsilon=1e-6 * unit, boundary=boundary
        )
    if ConservationLaw.kind in kinds or flux is not None:
        return ConservationLaw(datum, default if flux is None else flux, boundary=boundary)
    if boundary != "periodic":
        raise ValueError(
            "the lab of transport is periodic: boundary is for a conservation law, so give its "
            "flux, such as flux=lambda u: u"
        )
    return Transport(datum, speed)


def _grids(problem: Problem, cells: int) -> Dropdown:
    """The menu of grids. A datum that is an array has one."""
    has_own = problem.datum.samples is not None
    cells = problem.datum.cells(None if has_own else cells)
    inputs.within_limit("cells in a lab", cells, ", since it makes many runs: lower cells")
    problem.max_speed(problem.grid(cells))  # a bad datum or flux is refused at once
    options = [cells] if has_own else sorted({25, 50, 100, 200, 400, 800, cells})
    return Dropdown(options=options, value=cells, description="cells")


def _menu(group: Group, problem: Problem) -> dict[str, Group]:
    """The schemes that were asked for, then each in the catalogue that solves the same problem."""
    menu = {" + ".join(scheme.name for scheme in group): group}
    for entry in vars(catalogue).values():
        version = entry.version_for(problem.kind) if isinstance(entry, Method) else None
        if version and not version.refusal(problem):
            menu.setdefault(version.name, (version,))
    return menu


def _cfl_slider(cfl: float, top: float, finest: float = 0.01) -> FloatSlider:
    """Its steps meet both `cfl` and 1."""
    cfl = round(cfl, 2)
    if not 0.01 <= cfl <= 5:
        raise ValueError(f"cfl must be from 0.01 to 5 in a lab, not {cfl}")
    top = max(top, np.ceil(2 * cfl) / 2)
    step = finest if top == 1.5 else 0.02
    if round(100 * cfl) % 2:
        step = 0.01
    return FloatSlider(cfl, min=min(0.1, cfl), max=top, step=step, description="CFL ν")


def _unit_of_time(problem: Problem) -> float:
    """The power of ten that is nearest to the time in which the fastest wave crosses the grid."""
    problem = problem.limit if isinstance(problem, Relaxation) else problem
    speed = problem.max_speed(problem.grid(200 if problem.datum.samples is None else None))
    return 10.0 ** -round(np.log10(speed or 1))


def _fitting(
    problem_for: Callable[[Initial], Problem], data: dict[str, Initial], end: float
) -> dict[str, Problem]:
    """Without the data that the flux does not allow, or whose waves are too fast for that time."""
    problems = {}
    for name, datum in data.items():
        with suppress(ValueError):
            if end < 11 * _unit_of_time(problem := problem_for(datum)):
                problems[name] = problem
    return problems


def _time_step(problem: Problem, cells: int) -> float:
    """In twenty of these the fastest wave crosses the grid; a quarter, in a system with outflow."""
    if isinstance(problem, ConservationLaw) and problem.system:
        speed = problem.max_speed(problem.grid(cells)) or 1
        end = (0.25 if problem.boundary == "outflow" else 1) / speed
        return float(f"{end / 20 * (1 + 1e-9):.1g}")  # round-off must not decide a tie
    return _unit_of_time(problem) / 20


def _take_range(time: FloatSlider, step: float) -> None:
    """Twenty steps, with the handle at their end."""
    with time.hold_trait_notifications():
        time.step, time.max, time.value = step, 20 * step, 20 * step


def _boundaries(datum: Initial, law: Law, opening: str) -> Dropdown:
    options = ["outflow", "periodic"]
    with suppress(ValueError):  # not every law has a mirror image
        options.append(ConservationLaw(datum, law, boundary="wall").boundary)
    return Dropdown(options=options, value=opening, description="boundary")


def _parameter_sliders(
    group: Group, ranges: dict[str, tuple[float, float]]
) -> dict[str, FloatSlider]:
    names = sorted({name for scheme in group for name in scheme.parameter_names()})
    if unknown := sorted(set(ranges) - set(names)):
        raise TypeError(f"{unknown[0]} is neither an argument of lab nor a parameter of the scheme")
    sliders = {}
    for name in names:
        low, high = inputs.interval(ranges.get(name, (0, 1)), name)
        letter = {"theta": "ϑ", "mu": "μ", "omega": "ω", "kappa": "κ"}.get(name, name)
        span = {"min": low, "max": high, "step": (high - low) / 40, "readout_format": ".3g"}
        sliders[name] = FloatSlider((low + high) / 2, description=letter, **span)
    return sliders
