"""Other ways to call a student's function. If it passes its tests in one, that is the cause."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from tdlib.details.inputs import Array, Function
from tdlib.details.system import System

from . import arguments
from .function import OwnFunction


class Reading(NamedTuple):
    """A `change` to the way of calling, the `condition` that describes it, and what to do."""

    change: Callable[[OwnFunction], OwnFunction]
    condition: str
    advice: str


def misreading(
    function: OwnFunction, system: System | None, passes: Callable[[OwnFunction], bool]
) -> str | None:
    """The words that follow "It is right", if the function `passes` under another reading."""
    readings = [*_of_the_values(function, system), *_of_the_arguments(function)]
    attempts = [[reading] for reading in readings]
    if system:  # the first reading, the transposition, hides all the others
        attempts += [[readings[0], reading] for reading in readings[1:]]
    for attempt in attempts:
        changed = function
        for reading in attempt:
            changed = reading.change(changed)
        if passes(changed):
            conditions = ", and ".join(reading.condition for reading in attempt)
            return " ".join([f"{conditions}.", *(reading.advice for reading in attempt)])
    return None


def _of_the_values(function: OwnFunction, system: System | None) -> Iterator[Reading]:
    def reading(call: Function, condition: str, advice: str) -> Reading:
        return Reading(lambda function: function.called_through(call), condition, advice)

    if system:
        yield reading(
            _transposed,
            "once its arrays are transposed",
            f"They come with a row for each component ({system.f.names}), and a column for each "
            "cell: the first component is q[0], and not q[:, 0].",
        )
    if system and system.primitive_names != [str(v) for v in system.f.variables]:
        letters = [name.split()[-1] for name in system.primitive_names]
        yield reading(
            partial(_in_primitive_variables, system),
            f"for values that are ({', '.join(letters)})",
            f"But the values are the conserved variables ({_conserved(system, letters)}).",
        )
    if system and function.states == 1:
        yield reading(
            _rolled_along_the_cells,
            "once each np.roll has axis=1",
            "As it stands, np.roll moves values from one component into another.",
        )
    if function.states == 1:
        yield reading(
            lambda step, values: values + np.array(step(values.copy())),
            "once its result is added to the old values",
            "It returns their change, and the new values are wanted.",
        )


def _transposed(function: Function, *states: Array) -> Array:
    return np.array(function(*(q.T for q in states))).T


def _in_primitive_variables(system: System, function: Function, *states: Array) -> Array:
    """A step also returns primitive variables, but a flux is still that of the conserved ones."""
    result = np.array(function(*map(system.primitive, states)))
    return system.conserved(result) if len(states) == 1 else result


def _conserved(system: System, letters: list[str]) -> str:
    """Such as "h, hu". A component that is more than a product keeps its own name."""
    formulas = system.to_conserved(*sp.symbols(letters, commutative=False))
    return ", ".join(
        str(name if isinstance(formula, sp.Add) else formula).replace("*", "")
        for name, formula in zip(system.f.variables, formulas)
    )


def _rolled_along_the_cells(step: Function, values: Array) -> object:
    """For this one call, np.roll takes the last axis, whatever it is told."""
    roll = np.roll
    vars(np)["roll"] = lambda a, shift, axis=None: roll(a, shift, axis=-1)
    try:
        return step(values)
    finally:
        vars(np)["roll"] = roll


def _of_the_arguments(function: OwnFunction) -> Iterator[Reading]:
    def reading(name: str, meaning: str, advice: str) -> Reading:
        condition = f"if {name} is {arguments.IN_WORDS[meaning]}"
        return Reading(lambda function: function.with_meaning(name, meaning), condition, advice)

    if function.linear:  # there a wrong factor 1/a could not be told from a misread argument
        return
    for name, meaning in function.meanings.items():
        if meaning in ("cfl", "dt"):
            yield reading(name, "ratio", arguments.renaming(name, meaning, "ratio"))
        elif meaning == "ratio" and name != "ratio":
            for other in ("cfl", "dt"):
                yield reading(name, other, arguments.renaming(name, meaning, other))
    for name, meaning in function.defaults().items():
        yield reading(name, meaning, f"But {name} keeps its default value: take that away.")
