"""Probing a student's step(values, cfl), to name the kind of mistake."""

from typing import Any

import numpy as np

from tdlib.inputs import Array
from tdlib.numeric.transport.problem import TransportMethod
from tdlib.numeric.transport.scheme import Scheme
from tdlib.symbolic.stencils.stencil import MAX_WIDTH

from .feedback import Feedback, Mistake, call, close

_SIZE = 2 * MAX_WIDTH + 6
_MIDDLE = _SIZE // 2


def _data() -> dict[str, Array]:
    random = np.random.default_rng(1)
    return {
        "positive data": 1 + random.random(_SIZE),
        "data of both signs": random.standard_normal(_SIZE),
        "a jump": np.repeat([0.0, 1.0], _MIDDLE),
        "constant data": np.ones(_SIZE),
        "large values": 1e3 * random.standard_normal(_SIZE),
        "a grid of another size": random.random(13),
    }


def check_step(my_step: Any, scheme: Any) -> Feedback:
    """Is my_step(values, cfl) one step of this scheme on a periodic grid?

    >>> import tdlib as td
    >>> check_step(lambda u, cfl: u - cfl * (u - np.roll(u, 1)), td.schemes.left).ok
    True
    """
    if not isinstance(scheme, TransportMethod):
        raise TypeError(f"scheme must be a scheme for transport, not {scheme!r}")
    cfls = [0.3, 0.5, 0.8, 0.9, 1.0, 1.3] + [-0.3, -0.8] * _for_both_signs(scheme)
    data = _data()
    wanted = {(cfl, kind): scheme.step(data[kind], cfl) for cfl in cfls for kind in data}

    def mine(values: Array, cfl: float) -> Array:
        return call(my_step, {"values": values, "cfl": cfl}, values.shape)

    try:
        wrong = [
            (cfl, kind)
            for (cfl, kind), right in wanted.items()
            if not np.allclose(mine(data[kind], cfl), right, 0, 1e-10 * np.abs(data[kind]).max())
        ]
        if not wrong:
            return Feedback(True, f"Right: this is the step of {scheme.name}.")
        return Feedback(False, _diagnosis(mine, scheme, cfls, wrong))
    except Mistake as mistake:
        return mistake.feedback


def _for_both_signs(scheme: TransportMethod) -> bool:
    """A formula that looks to one side only is meant for one sign of the speed."""
    if not isinstance(scheme, Scheme) or scheme._two_sided:
        return True
    points = set(scheme._stencils[0].weights)
    return points == {(-k, m) for k, m in points}


def _diagnosis(mine: Any, scheme: Any, cfls: list[float], wrong: list[tuple[float, str]]) -> str:
    data = _data()
    cfl, kind = wrong[0]
    good = [c for c in cfls if all(c != bad for bad, _ in wrong)]
    if cfl < 0:
        return "Right for a positive cfl only. With a negative one, the wave must move to the left."
    if good and (cfl > 1 or close(mine(data[kind], cfl), mine(data[kind], good[0]))):
        listed = ", ".join(f"{c:g}" for c in good)
        return f"Right for cfl = {listed} only, and wrong for {cfl:g}. Use the cfl that is given."
    gaps = np.abs(mine(data[kind], cfl) - scheme.step(data[kind], cfl)) / np.abs(data[kind]).max()
    if gaps.max() < 1e-5:
        return f"Nearly: off by {gaps.max():.0e}. Is a number rounded, or added to a denominator?"
    off = np.flatnonzero(gaps > 1e-10)
    sound = [k for k in data if (cfl, k) not in wrong and k not in ("constant data", "a jump")]
    if sound:
        return f"Right for some data only: it works for {sound[0]}, but not for {kind}."
    if (np.minimum(off, len(data[kind]) - 1 - off) < 4).all():
        start = "Right inside the grid, wrong at"
        if off[0] < 4:
            return f"{start} j = {off[0]}. On a periodic grid, which point lies left of the first?"
        return (
            f"{start} the last point. On a periodic grid, which point lies right of it? "
            "In a loop, that point must not have been updated in place."
        )
    luck = f" It happens to be right for cfl = {good[0]:g}." if good else ""
    if not isinstance(scheme, Scheme):
        return f"Wrong for {kind} at cfl = {cfl:g}, first at j = {off[0]}.{luck}"
    ours, theirs = (
        np.transpose([step(impulse, cfl) for impulse in np.eye(_SIZE)])
        for step in (mine, scheme.step)
    )
    if not scheme._stencils[0].explicit and (slip := _system(ours, theirs, scheme, cfl)):
        return slip + luck
    probe = data["data of both signs"]
    if not close(ours[_MIDDLE] @ probe, mine(probe, cfl)[_MIDDLE]):
        return f"Your step is not linear in the values, so it is right for some data at most.{luck}"
    return _weights(ours[_MIDDLE], theirs[_MIDDLE], cfl) + luck


def _system(ours: Array, theirs: Array, scheme: Scheme, cfl: float) -> str | None:
    """Mistakes in an implicit step A u^{n+1} = B u^n, found from the matrices of both steps."""
    if close(ours @ theirs, np.eye(_SIZE)):
        return "You multiply by the matrix of the new level. Solve the system instead."
    if np.count_nonzero(ours[_MIDDLE]) in range(2, 6):
        return "Your step is explicit. Here the new values must come from a linear system."
    if close(ours, theirs.T) or close(ours, np.eye(_SIZE)) or np.linalg.cond(ours) > 1e12:
        return None
    level = scheme._weights(cfl)[1]
    right = np.sum([w * np.roll(np.eye(_SIZE), k, axis=1) for k, w in level.items()], axis=0)
    yours = right @ theirs @ np.linalg.inv(ours)  # the A that gives your step, with the right B
    faulty = np.flatnonzero(~np.isclose(yours[_MIDDLE], right[_MIDDLE], 1e-7, 1e-9)) - _MIDDLE
    if not len(faulty):
        return "Your matrix is right in the middle. On a periodic grid, what is in its corners?"
    return f"Wrong coefficient of {_names(_nearest(faulty))} on the new level, in your matrix."


def _nearest(offsets: Array) -> list[int]:
    return sorted(sorted(offsets.tolist(), key=abs)[:3])


def _names(offsets: list[int]) -> str:
    return " and ".join(f"u[j{k:+}]" if k else "u[j]" for k in offsets)


def _weights(ours: Array, theirs: Array, cfl: float) -> str:
    """Compare the weights that each step gives to the neighbours of a point in the middle."""
    used, needed = ({*(np.flatnonzero(abs(w) > 1e-12) - _MIDDLE).tolist()} for w in (ours, theirs))
    if len(used) > len(needed) + 4:
        if min(used) < -4 and max(used) > 4:
            return "Your step reaches far to both sides, as an implicit one does. Make it explicit."
        return (
            "Your step updates in place: a value changed in the loop is used for the next point. "
            "Read from the old array and write to a new one."
        )
    if close(ours, np.roll(theirs[::-1], 1)) or used != needed and used == {-k for k in needed}:
        return (
            "Your step looks to the wrong side: left and right are exchanged. "
            "Note that np.roll(values, 1) puts the left neighbour at j."
        )
    if used == {0} and close(ours[_MIDDLE], 1):
        return "Your step returns the values unchanged."
    faulty = np.flatnonzero(~np.isclose(ours, theirs, 1e-9, 1e-11))
    if not len(faulty):
        return f"Right in the middle of the grid, but not at every point, for cfl = {cfl:g}."
    shown = _nearest(faulty - _MIDDLE)
    yours = ", ".join(f"{ours[_MIDDLE + k]:.4g}" for k in shown)
    total = "" if close(ours.sum(), 1) else " Your coefficients do not add up to 1."
    return f"Wrong coefficient of {_names(shown)}: at cfl = {cfl:g} you have {yours}.{total}"
