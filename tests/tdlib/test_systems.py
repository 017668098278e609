"""The schemes on systems: conservation, positivity, orders, the clock, and what is refused."""

import numpy as np
import pytest
import sympy as sp
from fluids import GAS, P_SYSTEM, SOUND, TYPED_GAS, WATER, dam, jump, random_states, sod

import tdlib as td
from tdlib import schemes
from tdlib.schemes import godunov, hll, mc, murman_roe, muscl, roe, rusanov, weno5

FROM_THE_FLUX = [
    hll,
    rusanov(),
    rusanov("local"),
    schemes.lax_friedrichs,
    schemes.lax_wendroff,
    schemes.richtmyer,
    schemes.maccormack,
    muscl(hll, mc),
    weno5(rusanov()),
]
ALL = [*FROM_THE_FLUX, godunov, roe, murman_roe, schemes.upwind, mc, muscl(godunov, schemes.minmod)]


def speeds_in(law, q):
    rho, u, *p = law.primitive(q)
    return abs(u) + np.sqrt(1.4 * p[0] / rho if p else rho)


@pytest.mark.parametrize("scheme", ALL, ids=repr)
@pytest.mark.parametrize("law", [SOUND, WATER, GAS], ids=["sound", "water", "gas"])
def test_conservation_to_round_off(law, scheme):
    size = len(law.variables)
    for boundary, kept in (("periodic", slice(None)), ("wall", slice(0, None, 2))):
        problem = jump(law, (1.5, 0.1, 1.5)[:size], (1, -0.1, 1)[:size], boundary)
        run = td.solve(problem, scheme, 30, cfl=0.45, t_final=0.6)
        assert run.times[-1] == 0.6 and np.ptp(run.values, axis=0).max(axis=1).min() > 0.05
        assert np.ptp(run.values.mean(axis=2), axis=0)[kept].max() < 1e-14


@pytest.mark.parametrize("law", [WATER, GAS], ids=["water", "gas"])
@pytest.mark.parametrize("seed", range(10))
def test_hll_stays_positive(law, seed):
    q = random_states(law, 40, seed, decades=3)
    q[:, 10 : 10 + seed] = 0
    run = td.solve(td.ConservationLaw(q, law, boundary="wall"), hll, cfl=0.5, steps=100)
    assert run.steps == 100 and run.blew_up_at is None
    w = law.primitive(np.hstack(run.values))
    assert w[::2].min() >= 0


def test_roe_makes_a_negative_depth_where_hll_does_not():
    parting = jump(WATER, (1, -1.8), (1, 1.8))
    failed, sound = (td.solve(parting, s, 100, dt=0.002, t_final=0.1) for s in (roe, hll))
    assert "the depth is negative at x = 0.495" in failed.notes[0] and "stopped" in repr(failed)
    assert failed.blew_up_at == pytest.approx(failed.times[-1] + 0.002)
    assert failed.values[:, 0].min() > 0 and sound.blew_up_at is None
    following = td.solve(parting, roe, 100, cfl=0.9, t_final=0.1)
    assert following.steps < 50 and "1000 times as fast" in following.notes[0]


def test_the_entropy_fix_opens_a_standing_expansion_shock():
    """Depths 2 and 1 with m² = 3 have the same flux."""
    m = np.sqrt(3)
    problem = jump(WATER, (2, m / 2), (1, m))
    kept, fixed, exact = (
        td.solve(problem, s, 200, cfl=0.9, t_final=0.15) for s in (murman_roe, roe, godunov)
    )
    assert np.allclose(kept.final, kept.values[0])
    assert fixed.error("l1") < 1.1 * exact.error("l1") < kept.error("l1") / 4


@pytest.mark.parametrize("scheme", [roe, hll], ids=repr)
def test_roe_and_hll_on_a_scalar_law(scheme):
    fan = td.ConservationLaw(np.sign, domain=(-1, 1), boundary="outflow")
    assert td.solve(fan, scheme, 200, cfl=0.9, t_final=0.5).error("l1") < 0.02
    flux = scheme.numerical_flux(td.laws.burgers)
    assert list(flux([2, -1, 1, -1], [1, -2, -1, 1])) == [2, 2, 0.5, -0.5]


def test_roe_keeps_a_standing_contact_and_hll_smears_it():
    contact = jump(GAS, (1, 0, 1), (0.25, 0, 1))
    errors = [
        td.solve(contact, s, 50, cfl=0.9, t_final=0.2).error("l1") for s in (roe, godunov, hll)
    ]
    assert max(errors[:2]) < 1e-13 and errors[2] > 0.02


@pytest.mark.parametrize(
    ("scheme", "order"), [(godunov, 1), (schemes.lax_wendroff, 2), (mc, 2), (weno5(roe), 3)]
)
def test_orders_on_sound(scheme, order):
    problem = td.ConservationLaw(lambda x: [np.sin(2 * np.pi * x), 0], SOUND)
    study = td.convergence(problem, scheme, [100, 200], cfl=0.8, t_final=0.3, norm="l1")
    assert study.orders[0] == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize("scheme", FROM_THE_FLUX, ids=repr)
def test_a_typed_law_runs_as_the_built_in_one(scheme):
    typed = td.Law(lambda h, hu: [hu, hu**2 / h + h**2 / 2])
    ours, theirs = (
        td.solve(
            td.ConservationLaw(dam().datum.function, law, boundary="wall"),
            scheme,
            50,
            cfl=0.45,
            t_final=0.5,
        )
        for law in (typed, WATER)
    )
    has_its_own_way = "HLL" in scheme.name  # Davis's speeds, and slopes of the momentum
    assert np.abs(ours.final - theirs.final).mean() < (3e-3 if has_its_own_way else 1e-12)


def test_convergence_on_sods_tube():
    first, second = (
        td.convergence(sod(), s, [100, 400], cfl=0.9, t_final=0.2, norm="l1") for s in (hll, mc)
    )
    assert 0.6 < first.orders[0] < 0.7 and 0.8 < second.orders[0] < 1.1


def test_the_cfl_number_holds_at_every_step():
    run = td.solve(sod(), hll, 50, cfl=0.9, t_final=0.2, frames=10**6)
    cfls = np.diff(run.times) / run.dx * [speeds_in(GAS, q).max() for q in run.values[:-1]]
    assert len(cfls) == run.steps and np.allclose(cfls[:-1], 0.9) and cfls[-1] <= 0.9
    assert run.times[-1] == 0.2 and run.cfl == 0.9 and run.notes == []
    for frames in (2, 5):
        few = td.solve(sod(), hll, 50, cfl=0.9, t_final=0.2, frames=frames)
        assert len(few.times) == frames and np.array_equal(few.final, run.final)
    counted = td.solve(sod(), hll, 50, cfl=0.9, steps=7)
    assert np.array_equal(counted.times, run.times[:8])
    assert td.solve(sod(), hll, 50, cfl=0.9, t_final=0).steps == 0


def test_a_fixed_step_reports_the_largest_cfl_number():
    run = td.solve(sod(), hll, 50, dt=0.01, steps=10)
    assert np.allclose(np.diff(run.times), 0.01)
    assert run.cfl == pytest.approx(max(speeds_in(GAS, q).max() for q in run.values[:-1]) / 2)
    assert run.cfl > 1 and "CFL condition is broken" in run.notes[0]


@pytest.mark.parametrize("scheme", ALL, ids=repr)
@pytest.mark.parametrize("cfl", [1.3, 5, 1e6])
def test_any_cfl_runs_and_leaves_no_nan(scheme, cfl):
    for problem in (sod("wall"), dam("periodic"), jump(SOUND, (1, 0), (0, 0), "wall")):
        run = td.solve(problem, scheme, 30, cfl=cfl, steps=60)
        assert np.isfinite(run.values).all() and (cfl < 5 or run.blew_up_at) and repr(run)


def test_a_typed_law_stops_where_it_has_no_meaning():
    run = td.solve(jump(P_SYSTEM, (1, 3), (1, -3)), schemes.lax_wendroff, 40, cfl=3, t_final=1)
    assert "no finite value" in run.notes[0] and run.values[:, 0].min() > 0


def test_water_that_is_dry_everywhere_stays_so():
    run = td.solve(td.ConservationLaw([0, 0], WATER), godunov, 10, cfl=0.9, t_final=1)
    assert not run.values.any() and run.times[-1] == 1 and run.error() == 0


x = sp.Symbol("x")
LEFT, RIGHT = np.array([2.0, 0]), np.array([1.0, 0])


@pytest.mark.parametrize("cells", [2, 6])
@pytest.mark.parametrize(
    "initial",
    [
        lambda x: LEFT if x < 0.5 else RIGHT,
        lambda x: np.where(x < 0.5, LEFT, RIGHT),
        lambda x: np.where(x < 0.5, LEFT[:, None], RIGHT[:, None]),
        lambda x: (1 + (x < 0.5), 0),
        lambda x: WATER.conserved(2 if x < 0.5 else 1, 0),
        [lambda x: 1 + (x < 0.5), 0],
        WATER.conserved(sp.Piecewise((2, x < 0.5), (1, True)), 0),
    ],
)
def test_the_forms_of_a_datum(initial, cells):
    run = td.solve(td.ConservationLaw(initial, WATER), hll, cells, cfl=0.5, steps=0)
    assert run.final.tolist() == [[2] * (cells // 2) + [1] * (cells // 2), [0] * cells]


@pytest.mark.parametrize(
    ("initial", "law", "words"),
    [
        (np.sin, WATER, r"2 components, one row for each of \(h, m\), but gives 1"),
        (lambda x: [1 + x, 0], GAS, "3 components.* gives 2"),
        (np.ones((10, 2)), WATER, "2 components.* gives 10"),
        (1, WATER, "2 components.* gives 1"),
        ([np.ones(10), np.ones(9)], WATER, "same length"),
        (lambda x: [x - 0.5, 0], WATER, "depth is negative at x = 0.05"),
        (lambda x: [1, 2, 1], GAS, "pressure is negative.*conserved"),
        (lambda x: [-1, 0, 1], GAS, "density is negative"),
        (lambda x: [0, 1], WATER, "h is zero but"),
        (lambda x: [np.nan, 1], WATER, "finite"),
        ([1, 0], td.Law(lambda p, u: [u, -p]), "not hyperbolic: a speed is complex"),
        ([1, 0], td.Law(lambda p, u: [p + u, u]), "not hyperbolic: .* lacks an eigenvector"),
        ([1, 0], td.Law(lambda a, b: [2 * a + b, -a]), "not hyperbolic"),
        ([1, 1], td.Law(lambda rho, m: [m, m**2 / rho]), "not hyperbolic"),
        ([0.5 - x, 0], td.Law(lambda v, u: [u, v**2]), "not hyperbolic.* at x = 0.55"),
        ([x - 0.5, 0], td.Law(lambda e, v: [v, e + sp.sign(e)]), "flux jumps at e = 0"),
        ([-1, 0], P_SYSTEM, "no finite value"),
    ],
)
def test_bad_data(initial, law, words):
    with pytest.raises(ValueError, match=words):
        td.solve(td.ConservationLaw(initial, law), hll, 10, cfl=0.5, t_final=1)


@pytest.mark.parametrize(
    ("scheme", "words"),
    [
        (godunov, "Godunov needs an exact Riemann solution"),
        (weno5(godunov), "needs an exact Riemann solution"),
        (schemes.engquist_osher, "needs a scalar law"),
        (schemes.nonconservative("own"), "needs a scalar law"),
    ],
)
def test_a_scheme_says_what_it_needs(scheme, words):
    with pytest.raises(ValueError, match=words):
        td.solve(jump(TYPED_GAS, (1, 0, 1), (2, 0, 1)), scheme, 10, cfl=0.5, steps=0)


def test_other_refusals():
    with pytest.raises(ValueError, match="needs a system"):
        td.ConservationLaw(np.sin, boundary="wall")
    with pytest.raises(ValueError, match="looks the same in a mirror"):
        td.ConservationLaw([1, 0], td.Law(lambda a, b: [a + b, a]), boundary="wall")
    with pytest.raises(TypeError, match=r"give td\.Law\(flux\)"):
        td.ConservationLaw([1, 0], lambda p, u: [u, p])
    with pytest.raises(TypeError, match="scalar law"):
        td.Relaxation(np.sin, WATER)
    with pytest.raises(TypeError, match="scalar law"):
        td.solve(dam(), hll, 10, cfl=0.5, steps=1).entropy_residual()


def test_a_law_of_one_component_is_a_scalar_law():
    runs = [
        td.solve(td.ConservationLaw(np.sin, flux), godunov, 10, cfl=0.5, steps=3)
        for flux in (td.Law(lambda w: [w**2 / 2]), td.laws.burgers)
    ]
    assert np.array_equal(runs[0].values, runs[1].values)


def test_the_transport_step_of_relaxation_is_godunovs_scheme():
    relaxed = td.solve(td.Relaxation(np.sin, a=4), schemes.implicit_splitting, 20, cfl=0.8, steps=1)
    problem = td.ConservationLaw(relaxed.values[0], td.Law(lambda p, u: [u, 4 * p]))
    assert np.allclose(td.solve(problem, godunov, cfl=0.8, steps=1).final, relaxed.final)


@pytest.mark.parametrize(
    ("flux", "rest"),
    [
        (lambda h, m, c: [m, m**2 / h + h**2 / 2, m * c / h], [1, 0, 1]),
        (lambda p, u, q, v: [u, p, v, q], [1, 0, 1, 0]),
    ],
)
def test_a_wall_leaves_a_state_at_rest(flux, rest):
    run = td.solve(
        td.ConservationLaw(rest, td.Law(flux), boundary="wall"), hll, 10, cfl=0.5, steps=9
    )
    assert np.allclose(run.final.T, rest)


def test_a_pressure_in_pascals_is_no_blow_up():
    problem = td.ConservationLaw([0, sp.sin(2 * sp.pi * x)], td.laws.acoustics(7800, 1.6e11))
    sound, unstable = (td.solve(problem, godunov, 50, cfl=cfl, steps=200) for cfl in (0.5, 1.5))
    assert sound.blew_up_at is None and sound.values.max() > 1e7 and unstable.blew_up_at


def test_a_first_step_that_is_far_too_long_gets_a_note():
    problem = td.ConservationLaw([0.01, sp.sin(2 * sp.pi * x)], td.Law(lambda e, v: [v, e**3]))
    assert "far too long" in td.solve(problem, hll, 200, cfl=0.9, t_final=0.25).notes[0]


def test_steps_that_land_on_the_times_of_the_frames():
    lake = td.ConservationLaw([1, 0], WATER)
    run = td.solve(lake, schemes.lax_friedrichs, 16, cfl=0.5, t_final=5.5, frames=23)
    assert np.allclose(run.times, np.arange(23) / 4)
