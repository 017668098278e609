"""The finite-volume engine. A scheme is a reconstruction, a numerical flux and a time step.

The reconstruction gives the states on the left and on the right of each face, the numerical flux F
says what crosses it, and the time step is built from Euler steps:

    q_j ← q_j − (Δt/Δx)(F_{j+½} − F_{j−½})

A state is an array (components, cells), so any of the three goes with any law.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np

from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Method, Problem, Stepper
from tdlib.numeric.time_steps import TimeStep, forward_euler

from .law import Need, NumericLaw, State

_MOST_STAGES = 4  # of a time step
_WORTH_A_LOOK = 1500  # with more values than this, it pays to find the cells that are at rest


class CellProblem(Problem):
    """A problem on cells, whose waves are those of a conservation law."""

    offset = 0.5
    system: NumericLaw | None = None  # its law, if the user gave one of several components

    def law(self, grid: Grid) -> NumericLaw:
        raise NotImplementedError

    def fastest(self, grid: Grid, start: float, end: float, samples: int) -> float:
        return self.law(grid).fastest

    def sealed(self, flux: State) -> State:
        """The fluxes at all the faces, with any that the boundary imposes put in place."""
        return flux


@dataclass(slots=True)
class Step:
    """The step from t to t + dt, on cells of width dx."""

    t: float
    dt: float
    dx: float


@dataclass(frozen=True)
class Reconstruction:
    """`sides` takes a state with that many `ghosts` at each end, and gives (left, right).

    With `primitive` it works on the depth and the velocity, say, and not on the momentum.
    """

    ghosts: int
    sides: Callable[[State], tuple[State, State]]
    primitive: bool = False


NumericalFlux: TypeAlias = Callable[[State, State, NumericLaw, Step], State]

piecewise_constant = Reconstruction(1, lambda q: (q[:, :-1], q[:, 1:]))

P = TypeVar("P", bound=CellProblem)


class FiniteVolume(Method[P]):
    needs: Need | None = None

    def __init__(
        self,
        name: str,
        flux: NumericalFlux,
        reconstruction: Reconstruction = piecewise_constant,
        time_step: TimeStep = forward_euler,
    ) -> None:
        self.name, self.flux = name, flux
        self.reconstruction, self.time_step = reconstruction, time_step

    def refusal_of(self, law: NumericLaw) -> str | None:
        if self.needs is None or self.needs not in law.lacks:
            return None
        if self.needs is Need.ONE_COMPONENT:
            return f"{self.name} needs a scalar law, and this is a system"
        return (
            f"{self.name} needs {self.needs.value}, which does not follow from the flux of this "
            "law. The flux is enough for hll and rusanov(), also inside muscl and weno5"
        )

    def refusal(self, problem: P) -> str | None:
        return self.refusal_of(problem.system) if problem.system else None

    def sides(self, problem: P, law: NumericLaw, q: State, step: Step) -> tuple[State, State]:
        """The two states at each face, from the left end of the grid to the right end."""
        padded = problem.padded(q, self.reconstruction.ghosts, step.t, step.dx)
        if not self.reconstruction.primitive:
            return self.reconstruction.sides(padded)
        left, right = self.reconstruction.sides(law.primitive(padded))
        return law.conserved(left), law.conserved(right)

    def stepper(self, problem: P, grid: Grid) -> Stepper:
        law, dx = problem.law(grid), grid.dx

        def euler(q: State, t: float, dt: float) -> State:
            step = Step(t, dt, dx)
            left, right = self.sides(problem, law, q, step)
            flux = problem.sealed(self.flux(left, right, law.among(q), step))
            return q - dt / dx * (flux[:, 1:] - flux[:, :-1])

        def advance(values: Array, t: float, dt: float) -> Array:
            q = np.atleast_2d(values)  # outside the engine, a scalar is a plain row
            if self.is_local and problem.is_open and q.size > _WORTH_A_LOOK:
                new, cells = q.copy(), _in_motion(q, _MOST_STAGES * self.reconstruction.ghosts)
                new[:, cells] = self.time_step(euler, q[:, cells], t, dt)
            else:
                new = self.time_step(euler, q, t, dt)
            return law.dried(new).reshape(values.shape)

        return advance


def _in_motion(q: State, reach: int) -> slice:
    """The cells that a step can change: a constant state at an open end stays as it is."""
    has_a_jump = (q[:, 1:] != q[:, :-1]).any(axis=0)
    (faces,) = has_a_jump.reshape(len(has_a_jump), -1).any(axis=1).nonzero()
    if not faces.size:
        return slice(None)
    return slice(max(faces[0] - reach, 0), faces[-1] + reach + 2)
