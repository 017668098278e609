"""Code for systems gets the right values, or the same true cause wherever it is handed in."""

import beginners_with_systems as b
import numpy as np
import pytest
from fluids import GAS, WATER, dam, jump, sod

import tdlib as td
from tdlib import schemes as s

LOCAL = s.rusanov("local")
# Its fastest wave has the speed 1 at first, so that the CFL number is then Δt/Δx.
DAM = jump(WATER, (1, 0), (0.2, 0), "periodic")


def name(value):
    return getattr(value, "__name__", "")


def solve(scheme, problem=DAM):
    return td.solve(problem, scheme, b.N, cfl=0.5, t_final=0.05)


def told(scheme, problem=DAM):
    """The notes of a run, or its error."""
    try:
        return " ".join(solve(scheme, problem).notes)
    except (TypeError, ValueError) as error:
        return " ".join([str(error), *getattr(error, "__notes__", [])])


@pytest.mark.parametrize(
    ("step", "scheme", "remark"),
    [
        (b.takes_g, LOCAL, ""),
        (b.finds_its_own_dt, s.lax_friedrichs, ""),
        (b.reads_a_global_dx, s.lax_friedrichs, "It holds for Δx = 0.025"),
        (b.transposes_by_itself, s.lax_friedrichs, ""),
        (b.two_steps_of_richtmyer, s.richtmyer, ""),
        (b.in_float32, s.lax_friedrichs, "right to single precision"),
        (b.keeps_its_flux_in_float32, LOCAL, "right to single precision"),
    ],
    ids=name,
)
def test_right_steps(step, scheme, remark):
    feedback = td.check_step(step, scheme, flux=WATER)
    assert feedback.ok and remark in feedback.message
    assert remark or feedback.message == f"Right: this is the step of {scheme.name}."
    run = solve(step)
    assert np.allclose(run.final, solve(scheme).final, 0, 1e-6 if "single" in remark else 1e-13)
    assert run.notes == []


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (b.takes_cfl_for_the_ratio, "an argument named ratio gets Δt/Δx"),
        (b.takes_sigma_for_the_cfl, "if sigma is the CFL number"),
        (b.forgets_dx, "if dt is Δt/Δx"),
        (b.has_a_row_for_each_cell, "once its arrays are transposed."),
        (b.loops_over_rows, "once its arrays are transposed."),
        (b.has_rows_and_takes_cfl, "transposed, and if cfl is Δt/Δx"),
        (b.in_depth_and_velocity, "the values are the conserved variables (h, hu)"),
        (b.rolls_without_an_axis, "once each np.roll has axis=1"),
        (b.keeps_the_gravity_of_the_earth, "g keeps its default value"),
        (b.returns_the_change, "It returns their change"),
        (b.forgets_the_half_of_the_pressure, "on a slope of h, it changes m by 2.0"),
        (b.is_not_conservative, "does not conserve each component"),
        (b.takes_the_root_of_the_discharge, "the square root of a negative number on line"),
        (b.reads_the_symbol_dt, "the sympy symbol dt,"),
        (b.stores_the_symbol_a, "the sympy symbol a,"),
        (b.counts_to_the_symbol_n, "the sympy symbol n,"),
    ],
    ids=name,
)
def test_a_check_and_a_run_name_the_same_cause(step, words):
    feedback = td.check_step(step, s.lax_friedrichs, flux=WATER)
    assert not feedback.ok and words in feedback.message and "?" not in feedback.message
    assert words in told(step) and words in told(step, dam("wall"))


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (b.fills_ghost_cells, "Right for an array with a ghost cell at each end"),
        (b.loops_to_a_global, "Right on a grid of 40 points only. Use values.shape[1]"),
        (b.repeats_its_ends, "Right for outflow at both ends"),
        (b.hll_with_the_speeds_of_davis, "the two states (Davis), not of Lax–Friedrichs"),
        (lambda q, ratio: b.friedrichs(q, ratio) + 1e-3j, "must be real"),
        (b.counts_the_components, "from j = 2 on are never updated"),
        (b.updates_in_place, "updates in place"),
        (b.has_half_the_viscosity, "its numerical viscosity is not that of Lax–Friedrichs"),
    ],
    ids=name,
)
def test_what_only_a_comparison_can_tell(step, words):
    feedback = td.check_step(step, s.lax_friedrichs, flux=WATER)
    assert not feedback.ok and words in feedback.message


def test_a_step_with_outflow_of_its_own_runs_where_that_does_no_harm():
    run = solve(b.repeats_its_ends, dam("wall"))
    assert np.allclose(run.final, solve(s.lax_friedrichs, dam("wall")).final) and run.notes == []


def test_gravity_is_not_blamed_for_the_cfl_number():
    def step(q, cfl):
        return b.friedrichs(q, cfl, lambda q: b.water(q, 9.81))

    problem = jump(td.laws.shallow_water(), (2, 0), (1, 0))
    study = td.convergence(problem, step, [20, 40], cfl=0.1, t_final=0.01)
    assert "only if cfl is Δt/Δx" in repr(study)


def test_a_step_in_the_primitive_variables_of_a_gas():
    def step(w, ratio):
        return GAS.primitive(b.friedrichs(GAS.conserved(*w), ratio, GAS.flux))

    feedback = td.check_step(step, s.lax_friedrichs, flux=GAS)
    assert "(ρ, u, p). But the values are the conserved variables (ρ, ρu, E)" in feedback.message


def test_a_wrong_step_is_not_told_that_it_is_right_once_transposed():
    def step(U, ratio):
        return b.has_a_row_for_each_cell(U, 3 * ratio)

    for said in (td.check_step(step, s.lax_friedrichs, flux=WATER).message, told(step)):
        assert "transposed" not in said and "a row for each component" in said


def test_numpy_is_left_as_it_was():
    roll = np.roll
    assert told(b.rolls_without_an_axis) and np.roll is roll


@pytest.mark.parametrize(
    ("flux", "twin", "problem"),
    [
        (b.flux_with_gamma, LOCAL, sod()),
        (b.flux_with_gamma, LOCAL, jump(td.laws.euler(5 / 3), (1, 0, 1), (1, 0, 2))),
        (b.flux_with_gravity, LOCAL, jump(td.laws.shallow_water(), (2, 0), (1, 0))),
        (b.flux_in_float32, LOCAL, DAM),
        (b.flux_of_wendroff, s.richtmyer, DAM),
        (b.flux_of_wendroff, s.richtmyer, jump(td.laws.acoustics(), (1, 0), (0, 0))),
    ],
    ids=name,
)
def test_right_fluxes(flux, twin, problem):
    for build in (lambda F: s.finite_volume(F) if callable(F) else F, lambda F: s.muscl(F, s.mc)):
        run = solve(build(flux), problem)
        assert np.allclose(run.final, solve(build(twin), problem).final, 0, 1e-6)
        assert run.warnings == []


@pytest.mark.parametrize(
    ("flux", "words"),
    [
        (b.flux_for_rows, "once its arrays are transposed"),
        (b.flux_of_depth_and_velocity, "the values are the conserved variables (h, hu)"),
        (b.flux_with_smax, "uses smax as the speed"),
        (b.flux_with_cfl_for_the_ratio, "uses cfl as Δt/Δx"),
        (b.flux_with_the_symbol_a, "the sympy symbol a,"),
        (b.flux_that_divides_by_the_jump, "a division of zero by zero on line"),
        (lambda v, w, eps: b.rusanov(v, w) - eps**2 * (w - v), "gets Δt/Δx as eps"),
    ],
    ids=name,
)
def test_fluxes_that_are_told_why_not(flux, words):
    assert words in told(s.finite_volume(flux)) and words in told(s.muscl(flux, s.minmod))


def test_a_typed_law_has_no_constant_to_give():
    typed = td.Law(lambda rho, m, E: list(GAS.flux([rho, m, E])))
    said = told(s.finite_volume(b.flux_with_gamma), jump(typed, (1, 0, 2.5), (1, 0, 1)))
    assert "gamma is Δt/Δx" in said and "zero by zero" not in said


def test_gamma_may_still_name_the_ratio_in_a_step():
    assert td.check_step(lambda q, gamma, f: b.friedrichs(q, gamma, f), s.lax_friedrichs, GAS).ok


@pytest.mark.parametrize(
    ("flux", "words"),
    [
        (lambda q: np.column_stack([q[:, 1], q[:, 0] ** 2]), "once that is transposed"),
        (lambda q, g: [q[1], g * q[0]], "whole state q and of g"),
        (lambda q: [q[1], speed * q[0]], "name 'speed' is not defined, on line"),  # noqa: F821
        (lambda q: [q[1]], "for a state of 2 components it returns 1"),
    ],
)
def test_a_law_that_cannot_be_traced_is_not_blamed_on_numpy(flux, words):
    with pytest.raises(TypeError, match=words) as raised:
        td.Law(flux)
    assert "arithmetic" not in str(raised.value)


def test_a_law_written_for_whole_rows():
    assert td.Law(lambda q: np.array([4 * q[1, :], q[0, :]])).speeds() == [-2, 2]


def test_a_step_between_walls_is_told_so():
    def between_walls(q, dt, dx):
        mirror = np.array([[1], [-1]])
        wide = np.hstack([mirror * q[:, :1], q, mirror * q[:, -1:]])
        flux = wide[::-1]  # that of acoustics, in the units where all is 1
        return (wide[:, 2:] + wide[:, :-2]) / 2 - dt / dx * (flux[:, 2:] - flux[:, :-2]) / 2

    feedback = td.check_step(between_walls, td.schemes.lax_friedrichs, flux=td.laws.acoustics())
    assert not feedback.ok and feedback.message.startswith("Right for walls at both ends")
