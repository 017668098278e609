import pytest
import sympy as sp

import tdlib as td
from tdlib.analysis.typeset import latex, tidy
from tdlib.symbols import a, dt, dx, grid, j, n, nu, t, theta, u, ubar, x

f = sp.Function("f")
g = 1 - nu * (1 - sp.exp(-sp.I * theta))


def total(term):
    return sp.Sum(term, (j, -sp.oo, sp.oo))


@pytest.mark.parametrize(
    ("lhs", "right", "wrong"),
    [
        (g * g.conjugate(), *(1 + s * nu * (1 - nu) * sp.sin(theta / 2) ** 2 for s in (-4, 4))),
        (abs(g) ** 2, *(1 + s * nu * (1 - nu) * (1 - sp.cos(theta)) for s in (-2, 2))),
        (0.1 * nu, nu / 10, nu / 10 + sp.Rational(1, 10**30)),
        (sp.sqrt(nu**2), abs(nu), nu),
        (total(u[j] * u[j + 1]), total(u[j - 1] * u[j]), total(u[j] * u[j + 2])),
        (total(j * u[j + 1]), total((j - 1) * u[j]), total(j * u[j])),
        (sp.Derivative(total(nu * u[j]), nu), total(u[j + 1]), 0),
        (sp.Sum(u[j + 1], (j, 0, 1)), u[1] + u[2], sp.Sum(u[j], (j, 0, 1))),
        (sp.Interval(0, 1) | sp.Interval(1, 2), sp.Interval(0, 2), sp.Interval.open(0, 2)),
        (sp.Matrix([[nu, 1]]), sp.Matrix([[nu, 1.0]]), sp.Matrix([nu, 1])),
        (f(x**2).diff(x), 2 * x * f(t).diff(t).subs(t, x**2), f(t).diff(t).subs(t, x**2)),
    ],
)
def test_verify_passes_only_what_is_true(lhs, right, wrong, capsys):
    td.verify(lhs, right)
    assert "✓" in capsys.readouterr().out
    with pytest.raises(AssertionError, match="false|not proved"):
        td.verify(lhs, wrong)


N, F, half = sp.Symbol("N", integer=True, positive=True), grid("F"), sp.S.Half


@pytest.mark.parametrize(
    ("lhs", "rhs", "condition"),
    [
        (total(j * (u[j] - u[j - 1])), -total(u[j]), "for sequences of finite support"),
        (total(F[j + half] - F[j - half]), 0, "for periodic or decaying sequences"),
        (total(f(u[j + 1]) - f(u[j])), 0, "for periodic or decaying sequences"),
        (sp.Sum(2 * u[j], (j, 1, N)), 2 * sp.Sum(u[j], (j, 1, N)), "for N > 0"),
        (sp.Sum(F[j + half] - F[j - half], (j, 1, N)), F[N + half] - F[half], "for N > 0"),
        (sp.Sum(u[j + 1], (j, 0, N - 1)), sp.Sum(u[n], (n, 1, N)), "for N > 0"),
        (x**2 + 1 >= 2 * x, True, ""),
    ],
)
def test_what_is_proved_and_for_which_sequences(lhs, rhs, condition, capsys):
    td.verify(lhs, rhs)
    assert capsys.readouterr().out.partition("✓")[2].strip() == condition


def test_a_substitution_is_shown(capsys):
    td.verify(x**2, x, where={x: 1, t: 2})
    assert capsys.readouterr().out == "x**2 = x  ✓\n  where x = 1\n"


def test_a_jump_is_not_differentiated():
    shock = sp.Piecewise((1, x < 7 * t), (0, True))
    with pytest.raises(AssertionError, match=r"jump, at x = 7\*t"):
        td.verify(sp.Derivative(shock, t) + sp.Derivative(shock**2 / 2, x), 0)
    with pytest.raises(AssertionError, match="jump"):
        td.verify(shock.diff(t) + sp.diff(shock**2 / 2, x), 0)
    with pytest.raises(AssertionError, match="jump"):
        td.verify(sp.Derivative(ubar(x, t), x), 0, where={ubar(x, t): shock})
    with pytest.raises(AssertionError, match="jump"):
        td.verify(sp.Derivative(sp.floor(x), x), 0)

    kink = sp.Piecewise((0, x < 0), (x, True))
    td.verify(x * sp.Derivative(kink, x), kink)
    with pytest.raises(AssertionError, match="jump"):
        td.verify(sp.Derivative(kink, x, 2), 0)


@pytest.mark.parametrize(
    ("lhs", "rhs", "point"),
    [
        ((x + 1) ** 2, x**2 + 1, "at x = "),
        (x**2 >= x, True, "at x = "),
        (f(x + t), f(x) + f(t), r"at f\(y\) = "),
        (total(u[j] * u[j + 1]), total(u[j] ** 2), r"at u\[-1\] = .*all other entries 0"),
        (sp.Sum(u[j + 1], (j, 1, N)), sp.Sum(u[j], (j, 1, N)), "at N = "),
        (sp.Matrix([x, 1]), sp.Matrix([x, 2]), "the left side is 1 and the right side is 2"),
        (sp.Interval(0, 2), sp.Interval.open(0, 2), "only one of the two sets holds 0"),
    ],
)
def test_a_false_claim_is_called_false(lhs, rhs, point):
    with pytest.raises(AssertionError, match=f"^false: {point}"):
        td.verify(lhs, rhs)


def test_the_point_that_is_given_does_refute():
    with pytest.raises(AssertionError) as refusal:
        td.verify(x**3, x)
    point = sp.Rational(str(refusal.value).split("x = ")[1].split(",")[0])
    assert point**3 != point and f"the left side is {point**3} " in str(refusal.value)


def test_nothing_comes_from_infinity():
    step = sp.atan(j) * sp.cos(u[j])  # for u = 0, its differences add up to π
    with pytest.raises(AssertionError):
        td.verify(total(step.subs(j, j + 1) - step), 0)


def test_verify_refuses_what_is_not_mathematics():
    with pytest.raises(TypeError, match="rhs"):
        td.verify(1, "1")
    with pytest.raises(ValueError, match="NaN"):
        td.verify(sp.nan, sp.nan)


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        (u[j + 1, n + 1], "u_{j + 1}^{n + 1}"),
        (u[j, n] ** 2, r"\left(u_{j}^{n}\right)^{2}"),
        ((1 - nu) / 2, r"\frac{1 - \nu}{2}"),
        (-(1 - nu) * u[j] / 2, r"\frac{\nu - 1}{2}\,u_{j}"),
        (tidy((nu**2 - 1) * a), r"- a \left(1 - \nu^{2}\right)"),
        (a * (u[j] - u[j - 1]) / dx, r"a\,\frac{u_{j} - u_{j - 1}}{\Delta x}"),
        (-dt * ubar(x, t).diff(x, 2), r"- \Delta t\,\partial_{x}^{2} \bar{u}"),
        (f(2 * x).diff(x), r"2 f'{\left(2 x\right)}"),
        (((1 + nu) / 2) ** 2, r"\left(\frac{1 + \nu}{2}\right)^{2}"),
    ],
)
def test_typesetting(expr, text):
    assert latex(expr) == text
