"""What would take minutes, gigabytes or the whole stack is refused, with its limit."""

from functools import reduce
from itertools import count

import numpy as np
import pytest
import sympy as sp
from textbook import BEHIND, CURVATURE, IN_TIME

import tdlib as td
from tdlib.schemes import hll, upwind
from tdlib.symbols import a, dt, dx, grid, j, n, nu, t, u, x

SINE = td.Transport(lambda x: np.sin(2 * np.pi * x))
MATRIX = np.diag(np.arange(12.0)) + np.eye(12, k=1) + np.eye(12, k=-1) + 1


def nested(start, depth, function=sp.sin):
    return reduce(lambda inner, _: function(inner), range(depth), start)


def with_viscosity(factor):
    return td.Scheme(IN_TIME + a * BEHIND - factor * dx**2 / dt * CURVATURE)


def in_stages(stages):
    """Each is an upwind step of a part of Δt."""
    values = [u[j, n], *(grid(f"w{k}")[j] for k in range(1, stages)), u[j, n + 1]]
    pairs = zip(values, values[1:])
    return td.Scheme([new - v + nu / stages * (v - v.subs(j, j - 1)) for v, new in pairs])


def at_the_start(problem):
    return td.solve(problem, upwind, 10, dt=1, steps=0)


TOO_MUCH = {
    "a deep datum": (lambda: td.Transport(nested(x, 200)), "initial .* 100 levels"),
    "a deep speed": (lambda: td.Transport(0, nested(t, 200)), "speed .* 100 levels"),
    "a deep scheme": (lambda: with_viscosity(nested(nu, 200)), "equation .* 100 levels"),
    "a deep system": (lambda: td.Law(lambda p, v: [v, nested(p, 200)]), "flux .* 100 levels"),
    "a deep flux": (lambda: td.ConservationLaw(0, lambda v: nested(v, 200)), "flux .* 100 levels"),
    "a deep formula": (lambda: td.ConservationLaw(0, nested(x, 200)), "flux .* 100 levels"),
    "a long datum": (lambda: td.Transport(nested(x, 14, lambda y: y * (1 - y))), "over 10,000"),
    "a power": (lambda: with_viscosity((1 + nu) ** 3000), "power 3000; the limit is 100"),
    "stages": (lambda: in_stages(13), "13 stages; the limit is 12"),
    "speeds": (lambda: td.Law(lambda q: MATRIX @ q**2).speeds(), "144 entries .* is 64"),
    "eigenvectors": (lambda: td.Law(lambda q: MATRIX @ q).eigenvectors(), "degree 12, .* is 5"),
    "Jacobians": (
        lambda: td.solve(
            td.ConservationLaw([0] * 12, td.Law(lambda q: MATRIX @ q)), hll, 10**6, cfl=1, steps=1
        ),
        "cells × components² .* 100,000,000",
    ),
    "times": (lambda: td.film(SINE, upwind, 10, 1, count(), (-1, 1)), "times .* 1,000,000"),
    "grids": (lambda: td.convergence(SINE, upwind, count(9), cfl=1, t_final=1), "grids .* 100"),
    "a late shock": (lambda: at_the_start(td.ConservationLaw(np.sin)).exact(1e9), "200,000"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much(name):
    attempt, words = TOO_MUCH[name]
    with pytest.raises(ValueError, match=words):
        attempt()


def test_characteristics_are_not_followed_for_ever(monkeypatch):
    monkeypatch.setattr("tdlib.details.exact.transport._MOST_READINGS", 1000)
    with pytest.raises(ValueError, match="1,000 readings of the speed"):
        at_the_start(td.Transport(np.sin, np.cos)).exact(1e9)


def test_up_to_the_limits_all_is_well():
    run = at_the_start(td.Transport(nested(x, 100)))
    assert np.allclose(run.final, nested(run.x, 100, np.sin))
    assert np.isclose(in_stages(7).gain(0.7, 1), upwind.gain(0.1, 1) ** 7)
