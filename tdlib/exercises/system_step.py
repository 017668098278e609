"""A student's step for a system beside the right one, on periodic grids."""

from contextlib import suppress

import numpy as np

from tdlib import schemes
from tdlib.inputs import Array
from tdlib.numeric.contract import Method
from tdlib.numeric.finite_volume.problem import ConservationLaw
from tdlib.numeric.own_code.function import OwnFunction
from tdlib.numeric.own_code.system_doubts import first_doubt
from tdlib.numeric.solver import method_for
from tdlib.numeric.systems.law import Law

from .bench import agree
from .calls import OVERWRITES, as_numbers, guarded
from .feedback import Feedback

_OTHERS = (
    schemes.godunov,
    schemes.roe,
    schemes.murman_roe,
    schemes.hll,
    schemes.rusanov(),
    schemes.rusanov("local"),
    schemes.lax_friedrichs,
    schemes.lax_wendroff,
    schemes.richtmyer,
    schemes.maccormack,
)


class _Trial:
    """One step from these values, by the student: `mine`."""

    def __init__(self, step: OwnFunction, law: Law, values: Array, cfl: float, kind: str) -> None:
        self.values, self.kind, self.cfl = values, kind, cfl
        self.problem = ConservationLaw(values, law)
        self._grid = grid = self.problem.grid(None)
        self._dt = cfl * grid.dx / (self.problem.fastest(grid, 0, 0, 1) or 1)
        quantities = self.problem.quantities(grid, 0, self._dt)
        self._filled = step.filled(quantities | {"cells": len(grid.x), "x": grid.x})
        given = values.copy()
        result = guarded(lambda: self._filled(given), "values, dt, dx")
        self.mine = as_numbers(result, values.shape, "")
        self.overwrites = not np.array_equal(given, values)

    def doubt(self) -> str | None:
        """What a run would note."""
        states, jacobian = self.problem.ripples(self._grid)
        with np.errstate(all="ignore"), suppress(Exception):  # it may fail on these other values
            return first_doubt(
                self._step, states, jacobian, self._dt / self._grid.dx, len(self._grid.x)
            )
        return None

    def _step(self, values: Array) -> Array:
        return np.array(self._filled(values.copy()), dtype=float)

    def by(self, scheme: Method) -> Array:
        method = method_for(self.problem, scheme)
        with np.errstate(all="ignore"):
            return method.stepper(self.problem, self._grid)(self.values, 0.0, self._dt)


def compared(step: OwnFunction, scheme: Method, law: Law) -> Feedback:
    data = _data(law)
    method_for(ConservationLaw(next(iter(data.values())), law), scheme)  # it may be refused
    trials = [_Trial(step, law, q, cfl, kind) for kind, q in data.items() for cfl in (0.3, 0.8)]
    failed = [trial for trial in trials if not agree(trial.mine, trial.by(scheme))]
    if not failed:
        remark = f" {OVERWRITES}" if trials[0].overwrites else ""
        return Feedback(True, f"Right: this is the step of {scheme.name}.{remark}")
    for other in _OTHERS:
        version = other.version_for(ConservationLaw.kind)
        can_run = version and not version.refusal(trials[0].problem)
        if can_run and all(agree(trial.mine, trial.by(other)) for trial in trials):
            return Feedback(False, f"This is the step of {other.name}, not of {scheme.name}.")
    if failed[0].kind != trials[0].kind:
        return Feedback(False, f"Right for {trials[0].kind}, but not for {failed[0].kind}.")
    return Feedback(False, f"{_difference(failed[0], scheme, law)} Here {step.how_it_is_filled()}.")


def _difference(trial: _Trial, scheme: Method, law: Law) -> str:
    mine, right = trial.mine - trial.values, trial.by(scheme) - trial.values
    if agree(mine[:, 4:-4], right[:, 4:-4]):
        return (
            "Right inside the grid, wrong at its ends. The grid is periodic, so each row must "
            "wrap around, as with np.roll(values, 1, axis=1)."
        )
    if agree(mine, -right):
        return "The change of each value has the wrong sign."
    wrong = [
        str(v) for v, ours, theirs in zip(law.variables, mine, right) if not agree(ours, theirs)
    ]
    found = f"Wrong new values of {' and '.join(wrong)}, for {trial.kind} at cfl = {trial.cfl:g}."
    if doubt := trial.doubt():
        return f"{found} Your step {doubt}"
    return f"{found} The scheme is another one: is its viscosity right?"


def _data(law: Law) -> dict[str, Array]:
    """Seeded states that the law allows. The second variable serves as a velocity."""
    random, data = np.random.default_rng(1), {}
    for kind, size, (low, high) in (
        ("small velocities", 24, (-0.2, 0.2)),
        ("a grid of another size", 13, (-0.2, 0.2)),
        ("large velocities", 24, (-5, 5)),
        ("positive data", 24, (1, 2)),
    ):
        w = random.uniform(1, 2, (len(law.variables), 20 * size))
        w[1] = np.sort(random.uniform(low, high, 20 * size))
        q = law.conserved(*w)
        allowed = q[:, [law.system.flaw(q[:, [k]]) is None for k in range(20 * size)]]
        if allowed.shape[1] >= size:
            data[kind] = allowed[:, np.linspace(0, allowed.shape[1] - 1, size).astype(int)]
    if not data:
        raise ValueError(
            "flux must be finite and hyperbolic for components from 1 to 2, to be tried"
        )
    return data
