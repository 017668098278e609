"""Candidates of the kind that a course on conservation laws asks for."""

import re

import numpy as np
import pytest
import sympy as sp
from fluids import WATER
from sympy import Piecewise, sqrt

import tdlib as td
from tdlib.laws import burgers
from tdlib.symbols import t, x


def cube(u):
    return u**3


def same(u):
    return u


def jump(left, right, path):
    return Piecewise((left, x < path), (right, True))


BOX = Piecewise((1, (x > 0) & (x < 1)), (0, True))
EARLY = Piecewise((0, x < 0), (x / t, x < t), (1, x < 1 + t / 2), (0, True))
LATE = Piecewise((0, x < 0), (x / t, x < sqrt(2 * t)), (0, True))
RAMP = Piecewise((1, x < t), ((1 - x) / (1 - t), x < 1), (0, True))


def switched(time, before=EARLY, after=LATE):
    return Piecewise((before, t < time), (after, True))


ROUNDED = switched(
    2 / np.pi,
    Piecewise((0, x < 0), (x / t, x < np.pi * t), (np.pi, x < 1 + np.pi * t / 2), (0, True)),
    Piecewise((0, x < 0), (x / t, x < np.sqrt(2 * np.pi) * sqrt(t)), (0, True)),
)
RIGHT = {
    "a shock": (jump(1, 0, t / 2), burgers, lambda x: x < 0),
    "in decimals": (jump(1, 0, 1 / 3 * t), lambda u: u**2 / 3, None),
    "a fan": (sp.Max(0, sp.Min(1, x / t)), burgers, sp.Heaviside(x)),
    "with a modulus": (Piecewise((x / t, abs(x) < t), (sp.sign(x), True)), burgers, np.sign),
    "the box": (switched(2), burgers, BOX),
    "the box, as a function": (switched(2), burgers, lambda x: 0 < x < 1),
    "a ramp breaks": (switched(1, RAMP, jump(1, 0, (1 + t) / 2)), burgers, RAMP.subs(t, 0)),
    "cubic": (
        Piecewise((1, x < 3 * t / 4), (-sqrt(x / 3 / t), x < 3 * t), (-1, True)),
        cube,
        -sp.sign(x),
    ),
    "a steep fan": (sp.Min(1, (sp.Max(x, 0) / 5 / t) ** 0.25), lambda u: u**5, None),
    "contacts": (Piecewise((-1, x < -t), (0, x < t), (1, True)), abs, sp.sign(x)),
    "smooth": (x / (1 + t), burgers, x),
    "a flat point": ((x - t) ** 3, same, x**3),
    "a wave": (1 / (2 + sp.sin(x - t)), same, lambda x: 1 / (2 + np.sin(x))),
    "a flux with a limit": (jump(0, 0.5, t * sp.log(2)), lambda u: -u * sp.log(u), None),
    "a datum that overflows": (sp.exp(x - t), same, np.exp),
    "short waves": (sp.sin(40 * sp.pi * (x - t)), same, lambda x: np.sin(40 * np.pi * x)),
    "a chirp": (sp.sin((x - t) ** 2), same, lambda x: np.sin(x * x)),
    "cancellation": (sqrt(1 + (x - t) ** 2) - (x - t), same, lambda x: np.sqrt(1 + x * x) - x),
    "a rounded root": (switched(2, EARLY, LATE.subs(sqrt(2), 2**0.5)), burgers, BOX),
    "a constant": (3, burgers, 3),
    "other symbols": (sp.Heaviside(sp.Symbol("t") / 2 - sp.Symbol("x")), burgers, None),
}


@pytest.mark.parametrize("arguments", RIGHT.values(), ids=RIGHT)
def test_entropy_solutions(arguments):
    feedback = td.check_solution(*arguments)
    assert feedback.ok and feedback.weak and repr(feedback).startswith("✓")


@pytest.mark.parametrize(
    ("candidate", "flux", "words"),
    [
        (jump(0, 1, t / 2), burgers, "x = t/2, at t = 1: the jump from 0 to 1 rises"),
        (Piecewise((0, x < -t / 2), (-1, x < 0), (1, x < t / 2), (0, True)), burgers, "x = 0,"),
        (jump(1, -1, t), cube, "falls, yet the graph of f is above its chord at u = −0.57"),
        (jump(1, -0.501, (1 - 0.501 + 0.501**2) * t), cube, "above its chord"),
        (jump(1, -1, 0), lambda u: u**4 - 1.5 * u**2, "above its chord at u = 0."),  # Lax holds
        (switched(5, sp.S.Zero, sp.sign(x) * sp.Heaviside(t - 5 - 2 * abs(x))), burgers, "t = 5."),
    ],
)
def test_weak_solutions_that_are_not_entropic(candidate, flux, words):
    feedback = td.check_solution(candidate, flux)
    assert feedback.weak and not feedback.ok
    assert "entropy condition" in feedback.message and words in feedback.message
    assert "Rankine" not in feedback.message and "equation" not in feedback.message


NOT_WEAK = {
    "speed": (jump(1, 0, t), None, r"Hugoniot .* x = t, .* speed 1, but \[f\]/\[u\] is 0.5\.$"),
    "nearly": (jump(1, 0, 0.500001 * t), None, "speed 0.500001, but"),
    "right at t = 1 only": (jump(1, 0, sp.log(1 + t)), None, "Rankine"),
    "the waves have met": (EARLY, BOX, "^Nothing fails before t = 2. The Rankine"),
    "switched early": (switched(1), BOX, "t = 1 the formula jumps in time"),
    "switched late": (switched(2.001), BOX, "^Nothing fails before t = 2. The Rankine"),
    "no late formula": (Piecewise((EARLY, t < 2)), None, "before t = 2. .* no real value"),
    "equation": (sp.sin(x - t), None, "^The equation fails at x = −1, t = 1"),
    "a wrong fan": (sp.Max(0, sp.Min(1, 2 * x / t)), None, "^The equation fails at x = 0.25"),
    "datum": (jump(1, 0, t / 2), lambda x: x < 0.01, "^It does not start from the datum"),
    "a datum far away": (0, lambda x: 5000 < x < 5200, "^It does not start from the datum"),
    "a narrow datum": (0, Piecewise((1, abs(x - 70) < 1e-6), (0, True)), "at x = 70 it tends to 0"),
    "mass from nowhere": (LATE, 0, "datum: it is not bounded as t → 0"),
    "the same, later": (switched(1, sp.S.Zero, LATE.subs(t, t - 1)), 0, "not bounded as t → 1"),
    "blow-up": (x / (t - 1), -x, "^Nothing fails before t = 1. .* not bounded near"),
    "a fan without its ends": (x / t, 1, "not bounded as t → 0, and the datum is 1"),
    "a small disc": (Piecewise((1, (x - 5) ** 2 + (t - 5) ** 2 < 1e-4), (0, True)), 0, "4.99"),
    "a short while": (Piecewise((1, (t > 5) & (t < 5.001)), (0, True)), 0, "jumps in time"),
    "a pole": (1 / (x - t), None, "not bounded on the curve x = t"),
    "a root": (sqrt(x / t), None, "no real value at x = −1"),
}


@pytest.mark.parametrize(("candidate", "initial", "words"), NOT_WEAK.values(), ids=NOT_WEAK)
def test_it_names_what_fails_and_where(candidate, initial, words):
    feedback = td.check_solution(candidate, burgers, initial)
    assert not feedback.weak and not feedback.ok
    assert re.search(words, feedback.message), feedback


@pytest.mark.parametrize("seed", range(20))
def test_a_jump_may_stay_if_it_is_the_riemann_solution(seed):
    random = np.random.default_rng(seed)
    (left, right), weights = random.choice(9, 2, replace=False) - 4, random.integers(-9, 10, 3)

    def flux(u):
        return (
            int(weights[0]) * 4 * u**2 + int(weights[1]) * u**3 + sp.Rational(weights[2], 4) * u**4
        )

    speed = (flux(int(left)) - flux(int(right))) / int(left - right)
    feedback = td.check_solution(jump(int(left), int(right), speed * t), flux)
    assert feedback.weak and feedback.ok == (np.ptp(td.riemann(flux, left, right).speeds) == 0)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((sp.floor(x - t), same), ValueError, "could not be checked: it holds floor"),
        ((sp.sign(sp.sin(x - t)), same), ValueError, "could not be solved for x"),
        ((jump(1, 0, sp.Symbol("s") * t), burgers), ValueError, "not on s: give it a value"),
        ((lambda x, t: 0, burgers), TypeError, "sp.Piecewise"),
        (("x/t", burgers), TypeError, "must be a sympy expression"),
        ((sp.Symbol("x", positive=True) / t, burgers), ValueError, "declared of one sign"),
        ((ROUNDED, burgers), ValueError, "is rounded. Write it exactly"),
        ((x < t, burgers), TypeError, "one formula"),
        ((x / t, WATER), TypeError, "scalar law"),
        ((x / t, burgers, t), ValueError, "initial may depend on x only"),
    ],
)
def test_what_it_cannot_judge_gets_no_verdict(arguments, error, words):
    with pytest.raises(error, match=words):
        td.check_solution(*arguments)


def test_a_formula_that_sympy_has_made_constant_is_named():
    vanished = sp.Piecewise((-1, sp.Symbol("x", positive=True) < 0), (1, True))
    assert td.check_solution(vanished, burgers).message.startswith("The constant 1 is")


def test_a_blank():
    assert repr(td.check_solution(..., burgers)).startswith("○")
