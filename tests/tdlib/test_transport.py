import numpy as np
import pytest
from textbook import ACROSS, EQUATIONS, at

import tdlib as td
from tdlib import schemes
from tdlib.symbols import a, dt, j, n, u

TYPED = {name: td.Scheme(equation, name) for name, equation in EQUATIONS.items()}
LIMITERS = [schemes.minmod, schemes.superbee, schemes.van_leer, schemes.mc]
FIRST = [schemes.upwind, schemes.lax_friedrichs, schemes.centered_implicit]
SECOND = [schemes.lax_wendroff, schemes.beam_warming, TYPED["Crank–Nicolson"]]
THREE_LEVELS = [schemes.leapfrog, TYPED["BDF2, centered"]]


def sine(x):
    return np.sin(2 * np.pi * x)


def flow(t, x):
    return np.cos(t) + 0.4 * sine(x)


def order(problem, scheme, cells=(160, 320), **options):
    return td.convergence(problem, scheme, cells, cfl=0.7, t_final=0.613, **options).orders[0]


@pytest.mark.parametrize("speed", [1.5, -1.5])
@pytest.mark.parametrize("scheme", [*FIRST, *SECOND, *THREE_LEVELS, TYPED["box"]], ids=repr)
@pytest.mark.parametrize("bounded", [False, True])
def test_measured_orders_match_the_derived_ones(scheme, speed, bounded):
    inflow = (lambda t: sine(-speed * t)) if bounded else None
    problem = td.Transport(sine, speed, inflow=inflow)
    assert order(problem, scheme) == pytest.approx(scheme.order(), abs=0.1)


@pytest.mark.parametrize("name", ["QUICKEST", "fourth-order interpolation"])
def test_higher_orders(name):
    assert order(td.Transport(sine), TYPED[name]) == pytest.approx(TYPED[name].order(), abs=0.05)


@pytest.mark.parametrize("scheme", [schemes.upwind, *SECOND], ids=repr)
@pytest.mark.parametrize(
    "problem",
    [
        td.Transport(sine, lambda t: np.cos(4 * t)),
        td.Transport(sine, flow),
        td.Transport(sine, flow, form="continuity"),
    ],
    ids=["a(t)", "a(t, x)", "continuity"],
)
def test_variable_speeds_keep_the_order(problem, scheme):
    assert order(problem, scheme) == pytest.approx(scheme.order(), abs=0.12)


def test_three_levels_and_limiters_with_a_variable_speed():
    blend = td.Scheme((u[j, n + 1] - u[j, n - 1]) / dt + a * (at(1, ACROSS) + at(-1, ACROSS)))
    for scheme in (*THREE_LEVELS, blend):
        assert order(td.Transport(sine, lambda t: 1 + t), scheme) == pytest.approx(2, abs=0.1)
    assert order(td.Transport(sine, flow), schemes.leapfrog) == pytest.approx(2, abs=0.1)
    for form in ("advective", "continuity"):
        problem = td.Transport(sine, flow, form=form)
        unlimited, twin = (
            td.solve(problem, s, 50, cfl=0.8, t_final=2.5) for s in (schemes.limited(1), SECOND[0])
        )
        assert np.allclose(unlimited.final, twin.final, atol=1e-12)


def test_the_adaptive_step_reaches_its_cfl_on_a_coarse_grid():
    problem = td.Transport(sine, lambda t: 1 + t)
    run = td.solve(problem, schemes.upwind, 20, cfl=0.9, t_final=0.5, adaptive=True)
    assert np.allclose(((1 + run.times[1:]) * np.diff(run.times) / run.dx)[:-1], 0.9, atol=0.01)


@pytest.mark.parametrize("speed", [lambda t, x: 0.5 - x, lambda t, x: 1 + (x > 0.5)])
def test_no_exact_solution_is_claimed_when_the_speed_jumps(speed):
    run = td.solve(
        td.Transport(sine, speed, form="continuity"), schemes.upwind, 20, dt=0.01, steps=9
    )
    with pytest.raises(ValueError, match="the speed jumps"):
        run.error()


def test_characteristics_against_a_closed_form():
    """For a = sin x, tan(x/2) grows like exp(t)."""
    domain = (-np.pi, np.pi)
    for form in ("advective", "continuity"):
        problem = td.Transport(np.cos, lambda t, x: np.sin(x), domain, form=form)
        run = td.solve(problem, schemes.upwind, 50, cfl=1, t_final=0.8)
        feet = 2 * np.arctan(np.tan(run.x / 2) * np.exp(-0.8))
        stretch = 1 / (np.cosh(0.8) + np.cos(run.x) * np.sinh(0.8)) if form == "continuity" else 1
        assert np.allclose(run.exact(), np.cos(feet) * stretch, atol=1e-7)


@pytest.mark.parametrize("scheme", [*FIRST, *SECOND, *LIMITERS], ids=repr)
def test_the_continuity_form_keeps_the_mass(scheme):
    problem = td.Transport(lambda x: 2 + sine(x), flow, form="continuity")
    run = td.solve(problem, scheme, 60, cfl=0.8, t_final=2)
    assert np.abs(run.mass() - 2).max() < 1e-13 and np.ptp(run.final) > 0.1


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize(
    "speed", [lambda t: np.cos(t) / 2, lambda t: 1 + 3 * t, lambda t: np.sin(9 * t)]
)
def test_variable_speeds_end_at_the_final_time_and_keep_their_cfl(speed, adaptive):
    problem = td.Transport(lambda x: x < 0.5, speed)
    run = td.solve(problem, schemes.upwind, 100, cfl=1, t_final=1, frames=999, adaptive=adaptive)
    during = np.linspace(run.times[:-1], run.times[1:], 50)
    assert run.times[-1] == 1
    assert (np.abs(speed(during)) * np.diff(run.times) / run.dx).max() <= 1 + 1e-4
    assert run.values.min() >= 0 and run.values.max() <= 1 + 1e-15


@pytest.mark.parametrize("scheme", [*FIRST, *SECOND, *THREE_LEVELS, *LIMITERS], ids=repr)
@pytest.mark.parametrize("inflow", [None, np.cos])
def test_a_negative_speed_gives_the_mirror_image(scheme, inflow):
    values = np.random.default_rng(0).random(30)
    forward = td.solve(td.Transport(values, 1, inflow=inflow), scheme, cfl=0.7, t_final=0.4)
    backward = td.solve(td.Transport(values[::-1], -1, inflow=inflow), scheme, cfl=0.7, t_final=0.4)
    assert np.allclose(forward.final, backward.final[::-1], atol=1e-13)


@pytest.mark.parametrize("scheme", [*FIRST, *SECOND, *THREE_LEVELS, TYPED["Fromm"]], ids=repr)
def test_everything_leaves_through_the_outflow(scheme):
    problem = td.Transport(lambda x: np.exp(-100 * (x - 0.5) ** 2), inflow=0)
    run = td.solve(problem, scheme, 100, cfl=0.8, t_final=30)
    assert len(run.x) == 101 and np.abs(run.final).max() < 1e-4


@pytest.mark.parametrize("scheme", [schemes.upwind, schemes.lax_wendroff, schemes.beam_warming])
@pytest.mark.parametrize("inflow", [None, 2])
def test_cfl_one_is_exact_even_at_jumps(scheme, inflow):
    problem = td.Transport(lambda x: (x >= 0.25) & (x <= 0.75), 0.3, inflow=inflow)
    assert td.solve(problem, scheme, 100, cfl=1, t_final=1.1).error("max") == 0


@pytest.mark.parametrize("scheme", LIMITERS, ids=repr)
@pytest.mark.parametrize("seed", range(6))
def test_total_variation_never_grows(scheme, seed):
    rng = np.random.default_rng(seed)
    problem = td.Transport(rng.standard_normal(40).round(seed), (-1) ** seed)
    variation = td.solve(problem, scheme, cfl=rng.uniform(0.1, 1), steps=60).total_variation()
    assert np.diff(variation).max() <= 1e-12


def test_a_students_own_limiter_and_step():
    def my_step(values, cfl):
        values -= cfl * (values - np.roll(values, 1))  # in place, which must harm nothing
        return values

    mine = schemes.limited(lambda r: max(0, min(1, r)))
    for problem in (td.Transport(sine), td.Transport(sine, inflow=np.sin)):
        for own, twin in ((my_step, schemes.left), (mine, schemes.minmod)):
            ours, theirs = (td.solve(problem, s, 40, cfl=0.8, t_final=0.33) for s in (own, twin))
            assert np.allclose(ours.values, theirs.values, atol=1e-14)
    assert order(td.Transport(sine), my_step) == pytest.approx(1, abs=0.05)
    assert td.solve(td.Transport(sine), my_step, 40, cfl=2, steps=200).blew_up_at


def test_leapfrog_grows_just_past_cfl_one():
    values = 1e-3 * np.cos(np.pi / 2 * np.arange(16))
    steady, double = (
        td.solve(td.Transport(values), schemes.leapfrog, cfl=cfl, steps=400) for cfl in (0.99, 1.01)
    )
    assert np.abs(steady.values).max() < 2e-3 and double.blew_up_at


@pytest.mark.parametrize(
    ("speed", "t", "distance"),
    [(np.cos, 2, np.sin(2)), (lambda t: 1 if t < 0.5 else -1, 0.5005, 0.4995)],
)
def test_a_speed_of_time_moves_the_datum_by_its_integral(speed, t, distance):
    problem = td.Transport(lambda x: np.sin(2 * np.pi * x), speed)
    run = td.solve(problem, schemes.upwind, 20, dt=0.01, steps=0)
    assert np.abs(run.exact(t) - np.sin(2 * np.pi * (run.x - distance))).max() < 1e-7


@pytest.mark.parametrize("speed", [1, -2])
@pytest.mark.parametrize("cells", [3, 50])
@pytest.mark.parametrize("scheme", [schemes.minmod, schemes.superbee, schemes.mc], ids=repr)
def test_a_limiter_given_as_your_own_runs_as_the_catalogues(scheme, cells, speed):
    problem = td.Transport(np.random.default_rng(0).random(cells), speed)
    theirs, yours = (
        td.solve(problem, s, cfl=0.7, steps=37, frames=2).final
        for s in (scheme, schemes.limited(scheme.limiter))
    )
    assert np.abs(theirs - yours).max() < 1e-14
