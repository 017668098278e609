"""What counts as round-off in the results of a student's function, whatever the units."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from tdlib.details.inputs import Array
from tdlib.details.interfaces import NumericLaw, State
from tdlib.details.system import System

OneStep: TypeAlias = Callable[[Array], Array]  # old values -> new values


def largest(values: Array) -> Array:
    """The largest modulus in each row."""
    return np.abs(values).max(axis=-1, keepdims=True)


def sizes(law: NumericLaw, q: State) -> Array:
    """A column with the size of each component, in a run from q. None of them is zero."""
    return law.sizes(q) if isinstance(law, System) else np.where(q.any(), largest(q), 1)


def is_in_single_precision(step: OneStep, values: Array) -> bool:
    """Over a millionth of the values a step is linear, so its second difference is round-off."""
    random = np.random.default_rng(0)
    values = values * random.uniform(0.999, 1.001, values.shape)  # two equal states make a kink
    nudge = values * random.uniform(-1e-6, 1e-6, values.shape)
    below, new, above = step(values - nudge), step(values), step(values + nudge)
    noise = np.abs(below - 2 * new + above) / (largest(new) + largest(values) + 1e-300)
    return bool(1e-10 < np.quantile(noise, 0.9) < 1e-6)
