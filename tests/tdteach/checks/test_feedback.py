import numpy as np
import pytest
import sympy as sp

import tdlib as td
from tdlib import schemes
from tdlib.symbols import a, dt, dx, j, n, nu, theta, u


def left(values, cfl):
    return values - cfl * (values - np.roll(values, 1))


def blank(values, cfl): ...


def half_blank(values, cfl):
    behind = ...
    return values - cfl * (values - behind)


def no_wrap(values, cfl):
    return np.append(values[0], left(values, cfl)[1:])


def in_place(values, cfl):
    values[:] = left(values, cfl)
    return values


def in_place_on_a_copy(values, cfl):
    new = values.copy()
    for i in range(len(new)):
        new[i] -= cfl * (new[i] - new[i - 1])
    return new


def no_return(values, cfl):
    left(values, cfl)


def past_the_end(values, cfl):
    return [values[i + 1] for i in range(len(values))]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (blank, "not attempted yet"),
        (half_blank, "not attempted yet"),
        (lambda values, cfl: ..., "not attempted yet"),
        (no_wrap, "wrong at j = 0"),
        (in_place_on_a_copy, "in place"),
        (no_return, "returns nothing"),
        (past_the_end, "IndexError on line"),
        (past_the_end, "(return [values[i + 1] for"),
        (lambda values: values, "must take the arguments (values, cfl)"),
        (lambda values, cfl: values, "unchanged"),
        (lambda values, cfl: left(values, cfl)[1:], "wrong length"),
        (lambda values, cfl: values / 0, "NaN or infinity"),
        (lambda values, cfl: values - cfl * (values - np.roll(values, -1)), "wrong side"),
        (lambda values, cfl: values - cfl * (np.roll(values, -1) - values), "wrong side"),
        (lambda values, cfl: values + cfl * np.roll(values, 1), "coefficient of u[j]:"),
        (lambda values, cfl: left(values, cfl**2), "coefficient of u[j-1] and u[j]"),
        (lambda values, cfl: left(values, 0.5), "Right for cfl = 0.5 only"),
        (lambda values, cfl: left(values, 0.3), "Right for cfl = 0.3 only"),
        (lambda values, cfl: left(abs(values), cfl), "some data only"),
        (left(np.ones(3), 1), "Pass the function itself"),
    ],
)
def test_check_step_names_the_mistake(step, words):
    feedback = td.check_step(step, schemes.left)
    assert not feedback.ok and words in feedback.message


@pytest.mark.parametrize(
    ("use", "factor", "wrap", "words"),
    [
        (np.linalg.solve, 0.5, True, "Right"),
        (np.matmul, 0.5, True, "Solve the system"),
        (np.linalg.solve, 1, True, "coefficient of u[j-1] and u[j+1] on the new level"),
        (np.linalg.solve, -0.5, True, "wrong side"),
        (np.linalg.solve, 0.5, False, "corners"),
    ],
)
def test_check_step_on_an_implicit_scheme(use, factor, wrap, words):
    def step(values, cfl):
        identity = np.eye(len(values))
        shift = np.roll(identity, 1, axis=1) if wrap else np.eye(len(values), k=1)
        return use(identity + factor * cfl * (shift - shift.T), values)

    assert words in td.check_step(step, schemes.centered_implicit).message


def test_check_step_accepts_right_answers():
    assert td.check_step(left, schemes.left).ok
    assert td.check_step(lambda values, cfl: list(left(values, cfl)), schemes.left).ok
    assert td.check_step(schemes.mc.step, schemes.mc).ok
    overwritten = td.check_step(in_place, schemes.left)
    assert overwritten.ok and "overwrites" in overwritten.message
    assert "positive cfl only" in td.check_step(left, schemes.upwind).message
    assert not td.check_step(schemes.mc.step, schemes.van_leer).ok


@pytest.mark.parametrize(
    ("step", "scheme", "words"),
    [
        (lambda v, cfl: schemes.lax_wendroff.step(v, abs(cfl)), schemes.lax_wendroff, "positive"),
        (schemes.limited(lambda r: np.clip(r, 0, 1 - 1e-7)).step, schemes.minmod, "Nearly"),
        (schemes.centered.step, schemes.centered_implicit, "is explicit. Here"),
        (schemes.centered_implicit.step, schemes.centered, "as an implicit one"),
    ],
)
def test_check_step_with_other_schemes(step, scheme, words):
    assert words in td.check_step(step, scheme).message


f, own_nu, own_u = sp.Function("f"), sp.Symbol("nu"), sp.IndexedBase("u")
G = 1 - nu + nu * sp.exp(-sp.I * theta)


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (0.5 - 0.5 * own_nu, (1 - nu) / 2),
        (1 / 3 * nu, nu / 3),
        (1 - nu + nu * sp.cos(theta) - 1j * nu * sp.sin(theta), G),
        (a * dx / 2 - a**2 * sp.Symbol("dt") / 2, a * dx * (1 - nu) / 2),
        (own_u[sp.Symbol("j"), n] * 2, 2 * u[j, n]),
        (sp.Eq(2 * u[j, n + 1], 2 * u[j, n]), sp.Eq((u[j, n + 1] - u[j, n]) / dt, 0)),
        ((nu >= 0) & (nu <= 1.0), sp.Interval(0, 1)),
        ([nu, 0.25], (nu, sp.Rational(1, 4))),
        (2 * f(nu) * f(nu).diff(nu), sp.Derivative(f(nu) ** 2, nu)),
        (0, sp.S.Zero),
        (abs(a) * dx * (1 - abs(nu)) / 2, schemes.upwind.modified_equation().coefficient(2)),
        (sp.Eq(schemes.upwind.equation, 0), schemes.upwind.stencil()),
        (sp.Eq(dt, dx / a), sp.Eq(nu, 1)),
        (sp.Interval(-sp.oo, 1), nu <= 1),
        ([[1, 2], [3, 4.0]], sp.Matrix([[1, 2], [3, 4]])),
        ((nu**2 - theta**2) / (nu - theta), nu + theta),
        ((1 - nu**n) / (1 - nu) * (n**2 - 1) / (n - 1), (1 - nu**n) / (1 - nu) * (n + 1)),
        (abs(a) * dx, sp.Symbol("a", positive=True) * dx),
    ],
)
def test_check_formula_accepts_equivalent_forms(answer, expected):
    assert td.check_formula(answer, expected).ok


@pytest.mark.parametrize(
    ("answer", "expected", "words"),
    [
        (..., G, "not attempted yet"),
        ("1 - nu", G, "without quotes"),
        (-G, G, "overall sign"),
        (G.conjugate(), G, "imaginary part"),
        (2 * G, G, "constant factor"),
        (G + a, G, "does not contain a"),
        (G + nu**2, G, "differs from the right one at nu = "),
        (abs(nu), nu, "differs"),
        (0.333 * nu, nu / 3, "constant factor"),
        (1 / (nu - nu), G, "division by zero"),
        (2 * a**2 / (a + abs(a)), a, "no value at a = -"),
        (sp.Piecewise((nu, nu > -2)), nu, "no value at nu = -"),
        (sp.Interval(-1, 1), sp.Interval.open(-1, 1), "holds -1"),
        (sp.Interval(0, 1), G, "single expression"),
        (sp.Function("F")(a), sp.Function("h")(a), "differs"),
        (sp.Matrix([[1, 2, 3, 4]]), sp.Matrix([[1, 2], [3, 4]]), "2 entries"),
        (sp.Eq(dt, 2 * dx / a), sp.Eq(nu, 1), "right"),
        ((nu, 1), (nu, 2), "Entry 2"),
        (dt, dx, "does not contain dt"),
    ],
)
def test_check_formula_hints_without_the_answer(answer, expected, words):
    feedback = td.check_formula(answer, expected)
    assert not feedback.ok and words in feedback.message and str(G) not in feedback.message


def test_check_function():
    cases = {"left": [0, 2], "right": [1, 3]}
    assert td.check_function(lambda p, q: q if q > p else p, max, **cases).ok
    assert "left = 2, right = 1" in td.check_function(lambda p, q: q, max, **cases).message
    assert "indices [1]" in td.check_function(abs, np.array, v=[np.array([1, -2])]).message
    assert "not attempted" in td.check_function(lambda p, q: ..., max, **cases).message


def test_a_series_with_its_remainder_is_answered():
    feedback = td.check_formula(sp.cos(nu).series(nu, 0, 3), 1 - nu**2 / 2)
    assert not feedback.ok and "removeO" in feedback.message


def test_an_integral_is_evaluated_or_handed_back():
    y, f = sp.Symbol("y", real=True), sp.Function("f")
    assert td.check_formula(sp.Integral(y, (y, 0, nu)), nu**2 / 2).ok
    hard = sp.Integral(sp.Max(f(y).diff(y), 0), (y, 0, nu))
    assert not td.check_formula(hard, nu**2 / 2).ok
    assert td.check_formula(sp.Integral(nu, nu), nu**2 / 2).ok
    assert "Work it out" in td.check_formula(sp.Integral(f(nu), nu), nu**2 / 2).message
