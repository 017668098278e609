"""A student's step beside the right one, on periodic grids."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tdlib.analysis.stencil import MAX_WIDTH
from tdlib.details.inputs import Array, Formula
from tdlib.details.interfaces import Grid, Method
from tdlib.details.law import Law
from tdlib.details.own_code.function import OwnFunction, quantities_of_a_step
from tdlib.problems import ConservationLaw, Problem, Transport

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
            return _states(self.flux)
        random, size = np.random.default_rng(1), self.size or SIZE
        data = {
            "positive data": 1 + random.random(size),
            "data of both signs": random.standard_normal(size),
            "a jump": np.where(np.arange(size) < size // 2, 0.0, 1.0),
            "constant data": np.ones(size),
            "large values": 1e3 * random.standard_normal(size),
            "data between 0 and 1": random.random(size),
            "a grid of another size": random.random(13),
        }
        if self.size:
            del data["a grid of another size"]
        if self.flux is None:
            return data
        del data["large values"]
        return {kind: values for kind, values in data.items() if self._has_a_flux(values)}

    def _has_a_flux(self, values: Array) -> bool:
        """A flux such as √u is not defined for all data, nor for all that a stage makes of them."""
        try:
            self.setting(values, 1)
        except ValueError:
            return False
        return all(np.isfinite(self.right(values, cfl)).all() for cfl in self.cfls)

    @cached_property
    def trials(self) -> list[Trial]:
        return [Trial(cfl, kind) for cfl in self.cfls for kind in self.data]

    def _problem(self, values: Array, cfl: float) -> tuple[Problem, Grid]:
        domain = (0, self.dx * len(values) if self.dx else self.length)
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
            values[j] = step(values, 0.0, dt)[j]
        return values

    def call(self, values: Array, cfl: float, given: Array | None = None) -> tuple[object, Array]:
        """What the student's step returns, and what it leaves in its argument.

        It is `given` the values, or else a longer array made from them.
        """
        problem, grid, dt = self.setting(values, cfl)
        given = values.copy() if given is None else given
        x = grid.x[0] + grid.dx * np.arange(given.shape[-1])
        quantities = quantities_of_a_step(problem, grid, 0, dt) | {"cells": len(x), "x": x}
        argument = given.tolist() if self.as_list else given
        return guarded(lambda: self.step.filled(quantities)(argument), "values, cfl"), given

    def mine(self, values: Array, cfl: float) -> Array:
        """The student's new values, or a Mistake."""
        return as_numbers(self.call(values, cfl)[0], values.shape, f" for cfl = {cfl:g}")

    def runs(self) -> bool:
        """Does the first trial give numbers, right or wrong?"""
        try:
            self.mine(self.data[self.trials[0].kind], self.trials[0].cfl)
        except Mistake:
            return False
        return True

    def passes(self, trial: Trial) -> bool:
        values = self.data[trial.kind]
        try:
            return agree(self.mine(values, trial.cfl), self.right(values, trial.cfl))
        except Mistake:
            return False

    @cached_property
    def failed(self) -> list[Trial]:
        return [trial for trial in self.trials if not self.passes(trial)]


def agree(ours: Array, theirs: Array) -> bool:
    return ours.shape == theirs.shape and np.allclose(ours, theirs, 0, 1e-10 * np.abs(theirs).max())


@lru_cache(maxsize=8)
def _states(law: Law) -> dict[str, Array]:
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
        allowed = q[:, [law.system.invalid_state(q[:, [k]]) is None for k in range(20 * size)]]
        if allowed.shape[1] >= size:
            data[kind] = allowed[:, np.linspace(0, allowed.shape[1] - 1, size).astype(int)]
    if not data:
        raise ValueError(
            "flux must be finite and hyperbolic for components from 1 to 2, to be tried"
        )
    return data
