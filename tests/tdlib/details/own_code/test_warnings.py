"""What is doubtful runs, with a note. What is right gets none."""

import numpy as np
import pytest
from textbook import EQUATIONS

import tdlib as td
from tdlib import schemes


def back(v):
    return v - np.roll(v, 1)


def hump(x):
    return 1.5 + np.sin(2 * np.pi * x)


def notes(problem, scheme, cells=50, cfl=0.5):
    return " ".join(td.solve(problem, scheme, cells, cfl=cfl, steps=2).notes)


def burgers_step(v, r):
    return v - r * back(v * v / 2)


def test_a_nonlinear_step_is_not_scored_against_transport_in_silence():
    assert "depends on u, but is compared with linear transport" in td.lab(burgers_step).verdict
    assert "flux=" in td.lab(burgers_step).verdict
    study = td.convergence(td.Transport(hump), burgers_step, [20, 40], cfl=0.2, t_final=0.1)
    assert "linear transport" in repr(study)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (lambda v, dt: v - dt / 0.01 * back(v), "of about 2, not 1. Here dt is Δt"),
        (lambda v, cfl: v + cfl * back(v), "of about -1,"),
        (lambda v, dt: v - dt * (len(v) - 1) * back(v), "of about 0.98, not 1"),
        (lambda v, a, dx: -a * back(v) / dx, "It takes neither cfl nor dt."),
        (lambda v, cfl: v, "of about 0, not 1"),
        (lambda v, r: v + r * back(np.roll(v, -1) - v), "heat equation"),
        (lambda v, a, dt, dx: v - a * dt / dx * back(v) - dt * v, "source term"),
        (lambda v, cfl: np.append(v[0], v[1:] - cfl * np.diff(v)), "without ghost cells"),
        (lambda v, dt, dx, nu: v - dt / dx * back(v), "If nu is a viscosity"),
        (lambda v, cfl: v - cfl * back(v) + np.random.default_rng().random(), "between calls"),
    ],
)
def test_a_step_for_another_equation(step, words):
    assert words in notes(td.Transport(hump), step)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (lambda v, r: v - r * v * back(v), "does not conserve"),
        (lambda v, r: v - r * back(v * v), "on u = 2.24 at a speed of about 4.48, not 2.24"),
        (lambda v, cfl: v - cfl * back(v * v / 2), "an argument named ratio gets Δt/Δx"),
    ],
)
@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
def test_a_step_for_another_law(step, words, boundary):
    assert words in notes(td.ConservationLaw(hump, boundary=boundary), step)


def test_a_boundary_value_of_its_own():
    def step(v, r):
        return np.append(1, v[1:] - r * np.diff(v * v / 2))

    found = notes(td.ConservationLaw(hump, boundary="outflow"), step)
    assert "sets a boundary value of its own" in found and "conserve" not in found


RIGHT = [
    s
    for s in vars(schemes).values()
    if hasattr(s, "step") and getattr(s, "levels", 0) == 2 and not isinstance(s, type)
]
RIGHT += [td.Scheme(EQUATIONS[name], name) for name in ("implicit upwind", "box", "RK4, centered")]


@pytest.mark.parametrize("scheme", RIGHT, ids=repr)
def test_no_consistent_step_is_doubted(scheme):
    for cells in (3, 13, 51, 2001):
        for cfl in (0.02, 0.5, 1, 1.5, 5):
            for problem in (td.Transport(hump), td.Transport(lambda x: 300 + 0 * x, -2)):
                assert notes(problem, scheme.step, cells, cfl) == "", (cells, cfl)


@pytest.mark.parametrize(
    "flux", [td.laws.burgers, abs, lambda u: u**2 / (u**2 + (1 - u) ** 2 / 2), lambda u: u - u * u]
)
@pytest.mark.parametrize("scheme", [schemes.godunov, schemes.lax_friedrichs], ids=repr)
def test_no_consistent_step_for_a_law_is_doubted(flux, scheme):
    def step(v, dt):
        return td.solve(td.ConservationLaw(v, flux), scheme, dt=dt, steps=1).final

    for cells in (12, 50, 1000):
        for cfl in (0.1, 1, 1.5):
            assert notes(td.ConservationLaw(lambda x: 2 * x - 0.7, flux), step, cells, cfl) == ""


@pytest.mark.parametrize(
    ("flux", "words"),
    [
        (lambda p, q: p**2 / 4, "F(w, w) ≠ f(w). At w = 1 they are 0.25 and 0.5."),
        (lambda p, q: p**2 / 4 if p >= 0 else q, "F(w, w) ≠ f(w)"),
        (lambda p, q, c: (p**2 + q**2) / 4 - c * (q - p) / 2, "uses c as the speed"),
        (lambda p, q: (p**2 + q**2) / 4 - np.max([p, q]) * (q - p) / 2, "np.maximum"),
    ],
)
def test_a_doubtful_flux(flux, words):
    scheme = schemes.finite_volume(flux)
    problem = td.ConservationLaw(lambda x: x < 0.5)
    assert words in repr(td.solve(problem, scheme, 50, cfl=0.5, t_final=0.2))
    assert words in td.lab(scheme, initial="box", cells=25).verdict


WAVES = [lambda x: np.sin(2 * np.pi * x + 1), lambda x: np.cos(2 * np.pi * x), hump]


@pytest.mark.parametrize("wave", [*WAVES, lambda x: np.exp(np.sin(6 * np.pi * x))])
@pytest.mark.parametrize("points", [41, 100, 1001])
def test_a_repeated_end_point(wave, points):
    values = wave(np.linspace(0, 1, points))
    for problem in (td.Transport(values), td.ConservationLaw(values)):
        assert "seems to repeat the first" in notes(problem, schemes.upwind, None)
    assert "seems to repeat" in td.lab(initial=values).verdict
    for problem in (
        td.Transport(values[:-1]),
        td.Transport(values, inflow=0),
        td.ConservationLaw(wave((np.arange(points) + 0.5) / points)),
    ):
        assert notes(problem, schemes.upwind, None) == ""


@pytest.mark.parametrize(
    "datum", [lambda x: abs(x - 0.5) < 0.2, lambda x: np.exp(-200 * (x - 0.5) ** 2), np.ones_like]
)
def test_ends_that_are_merely_equal(datum):
    assert notes(td.Transport(datum(np.linspace(0, 1, 41))), schemes.upwind, None) == ""
