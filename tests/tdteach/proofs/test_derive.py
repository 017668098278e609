import pytest
import sympy as sp

import tdlib as td
from tdlib.analysis.typeset import latex
from tdlib.symbols import dt, dx, grid, j, nu, t, theta, u, x
from tdteach.proofs import derive as proofs

w = grid("w")
f, eta = sp.symbols("f eta", cls=sp.Function)
p, q, r, c = sp.symbols("p q r c", real=True)
UNIT = [nu >= 0, nu <= 1]


def total(term):
    return sp.Sum(term, (j, -sp.oo, sp.oo))


@pytest.fixture
def shown(monkeypatch):
    """The LaTeX of the last output, without its spaces."""
    seen = []
    monkeypatch.setattr(proofs, "formula", lambda text, *_: seen.append(text))
    noise = (r"\left", r"\right", r"\,", r"\quad", " ")

    def last():
        text = seen[-1]
        for part in noise:
            text = text.replace(part, "")
        return text

    return last


def energy_of_upwind(middle, given):
    td.derive(
        total((u[j] - nu * w[j]) ** 2),
        (
            "=",
            total(u[j] ** 2) - 2 * nu * total(u[j] * w[j]) + nu**2 * total(w[j] ** 2),
            "expand the square",
        ),
        ("=", total(u[j] ** 2) - middle * total(w[j] ** 2), "sum by parts"),
        ("<=", total(u[j] ** 2), "drop a sum of squares"),
        given=given,
        where={w[j]: u[j] - u[j - 1]},
    )


def test_a_chain_shows_its_lines_reasons_and_conditions(shown):
    energy_of_upwind(nu * (1 - nu), UNIT)
    text = shown()
    assert r"\sum_{j}(u_{j}-\nuw_{j})^{2}&=\sum_{j}u_{j}^{2}-2\nu\sum_{j}u_{j}w_{j}+\nu^{2}" in text
    assert text.count(r"\checkmark") == 3 and r"&\le\sum_{j}u_{j}^{2}" in text
    for part in ("expandthesquare", r"0\le\nu\le1", "w_{j}=u_{j}-u_{j-1}", "periodic"):
        assert part in text


def test_the_link_that_fails_is_named(capsys):
    with pytest.raises(AssertionError, match=r"link 2 \(sum by parts\) is false: at nu = "):
        energy_of_upwind(nu * (1 + nu), UNIT)
    with pytest.raises(AssertionError, match=r"link 3 \(drop a sum of squares\) is false"):
        energy_of_upwind(nu * (1 - nu), [nu >= 0])
    with pytest.raises(AssertionError, match=r"link 1 \(true, but hard\) is not proved"):
        td.derive(x - x**3 / 6, ("<=", sp.sin(x), "true, but hard"), given=[x >= 0])
    assert capsys.readouterr().out == ""


def test_a_theorem_is_marked_and_has_no_tick(shown):
    td.derive(
        eta((p + q) / 2),
        ("<=", (eta(p) + eta(q)) / 2, td.theorem("convexity of η")),
        ("=", eta(q) / 2 + eta(p) / 2, "split"),
    )
    first, second = shown().split(r"\\")[:2]
    assert "theorem" in first and "convexityofη" in first and r"\checkmark" not in first
    assert r"\checkmark" in second


def test_terms_keep_the_order_in_which_they_were_written(shown):
    td.derive(x**2 + 1 + 2 * x, ("=", 2 * x + x**2 + 1, "a"), ("=", 1 + x * (2 + x), "b"))
    assert all(line in shown() for line in ("x^{2}+1+2x&=2x+x^{2}+1", "&=1+x(2+x)"))

    first, second = r - p + q, q + r - p
    links = [("=", second, "by name")]
    td.derive(first, *links, label="S")
    assert "S&=r-p+q" in shown() and "&=q+r-p" in shown()


def test_what_is_shown_is_what_was_proved(shown):
    line = p + q
    line += 1  # the assignment above no longer tells its value
    td.derive(line, ("=", sp.expand((p + 1) * 1 + q), "same"))
    assert shown().count("1") == 2

    td.verify(p - (q - r), -(q - p) + r)
    assert shown().startswith("p-(q-r)=-(q-p)+r")
    td.verify((-p) ** 2 * (q / 2) ** 2, 1 / (4 / (p * q) ** 2))
    assert shown().startswith(r"(-p)^{2}(\frac{q}{2})^{2}=\frac{1}{\frac{4}{(pq)^{2}}}")
    td.verify(total(u[j]) * p, total(p * u[j] + 0 * u[j]))
    assert shown().startswith(r"(\sum_{j}u_{j})p=\sum_{j}(pu_{j}+0u_{j})")
    td.verify(sp.sin(x) * p, x * 2 * sp.S.Half * p * sp.sin(x) / x)
    assert shown().startswith(r"\sinx\cdotp=\frac{x\cdot2\cdot\frac{1}{2}p\sinx}{x}")
    td.verify(2 * 3 * x, 2 * (3 * x))
    assert shown().startswith(r"2\cdot3x")


def test_a_chain_works_without_its_source(capsys):
    exec('td.derive(x * (1 + x), (">=", x, "drop a square"))', {"td": td, "x": x})
    assert capsys.readouterr().out == "x*(x + 1)\n  >= x    drop a square  ✓\n"


def test_a_sign_that_a_symbol_was_declared_with_is_shown(shown):
    big = sp.Symbol("M", positive=True)
    td.derive(x, ("<=", x + big, "add"))
    assert "M>0" in shown()


def test_a_reason_may_hold_any_character(shown):
    td.derive(x, ("=", x, r"50% of {a_b} & $\nu^2$ #1"))
    assert r"\text{50}\%\text{of}\{\text{a}\_\text{b}\}" in shown() and "$" not in shown()


def test_an_abbreviation_holds_at_every_index():
    td.derive(w[j + 1] + w[j], ("=", u[j + 1] - u[j - 1], "add"), where={w[j]: u[j] - u[j - 1]})
    td.derive(f(p) - f(q), ("=", (p - q) * (p + q), "factorise"), where={f(x): x**2})
    with pytest.raises(AssertionError, match="false"):
        td.derive(u[j + 1], ("=", 1, "one value is not all"), where={u[j]: 1})


def test_a_given_equation_does_not_reach_into_a_derivative():
    with pytest.raises(AssertionError):
        td.derive(f(x).diff(x), ("=", 0, "zero at a point"), given=[sp.Eq(f(x), 0)])
    with pytest.raises(AssertionError):
        td.derive(sp.Derivative(x * t, t), ("=", 0, "t is fixed"), given=[sp.Eq(t, 1)])


@pytest.mark.parametrize(
    ("left", "right", "given"),
    [
        (sp.I * p, 0, []),
        (0, sp.sqrt(p), []),
        (0, sp.Symbol("z", complex=True) ** 2, []),
        (0, sp.log(p) ** 2, []),
        (p * q, q, [p <= 1]),
        (1 / p, 1, [p >= -1, p <= 2]),
        (p, 1, [p * q <= q]),
        (0, total(u[j] * u[j + 1]), []),
        (total(u[j]), 0, [u[0] <= 0]),
        (f(p), f(q), [p <= q]),
        (0, sp.sign(p) + sp.S.Half, []),
        (sp.Piecewise((5, sp.Eq(p, 3)), (0, True)), 1, []),
        (p**2, 2 - sp.Rational(1, 10**60), [p**2 <= 2]),
        (0, (p - 1) * (p - 1 - sp.Rational(1, 10**60)), []),
        (p, 0, [p**2 * (p - 1) >= 0, p <= 1]),
        (sp.pi, sp.Rational(3141592, 10**6), []),
    ],
)
def test_what_is_not_true_has_no_tick(left, right, given):
    with pytest.raises(AssertionError, match="link 1"):
        td.derive(left, ("<=", right, "no"), given=given)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: td.derive(x), "needs a link"),
        (lambda: td.derive(x, x), "link 1 must be"),
        (lambda: td.derive(x, ("=", x)), "link 1 must be"),
        (lambda: td.derive(x, ("!=", x + 1, "")), "relation of link 1"),
        (lambda: td.derive(x, ("=", "x", "")), "link 1 must be a sympy expression"),
        (lambda: td.derive(x, ("=", x, 3)), "reason of link 1"),
        (lambda: td.derive(x, ("<=", x + 1, ""), (">=", x, "")), "both <= and >="),
        (lambda: td.derive(x, ("<", x + 1, ""), (">=", x, "")), "both < and >="),
        (lambda: td.derive(1, ("<=", 0, ""), given=[nu >= 1, nu <= 0]), "no values were found"),
        (lambda: td.derive(1, ("<=", 0, ""), given=[dt <= -dx]), "never true"),
        (lambda: td.derive(x, ("=", x, ""), given=[theta]), "given must list conditions"),
        (lambda: td.derive(sp.S.Reals, ("<=", x, "")), "compares two numbers"),
        (lambda: td.theorem(""), "name of what"),
    ],
)
def test_bad_arguments(attempt, message):
    with pytest.raises((TypeError, ValueError), match=message):
        attempt()


def test_a_bracket_that_opens_a_row_is_not_taken_for_an_optional_argument(shown):
    td.derive(p + p, ("=", 2 * p, "collect"), label=r"[\xi] - s")
    assert r"\begin{aligned}{}[\xi]-s&=" in shown()
    jump = sp.Symbol("[h]")
    td.derive(jump + jump, ("=", 2 * jump, "collect"))
    assert r"\begin{aligned}{}[h]+[h]&=" in shown()
    td.verify(sp.Matrix([p, jump]), sp.Matrix([p, jump]), "q")
    assert r"p\\{}[h]" in shown()
    for computed in (sp.Matrix([p, jump]), sp.Piecewise((p, p > 0), (jump, True))):
        assert r"\\{}[h]" in latex(computed)


def test_the_entries_of_matrices_and_tuples_are_shown_as_typed(shown):
    y, z = sp.symbols("y z")
    td.verify(sp.Matrix([y + z, y]), sp.Matrix([z + y, y]))
    assert r"y+z\\y" in shown() and r"z+y\\y" in shown()
    td.verify(sp.Matrix([[y + z, y / 2], [0, 1]]), sp.Matrix([[z + y, y / 2], [0, 1]]), "A")
    assert r"z+y&\dfrac{y}{2}" in shown()
    td.verify((y + z, y), (z + y, y), "w")
    assert "w=(z+y," in shown()
