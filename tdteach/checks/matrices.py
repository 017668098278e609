"""How a student's step differs from a linear scheme, read from the matrices of the two."""

import numpy as np

from tdlib.details.inputs import Array, Field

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
    probe, noise = comparison.data["data of both signs"], 10 * comparison.round_off
    inside = slice(SIZE // 4, -SIZE // 4)
    if not _close((ours @ probe)[inside], comparison.mine(probe, cfl)[inside], noise):
        return "Your step is not linear in the values. For a conservation law, give flux=."
    if len(weights[1]) > 1:
        system = np.sum([w * np.roll(np.eye(SIZE), k, axis=1) for k, w in weights[1].items()], 0)
        if found := _in_the_system(ours, theirs, system, noise):
            return found
    found = _in_the_weights(ours[_MIDDLE], theirs[_MIDDLE], cfl, noise)
    if not np.array_equal(comparison.call(probe, cfl)[1], probe):
        found += " It writes into the array that it reads the old values from."
    return found


def _in_the_system(ours: Array, theirs: Array, system: Array, noise: float) -> str | None:
    """Mistakes in an implicit step A u^{n+1} = B u^n, where A is `system`."""
    if _close(ours @ theirs, np.eye(SIZE), noise):
        return "You multiply by the matrix of the new level. Solve the system instead."
    if np.count_nonzero(ours[_MIDDLE]) in range(2, 6):
        return "Your step is explicit. Here the new values must come from a linear system."
    if _close(ours, theirs.T, noise) or np.linalg.cond(ours) * noise > 1e-2:
        return None
    yours = system @ theirs @ np.linalg.inv(ours)  # the A that gives your step, with the right B
    wrong = np.abs(yours - system) > noise
    faulty = np.flatnonzero(wrong[_MIDDLE]) - _MIDDLE
    if not wrong.any():
        return None
    if not len(faulty):
        rows, columns = np.nonzero(wrong)
        if (abs(rows - columns) > _MIDDLE).all():
            return "Your matrix is wrong in its corners only, where a periodic grid joins its ends."
        return "Your matrix is right in its middle row, but not in every row."
    return f"Wrong coefficient of {_names(_nearest(faulty))} on the new level, in your matrix."


def _in_the_weights(ours: Array, theirs: Array, cfl: float, noise: float) -> str:
    """Compare the weights that each step gives to the neighbours of a point in the middle."""
    used, needed = _offsets(ours, noise), _offsets(theirs, noise)
    if len(used) > len(needed) + 4:
        if min(used) < -4 and max(used) > 4:
            return "Your step reaches far to both sides, as an implicit one does. Make it explicit."
        far = _names([max(used, key=abs)])
        return f"Your new u[j] depends on values as far away as {far}, and the scheme's does not."
    is_mirrored = _close(ours, np.roll(theirs[::-1], 1), noise) and not _close(ours, theirs, noise)
    if is_mirrored or used != needed and used == {-k for k in needed}:
        return (
            "Your step looks to the wrong side: left and right are exchanged. "
            "Note that np.roll(values, 1) puts the left neighbour at j."
        )
    if not used or used == {0} and _close(ours[_MIDDLE], 1, noise):
        return "The middle of the grid gets no new value."
    faulty = np.flatnonzero(np.abs(ours - theirs) > noise)
    if not len(faulty):
        return f"Right in the middle of the grid, but not at every point, for cfl = {cfl:g}."
    shown = _nearest(faulty - _MIDDLE)
    yours = ", ".join(f"{ours[_MIDDLE + k]:.4g}" for k in shown)
    total = "" if _close(ours.sum(), 1, noise) else " Your coefficients do not add up to 1."
    return f"Wrong coefficient of {_names(shown)}: at cfl = {cfl:g} you have {yours}.{total}"


def _close(first: Field, second: Field, noise: float) -> bool:
    return bool(np.allclose(first, second, noise, noise))


def _offsets(row: Array, noise: float) -> set[int]:
    return set((np.flatnonzero(abs(row) > noise / 1000) - _MIDDLE).tolist())


def _nearest(offsets: Array) -> list[int]:
    return sorted(sorted(offsets.tolist(), key=abs)[:3])


def _names(offsets: list[int]) -> str:
    return " and ".join(f"u[j{k:+}]" if k else "u[j]" for k in offsets)
