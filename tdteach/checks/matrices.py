"""How a student's step differs from a linear scheme, read from the matrices of the two."""

import numpy as np

from tdlib.details.inputs import Array

from .calls import close
from .comparison import SIZE, StepComparison

_MIDDLE = SIZE // 2


def difference(comparison: StepComparison, cfl: float) -> str | None:
    """In words, or None if the scheme is not linear."""
    weights = comparison.scheme.weights_at(cfl)
    if weights is None:
        return None
    ours, theirs = (
        np.transpose([step(impulse, cfl) for impulse in np.eye(SIZE)])
        for step in (comparison.mine, comparison.right)
    )
    probe = comparison.data["data of both signs"]
    inside = slice(SIZE // 4, -SIZE // 4)
    if not close((ours @ probe)[inside], comparison.mine(probe, cfl)[inside]):
        return "Your step is not linear in the values. For a conservation law, give flux=."
    if close(ours, np.eye(SIZE)):
        return "Your step returns the values unchanged."
    if len(weights[1]) > 1:
        system = np.sum([w * np.roll(np.eye(SIZE), k, axis=1) for k, w in weights[1].items()], 0)
        if found := _in_the_system(ours, theirs, system):
            return found
    return _in_the_weights(ours[_MIDDLE], theirs[_MIDDLE], cfl)


def _in_the_system(ours: Array, theirs: Array, system: Array) -> str | None:
    """Mistakes in an implicit step A u^{n+1} = B u^n, where A is `system`."""
    if close(ours @ theirs, np.eye(SIZE)):
        return "You multiply by the matrix of the new level. Solve the system instead."
    if np.count_nonzero(ours[_MIDDLE]) in range(2, 6):
        return "Your step is explicit. Here the new values must come from a linear system."
    if close(ours, theirs.T) or np.linalg.cond(ours) > 1e12:
        return None
    yours = system @ theirs @ np.linalg.inv(ours)  # the A that gives your step, with the right B
    faulty = np.flatnonzero(~np.isclose(yours[_MIDDLE], system[_MIDDLE], 1e-7, 1e-9)) - _MIDDLE
    if not len(faulty):
        return "Your matrix is right in the middle. On a periodic grid, what is in its corners?"
    return f"Wrong coefficient of {_names(_nearest(faulty))} on the new level, in your matrix."


def _in_the_weights(ours: Array, theirs: Array, cfl: float) -> str:
    """Compare the weights that each step gives to the neighbours of a point in the middle."""
    used, needed = _offsets(ours), _offsets(theirs)
    if len(used) > len(needed) + 4:
        if min(used) < -4 and max(used) > 4:
            return "Your step reaches far to both sides, as an implicit one does. Make it explicit."
        far = _names([max(used, key=abs)])
        return f"Your new u[j] depends on values as far away as {far}. Are some updated in place?"
    if close(ours, np.roll(theirs[::-1], 1)) or used != needed and used == {-k for k in needed}:
        return (
            "Your step looks to the wrong side: left and right are exchanged. "
            "Note that np.roll(values, 1) puts the left neighbour at j."
        )
    if not used or used == {0} and close(ours[_MIDDLE], 1):
        return "The middle of the grid gets no new value. Does your loop reach every point?"
    faulty = np.flatnonzero(~np.isclose(ours, theirs, 1e-9, 1e-11))
    if not len(faulty):
        return f"Right in the middle of the grid, but not at every point, for cfl = {cfl:g}."
    shown = _nearest(faulty - _MIDDLE)
    yours = ", ".join(f"{ours[_MIDDLE + k]:.4g}" for k in shown)
    total = "" if close(ours.sum(), 1) else " Your coefficients do not add up to 1."
    return f"Wrong coefficient of {_names(shown)}: at cfl = {cfl:g} you have {yours}.{total}"


def _offsets(row: Array) -> set[int]:
    return set((np.flatnonzero(abs(row) > 1e-12) - _MIDDLE).tolist())


def _nearest(offsets: Array) -> list[int]:
    return sorted(sorted(offsets.tolist(), key=abs)[:3])


def _names(offsets: list[int]) -> str:
    return " and ".join(f"u[j{k:+}]" if k else "u[j]" for k in offsets)
