import gc
import math
import tracemalloc

import numpy as np
import pytest
import sympy as sp

import tdlib as td
from tdlib import schemes
from tdlib.details import fast

BOX = td.Transport(lambda x: abs(x - 0.5) < 0.25)
y = sp.Symbol("x")


def test_eight_steps_at_cfl_one_give_the_datum_back():
    values = np.random.default_rng(0).random(8)
    assert (td.solve(td.Transport(values), schemes.upwind, cfl=1, steps=8).final == values).all()


def test_cfl_uses_the_real_speed():
    problem = td.Transport(lambda x: x < 0.5, speed=2)
    assert td.solve(problem, schemes.upwind, 100, cfl=0.9, steps=1).dt == pytest.approx(0.0045)
    run = td.solve(problem, schemes.upwind, 250, dt=0.01, t_final=1)
    assert run.cfl == 5 and run.blew_up_at == run.times[-1] < 1 and "blew up" in repr(run)


def test_inputs_are_never_changed_or_kept():
    values = np.array([1, 1, 0, 0])
    problem = td.Transport(values)
    first = td.solve(problem, schemes.upwind, cfl=0.5, steps=1)
    assert first.final.tolist() == [0.5, 1, 0.5, 0] and values.tolist() == [1, 1, 0, 0]
    values[:], first.values[:], first.x[:] = 7, 7, 7
    td.solve(problem, schemes.upwind, cfl=1.2, steps=9)
    assert td.solve(problem, schemes.upwind, cfl=0.5, steps=1).final.tolist() == [0.5, 1, 0.5, 0]


@pytest.mark.parametrize(
    ("dt", "t_final", "steps"),
    [(0.1, 0.3, 3), (0.3, 0.9, 3), (0.1, 0.35, 4), (0.1, 0, 0), (1, 1e-12, 1)],
)
def test_the_final_time_is_met_without_a_sliver(dt, t_final, steps):
    run = td.solve(BOX, schemes.centered_implicit, 8, dt=dt, t_final=t_final)
    assert (run.steps, run.times[-1], len(run.values)) == (steps, t_final, steps + 1)


@pytest.mark.parametrize("cfl", [1.1, 7, 1e3, 1e30, 1e200])
@pytest.mark.parametrize(
    ("problem", "scheme"),
    [
        (BOX, schemes.lax_wendroff),
        (BOX, schemes.leapfrog),
        (BOX, schemes.superbee),
        (td.Transport(lambda x: x < 0.5, inflow=1), schemes.centered),
        (td.ConservationLaw(lambda x: x < 0.5, sp.exp), schemes.rusanov(c=0)),
        (td.Relaxation(lambda x: x < 0.5), schemes.explicit_splitting),
    ],
)
def test_an_explosion_stops_cleanly(problem, scheme, cfl):
    run = td.solve(problem, scheme, 400, cfl=cfl, steps=5000)
    assert run.blew_up_at >= run.times[-1] and np.isfinite(run.values**2).all()


@pytest.mark.parametrize("scheme", [schemes.lax_wendroff, schemes.centered_implicit])
def test_the_fourier_jump_agrees_with_real_steps(scheme, monkeypatch):
    jumped = td.solve(BOX, scheme, 1001, cfl=0.8, t_final=1.0003, frames=2).final
    monkeypatch.setattr(fast, "FOURIER_WORK", math.inf)
    stepped = td.solve(BOX, scheme, 1001, cfl=0.8, t_final=1.0003, frames=2).final
    assert 0 < np.abs(jumped - stepped).max() < 1e-11


def test_long_runs_keep_positivity_and_exactness():
    assert td.solve(BOX, schemes.upwind, 2000, cfl=0.8, t_final=1, frames=2).final.min() >= 0
    assert td.solve(BOX, schemes.lax_wendroff, 2000, cfl=1, t_final=1, frames=2).error("max") == 0


@pytest.mark.parametrize(
    ("problem", "scheme"),
    [
        (BOX, schemes.minmod),
        (BOX, schemes.leapfrog),
        (td.Transport(np.sin, np.cos), schemes.upwind),
        (td.Transport(np.sin, inflow=math.sin), schemes.lax_wendroff),
        (td.ConservationLaw(np.sin), schemes.godunov),
        (td.Relaxation(np.sin), schemes.implicit_splitting),
    ],
    ids=["limiter", "three levels", "a(t)", "inflow", "conservation law", "relaxation"],
)
def test_memory_follows_the_frames(problem, scheme):
    def peak(steps, frames):
        gc.collect()  # Python's lists of spare objects start empty, whatever ran before
        tracemalloc.start()
        try:
            td.solve(problem, scheme, 500, dt=2e-4, steps=steps, frames=frames)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(100, 2)  # what is set up on first use does not count
    short = peak(100, 2)
    assert peak(5000, 2) < 1.25 * short
    assert peak(100, 101) > 2 * short  # frames do show


@pytest.mark.parametrize(
    ("initial", "values"),
    [
        (lambda x: math.floor(2 * x), [0, 0, 1, 1]),
        (lambda x: 1 if x < 0.5 else 0, [1, 1, 0, 0]),
        (lambda x: max(x, 0.5), [0.5, 0.5, 0.5, 0.75]),
        (lambda x: 0.2 < x < 0.6, [0, 1, 1, 0]),
        (lambda x: 3, [3] * 4),
        (lambda x: sp.Abs(x), [0, 0.25, 0.5, 0.75]),
        (3, [3] * 4),
        (sp.Rational(1, 2), [0.5] * 4),
        (4 * y, [0, 1, 2, 3]),
        (sp.Piecewise((1, y < 0.5), (0, True)), [1, 1, 0, 0]),
        ([True, False, True, False], [1, 0, 1, 0]),
        ((sp.S.One, 2, 3.0, 4), [1, 2, 3, 4]),
        (range(4), [0, 1, 2, 3]),
    ],
)
def test_data_as_students_give_them(initial, values):
    run = td.solve(td.Transport(initial), schemes.upwind, 4, cfl=1, t_final=0)
    assert run.final.tolist() == values and run.final.dtype == float and run.error() == 0


@pytest.mark.parametrize(
    "speed",
    [math.cos, np.cos, sp.cos(sp.Symbol("t")), lambda t, x: math.cos(t), lambda x, t: np.cos(t)],
)
def test_speeds_as_students_give_them(speed):
    run = td.solve(td.Transport(lambda x: x, speed), schemes.upwind, 4, dt=0.1, t_final=0.2)
    assert np.allclose(run.exact(), (run.x - math.sin(0.2)) % 1)


def test_a_zero_speed_runs_with_dt():
    run = td.solve(td.Transport([1, 2, 3], 0), schemes.lax_wendroff, dt=0.1, t_final=1)
    assert run.final.tolist() == [1, 2, 3] and run.cfl == 0 and run.error() == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cfl": math.nan}, "cfl must be finite"),
        ({"cfl": "0.5"}, "cfl must be a real number"),
        ({"cfl": 0}, "cfl must be positive"),
        ({"cfl": None}, "cfl and dt: neither"),
        ({"dt": 0.1}, "cfl and dt: both"),
        ({"steps": 3}, "t_final and steps: both"),
        ({"t_final": -1}, "t_final must be zero or more"),
        ({"cells": 10.5}, "cells must be a whole number"),
        ({"cells": 0}, "cells must be a whole number"),
        ({"cells": None}, "cells is needed"),
        ({"frames": 1}, "frames must be a whole number, 2 or more"),
        ({"cells": 10**12}, "1,000,000,000,000 cells were asked for"),
        ({"cfl": 1e-9}, "10,000,000,000 steps were asked for"),
        ({"cells": 10**6}, "cells × steps were asked for"),
        ({"cells": 10**5, "frames": 10**4}, "1,000,000,000 saved values were asked for"),
        ({"scheme": schemes.godunov}, "scheme Godunov is for a ConservationLaw"),
        ({"scheme": schemes.rusanov}, r"write td.schemes.rusanov\("),
        ({"scheme": "upwind"}, "scheme must come from"),
        ({"scheme": lambda values, cfl: None}, "returned nothing"),
        ({"scheme": lambda values, cfl: values[1:]}, r"returned shape \(9,\)"),
        ({"scheme": schemes.leapfrog, "adaptive": True}, "two-level"),
        ({"problem": np.sin}, "problem must be"),
        ({"problem": td.Transport([1, 2])}, "cells is 10, but the array"),
        ({"problem": td.Transport(1, 0)}, "give dt"),
        ({"problem": td.Transport(lambda x: 1 / x)}, "initial must be finite, but is inf at x = 0"),
        ({"problem": td.Transport(math.log)}, "initial failed at x = 0"),
        ({"problem": td.Transport(lambda x: None)}, "initial must give real numbers"),
        ({"problem": td.Transport(lambda x: 1j * x)}, "initial must give real numbers"),
    ],
)
def test_bad_arguments_to_solve(changes, message):
    arguments = {"problem": BOX, "scheme": schemes.upwind, "cells": 10, "cfl": 0.5, "t_final": 1}
    with pytest.raises((ValueError, TypeError), match=message):
        td.solve(**arguments | changes)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: td.Transport([1, math.nan]), "initial must be finite"),
        (lambda: td.Transport([]), "initial must be an array with at least one"),
        (lambda: td.Transport(["1", "2"]), "initial must give real numbers"),
        (lambda: td.Transport([[1, 2], [3, 4]]), "initial must be one row"),
        (lambda: td.Transport("sin(x)"), "not text"),
        (lambda: td.Transport(y * sp.Symbol("k")), "not on k"),
        (lambda: td.Transport(1, "1"), "speed must be a real number"),
        (lambda: td.Transport(1, lambda x: x), "write lambda t, x"),
        (lambda: td.Transport(1, domain=(1, 0)), "domain must be .* left < right"),
        (lambda: td.Transport(1, np.cos, inflow=1), "inflow needs a speed that is constant"),
        (lambda: td.Transport(1, form="conservative"), "form must be one of"),
        (lambda: td.ConservationLaw(1, np.sin), "sympy cannot trace flux"),
        (lambda: td.ConservationLaw(1, boundary="open"), "boundary must be one of"),
        (lambda: td.Relaxation(1, a=-1), "a must be positive"),
        (lambda: td.Relaxation(1, epsilon=0), "epsilon must be positive"),
        (lambda: schemes.rusanov("global"), "c, if it is not a number"),
        (lambda: schemes.nonconservative("right"), "velocity must be one of"),
        (lambda: td.norms.l2([1, 2], 0), "dx must be positive"),
        (lambda: td.convergence(BOX, schemes.left, 50, cfl=1, t_final=1), "cells must be a list"),
        (lambda: td.solve(BOX, schemes.left, 4, cfl=1, steps=1).error("L3"), "norm must be one"),
        (
            lambda: td.solve(td.Transport([1, 0]), schemes.left, cfl=0.5, steps=1).error(),
            "no exact",
        ),
    ],
)
def test_bad_arguments_elsewhere(attempt, message):
    with pytest.raises((ValueError, TypeError), match=message):
        attempt()


def test_convergence_does_not_invent_orders():
    exact, exploded = (
        td.convergence(BOX, schemes.left, [50, 100], cfl=cfl, t_final=1) for cfl in (1, 2)
    )
    assert np.isnan([exact.orders, exploded.orders]).all()
    assert "round-off" in repr(exact) and "blew up" in repr(exploded)
