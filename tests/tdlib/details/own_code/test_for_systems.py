"""A student's steps and fluxes on systems."""

import math

import numpy as np
import pytest
from fluids import GAS, P_SYSTEM, TYPED_GAS, WATER, dam, jump, sod

import tdlib as td
from tdlib import schemes
from tdlib.schemes import finite_volume, rusanov


def lax_friedrichs(q, dt, dx, f):
    left, right = np.roll(q, 1, axis=1), np.roll(q, -1, axis=1)
    return (left + right) / 2 - dt / (2 * dx) * (f(right) - f(left))


def global_rusanov(q, ratio, speed, f):
    right = np.roll(q, -1, axis=1)
    flux = (f(q) + f(right) - speed * (right - q)) / 2
    return tuple(q - ratio * (flux - np.roll(flux, 1, axis=1)))


def in_a_loop(q, dt, dx, f):
    new, size = q.copy(), q.shape[1]
    for j in range(size):
        left, right = q[:, j - 1], q[:, (j + 1) % size]
        new[:, j] = (left + right) / 2 - dt / (2 * dx) * (f(right) - f(left))
    return new


def for_two_states(left, right, f):
    c = max(abs(m / h) + math.sqrt(h) for h, m in (left, right))
    return (f(left) + f(right)) / 2 - c * (right - left) / 2


def for_arrays(left, right, f):
    c = np.maximum(*(abs(m / h) + np.sqrt(h) for h, m in (left, right)))
    return list((f(left) + f(right)) / 2 - c * (right - left) / 2)


@pytest.mark.parametrize("boundary", ["periodic", "outflow", "wall"])
@pytest.mark.parametrize(
    ("mine", "scheme"),
    [
        (lax_friedrichs, schemes.lax_friedrichs),
        (in_a_loop, schemes.lax_friedrichs),
        (global_rusanov, rusanov()),
        (finite_volume(for_two_states), rusanov("local")),
        (finite_volume(for_arrays), rusanov("local")),
        (finite_volume(lambda v, w: WATER.flux(WATER.riemann(v, w)(0))), schemes.godunov),
        (schemes.muscl(for_arrays, schemes.mc), schemes.muscl(rusanov("local"), schemes.mc)),
    ],
)
def test_it_runs_as_the_built_in_scheme(mine, scheme, boundary):
    ours, theirs = (td.solve(dam(boundary), s, 16, cfl=0.5, t_final=0.6) for s in (mine, scheme))
    assert np.allclose(ours.values, theirs.values, 0, 1e-13) and ours.notes == []


def without_axis(q, dt, dx, f):
    left, right = np.roll(q, 1), np.roll(q, -1)
    return (left + right) / 2 - dt / (2 * dx) * (f(right) - f(left))


def other_gravity(q):
    return td.laws.shallow_water(1.2).flux(q)


def no_advection(q):
    return np.array([q[1], q[0] ** 2 / 2])


@pytest.mark.parametrize(
    ("mine", "words"),
    [
        (without_axis, "axis=1"),
        (lambda q, dt, dx: lax_friedrichs(q, dt, dx, other_gravity), "does not move a long wave"),
        (lambda q, dt, dx: lax_friedrichs(q, dt, dx, no_advection), "does not move a long wave"),
        (lambda q, dt: q - dt * q * (q - np.roll(q, 1, axis=1)), "does not conserve"),
        (finite_volume(lambda v, w: for_arrays(v, w, no_advection)), "not consistent"),
    ],
)
def test_a_slip_gets_a_note(mine, words):
    assert words in " ".join(td.solve(dam("periodic"), mine, 20, cfl=0.5, steps=1).notes)


@pytest.mark.parametrize(
    "problem", [sod(), jump(P_SYSTEM, (1, 0), (2, 0)), jump(WATER, (1, 0), (0, 0))]
)
def test_a_right_step_gets_none(problem):
    for mine in (lax_friedrichs, global_rusanov):
        assert td.solve(problem, mine, 40, cfl=0.9, steps=5).notes == []


def test_a_wrong_shape_is_named():
    with pytest.raises(ValueError, match=r"given shape \(2, 8\) and returned shape \(8,\)"):
        td.solve(dam("periodic"), lambda q, dt: q[0], 8, cfl=0.5, steps=1)
    with pytest.raises(ValueError, match=r"given shape \(2,\) and returned shape \(\)"):
        td.solve(dam(), finite_volume(lambda left, right: left[1]), 8, cfl=0.5, steps=1)


def test_the_numerical_flux_of_a_built_in_scheme():
    flux = schemes.godunov.numerical_flux(WATER)
    assert flux([1, 0], [0, 0]) == pytest.approx([8 / 27, 8 / 27])
    assert flux([[1, 4], [0, 0]], [0, 0])[0] == pytest.approx([8 / 27, 64 / 27])
    with pytest.raises(ValueError, match="needs an exact Riemann solution"):
        schemes.godunov.numerical_flux(TYPED_GAS)


@pytest.mark.parametrize(
    ("mine", "law", "words"),
    [
        (lax_friedrichs, WATER, "Right: this is"),
        (in_a_loop, GAS, "Right: this is"),
        (lax_friedrichs, P_SYSTEM, "Right: this is"),
        (global_rusanov, GAS, "This is the step of Rusanov"),
        (without_axis, WATER, "axis=1"),
        (lambda q, dt, dx: lax_friedrichs(q, dt, dx, other_gravity), WATER, "new values of m,"),
        (lambda q, dt, dx, f: lax_friedrichs(q, 2 * dt, dx, f), GAS, "by 2 times what the law"),
        (lambda q, dt, dx: ..., WATER, "not attempted"),
        (lambda q, dt, dx: q.T, WATER, "wrong length"),
    ],
)
def test_check_step(mine, law, words):
    feedback = td.check_step(mine, schemes.lax_friedrichs, flux=law)
    assert words in feedback.message and feedback.ok == words.startswith("Right")


def test_a_spectral_step_gets_no_note():
    def exact(q, dt, dx):
        turn = np.exp(2j * np.pi * np.fft.rfftfreq(q.shape[1], dx) * dt)
        v, w = (np.fft.irfft(np.fft.rfft(q[0] + s * q[1]) * turn**-s) / 2 for s in (-1, 1))
        return [w + v, w - v]

    problem = td.ConservationLaw(lambda x: [np.sin(2 * np.pi * x), 0], td.laws.acoustics())
    run = td.solve(problem, exact, 32, cfl=0.7, t_final=0.3)
    assert run.error() < 1e-12 and run.notes == []


def test_a_negative_depth_on_a_face_stops_the_run():
    scheme = schemes.weno5(lambda v, w: WATER.flux(WATER.riemann(v, w)(0)))
    assert td.solve(jump(WATER, (1, 0), (0, 0)), scheme, 20, cfl=0.5, t_final=0.1).blew_up_at
