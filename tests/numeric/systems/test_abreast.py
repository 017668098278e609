"""The short cuts of a system's steps give what the plain way gives."""

import numpy as np
import pytest
from fluids import GAS, WATER, dam, jump, sod

import tdlib as td
from tdlib import schemes
from tdlib.numeric.abreast import abreast
from tdlib.numeric.finite_volume import engine
from tdlib.numeric.solver import method_for

LOCAL = [
    schemes.godunov,
    schemes.murman_roe,
    schemes.roe,
    schemes.hll,
    schemes.rusanov("local"),
    schemes.mc,
    schemes.muscl(schemes.hll, schemes.minmod),
    schemes.weno5(schemes.roe),
]
TIMES = np.array([0, 0.001, 0.002, 0.1, 0.2])


def together(problem, scheme, cfls, bounds=(-1, 9)):
    method = method_for(problem, scheme)
    return abreast(problem, method, method.grid(problem, 40), cfls, TIMES, bounds)


@pytest.mark.parametrize("scheme", LOCAL, ids=repr)
@pytest.mark.parametrize(
    "problem", [dam(), jump(GAS, (1, 0.75, 1), (0.125, 0, 0.1))], ids=["water", "a sonic fan"]
)
def test_runs_abreast_are_those_of_solve(problem, scheme):
    records = together(problem, scheme, [0.2, 0.35, 0.5])
    assert list(records) == [0.2, 0.35, 0.5]
    for cfl, record in records.items():
        for time, (values, steps) in zip(TIMES, record, strict=True):
            run = td.solve(problem, scheme, 40, cfl=cfl, t_final=time)
            assert steps == run.steps and np.abs(values - run.final).max() < 1e-12


def test_a_run_out_of_the_ordinary_is_left_out_and_spoils_no_other():
    assert td.solve(sod(), schemes.hll, 40, cfl=1.6, t_final=0.2).blew_up_at
    records = together(sod(), schemes.hll, [1.6, 0.9])
    alone = td.solve(sod(), schemes.hll, 40, cfl=0.9, t_final=0.2)
    assert list(records) == [0.9] and np.allclose(records[0.9][-1][0], alone.final)
    assert not together(sod(), schemes.hll, [0.9], bounds=(0.2, 9))
    assert not together(sod(), schemes.rusanov(), [0.9])
    assert not together(sod("wall"), schemes.hll, [0.9])
    assert not together(jump(WATER, (1, 0), (0, 0)), schemes.hll, [0.9])


@pytest.mark.parametrize("scheme", LOCAL, ids=repr)
@pytest.mark.parametrize("at", [0.01, 0.5, 0.99, 2])
def test_cells_at_rest_need_no_step(monkeypatch, scheme, at):
    problem, finals = jump(GAS, (1, 0.75, 1), (0.125, 0, 0.1), at=at), []
    for threshold in (0, np.inf):
        monkeypatch.setattr(engine, "_WORTH_A_LOOK", threshold)
        finals.append(td.solve(problem, scheme, 100, cfl=0.5, steps=20).final)
    assert np.abs(finals[0] - finals[1]).max() < 1e-13
