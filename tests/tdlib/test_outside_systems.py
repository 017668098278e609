"""Values from outside the project.

pyclaw_systems.json holds runs of PyClaw 5.14.0 (the Clawpack developers). The star states are
E. F. Toro's, and the dam break is Stoker's, as SWASHES 1.5 (Delestre and others) computes it.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from fluids import GAS, jump

import tdlib as td

CASES = json.loads((Path(__file__).parent / "pyclaw_systems.json").read_text())["cases"]


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['law']}-{c['scheme']}-{c['boundary']}")
def test_pyclaw(case):
    law = getattr(td.laws, case["law"])(**case["parameters"])
    problem = td.ConservationLaw(case["initial"], law, boundary=case["boundary"])
    run = td.solve(problem, getattr(td.schemes, case["scheme"]), dt=case["dt"], steps=case["steps"])
    assert np.abs(run.final - case["final"]).max() < 1e-13


@pytest.mark.parametrize(
    ("left", "right", "p", "u", "densities"),
    [
        ((1, 0, 1), (0.125, 0, 0.1), 0.30313, 0.92745, (0.42632, 0.26557)),
        ((1, -2, 0.4), (1, 2, 0.4), 0.00189, 0, (0.02185, 0.02185)),
        ((1, 0, 1000), (1, 0, 0.01), 460.894, 19.5975, (0.57506, 5.99924)),
    ],
)
def test_toros_star_states(left, right, p, u, densities):
    solution = GAS.riemann(GAS.conserved(*left), GAS.conserved(*right))
    for state, side, rho in zip(solution.states[1:3], (-1e-3, 1e-3), densities):
        assert GAS.primitive(state) == pytest.approx([rho, u, p], rel=1e-4, abs=1e-5)
        assert np.allclose(solution(u + side), state)


def test_stokers_dam_break():
    water = td.laws.shallow_water()
    problem = jump(water, (0.005, 0), (0.001, 0), at=5, domain=(0, 10))
    run = td.solve(problem, td.schemes.hll, 20, cfl=0.9, t_final=6)
    assert list(run.x[[8, 11]]) == [4.25, 5.75]
    solution = water.riemann([0.005, 0], [0.001, 0])
    for q in (run.exact()[:, [8, 11]], solution(np.array([-0.75, 0.75]) / 6)):
        h, u = water.primitive(q)
        assert h == pytest.approx([0.003653428, 0.002539365], rel=1e-5)
        assert u == pytest.approx([0.0643149, 0.1272793], rel=1e-5)
