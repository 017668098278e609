"""Values from outside the project.

pyclaw.json holds runs of PyClaw 5.14.0 (the Clawpack developers). The Gaussian errors are from
R. J. LeVeque's advection notebook for AMath 586 (University of Washington, 2019).
"""

import json
from pathlib import Path

import numpy as np
import pytest

import tdlib as td
from tdlib import schemes

CASES = json.loads((Path(__file__).parent / "pyclaw.json").read_text())["cases"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['equation']}-{case['scheme']}")
def test_pyclaw(case):
    if case["equation"] == "transport":
        problem = td.Transport(case["initial"], case["speed"])
    else:
        problem = td.ConservationLaw(case["initial"], lambda u: u**2 / 2, boundary=case["boundary"])
    run = td.solve(problem, getattr(schemes, case["scheme"]), dt=case["dt"], steps=case["steps"])
    assert np.abs(run.final - case["final"]).max() < 1e-12


@pytest.mark.parametrize(
    ("scheme", "cells", "steps", "error"),
    [
        (schemes.centered, 100, 1000, 0.92522573),
        (schemes.lax_friedrichs, 100, 120, 0.57125578),
        (schemes.lax_wendroff, 100, 200, 0.37208987),
        (schemes.lax_wendroff, 50, 75, 0.45112067),
        (schemes.lax_wendroff, 200, 300, 0.12459709),
        (schemes.lax_wendroff, 800, 1200, 0.00835477),
        (schemes.lax_wendroff, 1600, 2400, 0.00207901),
    ],
)
@pytest.mark.parametrize("frames", [2, None])
def test_leveque(scheme, cells, steps, error, frames):
    problem = td.Transport(lambda x: np.exp(-600 * (x - 0.5) ** 2))
    run = td.solve(problem, scheme, cells, dt=1 / steps, t_final=1, frames=frames)
    assert run.steps == steps
    assert run.error("max") == pytest.approx(error, abs=1e-8)
