"""Comparing a student's function with the right one."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from itertools import islice, product
from math import prod
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tdlib.details.inputs import Array, Function, require_unmasked

from .calls import OVERWRITES, as_numbers, guarded, require_written
from .feedback import Feedback, Mistake

Case: TypeAlias = dict[str, object]  # a value for each argument
MAX_CASES = 200_000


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
    require_unmasked(list(cases.values()), "a case")
    choices = [list(islice(v, MAX_CASES + 1)) if np.iterable(v) else [v] for v in cases.values()]
    if prod(map(len, choices)) > MAX_CASES:
        raise ValueError(f"check_function tries every combination, and its limit is {MAX_CASES:,}")
    trials = [dict(zip(cases, values)) for values in product(*choices)]
    if not cases or not trials:
        raise ValueError("check_function needs values to try, such as left=[0, 1], right=[-1, 2]")
    wanted = [np.array(reference(*_copies(trial)), complex) for trial in trials]
    try:
        require_written(mine)
        outcomes = [_outcome(mine, trial, right.shape) for trial, right in zip(trials, wanted)]
    except Mistake as mistake:
        return mistake.feedback
    found = [result for result, _ in outcomes]
    slack = _slack(wanted)
    if _wrong(found, wanted, slack):
        return Feedback(
            False, _difference(trials, found, wanted, slack) + _order(mine, list(cases))
        )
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


def _slack(wanted: list[Array]) -> list[Array]:
    """The error allowed in each entry: a part of its own value, and round-off beside its kind.

    Up to four entries are the components of a state, each in its own unit. More lie along a grid.
    """
    wanted = [np.where(np.isfinite(right), right, 0) for right in wanted]
    sizes: dict[tuple[int, ...], Array] = {}
    for right in wanted:
        on_a_grid = right.ndim and right.shape[-1] > 4
        size = abs(right).max(axis=-1, keepdims=True) if on_a_grid else abs(right)
        sizes[right.shape] = np.maximum(size, sizes.get(right.shape, 0))
    sizes = {shape: np.where(s > 0, s, s.max(initial=0)) for shape, s in sizes.items()}
    return [1e-9 * abs(right) + 1e-12 * sizes[right.shape] for right in wanted]


def _wrong(found: list[Array], wanted: list[Array], slack: list[Array]) -> list[int]:
    """The numbers of the cases in which they differ."""
    return [i for i, room in enumerate(slack) if not (abs(found[i] - wanted[i]) <= room).all()]


@np.errstate(all="ignore")
def _difference(
    trials: list[Case], found: list[Array], wanted: list[Array], slack: list[Array]
) -> str:
    if not _wrong([-ours for ours in found], wanted, slack):
        return "Your result has the opposite sign."
    ours, theirs = (np.concatenate([np.ravel(v) for v in side]) for side in (found, wanted))
    largest = abs(ours).argmax()
    factor = theirs[largest] / ours[largest] if ours[largest] else 0
    if (
        factor
        and np.isfinite(factor)
        and not _wrong([factor * result for result in found], wanted, slack)
    ):
        return "Your result is off by a constant factor."
    wrong = _wrong(found, wanted, slack)
    first, message = found[wrong[0]], f"Wrong{_at(trials[wrong[0]])}"
    entries = np.flatnonzero(abs(first - wanted[wrong[0]]) > slack[wrong[0]]).tolist()
    if first.ndim == 0:
        message += f", where yours gives {first:.4g}"
    elif first.ndim == 1 and 0 < len(entries) <= 8:
        message += f", at the indices {entries}"
    if right := len(trials) - len(wrong):
        message += f". It is right in {right} of {len(trials)} cases"
    return f"{message}."


def _order(mine: Function, names: list[str]) -> str:
    """Arguments are passed by their place, which matters if it has ours in another order."""
    own = list(inspect.signature(mine).parameters) if inspect.isfunction(mine) else names
    is_shuffled = own != names and sorted(own) == sorted(names)
    return f" Its arguments are filled in the order ({', '.join(names)})." if is_shuffled else ""


def _at(trial: Case) -> str:
    """The arguments that are short enough to show."""
    shown = []
    for name, value in trial.items():
        if isinstance(value, int | float):
            shown.append(f"{name} = {value:g}")
        elif isinstance(value, np.ndarray | list | tuple) and 1 < np.size(value) <= 8:
            shown.append(f"{name} = {_rounded(np.asarray(value).tolist())}")
    return f" for {', '.join(shown)}" if shown else ""


def _rounded(value: object) -> object:
    if isinstance(value, list):
        return list(map(_rounded, value))
    return float(f"{value:.4g}") if isinstance(value, float) else value
