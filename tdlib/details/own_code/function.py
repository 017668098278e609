"""Calling a student's function, and reading what it returns."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection
from copy import copy
from dataclasses import replace
from functools import partial
from inspect import Parameter
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np

from tdlib.details.clock import snapped
from tdlib.details.inputs import Array, Field, Function, require_unmasked
from tdlib.details.interfaces import Grid, NumericLaw, Step

from . import arguments
from .arguments import CONSTANTS, Unfilled
from .failures import about_symbols, symbols_behind, symbols_in
from .precision import largest

if TYPE_CHECKING:
    from tdlib.problems import Problem, Transport

# What the arguments of a student's function can be filled with, such as {"dt": 0.01, "dx": 0.02}.
Quantities: TypeAlias = dict[str, float | Array | Callable[[Array], Array]]


class OwnFunction:
    """A step (one state) or a numerical flux (two), with the `meanings` of its other arguments.

    `linear` is for transport, and `constants` names those of the law, such as g.
    """

    def __init__(
        self, function: Function, states: int, linear: bool, constants: Collection[str] = ()
    ) -> None:
        self.function, self.states, self.linear = function, states, linear
        self._absent = tuple(name for name in CONSTANTS if name not in constants)
        self._absent += ("flux",) if linear else ()
        self._through: tuple[Function, ...] = ()
        parameters = _parameters(function, states)
        self._others = parameters[states:]
        try:
            if len(parameters) < states or parameters[states - 1].kind is Parameter.KEYWORD_ONLY:
                raise Unfilled("it takes too few")
            if states == 2:
                self.meanings = arguments.of_a_flux(self._others, self._absent)
            elif linear and self._first_serves_as_the_cfl():
                self.meanings = {self._others[0].name: "cfl"}
            else:
                self.meanings = arguments.of_a_step(
                    parameters[0], self._others, linear, self._absent
                )
        except Unfilled as reason:
            listed = ", ".join(p.name for p in parameters)
            raise Unfilled(
                f"The arguments ({listed}) cannot be filled: {reason}. {arguments.RULE}"
            ) from None

    def takes(self, quantity: str) -> bool:
        return quantity in self.meanings.values()

    def defaults(self) -> dict[str, str]:
        """The meanings of the arguments that keep their default, where the law has its own."""
        known = arguments.by_name(self._others, self._absent)
        kept = {name: key for name, key in known.items() if name not in self.meanings}
        return {name: key for name, key in kept.items() if key in ("flux", *CONSTANTS)}

    def with_meaning(self, name: str, meaning: str) -> OwnFunction:
        """The same function, with one argument filled otherwise."""
        twin = copy(self)
        twin.meanings = self.meanings | {name: meaning}
        return twin

    def called_through(self, call: Function) -> OwnFunction:
        """The same function, which is now reached as call(function, *states)."""
        twin = copy(self)
        twin._through = (*self._through, call)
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
                rows = ", with a row for each component" if np.ndim(states[0]) == 2 else ""
                others = f"; {self.how_it_is_filled()}" if self._others else ""
                error.add_note(f"Your function was given {first} first{rows}{others}.")
                if symbols := symbols_behind(error):
                    error.add_note(f"It {about_symbols(symbols)}")
                raise

        called: Function = of_the_states
        for call in self._through:
            called = partial(call, called)
        return called

    def how_it_is_filled(self) -> str:
        """Such as "r is Δt/Δx, t is the time"."""
        filled = [f"{name} is {arguments.IN_WORDS[key]}" for name, key in self.meanings.items()]
        kept = [f"{p.name} keeps its default" for p in self._others if p.name not in self.meanings]
        return ", ".join(filled + kept)

    def here(self) -> str:
        """The same as a sentence to add to a message. It is empty if there is no such argument."""
        return f" Here {self.how_it_is_filled()}." if self._others else ""

    def _first_serves_as_the_cfl(self) -> bool:
        """In step(u, a), the name says that a is the speed. But what does the step do with it?"""
        if not self._others or any(p.default is p.empty for p in self._others[1:]):
            return False
        name = self._others[0].name
        if name == "dt" or arguments.by_name(self._others, CONSTANTS).get(name, "cfl") == "cfl":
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


def constants_of(law: NumericLaw | None) -> dict[str, float]:
    """Gravity for the water of `td.laws`, and γ for its gas."""
    return {name: getattr(law, name) for name in CONSTANTS if hasattr(law, name)}


def quantities_of_a_law(law: NumericLaw, step: Step) -> Quantities:
    def of_a_system(q: Array) -> Array:
        """Of one state, even as a list, or of many states in the columns or in the rows."""
        q = np.asarray(q, float)
        is_transposed = q.ndim == 2 and len(q) != law.components == q.shape[1]
        return law.flux(q.T).T if is_transposed else law.flux(q)

    flux = of_a_system if law.components > 1 else law.flux
    return quantities(float(law.max_speed), step) | constants_of(law) | {"flux": flux}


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


def reached(problem: Problem, grid: Grid, values: Array) -> Grid:
    """Where waves change, a step is told the speed and the CFL number of its present values."""
    return replace(grid, start=values) if problem.speeds_change else grid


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
        raise TypeError(f"{who} returned nothing: it must end with a return of its result")
    require_unmasked(result, f"the result of {who}")
    try:
        values = np.array(result)
        if not np.iscomplexobj(values):
            values = values.astype(float)
    except (TypeError, ValueError):
        if symbols := symbols_in(result):
            raise TypeError(f"{who} {about_symbols(symbols)}") from None
        raise TypeError(f"{who} must return real numbers, in one array or list") from None
    if values.shape != shape:
        raise ValueError(f"{who} was given shape {shape} and returned shape {values.shape}")
    return values


def real_part(values: Array, size: Array, who: str) -> Array:
    """An inverse FFT leaves an imaginary part, which is round-off beside the `size` of each row."""
    round_off = 1e-5 if values.dtype == np.complex64 else 1e-9
    if (np.abs(values.imag) > round_off * (size + largest(values))).any():
        raise TypeError(f"{who} must return real numbers, and its imaginary part is not round-off")
    return values.real.astype(float)
