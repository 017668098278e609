"""Why a step is wrong. Each cause is an experiment, and is named only if the experiment agrees."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tdlib import fluxes, schemes
from tdlib.details.inputs import Array
from tdlib.details.interfaces import Method, NumericLaw, State, Step
from tdlib.details.law import Law
from tdlib.details.own_code.experiments import first_warning
from tdlib.steps import FiniteVolume

from . import matrices
from .calls import Raised
from .comparison import StepComparison, agree
from .feedback import BLANK, Mistake


def _backward_maccormack(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """Its mirror image: the two sides change places, and x changes sign."""
    return fluxes.maccormack(right, left, law, Step(step.t, step.dt, -step.dx))


_ON_LAWS: list[Method] = [
    schemes.godunov,
    schemes.murman_roe,
    schemes.roe,
    schemes.hll,
    schemes.rusanov(),
    schemes.rusanov("local"),
    *filter(None, [schemes.lax_friedrichs.on_a_law, schemes.lax_wendroff.on_a_law]),
    schemes.engquist_osher,
    schemes.richtmyer,
    schemes.maccormack,
    FiniteVolume("MacCormack with a backward predictor", _backward_maccormack, order=2),
]


def diagnosis(comparison: StepComparison) -> str:
    """For the first trial that the step fails."""
    cfl, kind = comparison.failed[0]
    values = comparison.data[kind]
    if isinstance(comparison.flux, Law):
        return _for_a_system(comparison, comparison.flux, kind, cfl)
    if comparison.failed[0] == comparison.trials[0] and (
        found := _another_form(comparison, values, cfl)
    ):
        return found
    if cfl * comparison.cfls[0] < 0:
        return "Right for a positive cfl only. With a negative one, the wave must move to the left."
    try:
        mine = comparison.mine(values, cfl)
    except Raised as raised:
        return raised.feedback.message + _about_the_index(raised.error, len(values))
    if comparison.size:
        return (
            f"{diagnosis(replace(comparison, size=None))} It does run on {comparison.size} points: "
            "if that size is written into it, use len(values)."
        )
    causes = _for_some_cfl, _nearly, _cut, _for_some_data, _at_the_ends, _in_place, _on_a_law
    for cause in causes:
        if found := cause(comparison, values, cfl, mine):
            return found
    return _what_differs(comparison, kind, cfl, mine)


# Steps that are right, but for values that come in another form.


def _another_form(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    for form in (_for_a_list, _not_returned, _with_ghosts, _with_a_repeated_end):
        with suppress(Mistake):
            if found := form(comparison, values, cfl):
                return found
    return None


def _for_a_list(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    if not agree(
        replace(comparison, as_list=True).mine(values, cfl), comparison.right(values, cfl)
    ):
        return None
    return (
        "Right for a Python list. But the values come as a numpy array, for which [:] is no copy "
        "and + does not join: begin with values = list(values)."
    )


def _not_returned(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    result, left = comparison.call(values, cfl)
    if result is None and agree(left, comparison.right(values, cfl)):
        return "The new values are right, but your function returns nothing: end it with a return."
    return None


def _on_a_longer_array(
    comparison: StepComparison, values: Array, cfl: float, before: int, after: int
) -> Array:
    result, left = comparison.call(values, cfl, np.pad(values, (before, after), "wrap"))
    try:
        return np.array(left if result is None else result, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise Mistake(BLANK.message) from None


def _with_ghosts(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    """It leaves out both ends of what it is given, and is right for all the points between."""
    for ghosts in (1, 2, 3):
        inner = values[ghosts:-ghosts]
        new, right = (
            _on_a_longer_array(comparison, inner, cfl, ghosts, ghosts),
            comparison.right(inner, cfl),
        )
        if len(new) == len(values):
            wrong = ~np.isclose(
                comparison.mine(values, cfl), comparison.right(values, cfl), 0, 1e-9
            )
            if not (wrong[ghosts - 1] and wrong[-ghosts]):
                return None
            new = new[ghosts:-ghosts]
        if agree(new, right) and not _is_right_on_a_closed_grid(comparison, values, cfl):
            cells = "a ghost cell" if ghosts == 1 else f"{ghosts} ghost cells"
            return (
                f"Right for an array with {cells} at each end, but the values come without ghosts. "
                "Give every point its new value: on a periodic grid, the last is left of the first."
            )
    return None


def _is_right_on_a_closed_grid(comparison: StepComparison, values: Array, cfl: float) -> bool:
    right = comparison.right(values[:-1], cfl)
    return agree(_on_a_longer_array(comparison, values[:-1], cfl, 0, 1), np.append(right, right[0]))


def _with_a_repeated_end(comparison: StepComparison, values: Array, cfl: float) -> str | None:
    if not _is_right_on_a_closed_grid(comparison, values, cfl):
        return None
    return (
        "Right for a grid whose last point repeats the first, but the values come without that "
        "point: the last one is the left neighbour of the first."
    )


def _about_the_index(error: Exception, size: int) -> str:
    index = re.match(r"index (\d+) is out of bounds", str(error))
    if isinstance(error, IndexError) and index and size <= int(index[1]) < size + 3:
        return " On a periodic grid, an index past the last point must wrap around."
    return ""


# Steps that give numbers, and wrong ones.


def _right_cfls(comparison: StepComparison) -> list[float]:
    return [cfl for cfl in comparison.cfls if all(trial.cfl != cfl for trial in comparison.failed)]


def _for_some_cfl(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    if not (good := _right_cfls(comparison)):
        return None
    start = f"Right for cfl = {', '.join(f'{c:g}' for c in good)} only, and wrong for {cfl:g}."
    if agree(mine, comparison.mine(values, good[0])):
        return f"{start} Use the cfl that is given."
    return start if abs(cfl) > 1 else None


def _nearly(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    gap = np.abs(mine - comparison.right(values, cfl)).max() / np.abs(values).max()
    if gap < 1e-5:
        return f"Nearly: off by {gap:.0e}. Is a number rounded, or added to a denominator?"
    return None


def _cut(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    data = comparison.data.values()
    if all(agree(comparison.mine(v, cfl), np.trunc(comparison.right(v, cfl))) for v in data):
        return "Your new values are cut to whole numbers. Keep them in an array of floats."
    return None


def _for_some_data(
    comparison: StepComparison, values: Array, cfl: float, mine: Array
) -> str | None:
    plain = ("constant data", "a jump")  # too many steps are right for these
    sound = [k for k in comparison.data if k not in plain and (cfl, k) not in comparison.failed]
    if not sound:
        return None
    if sound[0] == "data between 0 and 1":
        return "Right for data between 0 and 1, but not for all values."
    wrong = comparison.failed[0].kind
    found = f"Right for some data only: it works for {sound[0]}, but not for {wrong}."
    return " ".join(filter(None, [found, _another_scheme(comparison)]))


def _at_the_ends(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    off = np.flatnonzero(
        np.abs(mine - comparison.right(values, cfl)) > 1e-10 * np.abs(values).max()
    )
    if (np.minimum(off, len(values) - 1 - off) >= 4).any():
        return None
    start = "Right inside the grid, wrong at"
    if off[0] < 4:
        return f"{start} j = {off[0]}. On a periodic grid, which point lies left of the first?"
    if any(agree(mine, comparison.swept(values, cfl, order)) for order in _loops(len(values))):
        return f"{start} the last point: its right neighbour was already updated in place."
    return f"{start} j = {off[-1]}. On a periodic grid, which point lies right of the last?"


def _loops(size: int) -> list[range]:
    return [range(size), range(1, size), range(size - 1, -1, -1)]


def _in_place(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    inside = slice(1, -1)
    for order in _loops(len(values)):
        if agree(mine[inside], comparison.swept(values, cfl, order)[inside]):
            return (
                "Your step updates in place: a value changed in the loop is used for the next "
                "point. Read from the old array and write to a new one."
            )
    return None


def _on_a_law(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    if comparison.flux is None:
        return None
    if other := _another_scheme(comparison):
        return other
    if comparison.step.takes("cfl"):
        step = comparison.step.with_meaning("cfl", "ratio")
        if replace(comparison, step=step).passes(comparison.failed[0]):
            return (
                "Your step uses the CFL number as Δt/Δx, but on a conservation law it is "
                "max|f′| Δt/Δx. Name the argument ratio."
            )
    change, right = mine - values, comparison.right(values, cfl) - values
    if not change.any():
        return "Your step returns the values unchanged."
    if agree(change, -right):
        return "The change of each value has the wrong sign."
    factor = change @ right / (right @ right or 1)
    if agree(change, factor * right):
        return f"The change of each value is {factor:.3g} times the right one."
    if abs(change.sum()) > 1e-9 * np.abs(values).sum():
        return (
            "Your step does not conserve Σ u_j. Write it as the difference of one flux at j + ½ "
            "and the same flux at j − ½."
        )
    return None


def _another_scheme(comparison: StepComparison) -> str | None:
    if comparison.flux is not None:
        problem, _, _ = comparison.setting(next(iter(comparison.data.values())), 1)
        for other in _ON_LAWS:
            if not other.refusal(problem) and not replace(comparison, scheme=other).failed:
                return f"This is the step of {other.name}, not of {comparison.scheme.name}."
    return None


def _for_a_system(comparison: StepComparison, law: Law, kind: str, cfl: float) -> str:
    values = comparison.data[kind]
    mine, right = comparison.mine(values, cfl) - values, comparison.right(values, cfl) - values
    if other := _another_scheme(comparison):
        return other
    first = comparison.trials[0].kind
    if all(trial.kind != first for trial in comparison.failed):
        return f"Right for {first}, but not for {kind}."
    filled = f"Here {comparison.step.how_it_is_filled()}."
    if agree(mine[:, 4:-4], right[:, 4:-4]):
        return (
            "Right inside the grid, wrong at its ends. The grid is periodic, so each row must "
            f"wrap around, as with np.roll(values, 1, axis=1). {filled}"
        )
    if agree(mine, -right):
        return f"The change of each value has the wrong sign. {filled}"
    wrong = [str(v) for v, *rows in zip(law.variables, mine, right) if not agree(*rows)]
    found = f"Wrong new values of {' and '.join(wrong)}, for {kind} at cfl = {cfl:g}."

    def step(given: Array) -> Array:
        return np.array(comparison.call(values, cfl, given.copy())[0], dtype=float)

    with suppress(Exception):  # it may fail on the other values that the experiments give it
        if warning := first_warning(step, comparison.step, *comparison.setting(values, cfl)):
            return f"{found} Your step {warning} {filled}"
    return f"{found} The scheme is another one: is its viscosity right? {filled}"


def _what_differs(comparison: StepComparison, kind: str, cfl: float, mine: Array) -> str:
    values = comparison.data[kind]
    found = matrices.difference(comparison, cfl) if comparison.flux is None else None
    if not found:
        first = np.flatnonzero(~np.isclose(mine, comparison.right(values, cfl), 1e-10, 1e-11))[0]
        found = f"Wrong for {kind} at cfl = {cfl:g}, first at j = {first}."
    if good := _right_cfls(comparison):
        found += f" It happens to be right for cfl = {good[0]:g}."
    if set(comparison.step.meanings.values()) != {"cfl"}:
        found += f" Here {comparison.step.how_it_is_filled()}"
        if comparison.step.takes("dt") and not comparison.step.takes("dx"):
            found += f", with Δx = {comparison.dx or comparison.length / len(values):.4g}"
        found += (
            f", and a = {comparison.speed * np.sign(cfl):g}." if comparison.flux is None else "."
        )
    return found
