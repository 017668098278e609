"""Right code is accepted and runs. Wrong code is told the true cause."""

import re

import beginners as b
import numpy as np
import pytest

import tdlib as td
from tdlib import schemes as s
from tdlib.symbols import a


def name(value):
    return getattr(value, "__name__", "")


def datum(x):
    return np.sin(2 * np.pi * x) + (x > 0.6) / 2


def runs_like(problem, mine, twin):
    ours, theirs = (td.solve(problem, m, b.N, cfl=0.8, t_final=0.3) for m in (mine, twin))
    return np.allclose(ours.values, theirs.values, 0, 1e-12) and ours.notes == []


@pytest.mark.parametrize(
    ("step", "scheme", "remark"),
    [
        (b.loop_with_a_negative_index, s.left, None),
        (b.appends_to_a_list, s.left, None),
        (b.copies_then_overwrites, s.left, "overwrites the array"),
        (b.runs_backwards_in_place, s.left, "overwrites the array"),
        (b.slices_and_two_ends, s.lax_friedrichs, None),
        (b.makes_its_own_ghosts, s.lax_wendroff, None),
        (b.branches_on_the_speed, s.upwind, None),
        (b.reads_its_globals, s.left, "for Δx = 0.02"),
        (
            b.has_dx_written_in,
            s.upwind,
            "for Δx = 0.02: take dx as an argument, to run on any grid. It holds for a = 1",
        ),
        (b.works_out_dx, s.left, None),
        (b.guards_the_cfl, s.left, "refuses cfl = 1.3"),
        (b.fills_a_matrix, s.centered_implicit, None),
        (b.goes_through_fourier, s.centered_implicit, None),
    ],
    ids=name,
)
def test_right_steps_for_transport(step, scheme, remark):
    feedback, plain = td.check_step(step, scheme), f"Right: this is the step of {scheme.name}."
    assert feedback.ok and (remark in feedback.message if remark else feedback.message == plain)
    assert runs_like(td.Transport(datum), step, scheme)


@pytest.mark.parametrize(
    ("step", "scheme", "words"),
    [
        (b.wraps_at_200, s.left, "Right on a grid of 200 points only. Use len(values)"),
        (b.loops_to_a_global, s.centered, "Right on a grid of 50 points only. Use len(values)"),
        (b.allocates_like_x, s.left, "Right on a grid of 50 points only"),
        (b.fills_the_ghosts, s.left, "a ghost cell at each end, but the values come without"),
        (b.returns_the_inside, s.centered, "a ghost cell at each end"),
        (b.has_two_ghosts, s.left, "2 ghost cells at each end"),
        (b.has_ghosts_and_a_global, s.left, "a ghost cell at each end"),
        (b.closes_the_grid, s.left, "whose last point repeats the first"),
        (b.joins_lists, s.left, "Right for a Python list"),
        (b.copies_by_a_slice, s.left, "[:] is no copy"),
        (b.only_updates, s.left, "new values are right, but your function returns nothing"),
        (b.only_globals, s.left, "must take the arguments (values, cfl)"),
        (b.shares_its_array, s.left, "Your step updates in place"),
        (b.starts_at_one, s.left, "wrong at j = 0"),
        (b.runs_off_the_end, s.centered, "must wrap around"),
        (b.forgets_the_half, s.centered, "u[j-1] and u[j+1]: at cfl = 0.3 you have 0.3, -0.3."),
        (b.forgets_the_speed, s.left, "you have 0.15, 0.85. Here a is the speed"),
        (b.divides_by_two_times_dx, s.centered, "Wrong coefficient of u[j-1] and u[j+1]"),
        (b.rolls_the_wrong_way, s.left, "wrong side"),
        (b.returns_inside_the_loop, s.left, "from j = 1 on are never updated"),
        (b.counts_intervals_as_points, s.left, "with Δx = 0.02083"),
        (b.clips, s.left, "Right for data between 0 and 1, but"),
        (s.left, s.left, "That is a scheme"),
        (b.keeps_integers, s.left, "whole numbers"),
        (b.looks_left_only, s.left, "not linear in the values. For a conservation law, give flux="),
    ],
    ids=name,
)
def test_steps_for_transport_that_are_told_why_not(step, scheme, words):
    feedback = td.check_step(step, scheme)
    assert not feedback.ok and words in feedback.message


def test_not_every_index_error_is_a_missing_wrap():
    message = td.check_step(b.misspells_an_index, s.left).message
    assert "IndexError" in message and "u[100]" in message and "wrap" not in message


@pytest.mark.parametrize(
    "step",
    [
        b.fills_the_ghosts,
        b.has_two_ghosts,
        b.closes_the_grid,
        b.copies_by_a_slice,
        b.shares_its_array,
        b.starts_at_one,
        b.forgets_the_half,
        b.divides_by_two_times_dx,
        b.rolls_the_wrong_way,
        b.returns_inside_the_loop,
        b.keeps_integers,
        b.counts_intervals_as_points,
        b.looks_left_only,
    ],
    ids=name,
)
def test_none_of_them_runs_in_silence(step):
    assert td.solve(td.Transport(datum), step, b.N, cfl=0.5, t_final=0.1).notes


def test_a_global_dx_is_noticed_on_another_grid():
    study = td.convergence(td.Transport(datum), b.reads_its_globals, [50, 100], cfl=0.5, t_final=1)
    assert "at a speed of about 0.5, not 1" in repr(study)


@pytest.mark.parametrize(
    ("step", "scheme"),
    [
        (b.godunov_by_cases, s.godunov),
        (b.friedrichs_with_rolls, s.lax_friedrichs),
        (b.rusanov_with_a_global_dx, s.rusanov("local")),
        (b.forgets_the_sonic_point, s.upwind),
    ],
    ids=name,
)
def test_right_steps_for_burgers(step, scheme):
    assert td.check_step(step, scheme, flux=lambda u: u**2 / 2).ok
    for boundary in ("periodic", "outflow"):
        assert runs_like(td.ConservationLaw(datum, boundary=boundary), step, scheme)


@pytest.mark.parametrize(
    ("step", "scheme", "words"),
    [
        (b.forgets_the_sonic_point, s.godunov, "the step of Murman–Roe, not of Godunov"),
        (b.friedrichs_with_rolls, s.rusanov(), "the step of Lax–Friedrichs, not of Rusanov"),
        (b.looks_left_only, s.godunov, "works for positive data, but not for data of both signs"),
        (b.is_not_conservative, s.godunov, "does not conserve"),
        (b.takes_cfl_for_the_ratio, s.lax_friedrichs, "an argument named ratio gets"),
        (b.has_a_viscosity_named_nu, s.godunov, "nu is the CFL number"),
        (b.keeps_a_default_flux, s.godunov, "f keeps its default"),
        (b.squares_without_halving, s.godunov, "2 times the right one"),
    ],
    ids=name,
)
def test_wrong_steps_for_burgers(step, scheme, words):
    feedback = td.check_step(step, scheme, flux=td.laws.burgers)
    assert not feedback.ok and words in feedback.message


@pytest.mark.parametrize(
    ("flux", "twin"),
    [
        (b.flux_by_cases, s.godunov),
        (b.flux_by_sampling, s.godunov),
        (b.flux_with_math, s.rusanov("local")),
        (b.flux_with_dt_and_a_global_dx, s.lax_friedrichs),
    ],
    ids=name,
)
def test_right_fluxes(flux, twin):
    assert runs_like(td.ConservationLaw(datum), s.finite_volume(flux), twin)


def test_a_vectorised_flux_whose_first_value_is_a_whole_number():
    problem = td.ConservationLaw(lambda x: abs(x - 0.5) < 0.2)
    assert runs_like(problem, s.finite_volume(b.flux_vectorised), s.godunov)


def test_wrong_fluxes():
    def run(flux):
        return td.solve(td.ConservationLaw([1, 1, -1, 0]), s.finite_volume(flux), cfl=0.5, steps=1)

    assert "not consistent" in run(b.flux_without_the_half).notes[0]
    with pytest.raises(TypeError, match="each of its cases end with return"):
        run(b.flux_with_a_missing_case)
    with pytest.raises(ValueError, match="division of zero by zero"):
        run(b.flux_with_zero_over_zero)


def test_check_function_also_judges_the_numbers_first():
    cases = {"values": [np.array([1.0, 3, 2])], "cfl": [0.5]}
    feedback = td.check_function(b.runs_backwards_in_place, s.left.step, **cases)
    assert feedback.ok and "overwrites" in feedback.message
    assert not td.check_function(b.shares_its_array, s.left.step, **cases).ok


def test_the_lab_that_the_exercise_on_godunovs_flux_suggests():
    lab = td.lab(s.finite_volume(b.flux_by_cases), s.lax_friedrichs, flux=b.f, cells=100)

    def errors(cfl):
        lab.controls["cfl"].value = cfl
        return [float(error) for error in re.findall(r"L¹ error ([\d.]+)", lab.verdict)]

    (mine, friedrichs), (_, smeared) = errors(0.5), errors(0.25)
    assert 2 * mine < friedrichs < smeared


@pytest.mark.parametrize("start", [np.copy, np.zeros_like])
@pytest.mark.parametrize(
    ("first", "words"),
    [(0, "but the last point is never updated."), (1, "ghost cell at each end")],
)
def test_a_loop_that_stops_short(start, first, words):
    def step(values, cfl):
        new = start(values)
        for k in range(first, len(values) - 1):
            new[k] = s.lax_wendroff.step(values, cfl)[k]
        return new

    assert words in td.check_step(step, s.lax_wendroff).message


def test_the_wrap_is_blamed_only_if_it_is_missing():
    def step(values, cfl, ahead):
        return values - cfl * (np.append(values[1:], ahead) - values)

    missing = td.check_step(lambda v, cfl: step(v, cfl, v[-2]), s.right).message
    halved = td.check_step(lambda v, cfl: step(v, cfl, v[0] / 2), s.right).message
    assert "which point lies right of the last?" in missing
    assert halved == "Right inside the grid, wrong at j = 47, of the points 0 to 47."


def test_a_step_with_burgers_written_in_for_f():
    def step(values, ratio, f):
        p = values - ratio * (b.f(np.roll(values, -1)) - b.f(values))
        return (values + p - ratio * (f(p) - f(np.roll(p, 1)))) / 2

    assert td.check_step(step, s.maccormack).ok
    feedback = td.check_step(step, s.maccormack, flux=lambda u: u**3 / 3)
    assert "Right for Burgers' flux u**2/2, but not for another flux" in feedback.message


@pytest.mark.parametrize("scheme", [s.lax_wendroff, s.centered_implicit, s.superbee], ids=repr)
def test_single_precision(scheme):
    def step(u, cfl):
        return scheme.step(u, cfl).astype(np.float32)

    feedback = td.check_step(step, scheme)
    assert feedback.ok and "single precision" in feedback.message
    for cells in (20, 2000):
        assert td.solve(td.Transport(datum), step, cells, cfl=0.5, steps=1).notes == []
    wrong = td.check_step(lambda u, cfl: step(u, 1.01 * cfl), scheme)
    assert not wrong.ok and (scheme is s.superbee or "Wrong coefficient" in wrong.message)
    assert not td.check_step(lambda u, cfl: scheme.step(u, cfl).round(5), scheme).ok


def test_a_limiter_in_single_precision_stays_in_swebys_region():
    scheme = s.muscl(s.godunov, lambda r: np.float32(s.superbee.limiter(r)))
    assert td.solve(td.ConservationLaw(datum), scheme, 20, cfl=0.4, steps=1).notes == []


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: td.solve(td.Transport(datum), lambda u, r: u - a * r * u, 8, cfl=1, steps=1),
        lambda: td.ConservationLaw(datum, lambda u: a * u),
        lambda: s.limited(lambda r: max(0, min(a, r))),
        lambda: s.muscl(s.godunov, lambda behind, ahead: a * (behind + ahead)),
    ],
)
def test_a_sympy_symbol_left_by_an_import_is_named(attempt):
    with pytest.raises((TypeError, ValueError), match="the sympy symbol a, which has no value"):
        attempt()


def test_a_symbol_is_not_blamed_for_another_line():
    def step(u, cfl):
        speed = float(a.subs(a, 1))
        return u[100] * speed

    assert "sympy" not in td.check_step(step, s.left).message
