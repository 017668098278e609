"""Steps that are right, but for values that come in another form, or that are not returned."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from tdlib.details.inputs import Array
from tdlib.problems import ConservationLaw

from .comparison import StepComparison
from .feedback import BLANK, Mistake

_ENDS = {
    "outflow": "outflow at both ends, where the last cell is repeated",
    "wall": "walls at both ends, where the last cell is mirrored",
}


def another_form(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    for form in (_for_a_list, _not_returned, _with_other_ends, _with_ghosts, _with_a_repeated_end):
        with suppress(Mistake):
            if found := form(comparison, values, cfl):
                return found
    return None


def _for_a_list(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    mine = replace(comparison, as_list=True).mine(values, cfl)
    if not comparison.agree(mine, comparison.right(values, cfl)):
        return None
    return (
        "Right for a Python list. But the values come as a numpy array, for which [:] is no copy "
        "and + does not join: begin with values = values.tolist()."
    )


def _not_returned(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    result, left = comparison.call(values, cfl)
    if result is None and comparison.agree(left, comparison.right(values, cfl)):
        return "The new values are right, but your function returns nothing: end it with a return."
    return None


def _with_other_ends(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    if (flux := comparison.flux) is None:
        return None

    def is_right(each: Array, boundary: str) -> bool:
        periodic, grid, dt = comparison.setting(each, cfl)
        problem = ConservationLaw(each, flux, periodic.domain, boundary)
        right = comparison.scheme.stepper(problem, grid)(each, 0.0, dt)
        return comparison.agree(comparison.mine(each, cfl), right)

    for boundary, words in _ENDS.items():
        with suppress(ValueError):  # not every law can have a wall
            if all(is_right(each, boundary) for each in comparison.data.values()):
                return (
                    f"Right for {words}. But the grid is periodic here: the last cell is "
                    "left of the first. A run adds other boundaries by itself."
                )
    return None


def _on_a_longer_array(
    comparison: StepComparison, values: Array, cfl: float, before: int, after: int
) -> Array:
    longer = values.take(np.arange(-before, values.shape[-1] + after), axis=-1, mode="wrap")
    result, left = comparison.call(values, cfl, longer)
    try:
        return np.array(left if result is None else result, dtype=complex, ndmin=1)
    except (TypeError, ValueError):
        raise Mistake(BLANK.message) from None


def _with_ghosts(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    """It is right for all the points between its ghosts, which it drops or fills by itself."""
    for ghosts in (1, 2, 3):
        inner = values[..., ghosts:-ghosts]
        new = _on_a_longer_array(comparison, inner, cfl, ghosts, ghosts)
        if new.shape == values.shape:
            mine = comparison.mine(values, cfl)
            wrong = comparison.wrong(mine, comparison.right(values, cfl))
            if not (wrong[..., ghosts - 1].any() and wrong[..., -ghosts].any()):
                return None
            new = new[..., ghosts:-ghosts]
        is_right = comparison.agree(new, comparison.right(inner, cfl))
        if is_right and not _is_right_on_a_closed_grid(comparison, values, cfl):
            cells = "a ghost cell" if ghosts == 1 else f"{ghosts} ghost cells"
            return (
                f"Right for an array with {cells} at each end, but the values come without ghosts. "
                "The ends need the scheme too: on a periodic grid, the last is left of the first."
            )
    return None


def _is_right_on_a_closed_grid(comparison: StepComparison, values: Array, cfl: float) -> bool:
    right = comparison.right(values[..., :-1], cfl)
    mine = _on_a_longer_array(comparison, values[..., :-1], cfl, 0, 1)
    return comparison.agree(mine, np.concatenate([right, right[..., :1]], axis=-1))


def _with_a_repeated_end(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    if not _is_right_on_a_closed_grid(comparison, values, cfl):
        return None
    return (
        "Right for a grid whose last point repeats the first, but the values come without that "
        "point: the last one is the left neighbour of the first."
    )
