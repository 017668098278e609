"""What a typed law gets from its flux: wave curves, a Riemann solution and a Roe matrix."""

import numpy as np
import pytest
import sympy as sp
from fluids import GAS, P_SYSTEM, SOUND, TYPED_GAS, TYPED_WATER, WATER, jump, random_states

import tdlib as td
from tdlib import schemes

ISOTHERMAL = td.Law(lambda rho, m: [m, m**2 / rho + rho])
TRACER = td.Law(lambda h, m, c: [m, m**2 / h + h**2 / 2, m * c / h])
AW_RASCLE = td.Law(lambda rho, y: [y - rho**2, y**2 / rho - y * rho])


def test_middle_states_found_by_hand():
    parting = ISOTHERMAL.riemann([1, -0.5], [1, 0.5])
    assert parting.states[1] == pytest.approx([np.exp(-0.5), 0], abs=1e-10)
    assert parting.speeds.ravel() == pytest.approx([-1.5, -1, 1, 1.5])
    assert P_SYSTEM.riemann([1, 0], [2, 0]).states[1] == pytest.approx([1.3992, 0.3844], abs=5e-5)
    # At the speeds ±8/3, (ρ − 1)/√ρ = 8/3 and the shocks have the speeds ∓1/3.
    meeting = ISOTHERMAL.riemann([1, 8 / 3], [1, -8 / 3])
    assert meeting.states[1] == pytest.approx([9, 0], abs=1e-10)
    assert meeting.speeds.ravel() == pytest.approx(np.array([-1, -1, 1, 1]) / 3)


@pytest.mark.parametrize("decades", [1, 3])
def test_typed_water_is_the_built_in_one(decades):
    left, right = (random_states(WATER, 150, seed, decades) for seed in (1, 2))
    is_wet = WATER.riemann(left, right).states[1, 0] > 1e-4 * np.minimum(left[0], right[0])
    left, right = left[:, is_wet], right[:, is_wet]
    ours, theirs = TYPED_WATER.riemann(left, right), WATER.riemann(left, right)
    assert is_wet.sum() > 100
    assert ours.states[1, 0] == pytest.approx(theirs.states[1, 0], rel=1e-7)
    assert ours.speeds == pytest.approx(theirs.speeds, abs=1e-7)
    xi = np.linspace(theirs.speeds[0, 0] - 1, theirs.speeds[1, 1] + 1, 12)
    assert (abs(ours(xi) - theirs(xi)) < 1e-8 * abs(theirs.states).max(axis=(0, 1))).all()


def test_equal_states_and_single_waves():
    assert TYPED_WATER.riemann([2, 1], [2, 1])([-5, 0, 5]).T.tolist() == [[2, 1]] * 3
    behind = WATER.riemann([2, 0], [1, 0]).states[1]
    for sides in ([2, 0], behind), (behind, [1, 0]):
        assert TYPED_WATER.riemann(*sides).states[1] == pytest.approx(behind, rel=1e-10)


@pytest.mark.parametrize("law", [TYPED_WATER, WATER], ids=["typed", "built in"])
@pytest.mark.parametrize("family", [1, 2])
def test_one_wave_joins_a_state_to_each_point_of_its_curve(law, family):
    curve = law.wave_curve([2, 1], family)
    assert curve.shape[0] == 2 and (np.diff(curve[0]) < 0).all()
    assert curve[0, 0] > 10 and curve[0, -1] < 0.01 and [2, 1] in curve.T.tolist()
    sides = ([2, 1], curve) if family == 1 else (curve, [2, 1])
    assert WATER.riemann(*sides).states[1] == pytest.approx(curve, rel=1e-6, abs=1e-9)


def test_two_wave_curves_cross_at_the_middle_state():
    v, u = P_SYSTEM.riemann([1, 0], [2, 0]).states[1]
    for state, family in ([1, 0], 1), ([2, 0], 2):
        assert np.interp(v, *P_SYSTEM.wave_curve(state, family)) == pytest.approx(u, abs=1e-3)
    assert WATER.wave_curve([1, 0], 2)[0].max() < 7 < 100 < WATER.wave_curve([1, 0], 2, 40)[0].max()
    p, u = SOUND.wave_curve([1, 0], 2)
    assert p - 1 == pytest.approx(2 * u) and np.ptp(p) > 0


def test_a_wave_curve_ends_where_its_family_stops_being_genuinely_nonlinear():
    v, _ = td.Law(lambda v, u: [-u, -v - v**3]).wave_curve([1, 0], 1)
    assert 0 < v.min() < 0.2 and v.max() > 2


@pytest.mark.parametrize(
    ("law", "left", "right", "words"),
    [
        (TYPED_WATER, [1, -2.5], [1, 2.5], r"\(1, -2.5\) to \(1, 2.5\).* vacuum"),
        (TYPED_WATER, [[2, 1, 1], [0, -2.5, 0]], [[1, 1, 3], [0, 2.5, 0]], r"\(1, -2.5\) to"),
        (AW_RASCLE, [0.5, 1], [0.2, 0.1], "family 2 is not genuinely nonlinear"),
        (td.Law(lambda v, u: [-u, -v - v**3]), [-1, 0], [2, 0], "is not genuinely nonlinear"),
        (td.Law(lambda v, u: [-u, v - v**3]), [-1, 0], [2, 0], "not strictly hyperbolic"),
        (td.Law(lambda v, u: [-u, -v - v**3]), [0.5, 0], [0.5, -3], "nonlinearity is lost"),
        (td.Law(lambda v, u: [-u, -sp.atan(v)]), [0.5, 0.6], [0.5, -0.6], "nonlinearity is lost"),
    ],
)
def test_it_says_why_it_finds_no_solution(law, left, right, words):
    with pytest.raises(ValueError, match=words):
        law.riemann(left, right)


def dam(law):
    return td.ConservationLaw(
        lambda x: [np.where(x < 0.5, 10, 0.5), 0 * x], law, boundary="outflow"
    )


def test_godunov_and_the_exact_solution_are_those_of_the_built_in_law():
    ours, theirs = (
        td.solve(dam(law), schemes.godunov, 40, cfl=0.9, t_final=0.08)
        for law in (TYPED_WATER, WATER)
    )
    assert ours.final == pytest.approx(theirs.final, abs=1e-9)
    assert ours.exact() == pytest.approx(theirs.exact(), abs=1e-9)


@pytest.mark.parametrize("law", [TYPED_WATER, P_SYSTEM, TYPED_GAS, TRACER], ids=repr)
def test_roes_waves_add_up_to_both_jumps(law):
    random = np.random.default_rng(0)
    left, right = random.uniform(0.2, 5, (2, len(law.variables), 300))
    left[1], right[1] = 0.1 * left[:2].prod(axis=0) / 5, 0.05 * right[:2].prod(axis=0) / 5
    right[:, :10] = left[:, :10]
    waves, speeds = law.system.waves(left, right)
    assert waves.sum(axis=0) == pytest.approx(right - left, abs=1e-12)
    rise = law.flux(right) - law.flux(left)
    assert (speeds[:, np.newaxis] * waves).sum(axis=0) == pytest.approx(rise, abs=1e-10)
    assert speeds[:, :10] == pytest.approx(law.speeds(left[:, :10]))


def test_roes_flux_keeps_a_standing_shock():
    left, right = [1, 3**0.5], [2, 3**0.5]
    assert schemes.roe.numerical_flux(TYPED_WATER)(left, right) == pytest.approx([3**0.5, 3.5])


@pytest.mark.parametrize(("scheme", "order"), [(schemes.roe, 0.6), (schemes.mc, 0.8)])
def test_schemes_of_roes_waves_converge(scheme, order):
    problem = jump(P_SYSTEM, (1, 0), (2, 0))
    study = td.convergence(problem, scheme, [50, 400], cfl=0.9, t_final=0.25, norm="l1")
    assert study.orders[0] > order


@pytest.mark.parametrize("share", [0, 0.5])
def test_a_limiter_keeps_its_order_where_a_speed_is_repeated(share):
    law = td.Law(lambda rho, m, E, c: [*TYPED_GAS.flux([rho, m, E]), c * m / rho])

    def state(x):
        rho = 1 + np.sin(2 * np.pi * x) / 2
        return np.array([rho, rho, 2.5 + rho / 2, share * rho**2])

    problem = td.ConservationLaw(state, law)
    runs = [td.solve(problem, schemes.van_leer, n, cfl=0.8, t_final=0.25) for n in (30, 60)]
    coarse, fine = (abs(run.final - state(run.x - 0.25)).mean() for run in runs)
    assert coarse > 3.2 * fine


@pytest.mark.parametrize(("scheme", "error"), [(schemes.roe, 0.02), (schemes.van_leer, 0.008)])
@pytest.mark.parametrize("v", [0.1, 1])
def test_sods_tube_with_a_shear(scheme, error, v):
    def flux(rho, m, n, E):
        p = 0.4 * (E - (m**2 + n**2) / (2 * rho))
        return [m, m**2 / rho + p, m * n / rho, (E + p) * m / rho]

    def initial(x):
        return [1, 0, v, 2.5 + v**2 / 2] if x < 0.5 else [0.125, 0, 0, 0.25]

    problem = td.ConservationLaw(initial, td.Law(flux), boundary="outflow")
    run = td.solve(problem, scheme, 100, cfl=0.8, t_final=0.2)
    density = GAS.riemann([1, 0, 2.5], [0.125, 0, 0.25])((run.x - 0.5) / 0.2)[0]
    assert not run.notes and abs(run.final[0] - density).mean() < error


def test_two_strong_shocks():
    middle = td.Law(lambda v, u: [-u, -sp.exp(v)]).riemann([0.5, 0], [1, 25]).states[1]
    assert middle == pytest.approx([3.93703, 13.059], abs=1e-5)


def test_the_entropy_fix_opens_a_fan_of_an_inner_family():
    law = td.Law(lambda p, u, q: [-3 * p, u**2 / 2, 3 * q])
    problem = jump(law, (1, -1, 1), (1, 1, 1))
    fixed, plain = (
        td.solve(problem, s, 100, cfl=0.9, t_final=0.2).final[1]
        for s in (schemes.roe, schemes.murman_roe)
    )
    assert np.diff(fixed).max() < 0.3 and np.diff(plain).max() == 2


@pytest.mark.parametrize(
    ("scheme", "words"), [(schemes.godunov, "no exact Riemann"), (schemes.roe, "complex speeds")]
)
def test_a_run_that_loses_its_waves_stops_and_says_why(scheme, words):
    run = td.solve(dam(TYPED_WATER), scheme, 16, cfl=1.5, t_final=1)
    assert run.steps > 2 and run.blew_up_at and words in run.notes[0]
    assert np.isfinite(run.values).all()


def test_a_datum_without_waves_is_refused():
    with pytest.raises(ValueError, match="not genuinely nonlinear"):
        td.solve(jump(AW_RASCLE, (0.5, 1), (0.2, 0.1)), schemes.godunov, 10, cfl=0.5, steps=1)
    with pytest.raises(ValueError, match="complex speeds: hll"):
        td.solve(jump(TYPED_WATER, (1, 3), (1, -3)), schemes.roe, 10, cfl=0.5, steps=1)


@pytest.mark.parametrize(
    ("law", "scheme"), [(P_SYSTEM, schemes.godunov), (TYPED_WATER, schemes.roe)]
)
def test_a_step_is_checked_against_these_schemes(law, scheme):
    def step(q, ratio):
        faces = scheme.numerical_flux(law)(q, np.roll(q, -1, axis=1))
        return q - ratio * (faces - np.roll(faces, 1, axis=1))

    assert td.check_step(step, scheme, flux=law).ok
    assert f"{scheme.name}, not of HLL" in td.check_step(step, schemes.hll, flux=law).message


def test_a_step_is_diagnosed_on_a_law_that_godunov_cannot_solve():
    def step(q, ratio):
        return q - ratio * (AW_RASCLE.flux(q) - np.roll(AW_RASCLE.flux(q), 2, axis=1))

    assert not td.check_step(step, schemes.hll, flux=AW_RASCLE).ok
    with pytest.raises(ValueError, match="not genuinely nonlinear"):
        td.check_step(step, schemes.godunov, flux=AW_RASCLE)
