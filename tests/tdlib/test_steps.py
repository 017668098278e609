"""A finite-volume scheme takes any reconstruction, numerical flux and time step, with any law."""

import numpy as np
import pytest

import tdlib as td
from tdlib import fluxes, schemes
from tdlib.details.interfaces import Grid
from tdlib.steps import FiniteVolume, Splitting
from tdlib.time_steps import heun


def centered_slopes(q, law):
    half = (q[:, 2:] - q[:, :-2]) / 4
    return (q[:, 1:-1] + half)[:, :-1], (q[:, 1:-1] - half)[:, 1:]


def wave(x):
    return 1 + np.sin(2 * np.pi * x) / 4


class Sound(td.Relaxation):
    """Two components and no source: p = wave(x − 2t) + wave(x + 2t)."""

    def grid(self, cells):
        grid = super().grid(cells)
        return Grid(grid.x, grid.dx, self.exact(grid, 0))

    def exact(self, grid, t):
        right, left = wave(grid.x - 2 * t), wave(grid.x + 2 * t)
        return np.array([right + left, 2 * (right - left)])


@pytest.mark.parametrize("flux", [fluxes.godunov, fluxes.local_rusanov])
@pytest.mark.parametrize("problem", [td.ConservationLaw(wave), Sound(wave)], ids=["one", "two"])
@pytest.mark.parametrize(("parts", "order"), [((), 1), ((centered_slopes, heun, 2), 2)])
def test_any_part_goes_with_any_law(flux, problem, parts, order):
    scheme = FiniteVolume("assembled", flux, *parts)
    if isinstance(problem, Sound):  # with no source, the splitting is its transport alone
        scheme = Splitting("assembled", lambda u, *_: u, scheme)
    coarse, fine = (td.solve(problem, scheme, n, cfl=0.4, t_final=0.2) for n in (100, 200))
    errors = [np.abs(run.final - run.exact()).mean() for run in (coarse, fine)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)
    assert np.ptp(fine.mass()) < 1e-14


@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
def test_upwind_and_lax_friedrichs_on_burgers(boundary):
    values = np.random.default_rng(0).uniform(-1, 1, 20)
    problem = td.ConservationLaw(values, boundary=boundary)
    padded = np.pad(values, 1, "wrap" if boundary == "periodic" else "edge")
    v, w, ratio = padded[:-1], padded[1:], 0.8
    by_hand = {
        schemes.upwind: np.where(v + w > 0, v, w) ** 2 / 2,
        schemes.lax_friedrichs: (v**2 + w**2) / 4 - (w - v) / (2 * ratio),
    }
    for scheme, flux in by_hand.items():
        run = td.solve(problem, scheme, dt=ratio / 20, steps=1)
        assert np.allclose(run.final, values - ratio * np.diff(flux), 0, 1e-15)
        assert repr(run).startswith(scheme.name) and run.notes == []


@pytest.mark.parametrize("scheme", [schemes.upwind, schemes.lax_friedrichs], ids=repr)
@pytest.mark.parametrize("speed", [2, -2])
def test_with_a_linear_flux_they_are_the_schemes_for_transport(scheme, speed):
    values = np.random.default_rng(1).random(20)
    law, transport = td.ConservationLaw(values, lambda u: speed * u), td.Transport(values, speed)
    ours, theirs = (td.solve(p, scheme, cfl=0.7, t_final=0.3) for p in (law, transport))
    assert np.allclose(ours.values, theirs.values, 0, 1e-14)


def test_lax_friedrichs_is_entropic_up_to_cfl_one():
    problem = td.ConservationLaw(np.random.default_rng(2).uniform(-1, 1, 30))
    sound, broken = (td.solve(problem, schemes.lax_friedrichs, cfl=c, steps=5) for c in (1, 1.5))
    assert sound.entropy_residual().max() < 1e-12 < broken.entropy_residual().max()
    assert broken.notes == ["The CFL condition is broken: max|f′| Δt/Δx = 1.5 > 1."]


@pytest.mark.parametrize("scheme", [schemes.upwind, schemes.lax_friedrichs], ids=repr)
def test_they_serve_in_convergence_labs_and_checks(scheme):
    study = td.convergence(td.ConservationLaw(wave), scheme, [100, 200], cfl=0.8, t_final=0.2)
    assert study.orders[0] == pytest.approx(1, abs=0.1)
    lab = td.lab(scheme, flux=td.laws.burgers, initial=wave, cells=100, cfl=0.8)
    run = td.solve(td.ConservationLaw(wave), scheme, 100, cfl=0.8, steps=156)
    assert np.allclose(lab.figure.axes[0].lines[0].get_ydata(), run.final)
    assert {"Upwind", "Lax–Friedrichs", "Godunov"} <= set(lab.controls["scheme"].options)

    def step(values, dt):
        return td.solve(td.ConservationLaw(values), scheme, dt=dt, steps=1).final

    assert td.check_step(step, scheme, flux=td.laws.burgers).ok
    assert not td.check_step(step, scheme, flux=lambda u: u**3).ok
