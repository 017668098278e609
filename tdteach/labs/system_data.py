"""The data that the ready-made lab offers for a system, on the interval [0, 1]."""

from collections.abc import Sequence

import numpy as np

from tdlib.details.datum import Initial
from tdlib.details.inputs import Array
from tdlib.details.law import Law
from tdlib.gas import Gas
from tdlib.water import Water


def data_for(law: Law) -> dict[str, Initial]:
    """States are given in primitive variables. The menu is empty if the law allows none of them."""

    def jump(left: Sequence[float], right: Sequence[float]) -> Initial:
        return lambda x: law.conserved(*(np.where(x < 0.5, *pair) for pair in zip(left, right)))

    def pulse(rest: Sequence[float], top: Sequence[float]) -> Initial:
        return lambda x: law.conserved(*(a + (b - a) * _bump(x) for a, b in zip(rest, top)))

    if isinstance(law.system, Water):
        c = np.sqrt(float(law.system.g))
        return {
            "dam break": jump((1, 0), (0.25, 0)),
            "dry dam break": jump((1, 0), (0, 0)),
            "two rarefactions": jump((0.25, -0.8 * c), (0.25, 0.8 * c)),
            "hump": pulse((0.5, 0), (1, 0)),
        }
    if isinstance(law.system, Gas):
        return {
            "Sod": jump((1, 0, 1), (0.125, 0, 0.1)),
            "contact": jump((1, 0.2, 1), (0.5, 0.2, 1)),
            "two rarefactions": jump((1, -1, 0.1), (1, 1, 0.1)),
            "pulse": pulse((1, 0, 1), (1.5, 0, 1.75)),
        }
    others = len(law.variables) - 1
    for rest in ([0] * others, [0, *[2] * others][:others], [1] * others):
        low, high = [1, *rest], [1.5, *rest]
        if law.system.invalid_datum(np.linspace(low, high, 9).T) is None:
            return {"jump": jump(high, low), "pulse": pulse(low, high)}
    return {}


def _bump(x: Array) -> Array:
    return np.exp(-300 * (x - 0.5) ** 2)
