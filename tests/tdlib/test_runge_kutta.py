"""`runge_kutta`, and `max_cfl` for any linear scheme."""

import math

import numpy as np
import pytest
import sympy as sp

import tdlib as td
from tdlib import schemes
from tdlib.analysis.stability import bisected_max_cfl
from tdlib.symbols import a, dt, dx, grid, j, n, nu, u


def rate(first, last):
    """−a u_x, by the difference of the highest order on these points."""
    points = range(first, last + 1)
    weights = sp.finite_diff_weights(1, points, 0)[1][-1]
    return -a * sum(w * u[j + k, n] for k, w in zip(points, weights)) / dx


CENTERED, THIRD, FIFTH = rate(-1, 1), rate(-2, 1), rate(-3, 2)


@pytest.mark.parametrize(
    ("difference", "method", "limit"),
    [
        (CENTERED, "ssp3", pytest.approx(math.sqrt(3), abs=1e-14)),
        (CENTERED, "rk4", pytest.approx(2 * math.sqrt(2), abs=1e-14)),
        (THIRD, "ssp3", pytest.approx(1.6259, abs=5e-5)),
        (rate(-1, 0), "heun", 1),
        # These grow so slowly for a small ν that sampling |g| would call them stable.
        (CENTERED, "heun", 0),
        (THIRD, "euler", 0),
        (FIFTH, "heun", 0),
    ],
)
def test_the_limits_from_the_exact_set_and_by_bisection(difference, method, limit):
    scheme = td.runge_kutta(difference, method)
    assert type(scheme.max_cfl()) is float and scheme.max_cfl() == limit
    assert bisected_max_cfl(scheme.stencils[0]) == pytest.approx(scheme.max_cfl(), abs=1e-9)


def test_max_cfl_of_the_catalogue():
    limits = {"left": 1, "right": 0, "upwind": 1, "centered": 0, "centered_implicit": math.inf}
    for name, limit in (limits | {"leapfrog": 1, "beam_warming": 2}).items():
        scheme = getattr(schemes, name)
        assert scheme.max_cfl() == bisected_max_cfl(scheme.stencils[0]) == limit, name


@pytest.mark.parametrize(
    ("difference", "method"),
    [(THIRD, "rk4"), (FIFTH, "ssp3"), (CENTERED + (THIRD - CENTERED) * sp.sqrt(2), "heun")],
)
def test_a_number_where_the_exact_set_is_out_of_reach(difference, method):
    scheme, theta = td.runge_kutta(difference, method), np.linspace(0, np.pi, 20001)
    with pytest.raises(ValueError, match="sympy"):
        scheme.stable_cfl()
    below, above = (abs(scheme.gain(scheme.max_cfl() + e, theta)).max() for e in (-1e-3, 1e-3))
    assert below < 1 + 1e-13 < above


def test_irrational_weights_keep_their_neutral_modes_and_their_slow_growth():
    viscosity = sp.sqrt(2) / 4 * (u[j + 1, n] - 2 * u[j, n] + u[j - 1, n])
    damped = td.Scheme(dt * schemes.centered.equation - viscosity)
    assert damped.max_cfl() == pytest.approx(2**-0.25, abs=1e-9)  # ν² ≤ q = 1/√2
    blend = CENTERED + (rate(-2, 2) - CENTERED) * sp.sqrt(2)
    assert td.runge_kutta(blend, "heun").max_cfl() == 0
    theta = np.linspace(0, np.pi, 200001)
    fastest = np.abs(np.sin(theta) + 2**0.5 * (np.sin(theta) / 3 - np.sin(2 * theta) / 6)).max()
    leapfrog = td.Scheme((u[j, n + 1] - u[j, n - 1]) / (2 * dt) - blend)
    assert leapfrog.max_cfl() == pytest.approx(1 / fastest, abs=1e-8)


def test_the_cfl_condition_of_weno_is_that_of_its_linear_weights():
    assert (
        0
        <= td.runge_kutta(FIFTH, "ssp3").max_cfl() - td.schemes.weno5(td.schemes.godunov).cfl_limit
        < 0.01
    )


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("heun", 2), ("ssp3", 3), ("rk4", 4)])
def test_g_is_the_taylor_polynomial_of_the_exponential(method, order):
    scheme, theta = td.runge_kutta(rate(-2, 2), method), np.linspace(0, 3, 7)
    z = -0.7j * (8 * np.sin(theta) - np.sin(2 * theta)) / 6
    taylor = sum(z**k / math.factorial(k) for k in range(order + 1))
    assert np.allclose(scheme.gain(0.7, theta), taylor, 0, 1e-14) and scheme.order() == order


def test_the_same_scheme_typed_in_stages():
    v, w = grid("v"), grid("w")

    def euler(value):
        return value(j) - nu * (value(j + 1) - value(j - 1)) / 2

    stages = [
        sp.Eq(v[j], euler(lambda i: u[i, n])),
        sp.Eq(w[j], 0.75 * u[j, n] + 0.25 * euler(lambda i: v[i])),
        sp.Eq(u[j, n + 1], (u[j, n] + 2 * euler(lambda i: w[i])) / 3),
    ]
    for scheme in (td.Scheme(stages), td.runge_kutta(CENTERED, "ssp3")):
        assert scheme.stencil() == td.runge_kutta(CENTERED, "ssp3").stencil()
        assert "Stable: Interval(-sqrt(3), sqrt(3))" in repr(scheme.report())
        assert scheme.modified_equation().coefficient(3) == -a * dx**2 / 6
        lab = td.lab(scheme, cells=50, cfl=1.7)
        assert "L¹ error" in lab.verdict
        lab.controls["cfl"].value = 1.76
        assert "unstable" in lab.verdict


def test_the_slider_reaches_past_the_limit():
    lab = td.lab(td.runge_kutta(CENTERED, "rk4"), cells=50)
    lab.controls["cfl"].value = lab.controls["cfl"].max
    assert lab.verdict.startswith("Runge–Kutta 4: unstable")


def test_other_letters_both_signs_and_a_parameter():
    (c, h, mu), i, v = sp.symbols("c h mu"), sp.Symbol("i"), sp.IndexedBase("v")
    foreign = td.runge_kutta(-c * (v[i + 1] - v[i - 1]) / (2 * h), "rk4", name="Mine")
    assert foreign.stencil() == td.runge_kutta(CENTERED, "rk4").stencil() and foreign.name == "Mine"
    upwind = (sp.Max(a, 0) * rate(-1, 0) + sp.Min(a, 0) * rate(0, 1)) / a
    assert td.runge_kutta(upwind, "heun").stable_cfl() == sp.Interval(-1, 1)
    family = td.runge_kutta(CENTERED + mu * (rate(-1, 0) - CENTERED), "heun")
    assert (family.subs(mu, 0).max_cfl(), family.subs(mu, 1).max_cfl()) == (0, 1)
    with pytest.raises(ValueError, match="fix it first with .subs"):
        family.max_cfl()


@pytest.mark.parametrize(
    ("given", "method", "words"),
    [
        (-CENTERED, "rk4", r"approximates u_t - a\*u_x = 0"),
        (CENTERED * dt, "rk4", "not consistent"),
        (CENTERED.subs(n, n + 1), "heun", "time level n alone"),
        (schemes.left.equation, "heun", "time level n alone"),
        (CENTERED * u[j, n], "heun", "nonlinear"),
        (schemes.left, "heun", "an expression for du_j/dt"),
        (np.roll, "heun", "an expression for du_j/dt"),
        (CENTERED, "RK3", "'euler', 'heun', 'ssp3', 'rk4'"),
        (rate(-3, 3), "rk4", "25 points wide"),
    ],
)
def test_what_is_no_rate(given, method, words):
    with pytest.raises((TypeError, ValueError), match=words):
        td.runge_kutta(given, method)
