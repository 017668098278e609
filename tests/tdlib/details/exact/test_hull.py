"""`td.riemann` for a scalar flux."""

import numpy as np
import pytest
import sympy as sp
from fluids import WATER

import tdlib as td


def leverett(u):
    return u**2 / (u**2 + (1 - u) ** 2 / 2)


ROOT, FRONT = 0.5**0.5, (1 + 3**0.5) / 2
BY_HAND = {
    "a shock": (td.laws.burgers, [2, 0], [1, 1]),
    "a fan": (td.laws.burgers, [-1, 2], [-1, 2]),
    "nothing": (td.laws.burgers, [3, 3], [3, 3]),
    "a contact": (lambda u: -2 * u, [1, 0], [-2, -2]),
    "cubic": (lambda u: u**3, [1, -0.5, -1], [0.75, 0.75, 0.75, 3]),
    "cubic, rising": (lambda u: u**3, [-1, 0.5, 1], [0.75, 0.75, 0.75, 3]),
    "just a shock": (lambda u: u**3, [1, -0.5], [0.75, 0.75]),
    "a tiny shock": (lambda u: u**3, [1e-4, -5e-5, -1], [7.5e-9, 7.5e-9, 7.5e-9, 3]),
    "a flat start": (lambda u: u + u**9, [0, 1], [1, 10]),
    "Buckley–Leverett": (leverett, [1, 3**-0.5, 0], [0, FRONT, FRONT, FRONT]),
    "two wells": (lambda u: u**4 - u**2, [-2, -ROOT, ROOT, 2], [-28, 0, 0, 0, 0, 28]),
    "a chord that touches": (lambda u: u**4 - u**2, [1, -1], [0, 0]),
    "a triangle": (lambda u: sp.Min(u, (1 - u) / 2), [1, 1 / 3, 0], [-0.5, -0.5, 1, 1]),
    "a kink in a fan": (lambda u: u**2 + abs(u), [-1, 0, 1], [-3, -1, 1, 3]),
    "a weak shock": (lambda u: u**2, [1 + 1e-9, 1], [2 + 1e-9, 2 + 1e-9]),
}


@pytest.mark.parametrize(("flux", "states", "speeds"), BY_HAND.values(), ids=BY_HAND)
def test_states_and_speeds(flux, states, speeds):
    solution = td.riemann(flux, states[0], states[-1])
    assert solution.states == pytest.approx(states, abs=1e-9)
    assert solution.speeds.ravel() == pytest.approx(speeds, abs=1e-11)
    assert solution([-np.inf, np.inf]).tolist() == [states[0], states[-1]]


@pytest.mark.parametrize("seed", range(12))
def test_round_off_does_not_split_a_chord_that_touches_on_its_way(seed):
    middle, width, slope = np.random.default_rng(seed).uniform(0.2, 2, 3).tolist()
    ends = [middle + width, middle - width]
    solution = td.riemann(lambda u: slope * u - sp.sin(sp.pi * (u - middle) / width) ** 2, *ends)
    assert solution.states.tolist() == ends
    assert solution.speeds.tolist() == [[pytest.approx(slope, abs=1e-11)] * 2]


def test_it_is_a_function_of_any_array():
    cubic = td.riemann(lambda u: u**3, 1, -1)
    xi = np.linspace(0.76, 3, 12).reshape(3, 4)
    assert cubic(xi) == pytest.approx(-np.sqrt(xi / 3), abs=1e-14)
    assert isinstance(cubic(0.74), float) and cubic(0.74) == 1
    with pytest.raises(TypeError, match="xi must be numbers"):
        cubic(sp.Symbol("x"))


def test_it_takes_a_law():
    assert td.riemann(WATER, [9, 0], [0, 0])(0) == pytest.approx([4, 8])
    law = td.Law(lambda u: u**3)
    assert td.riemann(law, 1, -1).states == pytest.approx([1, -0.5, -1])
    assert law.riemann([1], [-1])([1.08]) == pytest.approx(np.array([[-0.6]]))


def polynomial(seed):
    random = np.random.default_rng(seed)
    coefficients = np.polynomial.chebyshev.cheb2poly(random.normal(size=4 + seed % 4))
    left, right = random.uniform(0.5, 1, 2) * [1, -1] * (-1) ** (seed // 4)
    return (lambda u: sum(c * u**k for k, c in enumerate(coefficients.tolist()))), left, right


@pytest.mark.parametrize("seed", range(16))
def test_it_agrees_with_oshers_formula(seed):
    """The state at x/t = ξ makes f(u) − ξu least for a rising jump, and greatest otherwise."""
    flux, left, right = polynomial(seed)
    solution, u = td.riemann(flux, left, right), np.linspace(left, right, 100_001)
    xi = np.linspace(solution.speeds.min() - 1, solution.speeds.max() + 1, 50)
    best = u[(np.sign(right - left) * (flux(u) - xi[:, np.newaxis] * u)).argmin(axis=1)]
    assert solution(xi) == pytest.approx(best, abs=2e-5)
    assert (np.diff(solution.speeds.ravel()) >= 0).all()


@pytest.mark.parametrize("seed", range(8))
def test_godunovs_scheme_converges_to_it(seed):
    flux, left, right = polynomial(seed)
    solution = td.riemann(flux, left, right)
    problem = td.ConservationLaw(lambda x: np.where(x < 0, left, right), flux, (-1, 1), "outflow")
    time, errors = 0.7 / abs(solution.speeds).max(), []
    for cells in 30, 480:
        run = td.solve(problem, td.schemes.godunov, cells, cfl=0.9, t_final=time, frames=2)
        errors.append(td.norms.l1(run.final - solution(run.x / time), run.dx))
    assert errors[1] < min(errors[0] / 4, 0.03)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((lambda u: u**2, [1, 2], 0), TypeError, "left must be a real number"),
        ((lambda u: u**2, 1, np.nan), ValueError, "right must be finite"),
        ((sp.sqrt, 1, -1), ValueError, "not finite at u = -1"),
        ((sp.sign, 1, -1), ValueError, "flux jumps at u = 0"),
        ((lambda h, m: [m, h], [1, 0], [2, 0]), TypeError, r"give td\.Law"),
        ((WATER, 1, 2), ValueError, "left needs 2 components"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        td.riemann(*arguments)
