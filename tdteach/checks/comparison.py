"""A student's step beside the right one, on periodic grids."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tdlib.analysis.stencil import MAX_WIDTH
from tdlib.details.inputs import Array, Formula, Function
from tdlib.details.interfaces import Grid, Method, NoWaves
from tdlib.details.law import Law, scalar_flux
from tdlib.details.own_code.function import OwnFunction, quantities_of_a_step, reached
from tdlib.details.own_code.precision import is_in_single_precision, largest
from tdlib.problems import ConservationLaw, Problem, Transport

from . import trial_data
from .calls import as_numbers, guarded
from .feedback import Mistake

SIZE = 2 * MAX_WIDTH + 6


class Trial(NamedTuple):
    cfl: float
    kind: str  # of data


@dataclass(frozen=True)
class StepComparison:
    """`flux` is None for transport, and a `Law` only for a system.

    The fields after `cfls` are what the step takes for granted.
    """

    step: OwnFunction
    scheme: Method
    flux: Formula | Law | None
    cfls: tuple[float, ...]
    speed: float = 1.0
    size: int | None = None
    dx: float | None = None
    length: float = 1.0
    as_list: bool = False

    @cached_property
    def data(self) -> dict[str, Array]:
        if isinstance(self.flux, Law):
            data = trial_data.for_a_system(self.flux, self.size or SIZE // 2)
        else:
            flux = None if self.flux is None else scalar_flux(self.flux)
            data = trial_data.for_a_scalar(flux, self.size or SIZE)
        if self.size:
            data.pop(trial_data.ANOTHER_SIZE, None)
        if self.flux is None:
            return data
        kept: dict[str, Array] = {}
        for kind, values in data.items():
            try:
                if self._has_a_flux(values):
                    kept[kind] = values
            except NoWaves:  # rough data may have none, but the first are gentle
                if not kept:
                    raise
        return kept

    def _has_a_flux(self, values: Array) -> bool:
        """A flux such as √u is not defined for all data, nor for all that a stage makes of them."""
        try:
            self.setting(values, 1)
        except ValueError:
            return False
        return all(np.isfinite(self.right(values, cfl)).all() for cfl in self.cfls)

    @property
    def length_in_code(self) -> str:
        """How a step finds the number of its points."""
        return "values.shape[1]" if isinstance(self.flux, Law) else "len(values)"

    @cached_property
    def trials(self) -> list[Trial]:
        return [Trial(cfl, kind) for cfl in self.cfls for kind in self.data]

    def _problem(self, values: Array, cfl: float) -> tuple[Problem, Grid]:
        domain = (0, self.dx * values.shape[-1] if self.dx else self.length)
        problem: Problem
        if self.flux is None:
            problem = Transport(values, np.sign(cfl) * self.speed, domain)
        else:
            problem = ConservationLaw(values, self.flux, domain)
        return problem, problem.grid(None)

    def setting(self, values: Array, cfl: float) -> tuple[Problem, Grid, float]:
        """The problem with these values as its datum, its grid, and Δt."""
        problem, grid = self._problem(values, cfl)
        return problem, grid, abs(cfl) * grid.dx / (problem.max_speed(grid) or 1)

    def right(self, values: Array, cfl: float) -> Array:
        """The step of the scheme."""
        problem, grid, dt = self.setting(values, cfl)
        with np.errstate(all="ignore"):
            return self.scheme.stepper(problem, grid)(grid.start, 0.0, dt)

    def swept(self, values: Array, cfl: float, order: range) -> Array:
        """The step of the scheme, done wrongly: each new value at once replaces the old one."""
        problem, grid, dt = self.setting(values, cfl)
        step, values = self.scheme.stepper(problem, grid), values.copy()
        for j in order:
            values[..., j] = step(values, 0.0, dt)[..., j]
        return values

    def call(self, values: Array, cfl: float, given: Array | None = None) -> tuple[object, Array]:
        """What the student's step returns, and what it leaves in its argument.

        It is `given` the values, or else another array on a grid of the same Δt and Δx.
        """
        given = values.copy() if given is None else given
        step = self.filled(values, cfl, given)
        argument = given.tolist() if self.as_list else given
        return guarded(lambda: step(argument), "values, cfl"), given

    def filled(self, values: Array, cfl: float, given: Array) -> Function:
        """The student's step as a function of the values alone."""
        problem, grid, dt = self.setting(values, cfl)
        x = grid.x[0] + grid.dx * np.arange(given.shape[-1])
        quantities = quantities_of_a_step(problem, reached(problem, grid, given), 0, dt)
        return self.step.filled(quantities | {"cells": len(x), "x": x})

    def mine(self, values: Array, cfl: float, given: Array | None = None) -> Array:
        """The student's new values, or a Mistake."""
        result = self.call(values, cfl, None if given is None else given.copy())[0]
        return as_numbers(result, values.shape, f" for cfl = {cfl:g}")

    def runs(self) -> bool:
        """Does the first trial give numbers, right or wrong?"""
        try:
            self.mine(self.data[self.trials[0].kind], self.trials[0].cfl)
        except Mistake:
            return False
        return True

    @cached_property
    def is_in_single_precision(self) -> bool:
        cfl, kind = self.trials[0]
        try:
            return is_in_single_precision(partial(self.mine, self.data[kind], cfl), self.data[kind])
        except Mistake:
            return False

    @property
    def round_off(self) -> float:
        """Relative to the size of a component."""
        return 1e-5 if self.is_in_single_precision else 1e-10

    def wrong(self, ours: Array, theirs: Array) -> Array:
        """Where two arrays of values differ by more than round-off."""
        return ~(np.abs(ours - theirs) <= self.round_off * largest(theirs))

    def agree(self, ours: Array, theirs: Array) -> bool:
        return ours.shape == theirs.shape and not self.wrong(ours, theirs).any()

    def passes(self, trial: Trial) -> bool:
        values = self.data[trial.kind]
        try:
            return self.agree(self.mine(values, trial.cfl), self.right(values, trial.cfl))
        except Mistake:
            return False

    def passes_all(self) -> bool:
        return bool(self.trials) and all(map(self.passes, self.trials))

    @cached_property
    def failed(self) -> list[Trial]:
        return [trial for trial in self.trials if not self.passes(trial)]
