"""Calling a student's function, and reading what it returns."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from copy import copy
from functools import partial
from inspect import Parameter
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np

from tdlib.details.clock import snapped
from tdlib.details.inputs import Array, Field, Function
from tdlib.details.interfaces import Grid, NumericLaw, Step

from . import arguments
from .arguments import Unfilled

if TYPE_CHECKING:
    from tdlib.problems import Problem, Transport

# What the arguments of a student's function can be filled with, such as {"dt": 0.01, "dx": 0.02}.
Quantities: TypeAlias = dict[str, float | Array | Callable[[Array], Array]]


class OwnFunction:
    """A step (one state) or a numerical flux (two), with the `meanings` of its other arguments."""

    def __init__(self, function: Function, states: int, linear: bool) -> None:
        self.function = function
        parameters = _parameters(function, states)
        self._others = parameters[states:]
        try:
            if len(parameters) < states or parameters[states - 1].kind is Parameter.KEYWORD_ONLY:
                raise Unfilled("it takes too few")
            if states == 2:
                self.meanings = arguments.of_a_flux(self._others)
            elif linear and self._first_serves_as_the_cfl():
                self.meanings = {self._others[0].name: "cfl"}
            else:
                self.meanings = arguments.of_a_step(parameters[0], self._others, linear)
        except Unfilled as reason:
            listed = ", ".join(p.name for p in parameters)
            raise Unfilled(
                f"The arguments ({listed}) cannot be filled: {reason}. {arguments.RULE}"
            ) from None

    def takes(self, quantity: str) -> bool:
        return quantity in self.meanings.values()

    def with_meaning(self, old: str, new: str) -> OwnFunction:
        """The same function, with one argument filled otherwise."""
        twin = copy(self)
        twin.meanings = {name: new if key == old else key for name, key in self.meanings.items()}
        return twin

    def filled(self, quantities: Quantities) -> Function:
        """The function of the states alone. An error that it raises tells what it was given."""
        by_place, by_name, in_a_row = [], {}, True
        for parameter in self._others:
            if parameter.name not in self.meanings:
                in_a_row = False
            elif in_a_row and parameter.kind is not Parameter.KEYWORD_ONLY:
                by_place.append(quantities[self.meanings[parameter.name]])
            else:
                by_name[parameter.name] = quantities[self.meanings[parameter.name]]

        def of_the_states(*states: Field) -> object:
            try:
                return self.function(*states, *by_place, **by_name)
            except Exception as error:
                size = " × ".join(map(str, np.shape(states[0])))
                first = "the two states" if len(states) == 2 else f"{size} values"
                others = f"; {self.how_it_is_filled()}" if self._others else ""
                error.add_note(f"Your function was given {first} first{others}.")
                raise

        return of_the_states

    def how_it_is_filled(self) -> str:
        """Such as "r is Δt/Δx, t is the time"."""
        filled = [f"{name} is {arguments.IN_WORDS[key]}" for name, key in self.meanings.items()]
        kept = [f"{p.name} keeps its default" for p in self._others if p.name not in self.meanings]
        return ", ".join(filled + kept)

    def _first_serves_as_the_cfl(self) -> bool:
        """In step(u, a), the name says that a is the speed. But what does the step do with it?"""
        if not self._others or any(p.default is p.empty for p in self._others[1:]):
            return False
        name = self._others[0].name
        if name == "dt" or arguments.by_name(self._others).get(name, "cfl") == "cfl":
            return False
        try:
            moved = np.array(self.function(np.arange(64.0), 0.37), float)
            return bool(np.isclose(moved[32], 32 - 0.37))
        except Exception:
            return False


def quantities(speed: float, step: Step) -> Quantities:
    """What a step or a numerical flux may ask for."""
    return {
        "cfl": snapped(speed * step.dt / step.dx),
        "ratio": step.dt / step.dx,
        "speed": speed,
        "dt": step.dt,
        "dx": step.dx,
        "t": step.t,
    }


def quantities_of_a_law(law: NumericLaw, step: Step) -> Quantities:
    return quantities(float(law.max_speed), step) | {"flux": law.flux}


def quantities_of_a_step(problem: Problem, grid: Grid, t: float, dt: float) -> Quantities:
    """In the step that leaves the time t. It refuses a problem that a function cannot solve."""
    if problem.kind == "Relaxation":
        raise TypeError(f"a function cannot be the scheme of a {problem.kind}: use td.schemes")
    if not problem.linear:
        return quantities_of_a_law(problem.law(grid), Step(t, dt, grid.dx))
    speed = cast("Transport", problem).speed
    if speed.in_space:
        raise ValueError("a step of your own takes one cfl, so the speed cannot depend on x")
    now = float(speed.at(t + dt / 2, grid.x)) if speed.varies else speed.constant
    return quantities(now, Step(t, dt, grid.dx))


def _parameters(function: Function, states: int) -> list[Parameter]:
    """Those that can be filled. Under `*args`, a step has (values, r) and a flux (left, right)."""
    usual = ("values", "r") if states == 1 else ("left", "right")
    unseen = [Parameter(name, Parameter.POSITIONAL_ONLY) for name in usual]
    try:
        found = list(inspect.signature(function).parameters.values())
    except ValueError:
        return unseen
    if any(p.kind is p.VAR_POSITIONAL for p in found[:2]):
        return unseen
    bound = function.keywords if isinstance(function, partial) else {}
    starred = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    return [p for p in found if p.kind not in starred and p.name not in bound]


def name_of(function: object, otherwise: str) -> str:
    return getattr(function, "__name__", otherwise).replace("<lambda>", otherwise)


def require_built(function: Function, name: str) -> None:
    """A function of the catalogue, such as `rusanov`, makes a scheme but is not one."""
    if getattr(function, "__module__", "") == "tdlib.schemes" and name_of(function, ""):
        raise TypeError(f"{name} must be built first: write td.schemes.{function.__name__}(…)")


def returned(result: object, shape: tuple[int, ...], who: str) -> Array:
    """What a student's function gave back, or an error that says what is wrong with it."""
    if result is None or result is Ellipsis:
        raise TypeError(f"{who} returned nothing: is it written yet, and does it end with return?")
    try:
        values = np.array(result)
        if not np.iscomplexobj(values):
            values = values.astype(float)
    except (TypeError, ValueError):
        raise TypeError(f"{who} must return real numbers, in one array or list") from None
    if values.shape != shape:
        raise ValueError(f"{who} was given shape {shape} and returned shape {values.shape}")
    if np.iscomplexobj(values) and np.abs(values.imag).max() > 1e-9 * np.abs(values).max():
        raise TypeError(f"{who} must return real numbers: after an inverse FFT, take .real")
    return values.real


def overflow_or_slip(result: Array, escaped: bool, who: str) -> Array:
    """NaN is a slip, unless the run has `escaped` far beyond its data: then it is an overflow."""
    if escaped:
        return np.full_like(result, np.inf)
    raise ValueError(f"{who} returned NaN: is there a division of zero by zero?")
