"""Small experiments on a student's step for a system. Each doubt lacks its subject."""

from collections.abc import Callable

import numpy as np

from tdlib.inputs import Array


def first_doubt(
    step: Callable[[Array], Array], states: Array, jacobian: Array, ratio: float, size: int
) -> str | None:
    """`states` holds some columns that the law allows, and `jacobian` is f′ at the middle one."""
    state, middle = states[:, [states.shape[1] // 2]], size // 2
    level = np.repeat(state, size, axis=1)
    noise = 1e-7 * (np.abs(states).max() or 1)
    if np.abs(step(level) - level).max() > noise:
        return (
            "changes a constant state. The values have one row for each component: does each "
            "np.roll have axis=1, and does the step return the new values?"
        )
    values = mixed(states, size)
    new = step(values)
    if np.abs(step(np.roll(values, 3, axis=1)) - np.roll(new, 3, axis=1)).max() > noise:
        return (
            "does not treat all the cells alike: does it update in place, or not wrap around? It "
            "must be written for a periodic grid: the run adds the boundaries."
        )
    if np.abs((new - values).sum(axis=1)).max() > 100 * noise:
        return "does not conserve each component, so its shocks may travel at a wrong speed."
    if size < 12:
        return None
    # On a gentle ramp, a consistent step changes the state by −(Δt/Δx) f′ times the slope.
    slopes = 1e-4 / size * np.diag(np.maximum(np.abs(states).max(axis=1), noise))
    ramps = [state + np.outer(slope, np.arange(size) - middle) for slope in slopes]
    changes, beside = np.transpose([(step(ramp) - ramp)[:, middle : middle + 2] for ramp in ramps])
    if not np.allclose(changes, beside, 1e-2, 1e-3 * abs(changes).max()):
        return None  # it feels the ends of the grid, as a spectral step does
    due = -ratio * jacobian @ slopes
    if (abs(changes - due) > 1e-2 * abs(due).max(axis=1, keepdims=True) + 1e-7 * noise).any():
        return (
            "does not move a long wave as this law does. Look for a wrong sign or factor, or a "
            "constant such as g that is not the law's."
        )
    return None


def mixed(states: Array, size: int) -> Array:
    """These states without a pattern, in that many cells."""
    return states[:, np.random.default_rng(0).integers(states.shape[1], size=size)]
