"""Comparing a student's function with the right one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tdlib.details.inputs import Array, Function

from .calls import OVERWRITES, as_numbers, close, guarded, require_written
from .feedback import Feedback, Mistake

Case: TypeAlias = dict[str, object]  # a value for each argument


def check_function(
    mine: Function, reference: Callable[..., ArrayLike], **cases: Iterable[object] | float
) -> Feedback:
    """Does your function give what another gives, on every combination of the cases?

    Parameters
    ----------
    mine, reference : the two functions.
    cases : for each of their arguments, in order, the values to try.

    Returns
    -------
    Feedback, which has `ok` and `message`.

    >>> check_function(lambda x, y: x - y, lambda x, y: y - x, x=[0, 1], y=[2, 5])
    ✗ Your result has the opposite sign.
    """
    choices = [values if np.iterable(values) else [values] for values in cases.values()]
    trials = [dict(zip(cases, values)) for values in product(*choices)]
    if not cases or not trials:
        raise ValueError("check_function needs values to try, such as left=[0, 1], right=[-1, 2]")
    wanted = [np.real_if_close(np.array(reference(*_copies(trial)), complex)) for trial in trials]
    try:
        require_written(mine)
        outcomes = [_outcome(mine, trial, right.shape) for trial, right in zip(trials, wanted)]
    except Mistake as mistake:
        return mistake.feedback
    found = [result for result, _ in outcomes]
    if not all(map(close, found, wanted)):
        return Feedback(False, _difference(trials, found, wanted))
    remark = f" {OVERWRITES}" if any(overwrote for _, overwrote in outcomes) else ""
    return Feedback(True, f"Right, in all {len(trials)} cases tried.{remark}")


def _copies(trial: Case) -> list[object]:
    return [value.copy() if isinstance(value, np.ndarray) else value for value in trial.values()]


def _outcome(mine: Function, trial: Case, shape: tuple[int, ...]) -> tuple[Array, bool]:
    """The result, and whether an array was overwritten on the way."""
    given = _copies(trial)
    result = guarded(lambda: mine(*given), ", ".join(trial))
    overwrote = any(
        isinstance(before, np.ndarray) and not np.array_equal(before, np.asarray(after))
        for before, after in zip(trial.values(), given)
    )
    return as_numbers(result, shape, _at(trial)), overwrote


def _difference(trials: list[Case], found: list[Array], wanted: list[Array]) -> str:
    if all(close(ours, -theirs) for ours, theirs in zip(found, wanted)):
        return "Your result has the opposite sign."
    ours, theirs = (np.concatenate([np.ravel(v) for v in side]) for side in (found, wanted))
    if ours.any() and theirs.any() and close(ours, theirs * (ours @ theirs) / (theirs @ theirs)):
        return "Your result is off by a constant factor."
    wrong = [i for i, pair in enumerate(zip(found, wanted)) if not close(*pair)]
    first, message = found[wrong[0]], f"Wrong{_at(trials[wrong[0]])}"
    entries = np.flatnonzero(~np.isclose(first, wanted[wrong[0]])).tolist()
    if first.ndim == 0:
        message += f", where yours gives {first:.4g}"
    elif first.ndim == 1 and 0 < len(entries) <= 8:
        message += f", at the indices {entries}"
    if right := len(trials) - len(wrong):
        message += f". It is right in {right} of {len(trials)} cases"
    return f"{message}."


def _at(trial: Case) -> str:
    """The arguments that are short enough to show."""
    shown = []
    for name, value in trial.items():
        if isinstance(value, int | float):
            shown.append(f"{name} = {value:g}")
        elif isinstance(value, np.ndarray | list | tuple) and 1 < np.size(value) <= 8:
            shown.append(f"{name} = {np.round(value, 4).tolist()}")
    return f" for {', '.join(shown)}" if shown else ""
