"""Equations in other letters, in stages, and for other problems than transport."""

import pytest
import sympy as sp
from textbook import BEHIND, CURVATURE, IN_TIME

import tdlib as td
from tdlib import schemes
from tdlib.symbols import a, dt, dx, grid, j, n, nu, u, x

h, k, c, b, i, m, tau, lam, sigma = sp.symbols("h k c b i m tau lambda sigma")
U, w = sp.IndexedBase("U"), grid("w")
CHANGE, BACK = u[j, n + 1] - u[j, n], u[j, n] - u[j - 1, n]


@pytest.mark.parametrize(
    "typed",
    [
        CHANGE / k + a * BACK / h,
        CHANGE / tau + c * BACK / h,
        CHANGE / sp.Symbol(r"\Delta t") + c * BACK / sp.Symbol("Delta_x"),
        CHANGE / dt + c * BACK / dx,
        CHANGE + sigma * BACK,
        CHANGE + c * BACK,
        CHANGE + a * lam * BACK,
        CHANGE + c * lam * BACK,
        sp.Eq(U[i, n + 1], U[i, n] - sp.Symbol("C") * (U[i, n] - U[i - 1, n])),
        sp.Eq(U[n + 1, i], U[n, i] - a * k / h * (U[n, i] - U[n, i - 1])),
        (U[k, m + 1] - U[k, m]) / tau + a * (U[k, m] - U[k - 1, m]) / h,
    ],
    ids=str,
)
def test_upwind_in_other_letters(typed):
    scheme = td.Scheme(typed)
    assert scheme.stable_cfl() == sp.Interval(0, 1) and scheme.stencil() == schemes.left.stencil()


def test_the_sign_of_a_translated_speed_counts():
    ahead = u[j + 1, n] - u[j, n]
    typed = CHANGE / k + ((c + abs(c)) * BACK + (c - abs(c)) * ahead) / (2 * h)
    assert td.Scheme(typed).stable_cfl() == sp.Interval(-1, 1)


@pytest.mark.parametrize("letter", [k, h, c, sigma])
def test_those_letters_may_still_be_parameters(letter):
    family = td.Scheme(CHANGE + nu * BACK - letter * dx**2 * CURVATURE)
    assert family.subs(letter, 0).stencil() == schemes.left.stencil()


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (CHANGE / m + a * BACK / b, "the speed as a and the steps as dt and dx"),
        (IN_TIME + BEHIND, "the speed as a"),
        (CHANGE / k - a * BACK / h, r"approximates u_t - a\*u_x = 0.$"),
        (IN_TIME + a * BEHIND + b * u[j, n], r"u_t \+ b\*u \+ a\*u_x = 0.*source terms are not"),
        (IN_TIME + a * BEHIND + b * u[j, n + 1], r"u_t \+ b\*u \+ a\*u_x = 0.*source terms"),
        (IN_TIME + a * BEHIND - sp.sin(x), "source terms are not covered"),
        (IN_TIME + a * BEHIND - w[j, n], "source terms are not covered"),
        (IN_TIME + a * (u[j, n] - 2 * u[j - 1, n]) / dx, "weights add up to zero"),
        (IN_TIME - b * CURVATURE, r"u_t - b\*u_xx = 0. That is the heat equation"),
        (IN_TIME - CURVATURE.subs(n, n + 1), "heat equation"),
        (CHANGE - sigma * dx**2 * CURVATURE, "heat equation"),
        ((IN_TIME - IN_TIME.subs(n, n - 1)) / dt - a**2 * CURVATURE, "wave equation"),
        (IN_TIME + x * BEHIND, "give the speed to td.Transport"),
        (IN_TIME + w[j] * BEHIND, "give the speed to td.Transport"),
        (IN_TIME + u[j, n] * BEHIND, "For a conservation law"),
        ([], "empty"),
        ([CHANGE, CHANGE], "one new value"),
        ([w[j] + w[j - 1] - u[j, n], CHANGE], "one new value"),
        ([w[j] ** 2 - u[j, n], CHANGE], "nonlinear"),
    ],
    ids=str,
)
def test_another_equation_is_named(typed, words):
    with pytest.raises(ValueError, match=words):
        td.Scheme(typed)


PREDICTOR = sp.Eq(w[j], u[j, n] - nu * (u[j + 1, n] - u[j, n]))
CORRECTOR = sp.Eq(u[j, n + 1], (u[j, n] + w[j] - nu * (w[j] - w[j - 1])) / 2)
HALF_STEP = sp.Eq(u[j + 0.5, n + 0.5], ((1 - nu) * u[j + 1, n] + (1 + nu) * u[j, n]) / 2)
FULL_STEP = CHANGE + nu * (u[j + 0.5, n + 0.5] - u[j - 0.5, n + 0.5])


@pytest.mark.parametrize("stages", [[PREDICTOR, CORRECTOR], [HALF_STEP, FULL_STEP]])
def test_stages_go_in_a_list(stages):
    with pytest.raises(TypeError, match="pass a list"):
        td.Scheme(*stages)
    assert td.Scheme(stages).stencil() == schemes.lax_wendroff.stencil()


def test_a_stage_may_be_written_for_both_faces():
    stages = [HALF_STEP, HALF_STEP.subs(j, j - 1), FULL_STEP]
    assert td.Scheme(stages).stencil() == schemes.lax_wendroff.stencil()
