"""What a wall does to each component of a system: the signs S for which f(Sq) = −S f(q)."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from . import inputs
from .inputs import Array
from .tracing import SystemFlux


def mirror_signs(f: SystemFlux) -> Array:
    """A column. The first is +, and as few as possible are −: a tracer keeps its sign."""
    for signs in _candidates(f):
        if signs[0] > 0 and _is_a_symmetry(f, signs):
            return signs[:, np.newaxis]
    raise ValueError(
        'boundary="wall" needs a law that looks the same in a mirror, once some components '
        "after the first have changed sign, as a velocity does. This one does not"
    )


def about_the_choice(f: SystemFlux, chosen: Array) -> list[str]:
    """A note, if the flux cannot tell which components are velocities."""
    for other in _candidates(f):
        if (other > chosen.ravel()).any() and _is_a_symmetry(f, other):
            at_the_wall = f.formula.xreplace(dict.fromkeys(_reversed(f, other), sp.S.Zero))
            if not at_the_wall.has(sp.zoo, sp.nan):  # a density cannot vanish there
                ours, theirs = (" and ".join(map(str, _reversed(f, s))) for s in (chosen, other))
                return [
                    f"The walls reverse {ours}, as they would a velocity, but this flux would also "
                    f"let them reverse {theirs} instead. To choose that, type the variables that "
                    "keep their sign first."
                ]
    return []


def _candidates(f: SystemFlux) -> Iterator[Array]:
    """The signs that pass at one state of numbers: first those with the fewest and the latest −."""
    count = len(f.variables)
    inputs.within_limit("components between walls", count)
    signs = 1.0 - 2 * np.indices([2] * count).reshape(count, -1)
    signs = signs[:, np.argsort(-signs.sum(axis=0), kind="stable")]
    q = np.random.default_rng(0).uniform(0.5, 1, (count, 1))
    with np.errstate(all="ignore"):
        flux = f(q)
        agrees = np.isclose(f(signs * q), -signs * flux, rtol=1e-9, atol=0) | ~np.isfinite(flux)
    return iter(signs.T[agrees.all(axis=0)])


def _is_a_symmetry(f: SystemFlux, signs: Array) -> bool:
    mirrored = f.formula.xreplace({variable: -variable for variable in _reversed(f, signs)})
    rows = zip(mirrored, signs, f.formula)
    return all(sp.expand(image + int(sign) * entry).is_zero for image, sign, entry in rows)


def _reversed(f: SystemFlux, signs: Array) -> list[sp.Symbol]:
    return [variable for variable, sign in zip(f.variables, signs.flat) if sign < 0]
