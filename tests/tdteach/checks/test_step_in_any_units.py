"""What is said of a student's code is the same in any units of x, t and each component."""

import re
from dataclasses import dataclass

import numpy as np
import pytest

import tdlib as td
from tdlib import schemes


def sound(p, u):
    return [4 * u, p]


def water(h, m):
    return [m, m**2 / h + h**2 / 2]


def gas(rho, m, E):
    p = (E - m**2 / (2 * rho)) * 2 / 5
    return [m, m**2 / rho + p, (E + p) * m / rho]


def traffic(u):
    return [u * (1 - u)]


# Each flux, with the two states of a jump.
LAWS = {
    sound: ([1, 0], [0, 0]),
    water: ([2, 0], [1, 0]),
    gas: ([1, 0, 2.5], [0.125, 0, 0.25]),
    traffic: ([0.9], [0.2]),
}


@dataclass
class Units:
    """The same law and the same jump, with every length, time and component multiplied."""

    plain: object
    x: float
    t: float
    q: np.ndarray

    def flux(self, *q):
        values = self.plain(*(component / float(unit) for component, unit in zip(q, self.q)))
        return [value * float(unit * self.x / self.t) for value, unit in zip(values, self.q)]

    def f(self, q):
        return self.flux(q)[0] if len(self.q) == 1 else np.array(self.flux(*q))

    def law(self):
        return [
            lambda: self.f,
            lambda: td.Law(lambda v, w: self.flux(v, w)),
            lambda: td.Law(lambda v, w, z: self.flux(v, w, z)),
        ][len(self.q) - 1]()

    def problem(self, law):
        states = np.transpose(LAWS[self.plain]) * self.q[:, np.newaxis]
        return td.ConservationLaw(np.repeat(states, 12, axis=1).squeeze(), law, (0, self.x))


def last_times(factor, q):
    q = q.copy()
    np.atleast_2d(q)[-1] *= factor
    return q


def friedrichs(q, ratio, f):
    return (np.roll(q + ratio * f(q), 1, axis=-1) + np.roll(q - ratio * f(q), -1, axis=-1)) / 2


def steps(f):
    """Each with the words that `check_step` must say, and those of the note, if there is one."""

    def skips_the_last(q, ratio):
        return np.concatenate([friedrichs(q, ratio, f)[..., :-1], q[..., -1:]], axis=-1)

    def less_viscous(q, ratio):
        curvature = np.roll(q, 1, axis=-1) - 2 * q + np.roll(q, -1, axis=-1)
        return friedrichs(q, ratio, f) - last_times(2, curvature) / 10

    return [
        (lambda q, dt, dx: friedrichs(q, dt / dx, f), "✓ Right", None),
        (lambda q, r: friedrichs(q, r, f).astype(np.float32), "✓.* single precision", None),
        (lambda q, r: friedrichs(q, r, lambda q: last_times(-1, f(q))), "✗", "a long wave"),
        (lambda q, r: friedrichs(q, r, lambda q: last_times(1.02, f(q))), "✗", "a long wave"),
        (lambda q, r: last_times(1.001, friedrichs(q, r, f)), "✗.* constant state", "constant"),
        (lambda q, cfl: friedrichs(q, cfl, f), "✗ Right only if cfl is Δt/Δx", "if cfl is Δt/Δx"),
        (less_viscous, "✗.* its numerical viscosity", None),
        (skips_the_last, "✗.* last point is never updated", "all the points alike"),
    ]


def fluxes(f):
    """Each with the words of its note, if it has one."""

    def rusanov(left, right, speed):
        return (f(left) + f(right) - speed * (right - left)) / 2

    return [
        (rusanov, None),
        (lambda v, w, speed: rusanov(v, w, speed).astype(np.float32), None),
        (lambda v, w, speed: last_times(1.001, rusanov(v, w, speed)), "not consistent"),
        (lambda v, w, smax: rusanov(v, w, smax), "uses smax as the speed"),
    ]


def notes(problem, scheme):
    return " ".join(td.solve(problem, scheme, cfl=0.4, steps=0).warnings)


def without_quantities(text):
    """The states and the speeds that it quotes have units. A factor or an index has none."""
    text = re.sub(r"(?<=on u = )\S+|(?<=about )\S+ not \S+", "…", text)
    return re.sub(r"At w = .*?\. Here", "…", text)


def everything_said(units):
    law, said = units.law(), []
    problem = units.problem(law)
    for step, verdict, note in steps(units.f):
        said += [repr(td.check_step(step, schemes.lax_friedrichs, flux=law)), notes(problem, step)]
        assert re.match(verdict, said[-2]) and (note in said[-1] if note else not said[-1])
    for flux, note in fluxes(units.f):
        for scheme in (
            schemes.finite_volume(flux),
            schemes.muscl(flux, lambda r: np.clip(r, 0, 1)),
        ):
            said.append(notes(problem, scheme))
            assert note in said[-1] if note else not said[-1]
    return list(map(without_quantities, said))


@pytest.mark.parametrize("flux", LAWS)
def test_the_same_is_said_in_any_units(flux):
    count = len(LAWS[flux][0])
    plain = everything_said(Units(flux, 1, 1, np.ones(count)))
    for powers in np.random.default_rng(count).integers(-12, 13, (2, count + 2)):
        x, t, *q = 10.0**powers
        assert everything_said(Units(flux, x, t, np.array(q))) == plain, powers


@pytest.mark.parametrize("law", [td.laws.acoustics(1000, 2.2e9), td.laws.acoustics(1e12, 1e24)])
def test_a_wrong_sign_in_the_small_component(law):
    def step(q, ratio, f):
        return friedrichs(q, ratio, lambda q: last_times(-1, f(q)))

    feedback = td.check_step(step, schemes.lax_friedrichs, flux=law)
    assert not feedback.ok and "on a slope of p, it changes u by -1 times" in feedback.message
    assert td.check_step(friedrichs, schemes.lax_friedrichs, flux=law).ok


@pytest.mark.parametrize("jam", [1e-12, 1, 200, 1e12])
def test_the_data_reach_the_sonic_point(jam):
    def from_the_left(u, ratio, f):
        return u - ratio * (f(u) - f(np.roll(u, 1)))

    assert not td.check_step(from_the_left, schemes.godunov, flux=lambda u: u * (1 - u / jam)).ok


@pytest.mark.parametrize("width", [1e-12, 0.02, 20, 1e12])
def test_a_cell_width_of_any_size_may_be_written_in(width):
    feedback = td.check_step(lambda u, dt: u - dt / width * (u - np.roll(u, 1)), schemes.left)
    assert feedback.ok and f"Δx = {width:.4g}" in feedback.message


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_the_notes_on_transport(unit):
    def said(step):
        problem = td.Transport(lambda x: unit * np.sin(x * unit), unit, (0, 2 * np.pi / unit))
        return " ".join(td.solve(problem, step, 30, cfl=0.5, steps=1).notes)

    assert said(schemes.lax_wendroff.step) == ""
    assert f"about {unit / 2:.3g}, not {unit:.3g}" in said(
        lambda u, cfl: schemes.left.step(u, cfl / 2)
    )
    assert "depends on u" in said(lambda u, cfl: u - cfl * u / unit * (u - np.roll(u, 1)))
