import pytest
import sympy as sp

import tdlib as td
from tdlib.symbolic.typeset import latex, tidy
from tdlib.symbols import a, dt, dx, j, n, nu, t, theta, u, ubar, x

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
        (sp.Derivative(total(t * u[j]), t), total(u[j + 1]), 0),
        (sp.Sum(u[j + 1], (j, 0, 1)), u[1] + u[2], sp.Sum(u[j], (j, 0, 1))),
        (sp.Interval(0, 1) | sp.Interval(1, 2), sp.Interval(0, 2), sp.Interval.open(0, 2)),
        (sp.Matrix([[nu, 1]]), sp.Matrix([[nu, 1.0]]), sp.Matrix([nu, 1])),
        (f(x**2).diff(x), 2 * x * f(t).diff(t).subs(t, x**2), f(t).diff(t).subs(t, x**2)),
    ],
)
def test_verify_passes_only_what_is_true(lhs, right, wrong, capsys):
    td.verify(lhs, right)
    assert "✓" in capsys.readouterr().out
    with pytest.raises(AssertionError, match="not proved"):
        td.verify(lhs, wrong)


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
