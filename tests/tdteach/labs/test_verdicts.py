"""What a lab, a film and a table of errors say is true, and is what `solve` would say."""

import threading

import numpy as np
import pytest
import sympy as sp
from fluids import GAS, SOUND
from textbook import ACROSS, CURVATURE, IN_TIME

import tdlib as td
from tdlib import schemes
from tdlib.schemes import lax_wendroff, upwind
from tdlib.symbols import a
from tdteach.labs.printing import FirstLines


def sine(x):
    return np.sin(2 * np.pi * x)


def shown(lab):
    """The line under the figure, as the browser gets it."""
    return lab._renderer.row(lab._values(lab._index()), lab._moment()).pictures[0]["verdict"]


def test_a_small_datum_has_a_small_error():
    """Upwind's viscosity aΔx(1 − ν)/2 damps the sine, whose L¹ norm is 2/π."""
    error = 1e-11 * 2 / np.pi * (1 - np.exp(-4 * np.pi**2 / 800))
    lab = td.lab(upwind, initial=lambda x: 1e-11 * sine(x))
    assert lab.verdict == f"Upwind: L¹ error {error:.2g}, no overshoot."


def test_round_off_is_judged_beside_the_data():
    tiny = td.Transport(lambda x: sine(x / 1e-9), domain=(0, 1e-9))
    study = td.convergence(tiny, lax_wendroff, cfl=0.8, t_final=1e-9, norm="l1")
    assert np.allclose(study.orders, 2, atol=0.02)
    study = td.convergence(td.Transport(0, inflow=np.sin), upwind, cfl=1, t_final=0.7)
    assert np.isnan(study.orders).all() and repr(study).count("round-off") == 4


def test_the_table_of_a_system_shows_the_errors_that_give_its_order():
    problem = td.ConservationLaw([sine, 0], td.laws.acoustics(1000, 2.2e9))
    study = td.convergence(problem, schemes.godunov, [20, 40], cfl=0.5, t_final=2e-4)
    header, coarse, fine = (line.split() for line in repr(study).splitlines())
    assert header[-3:] == ["relative", "ratio", "order"]
    assert float(coarse[2]) / float(fine[2]) == pytest.approx(float(fine[3]), abs=0.02)


def test_a_viscosity_that_lasts_makes_another_equation():
    def step(v, cfl, dt, dx):
        behind, ahead = np.roll(v, 1), np.roll(v, -1)
        return v - cfl * (ahead - behind) / 2 + 0.01 * dt / dx**2 * (ahead - 2 * v + behind)

    def table(scheme):
        return repr(td.convergence(td.Transport(sine), scheme, [40, 80], cfl=0.1, t_final=0.5))

    family = td.Scheme(IN_TIME + a * ACROSS - sp.Symbol("mu") * CURVATURE)
    assert "Note: Your scheme approximates u_t + a*u_x - u_xx/100 = 0" in table(
        family.subs("mu", 0.01)
    )
    assert "Note" in table(step) and "Note" not in table(upwind)
    box = td.Transport(lambda x: abs(x - 0.5) < 0.251)
    assert "Note" not in repr(td.convergence(box, upwind, cfl=0.5, t_final=1, norm="max"))


def test_a_measured_rate_is_that_of_the_time_shown():
    """Upwind grows by at most 2|ν| − 1, and ν = 1.2 cos t soon falls below 1."""
    box = td.Transport(lambda x: abs(x - 0.5) < 0.251, np.cos, (0, 2))
    times = np.arange(1, 21) * 0.157
    frames = list(td.film(box, upwind, 120, 1.2, times, (-0.4, 1.4), hold=False))
    for frame in frames:
        bound = 2 * abs(1.2 * np.cos(frame.time - 0.03)) - 1
        assert frame.growth is None or frame.growth <= bound + 1e-9
    assert frames[1].growth > 1.2 > frames[2].growth > 1
    assert frames[4].verdict.startswith("outside the axes, size ×")


def test_an_overflow_says_when_its_rate_was_measured():
    (frame,) = td.film(td.ConservationLaw(sine), schemes.godunov, 50, 3, [1.2], (-2, 2), hold=False)
    (held,) = td.film(td.ConservationLaw(sine), schemes.godunov, 50, 3, [1.2], (-2, 2))
    assert frame.growth == held.growth and f"(measured at t = {held.time:.2g})" in frame.verdict


def test_a_bounded_overshoot_is_never_called_unstable():
    problem, times = td.ConservationLaw(lambda x: (1 + sine(x)) / 2), np.linspace(0, 1, 21)
    frames = list(td.film(problem, schemes.richtmyer, 100, 0.8, times, (-0.05, 1.05), hold=False))
    assert frames[-1].outside and not any(frame.growth for frame in frames)


def test_a_compression_is_no_instability():
    problem = td.Transport(1, lambda t, x: sine(x), form="continuity")
    (frame,) = td.film(problem, upwind, 100, 0.5, [0.5], (0, 2), hold=False)
    assert frame.size > 2 and frame.growth is None


def test_the_time_of_a_lab_follows_its_speed():
    lab = td.lab(lambda v, cfl: v - cfl * (v - np.roll(v, 1)), speed=340, cells=25)
    assert lab.controls["time"].max == pytest.approx(1e-3) and "L¹ error" in lab.verdict
    slow = td.lab(schemes.godunov, initial=lambda x: 1e-6 * sine(x), cells=25)
    assert slow.controls["time"].max == 1e6 and slow.controls["datum"].options == ("yours",)


def test_a_step_for_a_system_without_its_flux():
    def step(q, ratio):
        return q - ratio * (q - np.roll(q, 1, axis=1))

    said = shown(td.lab(step, cells=25))
    assert (
        said.startswith("AxisError") and "(return q - ratio * (q - np.roll(q, 1, axis=1)))" in said
    )
    assert "The lab ran the transport equation" in said and "flux=" in said
    with pytest.raises(ValueError) as failure:
        td.solve(td.Transport(sine), step, 25, cfl=0.5, steps=1)
    assert failure.value.__notes__ and all(note in said for note in failure.value.__notes__)


@pytest.mark.parametrize(
    ("scheme", "initial", "flux"),
    [
        (lambda v, dt, dx: v - dt / dx * v * (v - np.roll(v, 1)), sine, td.laws.burgers),
        (schemes.muscl(schemes.godunov, lambda r: 1), sine, td.laws.burgers),
        (schemes.hll, lambda x: [1, 0, 1] if x < 0.5 else [0.125, 0, 0.1], GAS),
        (schemes.hll, [0.05, sine], td.Law(lambda e, v: [v, e**3])),
        (lambda q, ratio: q - ratio * (q - np.roll(q, 1, axis=1)), [sine, 0], SOUND),
    ],
)
def test_a_lab_has_the_notes_of_a_run(scheme, initial, flux):
    lab = td.lab(scheme, initial=initial, flux=flux, cells=25, cfl=0.4, boundary="periodic")
    problem = td.ConservationLaw(initial, flux)
    notes = td.solve(problem, scheme, 25, cfl=0.4, steps=1).notes
    assert notes and all(f"Note: {note}" in lab.verdict for note in notes)


def test_a_step_that_fails_only_on_an_impulse_runs_as_in_solve():
    def step(v, cfl):
        return v * (1 - cfl * (1 - np.roll(v, 1) / v))

    assert "L¹ error" in td.lab(step, initial=lambda x: 2 + sine(x), cells=25).verdict


def test_a_step_that_prints(capsys):
    def step(v, cfl):
        print("cfl is", cfl)
        return v - cfl * (v - np.roll(v, 1))

    lab = td.lab(step, cells=25)
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("cfl is") and len(lines) == 6 and "leaves out the rest" in lines[5]
    assert "L¹ error" in lab.verdict and shown(lab)
    print("the notebook's own")
    assert capsys.readouterr().out == "the notebook's own\n"


def test_a_long_line_is_cut_and_another_cell_is_not(capsys):
    with FirstLines().within():
        print("u" * 10**6)
        cell = threading.Thread(target=print, args=["from another cell"])
        cell.start()
        cell.join()
    out = capsys.readouterr().out
    assert len(out) < 700 and out.endswith("from another cell\n")
