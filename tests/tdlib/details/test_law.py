"""What is derived from a typed flux, and what the three built-in laws add to it."""

import numpy as np
import pytest
import sympy as sp
from fluids import GAS, P_SYSTEM, SOUND, TYPED_GAS, WATER, random_states

import tdlib as td

h, g, rho, p, K = sp.symbols("h g rho p K", positive=True)
u = sp.Symbol("u", real=True)
MATRIX = np.array([[1, 2, 0], [2, 0, 1], [0, 1, 3.5]])
LAWS = {
    "sound": SOUND,
    "water": WATER,
    "gas": GAS,
    "p-system": P_SYSTEM,
    "typed water": td.Law(lambda h, hu: (hu, hu**2 / h + 9.81 * h**2 / 2)),
    "a cubic with no rational root": td.Law(lambda q: MATRIX @ q),
    "a double speed": td.Law(lambda a, b, c: [a, b, a + 2 * c]),
    "a root in the matrix": td.Law(lambda a, b: sp.Matrix([sp.sqrt(2) * b, a + b])),
    "magnetic": td.Law(
        lambda r, m, n, b: [m, m * m / r + r + b * b / 2, m * n / r - b, (b * m - n) / r]
    ),
    "scalar": td.Law(lambda u: u**2 / 2),
}


@pytest.mark.parametrize("name", LAWS)
def test_speeds_are_in_order_and_go_with_their_eigenvectors(name):
    law = LAWS[name]
    speeds, vectors = sp.Matrix(law.speeds()), law.eigenvectors()
    for state in ([1.3, 0.4, 2.9, 0.5], [0.2, -0.7, 5, 1]):
        point = dict(zip(law.variables, state))
        a, s, r = (
            np.array(m.subs(point).evalf(), float) for m in (law.jacobian(), speeds, vectors)
        )
        assert np.allclose(s.ravel(), np.sort(np.linalg.eigvals(a)))
        assert np.allclose(a @ r, r * s.T) and np.linalg.cond(r) < 1e3
        column = np.array(state[: len(a)], float)[:, np.newaxis]
        assert np.allclose(law.system.speeds(column), s)
        differences = law.flux(column + 1e-6 * np.eye(len(a))) - law.flux(column)
        assert np.allclose(differences / 1e-6, a, rtol=1e-4, atol=1e-4)


def test_the_textbook_speeds_with_letters_for_the_constants():
    assert td.laws.acoustics(rho, K).speeds() == [-sp.sqrt(K / rho), sp.sqrt(K / rho)]
    water, c = td.laws.shallow_water(g), sp.sqrt(g * h)
    assert water.speeds(water.conserved(h, u)) == [u - c, u + c]
    assert water.eigenvectors([h, h * u]) == sp.Matrix([[1, 1], [u - c, u + c]])
    q, c = GAS.conserved(rho, u, p), sp.sqrt(7 * p / (5 * rho))
    assert GAS.speeds(q) == [u - c, u, u + c] and GAS.primitive(q).expand() == sp.Matrix(
        [rho, u, p]
    )


def test_numbers_give_arrays():
    assert WATER.speeds([[4, 1], [4, 0]]).tolist() == [[-1, -1], [3, 1]]
    assert WATER.jacobian([4, 4]).tolist() == [[0, 1], [3, 2]]
    assert np.allclose(WATER.eigenvectors([4, 4]), [[1, 1], [-1, 3]])
    assert WATER.conserved([2, 3]).tolist() == [2, 6]


def test_a_pressure_law_may_be_left_open():
    pressure = sp.Function("p")
    law = td.Law(lambda v, u: [-u, pressure(v)])
    c = sp.sqrt(-pressure(law.variables[0]).diff())
    assert law.speeds() == [-c, c]


def test_conserved_and_primitive_variables():
    assert WATER.conserved(2, 3).tolist() == [2, 6] and SOUND.primitive([2, 3]).tolist() == [2, 3]
    assert GAS.conserved(2, 3, 0.4) == pytest.approx([2, 6, 10])
    assert WATER.conserved([1, 2, 0], 3).tolist() == [[1, 2, 0], [3, 6, 0]]
    assert WATER.primitive([[2, 0], [6, 0]]).tolist() == [[2, 0], [3, 0]]
    assert GAS.primitive([0, 0, 0]).tolist() == [0, 0, 0]
    q = random_states(GAS, 50, 0)
    assert np.allclose(GAS.conserved(*GAS.primitive(q)), q)


@pytest.mark.parametrize("law", [SOUND, WATER, GAS], ids=["sound", "water", "gas"])
def test_roes_waves_add_up_to_both_jumps_and_are_eigenvectors_in_the_limit(law):
    left, right = random_states(law, 200, 1), random_states(law, 200, 2)
    waves, speeds = law.system.waves(left, right)
    assert np.allclose(sum(waves), right - left)
    assert np.allclose(sum(waves * speeds[:, None]), law.flux(right) - law.flux(left))
    assert np.allclose(law.system.waves(left, left)[1], law.system.speeds(left))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: td.Law(3), TypeError, "must be a function"),
        (lambda: td.Law(lambda h, m: [m]), ValueError, r"each of its variables \(h, m\).* 1"),
        (lambda: td.Law(lambda h, m, g: [m, g * h]), ValueError, r"\(h, m, g\)"),
        (lambda: td.Law(lambda h, m: [m, np.sqrt(h)]), TypeError, "sympy cannot trace"),
        (lambda: td.Law(lambda q: [q[1], np.sin(q[0])]), TypeError, "sympy cannot trace"),
        (lambda: td.Law(lambda a, b: [a + b, b]).eigenvectors(), ValueError, "not hyperbolic"),
        (lambda: td.laws.shallow_water(0), ValueError, "g must be greater than 0"),
        (lambda: td.laws.euler(1), ValueError, "gamma must be greater than 1"),
        (lambda: td.laws.acoustics(bulk_modulus=-1), ValueError, "bulk_modulus must be greater"),
        (lambda: td.lab(flux=td.laws.shallow_water(g)), ValueError, "holds g, which has no value"),
        (lambda: td.ConservationLaw([1, 0], td.laws.euler), TypeError, r"write td.laws.euler\(\)"),
        (lambda: td.Law(lambda q: MATRIX * q), TypeError, "A @ q"),
        (lambda: td.Law(lambda p, u: [u, -p]).speeds([1, 0]), ValueError, "not hyperbolic"),
        (lambda: GAS.conserved(1, 0), ValueError, "3 components .*pressure p.* 2"),
        (lambda: WATER.primitive([1, 0, 1]), ValueError, r"2 components \(h, m\), but has 3"),
        (lambda: WATER.riemann([-1, 0], [1, 0]), ValueError, "depth is negative .* left"),
        (lambda: GAS.riemann([1, 0, 1], [1, 2, 1]), ValueError, "pressure is negative .* right"),
        (lambda: WATER.riemann([1, 0], [0, 1]), ValueError, "h is zero but"),
        (lambda: TYPED_GAS.riemann([1, 0, 1], [2, 0, 1]), ValueError, "more than two components"),
        (lambda: GAS.wave_curve([1, 0, 1], 1), ValueError, "two components, not 3"),
        (lambda: WATER.wave_curve([1, 0], 0), ValueError, "family must be"),
        (lambda: WATER.wave_curve([1, 0], 3), ValueError, "family must be 1 or 2"),
        (lambda: WATER.wave_curve([[1, 2], [0, 0]], 1), ValueError, "one state"),
        (lambda: WATER.wave_curve([0, 0], 1), ValueError, "not strictly hyperbolic"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
