import numpy as np
import pytest

import tdlib as td
from tdlib import schemes


def datum(x):
    return 0.5 + np.sin(2 * np.pi * x)


def run(scheme=schemes.implicit_splitting, cfl=0.8, **options):
    return td.solve(td.Relaxation(datum, **options), scheme, 100, cfl=cfl, t_final=0.4)


@pytest.mark.parametrize("a", [2.5, 4, 9])
@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
def test_the_distance_to_rusanov_is_proportional_to_epsilon(a, boundary):
    runs = {e: run(a=a, epsilon=e, boundary=boundary) for e in (1e-5, 1e-7, 1e-9, 1e-14)}
    law = td.ConservationLaw(datum, boundary=boundary)
    limit = td.solve(law, schemes.rusanov(a**0.5), 100, dt=runs[1e-5].dt, t_final=0.4).final
    *ratios, last = (td.norms.l1(r.final[0] - limit, r.dx) / e for e, r in runs.items())
    assert np.allclose(ratios, ratios[0], rtol=0.01) and ratios[0] > 1 and last * 1e-14 < 1e-12


def test_a_linear_flux_against_the_exact_mode():
    """For f = p/2 one Fourier mode obeys a 2 × 2 system. With a ≠ 1, this tests the factor a."""
    from scipy.linalg import expm

    k = 2j * np.pi
    mode = expm(0.3 * np.array([[0, -k], [-3 * k + 0.5, -1]])) @ [1, 0.5]
    problem = td.Relaxation(lambda x: np.cos(2 * np.pi * x), lambda p: p / 2, a=3, epsilon=1)
    for scheme in (schemes.explicit_splitting, schemes.implicit_splitting):
        found = td.solve(problem, scheme, 2000, cfl=0.9, t_final=0.3)
        assert np.allclose(found.final, np.outer(mode, np.exp(k * found.x)).real, atol=3e-3)
        assert np.ptp(found.mass()) < 1e-14


def test_explicit_splitting_explodes_past_two_epsilon():
    calm, stiff = (run(schemes.explicit_splitting, epsilon=0.004 / r) for r in (1.5, 4))
    assert calm.blew_up_at is None and calm.notes == []
    assert stiff.blew_up_at and "Δt/ε = 4 > 2" in repr(stiff)


def test_broken_conditions_run_and_are_reported():
    assert "sub-characteristic" in repr(run(a=0.3)) and run(a=0.3).blew_up_at
    assert "CFL condition" in repr(run(cfl=1.1))
    assert td.solve(
        td.Relaxation(datum), schemes.implicit_splitting, 100, cfl=1.1, steps=999
    ).blew_up_at
    with pytest.raises(ValueError, match="no exact solution"):
        run().error()


@pytest.mark.parametrize("epsilon", [1, 1e-2, 1e-4, 1e-14])
def test_implicit_splitting_keeps_the_bounds_for_every_epsilon(epsilon):
    """Rough data in [−2, 2] for Burgers: a = 4 is the least that is sub-characteristic."""

    def bounded(a, cfl):
        data = np.random.default_rng(0).choice([-2, -0.7, 0, 1.1, 2], 200)
        problem = td.Relaxation(data, a=a, epsilon=epsilon)
        bounds = td.solve(problem, schemes.implicit_splitting, cfl=cfl, steps=100).bounds()
        return np.abs(bounds).max() <= 2 + 1e-13

    assert all(bounded(4, cfl) for cfl in (0.1, 0.6, 1))
    assert not bounded(2, 1) and not bounded(4, 1.1)
