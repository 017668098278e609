"""Why a step is wrong. Each cause is an experiment, and is named only if the experiment agrees."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from tdlib import fluxes, laws, schemes
from tdlib.details.inputs import Array
from tdlib.details.interfaces import Method, NoWaves, NumericLaw, State, Step
from tdlib.details.law import Law, system_of
from tdlib.details.own_code.experiments import first_warning
from tdlib.details.own_code.failures import invalid_operations
from tdlib.details.own_code.precision import largest
from tdlib.details.own_code.readings import misreading
from tdlib.details.system import System
from tdlib.steps import FiniteVolume

from . import forms, matrices
from .calls import NotFinite, Raised
from .comparison import StepComparison
from .feedback import Mistake


def _backward_maccormack(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """Its mirror image: the two sides change places, and x changes sign."""
    return fluxes.maccormack(right, left, law, Step(step.t, step.dt, -step.dx))


def _hll_of_davis(left: State, right: State, law: NumericLaw, step: Step) -> State:
    """A law that has only its flux has no Roe average, and so none of Einfeldt's speeds."""
    return fluxes.hll(left, right, System(law.f) if isinstance(law, System) else law, step)


_ON_LAWS: list[Method] = [
    schemes.godunov,
    schemes.murman_roe,
    schemes.roe,
    schemes.hll,
    FiniteVolume("HLL with the extreme speeds of the two states (Davis)", _hll_of_davis),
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
    if comparison.failed[0] == comparison.trials[0] and (
        found := _misread(comparison) or forms.another_form(comparison, values, cfl)
    ):
        return found
    if cfl * comparison.cfls[0] < 0:
        return "Right for a positive cfl only. With a negative one, the wave must move to the left."
    try:
        mine = comparison.mine(values, cfl)
    except Raised as raised:
        return raised.feedback.message + _about_the_index(raised.error, values)
    except NotFinite as mistake:
        met = invalid_operations(lambda: comparison.filled(values, cfl, values)(values.copy()))
        return f"{mistake.feedback.message} It was given {kind}.{met}"
    if comparison.size:
        try:
            found = diagnosis(replace(comparison, size=None))
        except Mistake as mistake:
            found = mistake.feedback.message
        return (
            f"{found} It does run on {comparison.size} points: if that size is written into it, "
            f"use {comparison.length_in_code}."
        )
    if comparison.wrong(mine, mine.real).any():
        return "Your new values must be real, and their imaginary part is more than round-off."
    mine = mine.real
    causes = [_for_some_cfl, _nearly, _cut, _never_updated, _for_some_data, _at_the_ends, _in_place]
    if comparison.flux is not None:
        causes += [_for_burgers, _in_the_change, _in_the_equation, _in_the_viscosity]
    for cause in causes:
        with suppress(Mistake, ValueError):  # the step or the law may refuse an experiment's values
            if found := cause(comparison, values, cfl, mine):
                return found
    return _what_differs(comparison, kind, cfl, mine)


def _misread(comparison: StepComparison) -> str | None:
    words = misreading(
        comparison.step,
        system_of(comparison.flux),
        lambda step: replace(comparison, step=step).passes_all(),
    )
    return words and f"Right only {words}"


def _about_the_index(error: Exception, values: Array) -> str:
    size = values.shape[-1]
    index = re.match(r"index (\d+) is out of bounds", str(error))
    if isinstance(error, IndexError) and index and size <= int(index[1]) < size + 3:
        return " On a periodic grid, an index past the last point must wrap around."
    if values.ndim == 2 and isinstance(error, IndexError | ValueError):
        return f" It was given {len(values)} × {size} values, with a row for each component."
    return ""


# Steps that give numbers, and wrong ones.


def _cells(wrong: Array) -> Array:
    """The numbers of the cells where this holds of some component."""
    return np.flatnonzero(np.atleast_2d(wrong).sum(axis=0))


def _right_cfls(comparison: StepComparison) -> list[float]:
    return [cfl for cfl in comparison.cfls if all(trial.cfl != cfl for trial in comparison.failed)]


def _for_some_cfl(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    if not (good := _right_cfls(comparison)):
        return None
    start = f"Right for cfl = {', '.join(f'{c:g}' for c in good)} only, and wrong for {cfl:g}."
    if comparison.agree(mine, comparison.mine(values, good[0])):
        return f"{start} Use the cfl that is given."
    return start if abs(cfl) > 1 else None


def _nearly(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    gap = (np.abs(mine - comparison.right(values, cfl)) / largest(values)).max()
    if gap < 1e-5:
        return f"Nearly: off by {gap:.0e} of the size of the values, which is more than round-off."
    return None


def _cut(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    data = comparison.data.values()
    results = ((comparison.mine(each, cfl), comparison.right(each, cfl)) for each in data)
    if mine.any() and all(comparison.agree(ours, np.trunc(right)) for ours, right in results):
        return "Your new values are cut to whole numbers. Keep them in an array of floats."
    return None


def _never_updated(
    comparison: StepComparison, values: Array, cfl: float, mine: Array
) -> str | None:
    """From some point on, the result still holds the old values, or the zeros of np.zeros."""
    if np.array_equal(mine, values):
        return "Your step returns the values unchanged."
    first = 1 + min(_cells(mine != idle).max(initial=-1) for idle in (values, 0))
    size = values.shape[-1]
    off = _cells(comparison.wrong(mine, comparison.right(values, cfl)))
    if comparison.failed[0] != comparison.trials[0] or not 0 < first <= off[-1]:
        return None
    if first < size - 1:
        found = f"The points from j = {first} on are never updated, and there are {size}."
        if values.ndim == 2 and first <= len(values):
            found += f" Their number is values.shape[1], while len(values) is {len(values)}."
        return found
    if off[0] == first:
        return "Right at all the other points, but the last point is never updated."
    return None


def _for_some_data(
    comparison: StepComparison, values: Array, cfl: float, mine: Array
) -> str | None:
    plain = ("constant data", "a jump")  # too many steps are right for these
    sound = [k for k in comparison.data if k not in plain and (cfl, k) not in comparison.failed]
    if not sound:
        return None
    if sound[0].startswith("data between"):
        return f"Right for {sound[0]}, but not for all values."
    wrong = comparison.failed[0].kind
    found = f"Right for some data only: it works for {sound[0]}, but not for {wrong}."
    return " ".join(filter(None, [found, _another_scheme(comparison)]))


def _at_the_ends(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    size, off = values.shape[-1], _cells(comparison.wrong(mine, comparison.right(values, cfl)))
    if (np.minimum(off, size - 1 - off) >= 4).any():
        return None

    start, first, last = "Right inside the grid, wrong at", off[0], off[-1]
    unjoined = _unjoined(comparison, values, cfl, mine)
    if first < 4 and first in unjoined:
        return f"{start} j = {first}. On a periodic grid, which point lies left of the first?"
    swept = (comparison.swept(values, cfl, order) for order in _loops(size))
    if first >= 4 and any(comparison.agree(mine, each) for each in swept):
        return f"{start} the last point: its right neighbour was already updated in place."
    if last >= 4 and last in unjoined:
        return f"{start} j = {last}. On a periodic grid, which point lies right of the last?"
    return f"{start} j = {' and '.join(map(str, off))}, of the points 0 to {size - 1}."


def _unjoined(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> set[int]:
    """The points at which the scheme feels the other end of the grid, and the step does not."""
    problem, grid, dt = comparison.setting(values, cfl)
    scheme, found = comparison.scheme.stepper(problem, grid), set()
    for end in (slice(4), slice(-4, None)):
        other = values.copy()
        other[..., end] = values[..., 4:8]
        due = _cells(comparison.wrong(scheme(other, 0.0, dt), scheme(values, 0.0, dt)))
        felt = _cells(comparison.wrong(comparison.mine(values, cfl, other), mine))
        near = np.arange(values.shape[-1])[end]
        found |= set(due) - set(felt) - set(near)
    return found


def _loops(size: int) -> list[range]:
    return [range(size), range(1, size), range(size - 1, -1, -1)]


def _in_place(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    for order in _loops(values.shape[-1]):
        if comparison.agree(mine[..., 1:-1], comparison.swept(values, cfl, order)[..., 1:-1]):
            return (
                "Your step updates in place: a value changed in the loop is used for the next "
                "point. Read from the old array and write to a new one."
            )
    return None


# Steps for a conservation law.


def _for_burgers(comparison: StepComparison, values: Array, cfl: float, mine: Array) -> str | None:
    if isinstance(comparison.flux, Law) or not replace(comparison, flux=laws.burgers).passes_all():
        return None
    advice = " Use the argument f for every flux." if comparison.step.takes("flux") else ""
    return (
        f"Right for Burgers' flux u**2/2, but not for another flux: here {comparison.flux}.{advice}"
    )


def _another_scheme(comparison: StepComparison) -> str | None:
    if comparison.flux is not None:
        problem, _, _ = comparison.setting(next(iter(comparison.data.values())), 1)
        for other in _ON_LAWS:
            with suppress(NoWaves):  # it cannot run on this law
                if not other.refusal(problem) and replace(comparison, scheme=other).passes_all():
                    return f"This is the step of {other.name}, not of {comparison.scheme.name}."
    return None


def _in_the_change(
    comparison: StepComparison, values: Array, cfl: float, mine: Array
) -> str | None:
    if other := _another_scheme(comparison):
        return other
    change, right = mine - values, comparison.right(values, cfl) - values
    its, due = np.ravel(change / largest(values)), np.ravel(right / largest(values))
    if comparison.agree(mine, values - right):
        return "The change of each value has the wrong sign."
    factor = its @ due / (due @ due or 1)
    if comparison.agree(mine, values + factor * right):
        return (
            f"The change of each value is {factor:.3g} times the right one.{comparison.step.here()}"
        )
    return None


def _in_the_equation(
    comparison: StepComparison, values: Array, cfl: float, mine: Array
) -> str | None:
    """The experiments that a run makes too."""
    step = partial(comparison.mine, values, cfl)
    warning = first_warning(lambda given: step(given).real, *comparison.setting(values, cfl))
    return warning and f"{_where(comparison, mine)} Your step {warning}{comparison.step.here()}"


def _in_the_viscosity(
    comparison: StepComparison, values: Array, cfl: float, mine: Array
) -> str | None:
    """On a small bump in one cell, do the two steps differ by a multiple of (1, −2, 1)?"""
    middle, height = values.shape[-1] // 2, comparison.round_off**0.5 * largest(values)
    bump = values[..., :1] + height * (np.arange(values.shape[-1]) == middle)
    gaps = np.atleast_2d((comparison.mine(bump, cfl) - comparison.right(bump, cfl)) / height)
    viscosity = gaps[:, [middle - 1]].copy()
    gaps[:, middle - 1 : middle + 2] -= viscosity * [1, -2, 1]
    if np.abs(gaps).max() + comparison.round_off**0.5 < np.abs(viscosity).max() / 10:
        return (
            f"{_where(comparison, mine)} Your step is conservative and moves long waves at the "
            f"right speed, but its numerical viscosity is not that of {comparison.scheme.name}."
            f"{comparison.step.here()}"
        )
    return None


def _where(comparison: StepComparison, mine: Array) -> str:
    cfl, kind = comparison.failed[0]
    wrong = comparison.wrong(mine, comparison.right(comparison.data[kind], cfl))
    if not isinstance(comparison.flux, Law):
        return f"Wrong for {kind} at cfl = {cfl:g}, first at j = {_cells(wrong)[0]}."
    names = [str(name) for name, row in zip(comparison.flux.variables, wrong) if row.any()]
    return f"Wrong new values of {' and '.join(names)}, for {kind} at cfl = {cfl:g}."


def _what_differs(comparison: StepComparison, kind: str, cfl: float, mine: Array) -> str:
    found = matrices.difference(comparison, cfl) if comparison.flux is None else None
    found = found or _where(comparison, mine)
    if good := _right_cfls(comparison):
        found += f" It happens to be right for cfl = {good[0]:g}."
    if set(comparison.step.meanings.values()) != {"cfl"}:
        found += f" Here {comparison.step.how_it_is_filled()}"
        if comparison.step.takes("dt") and not comparison.step.takes("dx"):
            found += f", with Δx = {comparison.dx or comparison.length / mine.shape[-1]:.4g}"
        found += (
            f", and a = {comparison.speed * np.sign(cfl):g}." if comparison.flux is None else "."
        )
    return found
