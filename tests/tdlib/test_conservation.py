import math

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import tdlib as td
from tdlib import schemes

FLUXES = {
    "Burgers": lambda u: u**2 / 2,
    "traffic": lambda u: u * (1 - u),
    "cubic": lambda u: u**3 / 3,
    "Buckley–Leverett": lambda u: u**2 / (u**2 + (1 - u) ** 2 / 2),
    "sine": lambda u: sp.sin(4 * u),
}
MONOTONE = [schemes.rusanov(), schemes.rusanov("local"), schemes.godunov]


def riemann(left, right, flux=FLUXES["Burgers"]):
    return td.ConservationLaw(lambda x: np.where(x < 0, left, right), flux, (-1, 1), "outflow")


@pytest.mark.parametrize("scheme", MONOTONE, ids=repr)
@pytest.mark.parametrize("flux", FLUXES)
@pytest.mark.parametrize(("seed", "cfl"), [(0, 1), (1, 1), (2, 0.7), (3, 0.3)])
def test_conservation_maximum_principle_and_entropy(scheme, flux, seed, cfl):
    values = np.random.default_rng(seed).uniform(-1, 1, 30)
    run = td.solve(td.ConservationLaw(values, FLUXES[flux]), scheme, cfl=cfl, steps=8)
    low, high = run.bounds()
    assert np.ptp(run.mass()) < 1e-14
    assert np.diff(low).min() >= -1e-14 and np.diff(high).max() <= 1e-14
    assert np.diff(run.total_variation()).max() < 1e-13
    for entropy in (lambda u: u**2 / 2, sp.exp, lambda u: abs(u - 0.2)):
        assert run.dt * run.entropy_residual(entropy).max() < 1e-10


def test_the_entropy_inequality_fails_past_cfl_one():
    run = td.solve(td.ConservationLaw([0, 1, 0]), schemes.rusanov(c=1), cfl=1.5, steps=1)
    assert run.dt * run.entropy_residual()[0, 1] == pytest.approx(3 / 8)
    assert "CFL condition is broken" in repr(run)


def test_the_fastest_speed_may_lie_inside_the_range():
    problem = riemann(0, 1, lambda u: u**2 / (u**2 + (1 - u) ** 2))  # f′ is 0 at the ends, 2 at ½
    assert td.solve(problem, schemes.rusanov(), 10, cfl=1, steps=1).dt == pytest.approx(0.1, 1e-12)
    for scheme in MONOTONE[:2]:
        assert scheme.numerical_flux(problem.f.expr)(0, 1) == pytest.approx(-0.5)


@pytest.mark.parametrize("flux", FLUXES)
def test_godunovs_flux_is_the_extremum(flux):
    f = sp.lambdify(sp.Symbol("u"), FLUXES[flux](sp.Symbol("u")))
    left, right = np.random.default_rng(0).uniform(-1.5, 1.5, (2, 200))
    left[0], right[0] = -1.5, 1.5  # so that the inflection of the cubic is sampled exactly
    between = f(np.linspace(left, right, 5001))
    expected = np.where(left < right, between.min(axis=0), between.max(axis=0))
    assert np.allclose(schemes.godunov.numerical_flux(FLUXES[flux])(left, right), expected, 0, 1e-5)


def test_murman_roe_keeps_the_expansion_shock():
    kept = td.solve(riemann(-1, 1), schemes.murman_roe, 200, cfl=0.9, t_final=0.5)
    assert (kept.final == kept.values[0]).all()
    assert kept.dx * kept.entropy_residual().max() == pytest.approx(2 / 3)
    for scheme in MONOTONE:
        study = td.convergence(riemann(-1, 1), scheme, [200, 800], cfl=0.9, t_final=0.5, norm="l1")
        assert study.orders[0] > 0.5  # the rate that is proved for monotone schemes


def test_nonconservative_shock_speeds():
    own, left, mean = (
        np.ptp(td.solve(riemann(1, 0), scheme, 400, cfl=0.5, t_final=1).mass())
        for scheme in map(schemes.nonconservative, ("own", "left", "mean"))
    )
    assert own == 0 and left > 0.6 and mean == pytest.approx(0.5)


@pytest.mark.parametrize("scheme", [*MONOTONE, schemes.murman_roe], ids=repr)
@pytest.mark.parametrize(("state", "t_final"), [(0, 1), (0.7, 1), (0.7, 0)])
def test_constant_states(scheme, state, t_final):
    run = td.solve(td.ConservationLaw(state), scheme, 10, cfl=0.9, t_final=t_final)
    assert run.times[-1] == t_final and run.error("max") == 0


def exact(problem, t, cells=101):
    run = td.solve(problem, schemes.godunov, cells, dt=1, steps=0)
    return run.x, run.exact(t)


@pytest.mark.parametrize(
    ("problem", "solution"),
    [
        (riemann(1, 0), lambda s: s < 0.5),
        (riemann(-1, 0.5), lambda s: np.clip(s, -1, 0.5)),
        (riemann(1, 0, FLUXES["traffic"]), lambda s: np.clip((1 - s) / 2, 0, 1)),
        (riemann(0.2, 1, FLUXES["traffic"]), lambda s: np.where(s < -0.2, 0.2, 1)),
        (riemann(-1, 1, FLUXES["cubic"]), lambda s: np.where(s < 0.25, -1, s.clip(0, 1) ** 0.5)),
        (riemann(1, -1, FLUXES["cubic"]), lambda s: np.where(s < 0.25, 1, -(s.clip(0, 1) ** 0.5))),
        (riemann(1, 0, lambda u: -u), lambda s: s < -1),
    ],
)
def test_riemann_solutions(problem, solution):
    x, found = exact(problem, 0.6)
    assert np.allclose(found, solution(x / 0.6), atol=1e-7)


@pytest.mark.parametrize("t", [0.1, 0.5, 7.3])
def test_a_sine_before_and_after_it_breaks(t):
    """In the frame that moves at ½, the shock stands at x = ½ and the solution is odd about it."""
    x, found = exact(td.ConservationLaw(lambda x: 0.5 + np.sin(2 * np.pi * x)), t)
    for point, value in zip((x - t / 2 + 0.5) % 1 - 0.5, found):
        foot = brentq(lambda y, p: y + t * np.sin(2 * np.pi * y) - p, 0, abs(point), (abs(point),))
        assert value == pytest.approx(0.5 + np.sign(point) * np.sin(2 * np.pi * foot), abs=1e-6)


@pytest.mark.parametrize("flux", ["Burgers", "traffic"])
@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
def test_godunov_tends_to_the_entropy_solution_of_rough_data(flux, boundary):
    steps = np.random.default_rng(4).uniform(-1, 1, 8)
    problems = [
        td.ConservationLaw(steps.repeat(k), FLUXES[flux], boundary=boundary) for k in (50, 800)
    ]
    coarse, fine = (
        td.solve(p, schemes.godunov, cfl=0.9, t_final=0.4).error("l1") for p in problems
    )
    assert fine < coarse / 8  # sixteen times the cells


def test_error_says_when_no_solution_is_known():
    problem = td.ConservationLaw(lambda x: np.sin(2 * np.pi * x), FLUXES["cubic"])
    with pytest.raises(ValueError, match="no exact solution is known"):
        td.solve(problem, schemes.godunov, 20, cfl=0.9, t_final=0.1).error()


def test_special_functions_and_an_undefined_entropy():
    run = td.solve(td.ConservationLaw([0, 1, 1, 0], sp.erf), schemes.godunov, cfl=1, steps=1)
    assert run.final[3] == pytest.approx(math.erf(1) * math.sqrt(math.pi) / 2)
    with pytest.raises(ValueError, match="must be defined over the range"):
        run.entropy_residual(lambda u: u * sp.log(u))


def test_a_students_own_flux():
    def scalar(left, right):
        return max(max(left, 0) ** 2, min(right, 0) ** 2) / 2

    def vector(left, right):
        return (left**2 + right**2) / 4 - (right - left) / 2

    problem = td.ConservationLaw(np.random.default_rng(0).uniform(-1, 1, 20))
    for own, twin in ((scalar, schemes.godunov), (vector, schemes.rusanov(1))):
        ours, theirs = (
            td.solve(problem, s, cfl=0.8, steps=3) for s in (schemes.finite_volume(own), twin)
        )
        assert np.allclose(ours.values, theirs.values, atol=1e-14)
    assert np.allclose(ours.entropy_residual(), theirs.entropy_residual(), atol=1e-10)


def own_rusanov(left, right):
    return (left**2 + right**2) / 4 - (right - left) / 2


def test_the_entropy_flux_of_an_own_flux_feels_a_kink():
    problem = td.ConservationLaw([0, 1, 1, 1])
    run = td.solve(problem, schemes.finite_volume(own_rusanov), cfl=0.5, steps=0)
    found = run.dt * run.entropy_residual(lambda u: abs(u - 0.1))[0]
    assert np.allclose(found, [-0.1, -0.0525, 0, -0.0475], 0, 1e-11)


@pytest.mark.parametrize(
    "entropy",
    [
        lambda u: abs(u - 0.1),
        abs,
        lambda u: sp.Max(u, 0),
        lambda u: sp.Max(u - 0.5, 0) ** 2,
        lambda u: sp.Max(2 * u, u**2, 0.3),
        lambda u: sp.Piecewise((u**2, u < 0.5), (3 * u - 1.25, True)),
        lambda u: u,
    ],
)
@pytest.mark.parametrize("values", [[0, 1, 1, 1], [-1, 0.1, 0.5, 0, 1, -0.3, 0.7], [0.1, 0.1]])
def test_an_own_flux_has_the_entropy_flux_of_its_twin(entropy, values):
    ours, theirs = (
        td.solve(td.ConservationLaw(values), s, cfl=0.5, steps=0).entropy_residual(entropy)
        for s in (schemes.finite_volume(own_rusanov), schemes.rusanov(1))
    )
    assert np.allclose(ours, theirs, 0, 1e-9)


@pytest.mark.parametrize("k", [-1, -0.4, 0, 0.1, 0.25])
def test_an_own_flux_has_the_entropy_flux_of_crandall_and_majda(k):
    def flux(left, right):
        return np.maximum(np.maximum(left, 0) ** 2, np.minimum(right, 0) ** 2) / 2

    values = np.array([-1, 0.1, 0.5, 0, 1, -0.3, 0.7])
    run = td.solve(td.ConservationLaw(values), schemes.finite_volume(flux), cfl=0.5, steps=1)
    pairs = np.array([values, np.roll(values, -1)])
    xi = flux(*np.maximum(pairs, k)) - flux(*np.minimum(pairs, k))
    by_hand = (abs(run.final - k) - abs(values - k)) / run.dt + (xi - np.roll(xi, 1)) / run.dx
    assert np.allclose(run.entropy_residual(lambda u: abs(u - k))[0], by_hand, 0, 1e-9)


def test_max_and_min_mix_numbers_with_the_state():
    values = np.array([-1, 0.1, 0.5, 0, 1, -0.3, 0.7])
    law = td.ConservationLaw(values, flux=lambda u: sp.Min(sp.Max(u, 0), 0.6))
    run = td.solve(law, schemes.godunov, cfl=0.5, steps=1)
    f = np.clip(values, 0, 0.6)  # it never decreases, so Godunov's flux is the upwind one
    assert np.allclose(run.final, values - run.dt / run.dx * (f - np.roll(f, 1)), 0, 1e-12)


def broken(u):
    return sp.Piecewise((u, u < 0.5), ((1 - u) / 2, True))


@pytest.mark.parametrize(
    ("flux", "data", "place"),
    [
        (broken, [0, 1], "0.5"),
        (broken, [0.2, 0.5], "0.5"),
        (lambda u: u + sp.sign(u) / 1000, [-1, 0.7], "0"),
        (lambda u: u - sp.Heaviside(u - 0.3) / 10**4, [0, 1], "0.3"),
        (lambda u: 1 / (u - 0.3), [0, 1], "0.3"),
    ],
)
def test_a_flux_that_jumps_is_refused(flux, data, place):
    for attempt in (
        lambda: td.solve(td.ConservationLaw(data, flux), schemes.godunov, cfl=0.5, steps=1),
        lambda: td.solve(td.Relaxation(data, flux), schemes.implicit_splitting, cfl=1, steps=1),
        lambda: schemes.godunov.numerical_flux(flux)(*data),
    ):
        with pytest.raises(ValueError, match=f"flux jumps at u = {place}, within the range"):
            attempt()


@pytest.mark.parametrize(
    ("flux", "data"),
    [
        (broken, [0.6, 1]),
        (lambda u: sp.Min(u, (1 - u) / 2), [0, 1]),
        (lambda u: sp.Max(u - 0.9, 0) ** 2, [0, 1]),
        (lambda u: 10**6 + sp.tanh(200 * u), [-1, 1]),
    ],
)
def test_a_kink_or_a_jump_elsewhere_is_not(flux, data):
    run = td.solve(td.ConservationLaw(data * 5, flux), schemes.godunov, cfl=0.9, steps=5)
    assert data[0] - 1e-9 <= run.values.min() and run.values.max() <= data[1] + 1e-9


@pytest.mark.parametrize(
    "flux", [lambda u, x: x * u, lambda u: sp.Symbol("x") * u, sp.Symbol("x") * sp.Symbol("u")]
)
def test_a_flux_in_x_is_named(flux):
    with pytest.raises((TypeError, ValueError), match="depends on x or t"):
        td.ConservationLaw(1, flux)
