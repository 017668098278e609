"""The ready-made lab of a system, and its films."""

import numpy as np
import pytest
from fluids import GAS, P_SYSTEM, SOUND, TYPED_GAS, WATER, sod
from rows import unpacked

import tdlib as td
from tdlib import schemes


def test_a_film_meets_each_time_and_agrees_with_solve():
    times = [0, 0.003, 0.004, 0.1, 0.2]
    for frame, time in zip(td.film(sod(), schemes.mc, 50, 0.9, times, (0, 2), hold=False), times):
        run = td.solve(sod(), schemes.mc, 50, cfl=0.9, t_final=time)
        assert frame.time == time and frame.step == run.steps
        assert np.array_equal(frame.values, run.final)
    assert frame.verdict == f"L¹ error {run.error('l1'):#.2g}"


def test_a_film_that_cannot_go_on_says_when_and_why():
    *_, frame = td.film(sod(), schemes.rusanov(), 50, 1.3, [0, 0.1, 0.2], (0, 2), hold=False)
    run = td.solve(sod(), schemes.rusanov(), 50, cfl=1.3, t_final=0.2)
    assert frame.held and np.array_equal(frame.values, run.final)
    assert frame.verdict.startswith(f"stopped at t = {run.blew_up_at:.2g}")
    assert "pressure is negative" in frame.verdict


def test_the_lab_draws_the_primitive_variables_of_the_run():
    lab = td.lab(schemes.hll, schemes.mc, flux=GAS, cells=50, cfl=0.9)
    run = td.solve(sod(), schemes.hll, 50, cfl=0.9, t_final=lab.controls["time"].value)
    for ax, row in zip(lab.figure.axes, GAS.primitive(run.final)):
        assert np.allclose(ax.lines[1].get_ydata(), row) and len(ax.lines[0].get_ydata()) == 400
        assert ax.get_ylim()[0] < row.min() and row.max() < ax.get_ylim()[1]
    assert lab.verdict.startswith(f"HLL: L¹ error {run.error('l1'):#.2g}. MC: L¹ error")


@pytest.mark.parametrize("law", [SOUND, td.laws.shallow_water(), GAS, P_SYSTEM], ids=repr)
def test_every_entry_of_every_menu_draws(law):
    lab = td.lab(flux=law, cells=25)
    for name in ("scheme", "datum", "boundary"):
        for index in range(len(lab.controls[name].options)):
            lab.controls[name].index = index
            for position in (20, len(lab._positions) - 1):
                for picture in lab._renderer.row(lab._values(position)).pictures:
                    assert not picture["error"] and "nan" not in picture["verdict"], picture
        lab.controls[name].index = 0
    assert {"Godunov", "Roe"} < set(lab.controls["scheme"].options)


def test_sound_is_exact_at_cfl_one_and_unstable_past_it():
    lab = td.lab(schemes.godunov, flux=SOUND, initial="pulse", boundary="wall", cfl=1)
    assert lab.verdict == "Godunov: exact."
    lab.controls["cfl"].value = 1.2
    assert "unstable" in lab.verdict


def test_your_own_datum_and_step():
    def step(q, dt, dx, f):
        left, right = np.roll(q, 1, axis=1), np.roll(q, -1, axis=1)
        return (left + right) / 2 - dt / (2 * dx) * (f(right) - f(left))

    for initial in (lambda x: [2 if x < 0.4 else 1, 0], [np.repeat([2, 1], 15), 0]):
        lab = td.lab(step, schemes.lax_friedrichs, flux=WATER, initial=initial, cells=50)
        mine, theirs = (words.split(": ")[1] for words in lab.verdict[:-1].split(". "))
        assert mine == theirs and mine.startswith("L¹ error")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"flux": WATER, "initial": "Sod"}, "dam break"),
        ({"flux": WATER, "initial": np.sin}, "2 components"),
        ({"flux": WATER, "speed": 2}, "not both"),
        ({"flux": td.Law(lambda p, u: [u, -p])}, "not hyperbolic"),
        ({"flux": TYPED_GAS}, "exact Riemann solution"),
        ({"boundary": "wall"}, "needs a system"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ValueError, match=words):
        td.lab(schemes.godunov, **arguments)


def test_the_measured_growth_of_sound_is_that_of_the_shortest_wave():
    problem = td.ConservationLaw(lambda x: [np.exp(-400 * (x - 0.4) ** 2), 0], SOUND)
    *_, frame = td.film(problem, schemes.godunov, 200, 1.3, [0.25, 0.5], (-1, 1.1), hold=False)
    assert frame.growth == pytest.approx(2 * 1.3 - 1, abs=0.02)


@pytest.mark.parametrize("datum", ["dam break", "dry dam break"])
def test_a_drag_shows_what_each_run_alone_would(datum):
    lab = td.lab(schemes.hll, schemes.rusanov(), flux=WATER, initial=datum, cells=50, cfl=0.9)
    for cfl in (0.5, 1, 1.2):
        lab.controls["cfl"].value = cfl
        alone = td.lab(schemes.hll, schemes.rusanov(), flux=WATER, initial=datum, cells=50, cfl=cfl)
        assert unpacked(lab._row(lab._index())) == unpacked(alone._view.scene["row"])
    together = {
        scheme for (scheme, _), run in lab._renderer.update.__self__._records.items() if run
    }
    assert len(together) == (2 if datum == "dam break" else 0)


@pytest.mark.parametrize("law", [SOUND, td.laws.shallow_water(), GAS], ids=repr)
def test_the_time_grows_so_that_a_wave_reaches_the_wall_that_is_chosen(law):
    lab = td.lab(flux=law, cells=50)
    time, short = lab.controls["time"], lab.controls["time"].max
    lab.controls["boundary"].value = "wall"
    opened_so = td.lab(flux=law, cells=50, boundary="wall")
    assert time.value == time.max == opened_so.controls["time"].max > 3 * short
    assert (
        lab._view.scene["times"][-1] == lab.figure.axes[-1].get_xlim()[1] == pytest.approx(time.max)
    )
    at_the_wall = lab.figure.axes[0].lines[1].get_ydata()
    time.value = 0
    at_first = lab.figure.axes[0].lines[1].get_ydata()
    assert (abs(at_the_wall - at_first)[[0, -1]] > 0.1).all()
    lab.controls["boundary"].value = "outflow"
    opening, offered = lab.offer({"boundary": "wall"})._exported()["sweeps"]
    assert time.value == time.max == short == pytest.approx(opening["times"][-1])
    assert offered["times"] == opened_so._view.scene["times"]
