"""Exact solutions: of one Riemann problem, and on the grid of a run."""

import numpy as np
import pytest
from fluids import GAS, SOUND, WATER, dam, jump, random_states

import tdlib as td
from tdlib import schemes

FLUIDS = pytest.mark.parametrize(
    "law", [WATER, GAS, td.laws.euler(1.1), td.laws.euler(3)], ids=["water", "1.4", "1.1", "3"]
)


@FLUIDS
@pytest.mark.parametrize("decades", [1, 6])
def test_every_jump_meets_rankine_hugoniot_and_every_shock_lax(law, decades):
    solution = law.riemann(*(random_states(law, 2000, seed, decades) for seed in (1, 2)))
    shocks = 0
    for k, (slow, fast) in enumerate(solution.speeds):
        is_jump = (slow == fast) & (solution.states[k : k + 2, 0] > 0).all(axis=0)
        left, right, s = (
            solution.states[k][:, is_jump],
            solution.states[k + 1][:, is_jump],
            slow[is_jump],
        )
        terms = np.array([law.flux(right), -law.flux(left), -s * right, s * left])
        assert (abs(terms.sum(axis=0)) <= 1e-9 * abs(terms).sum(axis=0)).all()
        if k in (0, len(solution.speeds) - 1):
            shocks += is_jump.sum()
            assert (law.system.speeds(left)[k] >= s).all()
            assert (s >= law.system.speeds(right)[k]).all()
    assert shocks > 1000


@FLUIDS
def test_the_solution_conserves_each_component_also_where_it_is_dry(law):
    """The integral over [−L, L] at t = 1 is L (left + right) − f(right) + f(left)."""
    lefts, rights = (random_states(law, 30, seed, 1) for seed in (3, 4))
    lefts[:, :3], rights[:, 2:6] = 0, 0
    rights[:, 6] = law.conserved(*[1, 200, 1][: len(lefts)])
    nodes, weights = np.polynomial.legendre.leggauss(60)
    for left, right in zip(lefts.T, rights.T):
        solution = law.riemann(left, right)
        size = abs(solution.speeds).max() + 1
        edges = [-size, *solution.speeds.ravel(), size]
        assert (np.diff(edges) >= -1e-12).all()
        total = sum(
            (b - a) / 2 * solution((a + b) / 2 + (b - a) / 2 * nodes) @ weights
            for a, b in zip(edges, edges[1:])
        )
        due = size * (left + right) - law.flux(right) + law.flux(left)
        assert np.allclose(total, due, 1e-8, 1e-8)


def test_ritters_dry_dam_break():
    xi = np.array([-3, -2, -1, 0, 3, 4, 5])
    h, u = WATER.primitive(WATER.riemann([4, 0], [0, 0])(xi))
    assert np.allclose(h, (4 - xi.clip(-2, 4)) ** 2 / 9)
    assert np.allclose(u[:5], 2 * (2 + xi[:5].clip(-2)) / 3)
    assert np.allclose(WATER.riemann([0, 0], [4, 0])(-xi)[0], h)


def test_a_vacuum_opens_at_five_times_the_speed_of_sound():
    for u, is_empty in ((4.99, False), (5.01, True)):
        solution = GAS.riemann(GAS.conserved(1.4, -u, 1), GAS.conserved(1.4, u, 1))
        assert (solution(0).tolist() == [0, 0, 0]) == is_empty


def test_nohs_cold_gas():
    gas = td.laws.euler(5 / 3)
    solution = gas.riemann(gas.conserved(1, 1, 0), gas.conserved(1, -1, 0))
    assert gas.primitive(solution(0.1)) == pytest.approx([4, 0, 4 / 3])
    assert solution.speeds[-1] == pytest.approx([1 / 3, 1 / 3])


@pytest.mark.parametrize("speeds", [[-2, 0.5, 1], [1, 1, 3], [-1, 0, 0, 2]])
def test_any_linear_system(speeds):
    size, random = len(speeds), np.random.default_rng(5)
    vectors = np.eye(size) + np.triu(random.integers(-2, 3, (size, size)), 1)
    vectors = vectors @ vectors.T
    matrix = (vectors * speeds @ np.linalg.inv(vectors)).round(9)
    left, right = random.normal(size=(2, size))
    solution, strengths = (
        td.Law(lambda q: matrix @ q).riemann(left, right),
        np.linalg.solve(vectors, right - left),
    )
    for xi in (-3, -0.5, 0.7, 1.5, 4):
        assert np.allclose(solution(xi), left + vectors @ (strengths * (np.array(speeds) < xi)))
    assert solution(np.zeros((5, 7))).shape == (size, 5, 7)


def test_sound_in_steel_is_not_taken_for_a_missing_eigenvector():
    steel = td.laws.acoustics(7800, 1.6e11)
    assert steel.riemann([1, 0], [0, 0])(0)[0] == pytest.approx(0.5)


@pytest.mark.parametrize("boundary", ["periodic", "wall", "outflow"])
def test_godunov_at_cfl_one_is_exact_for_sound(boundary):
    def pulse(x):
        return [np.exp(-300 * (x - 0.3) ** 2), np.where(abs(x - 0.6) < 0.1, 0.3, 0)]

    run = td.solve(
        td.ConservationLaw(pulse, SOUND, boundary=boundary), schemes.godunov, 50, cfl=1, steps=137
    )
    for values, time in zip(run.values, run.times):
        assert np.abs(values - run.exact(time)).max() < 1e-10
    again = td.ConservationLaw(run.values[0], SOUND, boundary=boundary)
    assert td.solve(again, schemes.godunov, cfl=1, steps=17).error("max") < 1e-13


@pytest.mark.parametrize(
    ("problem", "known", "unknown"),
    [
        (dam("periodic"), 0.15, 0.2),
        (dam("wall"), 0.35, 0.36),
        (jump(WATER, (1, 0.5), (1, 0.5), "wall"), 0.3, 0.5),
        (jump(GAS, (1, 3, 1), (0.5, 3, 1), "periodic"), 0.9, None),
        (jump(WATER, (1, 0), (0, 0), at=0.3137), 0.2, None),
    ],
)
def test_jumps_are_known_until_their_waves_meet(problem, known, unknown):
    scheme = schemes.muscl(schemes.hll, schemes.mc)
    run = td.solve(problem, scheme, 400, cfl=0.5, t_final=known, frames=2)
    assert 1e-5 < run.error("l1") < 0.05 * td.norms.l1((run.final - run.values[0]).ravel(), run.dx)
    if unknown:
        with pytest.raises(ValueError, match="waves have met"):
            run.exact(unknown)


def test_a_smooth_datum_of_a_nonlinear_system_has_none():
    problem = td.ConservationLaw(lambda x: [2 + np.sin(2 * np.pi * x), 0], WATER)
    with pytest.raises(ValueError, match="constant between a few jumps"):
        td.solve(problem, schemes.hll, 20, cfl=0.5, steps=1).error()


def test_a_narrow_column_of_water_is_found_on_a_fine_grid():
    problem = td.ConservationLaw(lambda x: [1 + (abs(x - 0.5) < 1e-4), 0], WATER)
    with pytest.raises(ValueError, match="waves have met"):
        td.solve(problem, schemes.hll, 20000, cfl=0.5, steps=0).exact(0.01)


def test_many_problems_at_many_places():
    solutions, xi = WATER.riemann([[2, 3, 4], [0, 0, 0]], [1, 0]), np.linspace(-2, 2, 5)
    assert np.allclose(solutions(xi[:, np.newaxis])[..., 1], WATER.riemann([3, 0], [1, 0])(xi))
    with pytest.raises(ValueError, match="1 value, or 3"):
        solutions(xi)
