"""The x–t diagram: where its shocks are, and that its lines are true."""

import numpy as np
import pytest
import sympy as sp
from fluids import P_SYSTEM, SOUND, dam, jump, sod
from working import assert_curves_differ

import tdlib as td


def open_line(initial, flux=td.laws.burgers):
    return td.ConservationLaw(initial, flux, (-1, 5), "outflow")


def box(x):
    return (x > 0) & (x < 1)


def triangle(u):
    return sp.Min(u, (1 - u) / 2)


def drawn(diagram):
    return {line.get_label(): np.array(line.get_data()) for line in diagram.figure.axes[0].lines}


def test_a_fan_overtakes_a_shock():
    diagram = td.characteristics(open_line(box), 8)
    for t in 1e-3, 1, 2, 3, 8, 12:
        assert diagram.shocks(t) == pytest.approx(
            [1 + t / 2 if t < 2 else (2 * t) ** 0.5], abs=1e-6
        )
    lines = drawn(diagram)
    assert list(lines) == ["characteristics", "fan", "shock"]
    assert_curves_differ(diagram.figure)

    def path(t):
        return np.where(t < 2, 1 + t / 2, np.sqrt(2 * t))

    x, t = lines["shock"]
    assert np.nanmax(abs(x - path(t))) < 1e-4 and np.nanmax(t) == 8 and np.nanmin(t) < 1e-3
    x, t = lines["fan"]
    assert np.nanmax(x - path(t)) == pytest.approx(0, abs=0.01)  # it ends on the shock
    assert repr(diagram) == "<x–t diagram up to t = 8, which ends with shocks at x = 4>"


SHOCKS = {
    "two": (open_line(lambda x: 2.0 - (x > 0) - (x > 1)), 0.5, [0.75, 1.25]),
    "merged": (open_line(lambda x: 2.0 - (x > 0) - (x > 1)), 3, [3.5]),
    "before breaking": (td.ConservationLaw(lambda x: np.sin(2 * np.pi * x)), 0.158, []),
    "after breaking": (td.ConservationLaw(lambda x: np.sin(2 * np.pi * x)), 0.161, [0.5]),
    "around a ring": (td.ConservationLaw(lambda x: np.sin(2 * np.pi * x) + 0.5), 1.5, [0.25]),
    "on the seam": (td.ConservationLaw(lambda x: -np.sin(2 * np.pi * x)), 1, [0]),
    "cubic": (open_line(lambda x: -np.sign(x), lambda u: u**3), 1, [0.75]),
    "traffic": (open_line(lambda x: 0.5 + (x > 2) / 2, lambda u: u * (1 - u)), 2, [1]),
    "a fan": (open_line(lambda x: x > 0), 1, []),
    "a contact": (open_line(box, lambda u: u), 1, []),
    "a contact at a kink": (open_line(lambda x: 0.2 if x < 0 else 1 / 3, triangle), 1, []),
    "gone": (open_line(lambda x: x < 4), 3, []),
    "a constant": (td.ConservationLaw(1), 1, []),
    "Sod": (sod(), 0.2, [0.850431]),
    "sound": (jump(SOUND, (1, 0), (0, 0), "wall"), 1, []),
    "transport": (td.Transport(np.sin), 1, []),
}


@pytest.mark.parametrize(("problem", "t", "places"), SHOCKS.values(), ids=SHOCKS)
def test_shocks(problem, t, places):
    diagram = td.characteristics(problem, t)
    assert diagram.shocks(t) == pytest.approx(places, abs=1e-5)
    assert ("shock" in drawn(diagram)) == bool(places) or problem is SHOCKS["gone"][0]


def test_only_the_shock_of_a_periodic_wave_is_drawn():
    x, t = drawn(td.characteristics(SHOCKS["around a ring"][0], 1.5))["shock"]
    assert np.nanmax(abs(np.sin(np.pi * (x - 0.5 - t / 2)))) < 1e-4
    assert np.nanmin(t) == pytest.approx(1 / (2 * np.pi), abs=0.01)


def test_a_contact_ends_where_a_shock_takes_it():
    problem = td.ConservationLaw(lambda x: abs(x - 0.5) < 0.2, triangle)
    x, t = drawn(td.characteristics(problem, 1))["contact"]
    assert np.nanmax(x) == pytest.approx(1.3, abs=0.01)


def test_curved_characteristics():
    problem = td.Transport(np.cos, lambda t, x: x, (-2, 2), form="continuity")
    x, t = drawn(td.characteristics(problem, 2))["characteristics"]
    feet = np.where(abs(x) < 2, x * np.exp(-t), np.nan)
    assert np.nanmax(abs(np.diff(feet))) < 1e-4 and np.nanmax(feet) > 1.9


def test_the_waves_of_a_system():
    lines = drawn(td.characteristics(sod(), 0.2))
    assert list(lines) == ["fan", "contact", "shock"]
    assert lines["contact"][0, 1] == pytest.approx(0.5 + 0.2 * 0.92745, abs=1e-5)
    speed = P_SYSTEM.riemann([1, 0], [2, 0]).speeds[1, 0]
    typed = td.characteristics(jump(P_SYSTEM, (1, 0), (2, 0)), 0.3)
    assert typed.shocks(0.2) == pytest.approx([0.5 + 0.2 * speed])


@pytest.mark.parametrize(
    ("problem", "t", "error", "words"),
    [
        (dam("wall"), 1, ValueError, "waves have met"),
        (td.ConservationLaw([np.sin, 0], SOUND), 1, ValueError, "constant between a few jumps"),
        (open_line(np.sin, lambda u: u**3), 1, ValueError, "neither convex nor concave"),
        (td.Transport(np.sin), 1e9, ValueError, "the limit for a diagram is 20"),
        (td.Transport(np.sin), 0, ValueError, "t_final must be positive"),
        (td.Relaxation(np.sin), 1, TypeError, "not a Relaxation"),
    ],
)
def test_refusals(problem, t, error, words):
    with pytest.raises(error, match=words):
        td.characteristics(problem, t)
