"""A student's arguments are filled by their names, in the same way wherever a step is taken."""

import functools

import numpy as np
import pytest

import tdlib as td
from tdlib import schemes


def back(v):
    return v - np.roll(v, 1)


def sine(x):
    return np.sin(2 * np.pi * x)


def hump(x):
    return 1.5 + sine(x)


@pytest.mark.parametrize(
    "step", [lambda v, dt: v - dt / 0.02 * back(v), lambda v, a, dt, dx: v - a * dt / dx * back(v)]
)
def test_the_time_step_is_not_the_cfl_number(step):
    run = td.solve(td.Transport(sine), step, 50, dt=0.01, t_final=1)
    assert round(run.error(), 4) == 0.1267 and run.notes == []


def logged(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        return function(*arguments)

    return wrapper


UPWIND = {
    "cfl": lambda v, cfl: v - cfl * back(v),
    "nu": lambda v, nu: v - nu * back(v),
    "another name": lambda v, r: v - r * back(v),
    "c alone": lambda v, c: v - c * back(v),
    "a used as the CFL number": lambda v, a: v - a * back(v),
    "c used so, beside defaults": lambda v, c, dt=9, dx=9: v - c * back(v),
    "values named x": lambda x, k: x - k * back(x),
    "c beside dt and dx": lambda v, c, dx, dt: v - c * dt / dx * back(v),
    "k and h": lambda v, h, k, speed: v - speed * k / h * back(v),
    "long names": lambda v, velocity, delta_t, Dx: v - velocity * delta_t / Dx * back(v),
    "Greek": lambda v, a, Δt, Δx: v - a * Δt / Δx * back(v),
    "beside the speed": lambda v, a, lam: v - a * lam * back(v),
    "x": lambda v, x, a, dt: v - a * dt / (x[1] - x[0]) * back(v),
    "cells": lambda v, nx, a, dt: v - a * dt * nx * back(v),
    "keywords only": lambda v, *, dx, dt, a: v - a * dt / dx * back(v),
    "defaults follow the run": lambda v, dt=9, dx=9, a=9: v - a * dt / dx * back(v),
    "a default cfl": lambda v, r=9: v - r * back(v),
    "defaults beside cfl stay": lambda v, cfl, a=1, nu=0, dt=1: v - a * cfl * dt * back(v) + nu,
    "a viscosity stays": lambda v, a, dt, nu=0, dx=9: v - a * dt / dx * back(v) + nu,
    "starred": lambda *given: given[0] - given[1] * back(given[0]),
    "decorated": logged(lambda v, dx, dt, a: v - a * dt / dx * back(v)),
    "partial": functools.partial(lambda v, dt, dx, a: v - a * dt / dx * back(v), a=2),
    "a method": schemes.left.step,
}


@pytest.mark.parametrize("name", UPWIND)
def test_every_spelling_of_upwind(name):
    ours, theirs = (
        td.solve(td.Transport(sine, 2), s, 40, cfl=0.7, t_final=0.3)
        for s in (UPWIND[name], schemes.left)
    )
    assert np.allclose(ours.values, theirs.values, 0, 1e-13) and ours.notes == []


@pytest.mark.parametrize("name", ["c beside dt and dx", "x", "decorated"])
def test_the_same_in_a_lab_a_study_and_a_check(name):
    step = UPWIND[name]
    labs = [td.lab(s, cells=50, speed=2).verdict.partition(":")[2] for s in (step, schemes.left)]
    studies = [
        repr(td.convergence(td.Transport(sine, 2), s, [20, 40], cfl=0.5, t_final=0.5))
        for s in (step, schemes.left)
    ]
    assert labs[0] == labs[1] and studies[0] == studies[1]
    assert td.check_step(step, schemes.left).message == "Right: this is the step of Left."


def test_the_time_and_a_variable_speed():
    seen = []

    def step(v, t, a, dt):
        seen.append((t, a, dt))
        return v

    td.solve(td.Transport([1, 2], lambda t: 1 + t), step, dt=0.5, t_final=0.75)
    assert seen == [(0, 1.25, 0.5), (0.5, 1.625, 0.25)]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (lambda v: v, "must take the arguments (values, cfl)"),
        (lambda: 0, "too few"),
        (lambda v, dt, dx, viscosity: v, "by the name viscosity"),
        (lambda v, previous, cfl: v, "by the name previous"),
        (lambda v, p, q: v, "by the name p or q"),
        (lambda v, c, dt: v, "by the name c"),
        (lambda u0, a, dt, dx, T: u0, "by the name T"),
        (lambda v, cfl, nu: v, "cfl and nu would both be the CFL number"),
        (lambda cfl, v: v, "cfl stands where the values belong"),
        (lambda u_left, u_right: u_left, "td.schemes.finite_volume(F)"),
    ],
)
@pytest.mark.parametrize("flux", [None, td.laws.burgers])
def test_one_message_lists_the_names(step, words, flux):
    problem = td.ConservationLaw(sine, flux) if flux else td.Transport(sine)
    feedback = td.check_step(step, schemes.upwind, flux=flux)
    assert not feedback.ok and words in feedback.message
    assert "cfl or nu, dt, dx, a or speed" in feedback.message
    for attempt in (
        lambda: td.solve(problem, step, 20, cfl=0.5, steps=1),
        lambda: td.lab(step, flux=flux),
        lambda: td.convergence(problem, step, cfl=0.5, t_final=1),
    ):
        with pytest.raises(TypeError) as raised:
            attempt()
        assert str(raised.value) == feedback.message


@pytest.mark.parametrize(
    "step",
    [
        lambda v, r: v - r * back(v * v / 2),
        lambda v, dt, dx: v - dt / dx * back(v * v / 2),
        lambda v, f, dt, dx: v - dt / dx * back(f(v)),
        lambda v, cfl, speed: v - cfl / speed * back(v * v / 2),
    ],
)
@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
def test_a_step_on_a_law_gives_godunovs_values(step, boundary):
    problem = td.ConservationLaw(hump, boundary=boundary)
    ours, theirs = (td.solve(problem, s, 50, cfl=0.9, t_final=0.5) for s in (step, schemes.godunov))
    assert np.allclose(ours.values, theirs.values, 0, 1e-13) and ours.notes == []
    with pytest.raises(TypeError, match=r"finite_volume\(F\)"):
        ours.entropy_residual()


def test_a_step_on_a_law_in_a_lab_and_a_study():
    def step(v, r):
        return v - r * back(v * v / 2)

    ours, theirs = (td.lab(s, flux=lambda u: u**2 / 2, cells=50) for s in (step, schemes.godunov))
    assert ours.verdict == theirs.verdict.replace("Godunov", "step")
    studies = [
        repr(td.convergence(td.ConservationLaw(hump), s, [50, 100], cfl=0.9, t_final=0.5))
        for s in (step, schemes.godunov)
    ]
    assert studies[0] == studies[1]


@pytest.mark.parametrize("cells", [4, 21, 25, 64])
def test_a_step_that_knows_its_size_meets_the_boundary(cells):
    def with_a_global(v, r):
        new = v.copy()
        for j in range(1, cells):
            new[j] = v[j] - r * (v[j] ** 2 - v[j - 1] ** 2) / 2
        return new

    def with_its_own_dx(v, dt):
        return v - dt * len(v) * back(v * v / 2)

    problem = td.ConservationLaw(hump, boundary="outflow")
    right = td.solve(problem, schemes.godunov, cells, cfl=0.9, t_final=0.5).values
    for step in (with_a_global, with_its_own_dx):
        assert np.allclose(td.solve(problem, step, cells, cfl=0.9, t_final=0.5).values, right)


@pytest.mark.parametrize(
    ("flux", "twin"),
    [
        (lambda p, q, dt, dx: (p**2 + q**2) / 4 - dx / dt * (q - p) / 2, schemes.lax_friedrichs),
        (lambda p, q, lam: (p**2 + q**2) / 4 - (q - p) / (2 * lam), schemes.lax_friedrichs),
        (lambda p, q, f, speed: (f(p) + f(q) - speed * (q - p)) / 2, schemes.rusanov()),
        (lambda p, q, c=3: (p**2 + q**2) / 4 - c * (q - p) / 2, schemes.rusanov(3)),
    ],
)
def test_the_arguments_of_a_flux(flux, twin):
    ours, theirs = (
        td.solve(td.ConservationLaw(hump), s, 30, cfl=0.7, t_final=0.3)
        for s in (schemes.finite_volume(flux), twin)
    )
    assert np.allclose(ours.values, theirs.values, 0, 1e-13) and ours.notes == []
    assert np.allclose(ours.entropy_residual(), theirs.entropy_residual(), 0, 1e-9)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: schemes.finite_volume(lambda u: u**2 / 2), "too few"),
        (lambda: schemes.finite_volume(lambda p, q, x: p), "depends on x"),
        (lambda: schemes.finite_volume(lambda p, q, dt, dx, eps: p), "by the name eps"),
        (lambda: schemes.finite_volume(lambda p, q, dt: p).numerical_flux(abs), "on the step"),
        (lambda: td.solve(td.Relaxation(1), UPWIND["cfl"], 4, cfl=1, steps=0), "of a Relaxation"),
        (lambda: td.check_step(UPWIND["cfl"], schemes.leapfrog), "two known time levels"),
        (lambda: td.check_step(UPWIND["cfl"], schemes.left, flux=abs), "Left is for a Transport"),
    ],
)
def test_what_cannot_be_run(attempt, words):
    with pytest.raises((TypeError, ValueError), match=words):
        attempt()


def test_an_error_of_the_step_says_what_it_was_given():
    with pytest.raises(IndexError) as raised:
        td.solve(td.Transport(sine), lambda v, r: [v[j] for j in range(200)], 50, cfl=1, steps=1)
    assert "50 values" in raised.value.__notes__[0] and "r is the CFL" in raised.value.__notes__[0]


def test_an_error_of_a_flux_says_so_too():
    scheme = schemes.finite_volume(lambda p, q, f, df: f(p) * df(q))
    with pytest.raises(TypeError) as raised:
        td.solve(td.ConservationLaw(sine), scheme, 50, cfl=1, steps=1)
    assert "two states first; f is the flux, df is Δt/Δx" in raised.value.__notes__[0]


def test_a_step_with_its_own_period_meets_the_inflow():
    def interpolates(v, x, a, dt):
        return np.interp(x - a * dt, x, v, period=1)

    problem = td.Transport(sine, inflow=lambda t: -sine(t))
    ours, theirs = (
        td.solve(problem, s, 50, cfl=0.8, t_final=0.5) for s in (interpolates, schemes.left)
    )
    assert np.allclose(ours.values, theirs.values)


def test_an_overflow_in_own_code_is_a_blow_up():
    def step(v, r):
        return v - r * back(v**3 / 3)

    problem = td.ConservationLaw(hump, lambda u: u**3 / 3)
    for scheme in (step, schemes.finite_volume(lambda p, q: p**3 / 3 + q**4 - q**4)):
        *_, last = td.film(problem, scheme, 50, 3, [0, 1], (-5, 5), hold=False)
        assert "overflowed" in last.verdict
