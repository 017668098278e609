"""A run says what it really did, and a refusal names the real cause."""

import numpy as np
import pytest
import sympy as sp
from fluids import GAS, SOUND, WATER, sod
from textbook import ACROSS, BEHIND, CURVATURE, IN_TIME

import tdlib as td
from tdlib import schemes
from tdlib.schemes import godunov, hll, upwind
from tdlib.symbols import a, dt, dx, j, n, u, x


def sine(x):
    return np.sin(2 * np.pi * x)


def test_maxwells_equations_run_in_si_units():
    c = 3e8
    law = td.Law(lambda ey, ez, by, bz: [c**2 * bz, -(c**2) * by, -ez, ey])
    light = td.ConservationLaw([sine, 0, 0, lambda x: sine(x) / c], law)
    run = td.solve(light, godunov, 20, cfl=1, t_final=0.25 / c)
    assert run.notes == [] and np.allclose(run.final[[0, 3]] * [[1], [c]], sine(run.x - 0.25))


@pytest.mark.parametrize("seed", range(8))
def test_a_repeated_speed_needs_all_its_eigenvectors(seed):
    random = np.random.default_rng(seed)
    basis = np.triu(random.integers(-2, 3, (4, 4)), 1) + np.eye(4)
    basis = basis @ (np.tril(random.integers(-1, 2, (4, 4)), -1) + np.eye(4))
    units = 10.0 ** random.integers(-9, 10, (4, 1))

    def speeds(coupling):
        normal_form = np.diag([1, 1, -2, 3]) + np.diag([coupling, 0, 0], 1)
        matrix = units * (basis @ normal_form @ np.linalg.inv(basis)).round() / units.T
        return td.Law(lambda q: matrix @ q).speeds([0] * 4)

    assert np.allclose(speeds(0), [-2, 1, 1, 3])
    with pytest.raises(ValueError, match="not hyperbolic"):
        speeds(1)


def test_a_speed_that_vanishes_at_all_even_times():
    run = td.solve(td.Transport(sine, lambda t: sine(t)), upwind, 10, cfl=0.9, t_final=512)
    assert run.steps == np.ceil(512 / 0.09) and run.cfl == 0.9
    fixed = td.solve(td.Transport(sine, lambda t: sine(t)), upwind, 10, dt=0.5, t_final=512)
    assert fixed.cfl == pytest.approx(5)


@pytest.mark.parametrize("centre", [0.30015, 0.4321, 0.7777])
def test_no_step_meets_a_larger_cfl_number_than_was_asked(centre):
    met = []

    def step(values, cfl):
        met.append(cfl)
        return values

    gust = td.Transport(sine, lambda t: 1 + 2 * np.exp(-(((t - centre) / 2e-4) ** 2)))
    td.solve(gust, step, 1000, cfl=0.5, t_final=1, frames=2)
    assert 0.4 < max(met) <= 0.5 * (1 + 1e-9)


def test_the_exact_solution_and_the_bounds_see_an_oscillation():
    run = td.solve(td.Transport(sine, lambda t: sine(t) ** 2 / 128), upwind, 8, dt=1, steps=0)
    assert np.allclose(run.exact(64), sine(run.x - 0.25), atol=1e-7)
    pumped = td.Transport(0, 1, (0, 100), inflow=lambda t: sine(t))
    assert td.solve(pumped, upwind, 70, cfl=0.9, t_final=1000).blew_up_at is None


def test_a_wall_says_what_it_reverses_where_the_flux_leaves_a_choice():
    def run(law, *initial):
        problem = td.ConservationLaw(initial, law, boundary="wall")
        return td.solve(problem, hll, 20, cfl=0.9, t_final=1)

    height = 1 + sp.cos(sp.pi * x)
    (note,) = run(td.Law(lambda u, eta: (4 * eta, u)), 0, height).notes
    assert note.startswith("The walls reverse eta") and "reverse u instead" in note
    assert np.allclose(run(td.Law(lambda eta, u: (u, 4 * eta)), height, 0).mass(), 1)
    assert run(SOUND, height, 0).notes == []
    tracer = td.Law(lambda h, m, c: [m, m**2 / h + h**2 / 2, m * c / h])
    gas = td.Law(lambda r, m, e: list(GAS.flux([r, m, e])))
    assert run(tracer, 1, 0, 1).notes == run(gas, 1, 0, 1).notes == []


def law_of(count, rows):
    names = ", ".join(f"q{k}" for k in range(count))
    return td.Law(eval(f"lambda {names}: rows([{names}])", {"rows": rows}))


def test_walls_for_many_components():
    def pairs(q):
        return [q[k ^ 1] for k in range(len(q))]

    problem = td.ConservationLaw([1, 0] * 8, law_of(16, pairs), boundary="wall")
    assert np.allclose(td.solve(problem, hll, 5, cfl=0.5, steps=3).final.T, [1, 0] * 8)
    traffic = law_of(16, lambda q: [density * (1 - sum(q)) for density in q])
    with pytest.raises(ValueError, match="looks the same in a mirror"):
        td.ConservationLaw([0] * 16, traffic, boundary="wall")
    with pytest.raises(ValueError, match="18 components between walls .* limit is 16"):
        td.ConservationLaw([1, 0] * 9, law_of(18, pairs), boundary="wall")


@pytest.mark.parametrize(
    ("left", "right", "name"),
    [
        ([1, 0, 1], [0.125, 0, 0.1], "Sod's tube"),
        ([0.125, 0, 1e4], [1, 0, 1e5], "Sod's tube"),
        ([0.445, 0.698, 3.528], [0.5, 0, 0.571], "Lax's tube"),
    ],
)
def test_a_named_tube_typed_in_primitive_variables(left, right, name):
    problem = td.ConservationLaw(lambda x: left if x < 0.5 else right, GAS, boundary="outflow")
    (note,) = td.solve(problem, hll, 10, cfl=0.5, steps=1).notes
    assert name in note and "law.conserved" in note and note in repr(GAS.riemann(left, right))
    for gas in GAS, td.laws.euler(1.1), td.laws.euler(2):
        assert "tube" not in repr(gas.riemann(gas.conserved(left), gas.conserved(right)))
    assert td.solve(sod(), hll, 10, cfl=0.5, steps=1).notes == []


def derivative(order):
    points = range(-(order // 2), order - order // 2 + 1)
    weights = sp.finite_diff_weights(order, points, 0)[-1][-1]
    return sum(w * u[j + k, n] for w, k in zip(weights, points)) / dx**order


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        (IN_TIME + derivative(4), "u_t + u_xxxx = 0. It has no term in u_x"),
        (IN_TIME + derivative(3), "u_t + u_xxx = 0."),
        (IN_TIME + CURVATURE + derivative(4), "u_t + u_xx + u_xxxx = 0. It has no"),
        (IN_TIME + 2 * a * BEHIND - CURVATURE, "u_t + 2*a*u_x - u_xx = 0."),
        (IN_TIME + a * BEHIND - derivative(6), "u_t + a*u_x - u_xxxxxx = 0."),
        (IN_TIME + a * ACROSS - (CURVATURE.subs(n, n + 1) - CURVATURE) / dt, "a*u_x - u_xxt = 0."),
        (IN_TIME + a * BEHIND + 1e-15 * u[j, n], "The term in u is a source"),
    ],
)
def test_the_equation_that_a_scheme_really_approximates(equation, words):
    with pytest.raises(ValueError) as refusal:
        td.Scheme(equation)
    assert words in str(refusal.value)


HIDDEN = np.ma.array([1.0, 2, 99, 2], mask=[0, 0, 1, 0])
TAKE_AN_ARRAY = {
    "a datum": td.Transport,
    "a function's values": lambda v: td.ConservationLaw(
        lambda x: v[(4 * np.array(x)).astype(int)]
    ).grid(4),
    "a component": lambda v: td.ConservationLaw([v, 0], WATER),
    "all components": lambda v: td.ConservationLaw(np.ma.array([v, v]), WATER),
    "a step": lambda v: upwind.step(v, 0.5),
    "rows of a norm": lambda v: td.norms.l2([v, v], 1),
    "angles": lambda v: upwind.gain(0.5, v),
    "a limiter": schemes.minmod.limiter,
    "a numerical flux": lambda v: godunov.numerical_flux(td.laws.burgers)(v, 1),
    "a state": lambda v: WATER.conserved(v, 0),
    "x/t": WATER.riemann([2, 0], [1, 0]),
    "times": lambda v: td.film(td.Transport(sine), upwind, 4, 1, v.cumsum(), (-1, 1)),
    "a number": lambda v: td.Transport(sine, v[2]),
}


@pytest.mark.parametrize("name", TAKE_AN_ARRAY)
def test_masked_values_are_refused(name):
    with pytest.raises(ValueError, match="has masked values"):
        TAKE_AN_ARRAY[name](HIDDEN)
    TAKE_AN_ARRAY[name](np.ma.array(HIDDEN.data))  # a mask that hides nothing does no harm
