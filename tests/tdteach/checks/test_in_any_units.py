"""`check_formula` and `check_function` try every region, and do not depend on units."""

import itertools
import random

import numpy as np
import pytest
import sympy as sp

import tdlib as td
from tdlib.symbols import a, j, nu, t, u, ubar, x


def shock(position, x=x, left=2):
    return sp.Piecewise((left, x < position), (0, True))


def fan(x, t, speed=1):
    return sp.Piecewise((0, x <= 0), (x / t, x < speed * t), (speed, True))


def formulas(x, t):
    """An answer, the right one, and whether they agree for t > 0."""
    corner = sp.Piecewise((3, (x > 70) & (t > 90)), (0, True))
    return [
        (shock(5 + t / 2, x), shock(5 + t, x), False),
        (shock(500 + t * 1.000001, x), shock(500 + t, x), False),
        (shock(5 + t, x, left=2.000000001), shock(5 + t, x), False),
        (2 * sp.Heaviside(5 + t - x), shock(5 + t, x), True),
        (sp.Piecewise((0, x > 5 + t), (2, True)), shock(5 + t, x), True),
        (sp.Max(0, sp.Min(1, x / t)), fan(x, t), True),
        (sp.Max(0, sp.Min(40, x / t)), fan(x, t, 41), False),
        (shock(sp.sqrt(2 * t), x), sp.Piecewise((2, (x < 0) | (x**2 < 2 * t)), (0, True)), True),
        (shock(np.sqrt(2) * t, x), shock(sp.sqrt(2) * t, x), True),
        (x + corner, x, False),
        (abs(x - 1000), 1000 - x, False),
        (x + 1.001 * t, x + t, False),
        (1 + sp.exp(-(x**2)), 1 + sp.exp(-2 * x**2), False),
        (np.sqrt(2) * (x - t), sp.sqrt(2) * x - sp.sqrt(2) * t, True),
        (sp.tanh(100 * (x - 500)), sp.tanh(100 * (x - 400)), False),
        (101325 + sp.exp(-((x - 500) ** 2) / 4), 101325 + sp.exp(-((x - 500) ** 2) / 2), False),
        (sp.sin(2 * np.pi * (x - t)), sp.sin(2 * sp.pi * (x - t)), True),
        (sp.atan(t / x), sp.atan2(t, x), False),
        (-x * t, x * t, False),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_a_formula_gets_the_same_verdict_in_any_units(seed):
    rng = random.Random(seed)
    length, time, size = (sp.S(10) ** rng.randint(-12, 12) if seed else 1 for _ in range(3))
    for answer, right, ok in formulas(x / length, t / time):
        feedback = td.check_formula(size * answer, size * right, given=[t > 0])
        assert feedback.ok == ok and "not be compared" not in feedback.message, (answer, feedback)


def test_given_says_where_the_two_must_agree():
    clipped = sp.Max(0, sp.Min(1, x / t))
    assert "t = -" in td.check_formula(clipped, fan(x, t)).message
    assert td.check_formula(shock(sp.sqrt(2) * sp.sqrt(t)), shock(sp.sqrt(2 * t) + 0 * x)).ok
    assert td.check_formula((abs(nu), 1), (nu, 1), given=[sp.Symbol("nu") > 0]).ok
    assert td.check_formula(x, 2 * t, given=sp.Eq(x, 2 * t)).ok
    assert td.check_formula(abs(x - 1e6), x - 1e6, given=[x > 1e6]).ok
    assert td.check_formula(nu <= 1, sp.Interval(0, 1), given=[nu >= 0]).ok
    with pytest.raises(ValueError, match="no values were found"):
        td.check_formula(x, t, given=[t > 1, t < 0])
    with pytest.raises(TypeError, match="given must list conditions"):
        td.check_formula(x, t, given=[t])


def test_the_place_that_is_named_is_one_where_they_differ():
    message = td.check_formula(shock(5 + t / 2), shock(5 + t), given=[t > 0]).message
    place = dict(part.split(" = ") for part in message[:-1].split(" at ")[1].split(", "))
    time, position = sp.S(place["t"]), sp.S(place["x"])
    assert 5 + time / 2 < position < 5 + time


def test_small_numbers_sums_and_steps_of_an_index():
    assert "constant factor" in td.check_formula(1e-18 * a, 1.6e-19 * a).message
    assert "constant factor" in td.check_formula(np.sqrt(2) * (a + np.pi), a + sp.pi).message
    assert "differs" in td.check_formula(1e20 + sp.sin(a), 1e20 + sp.cos(a)).message
    assert not td.check_formula(1e-30, 0).ok
    assert not td.check_formula(sp.Piecewise((1, j < 40), (0, True)), sp.Heaviside(40 - j, 1)).ok
    ends = (j, -sp.oo, sp.oo)
    assert td.check_formula(sp.Sum(u[j + 1] * u[j], ends), sp.Sum(u[j] * u[j - 1], ends)).ok
    assert not td.check_formula(sp.Sum(u[j + 1] * u[j], ends), sp.Sum(u[j] ** 2, ends)).ok
    assert "holds 1.5e-12" in td.check_formula(sp.Interval(0, 2e-12), sp.Interval(0, 1e-12)).message


def test_an_equation_may_be_multiplied_only_by_what_cannot_vanish():
    assert not td.check_formula(sp.Eq(x * t, x), sp.Eq(t, 1)).ok
    assert td.check_formula(sp.Eq(x * t, 1), sp.Eq(t, 1 / x)).ok


def test_answers_that_agree_at_most_points_or_in_another_letter():
    solution, pulse = ubar(x, t), sp.Integral(sp.exp(-((x - 500) ** 2)), (x, -sp.oo, sp.oo))
    assert not td.check_formula(solution.diff(x, 4) * solution.diff(x, 6), solution.diff(x, 5) ** 2)
    assert not td.check_formula(sp.KroneckerDelta(j, 50), sp.KroneckerDelta(j, 51))
    assert not td.check_formula(pulse, 0) and td.check_formula(pulse, sp.sqrt(sp.pi))
    assert "not be compared" in td.check_formula(sp.Limit(1 / sp.log(x), x, 0), 0).message
    assert "in nu alone" in td.check_formula(a <= 1, nu <= 1).message
    assert td.check_formula(sp.Interval(0, x**2 + x**4), sp.Interval(0, x**2 * (1 + x**2)))
    assert not td.check_function(lambda z: 7, lambda z: 1 / z if z else np.inf, z=[0, 2])


def test_arguments_in_another_order_are_named():
    feedback = td.check_function(lambda q, p: p - q, lambda p, q: p - q, p=[1, 2], q=5)
    assert not feedback.ok and "in the order (p, q)" in feedback.message


def test_a_formula_that_is_too_deep_is_refused():
    deep = x
    for _ in range(200):
        deep = sp.sin(deep)
    assert "100 levels" in td.check_formula(deep, x).message


@pytest.mark.parametrize("seed", range(6))
def test_a_function_gets_the_same_verdict_in_any_units(seed):
    P, U = 10.0 ** np.random.default_rng(seed).integers(-12, 13, 2) if seed else (1, 1)

    def said(first, second):
        def pair(sign, factor):
            return lambda p, v: (sign * P * (p / P + v / U), factor * U * (p / P - v / U))

        cases = {"p": P * np.array([0.3, 1, 2]), "v": U * np.array([0.1 + 0.2, -1])}
        return td.check_function(pair(first, second), pair(1, 1), **cases).message.split(" for")[0]

    assert said(1, 1 + 1e-15).startswith("Right")
    assert said(1, -1) == said(-1, 1) == said(1, 1.001) == "Wrong"
    assert "opposite sign" in said(-1, -1) and "constant factor" in said(2, 2)
    assert not td.check_function(lambda z: 0, lambda z: z, z=1e-12 * P).ok
    wave = U * np.array([0, 1, 0, 0, 2, 0, 0.0])
    assert td.check_function(lambda v: np.fft.ifft(np.fft.fft(v)), np.array, v=[wave]).ok


def test_too_many_cases_and_masked_values_are_refused():
    with pytest.raises(ValueError, match="limit is 200,000"):
        td.check_function(max, max, **dict.fromkeys("abcd", range(100)))
    with pytest.raises(ValueError, match="limit is 200,000"):
        td.check_function(abs, abs, z=itertools.count())
    masked = np.ma.masked_less([1.0, -1], 0)
    with pytest.raises(ValueError, match="masked"):
        td.check_function(abs, abs, v=[masked])
    assert "masked" in td.check_function(lambda v: masked, np.array, v=[[1, -1]]).message
    with pytest.raises(ValueError, match="masked"):
        td.solve(td.Transport([1, -1] * 5), lambda v, cfl: np.ma.masked_less(v, 0), cfl=1, steps=1)
