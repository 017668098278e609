"""Each shortcut gives what the plain path gives."""

import numpy as np
import pytest
from fluids import GAS, WATER, dam, jump, random_states, sod

import tdlib as td
from tdlib import fluxes, schemes
from tdlib.details import fast
from tdlib.details.own_code.step import method_for
from tdlib.details.scalar_law import ScalarLaw
from tdlib.details.tracing import traced

ON_FLUIDS = [
    schemes.godunov,
    schemes.murman_roe,
    schemes.roe,
    schemes.hll,
    schemes.rusanov(),
    schemes.rusanov("local"),
    schemes.lax_friedrichs,
    schemes.lax_wendroff,
    schemes.richtmyer,
    schemes.maccormack,
    schemes.mc,
    schemes.muscl(schemes.hll, schemes.minmod),
    schemes.weno5(schemes.roe),
]
TIMES = np.array([0, 0.001, 0.002, 0.1, 0.2])


def together(problem, scheme, cfls, bounds=(-1, 9)):
    method = method_for(problem, scheme)
    return fast.solve_batch(problem, method, method.grid(problem, 40), cfls, TIMES, bounds)


@pytest.mark.parametrize("scheme", ON_FLUIDS, ids=repr)
@pytest.mark.parametrize(
    "problem", [dam(), jump(GAS, (1, 0.75, 1), (0.125, 0, 0.1))], ids=["water", "a sonic fan"]
)
def test_the_runs_of_a_batch_are_those_of_solve(problem, scheme):
    records = together(problem, scheme, [0.2, 0.35, 0.5])
    assert list(records) == [0.2, 0.35, 0.5]
    for cfl, record in records.items():
        for time, (values, steps) in zip(TIMES, record, strict=True):
            run = td.solve(problem, scheme, 40, cfl=cfl, t_final=time)
            assert steps == run.steps and np.abs(values - run.final).max() < 1e-12


def test_a_run_out_of_the_ordinary_is_left_out_and_spoils_no_other():
    assert td.solve(sod(), schemes.hll, 40, cfl=1.6, t_final=0.2).blew_up_at
    records = together(sod(), schemes.hll, [1.6, 0.9])
    alone = td.solve(sod(), schemes.hll, 40, cfl=0.9, t_final=0.2)
    assert list(records) == [0.9] and np.allclose(records[0.9][-1][0], alone.final)
    assert not together(sod(), schemes.hll, [0.9], bounds=(0.2, 9))
    assert not together(sod(), schemes.finite_volume(lambda left, right, f: f(left)), [0.9])
    assert not together(sod("wall"), schemes.hll, [0.9])
    assert not together(jump(WATER, (1, 0), (0, 0)), schemes.hll, [0.9])


@pytest.mark.parametrize("speed", [1, -2])
@pytest.mark.parametrize("cells", [1, 3, 50])
@pytest.mark.parametrize(
    "scheme",
    [
        schemes.upwind,
        schemes.lax_wendroff,
        schemes.beam_warming,
        schemes.centered_implicit,
        schemes.minmod,
        schemes.superbee,
        schemes.mc,
    ],
    ids=repr,
)
def test_many_steps_are_the_steps_one_by_one(scheme, cells, speed):
    problem = td.Transport(np.random.default_rng(0).random(cells), speed)
    grid = problem.grid(None)
    dt, values = 0.7 * grid.dx / abs(speed), grid.start
    step = scheme.stepper(problem, grid)
    for _ in range(70):
        values = step(values, 0, dt)
    assert np.abs(scheme.many_steps(problem, grid, dt)(grid.start, 70) - values).max() < 1e-14


@pytest.mark.parametrize(
    "flux", [td.laws.burgers, lambda u: u * (1 - u), lambda u: (u - 0.25) ** 4]
)
def test_a_flux_with_one_turn_has_the_usual_godunov_flux(flux):
    states = np.append(np.linspace(-1, 2, 13), np.random.default_rng(0).uniform(-1, 2, 20))
    left, right = (side.reshape(1, -1) for side in np.meshgrid(states, states))
    law = ScalarLaw(traced(flux, "flux"), -1, 2)
    assert law.only_turn
    short, plain = fluxes.godunov(left, right, law, None), law.flux(law.riemann(left, right))
    assert np.abs(short - plain).max() < 1e-14


@pytest.mark.parametrize(("law", "more"), [(WATER, []), (GAS, [0.1])])
def test_a_negative_inner_state_of_roe_gives_no_warning(law, more):
    left, right = (law.conserved(1, u, *more) for u in (-9, 9))
    assert np.isfinite(schemes.roe.numerical_flux(law)(left, right)).all()


@pytest.mark.parametrize("scheme", [schemes.roe, schemes.mc], ids=repr)
@pytest.mark.parametrize(
    "problem",
    [dam(), sod(), jump(GAS, (1, 0.75, 1), (0.125, 0, 0.1)), jump(WATER, (0.1, 0), (1, -0.5))],
    ids=["subsonic water", "subsonic gas", "a sonic first wave", "a sonic last wave"],
)
def test_a_subsonic_wave_needs_no_entropy_fix(monkeypatch, problem, scheme):
    short = td.solve(problem, scheme, 60, cfl=0.8, t_final=0.15)
    monkeypatch.setattr(fast, "possibly_sonic", lambda law, waves: waves)
    assert np.array_equal(short.values, td.solve(problem, scheme, 60, cfl=0.8, t_final=0.15).values)


@pytest.mark.parametrize("law", [WATER, GAS], ids=["water", "gas"])
def test_one_pass_finds_the_speed_of_a_valid_state_and_of_no_other(law):
    q, system = random_states(law, 40, 0, decades=3), law.system
    assert fast.max_speed_if_valid(system, q) == pytest.approx(system.with_states(q).max_speed)
    for component, value in (0, 0), (0, -1), (len(q) - 1 if law is GAS else 0, -1e-9):
        spoilt = q.copy()
        spoilt[component, 7] = value
        with np.errstate(all="ignore"):
            assert np.isnan(fast.max_speed_if_valid(system, spoilt))
