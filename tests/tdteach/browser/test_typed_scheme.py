import pytest
import sympy as sp

from tdlib import schemes
from tdteach.browser.scheme_page import film, report
from tdteach.browser.typed_scheme import scheme_from
from tdteach.publish.scheme_page import EXAMPLES

LEFT = "u[j,n+1] = u[j,n] - nu*(u[j,n] - u[j-1,n])"
RIGHT = "u[j,n+1] = u[j,n] - nu*(u[j+1,n] - u[j,n])"


@pytest.mark.parametrize(
    ("text", "scheme"),
    [
        (EXAMPLES["Upwind"], schemes.left),
        (EXAMPLES["Centered"], schemes.centered),
        (EXAMPLES["Leapfrog"], schemes.leapfrog),
        (EXAMPLES["Two stages"], schemes.lax_wendroff),
        (EXAMPLES["A parameter"].replace("q = 1/2", "q = p^2\np = nu"), schemes.lax_wendroff),
        ("(u[j,n+1] − u[j,n])/Δt + a·(u[j,n] − u[j−1,n])/Δx", schemes.left),
        ("U[i,n+1] == U[i,n] - lambda*(U[i,n] -\n U[i-1,n])  # as in a book", schemes.left),
        ("(u[j,n+1]-u[j,n])/\N{INCREMENT}t \\\n + a*(u[j,n]-u[j-1,n])/dx", schemes.left),
        (f"q = nu/2\n + nu/2\n{LEFT.replace('nu', 'q')}", schemes.left),
        (f"nu = a*dt/dx\n{LEFT}.", schemes.left),
        ("q = 1\n-u[j,n+1] + u[j,n] - q*nu*[u[j,n] - u[j-1,n]];", schemes.left),
        (
            "u[j,n+1] = u[j,n] - ν/2*(u[j+1,n]-u[j-1,n]) + |ν|/2*(u[j+1,n]-2*u[j,n]+u[j-1,n])",
            schemes.upwind,
        ),
        ("sp.Eq(u[j,n+1], 0.5*(1+nu)*u[j-1,n] + ½*(1-ν)*u[j+1,n])", schemes.lax_friedrichs),
        (
            "u[j+1/2,n+1/2] = (u[j,n]+u[j+1,n])/2 - nu/2*(u[j+1,n]-u[j,n])\n\n"
            "u[j,n+1] = u[j,n] - nu*(u[j+1/2,n+1/2] - u[j-1/2,n+1/2])",
            schemes.lax_wendroff,
        ),
        (
            "(u[j,n+1]-u[j,n])/dt + max(a,0)*(u[j,n]-u[j-1,n])/dx\n"
            "+ min(a,0)*(u[j+1,n]-u[j,n])/dx = 0",
            schemes.upwind,
        ),
    ],
)
def test_as_people_type_it(text, scheme):
    for sign in (1, -1):
        mine, known = (one.for_sign(sign).stencil() for one in (scheme_from(text), scheme))
        assert sp.expand(mine.rhs - known.rhs) == 0


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "type an equation"),
        (LEFT[:-1], "Close each bracket"),
        (LEFT.replace("nu*", "nu"), "Write a product with *"),
        ("u[j,n+1] = u[j,n] - nu[u[j,n] - u[j-1,n]]", "Write a product with *"),
        (LEFT.replace("nu*", "2*nu*"), "it approximates u_t + 2*a*u_x = 0"),
        (LEFT.replace("nu*", "u[j,n]*"), "nonlinear"),
        (f"{LEFT}\nnu = 0.5", "remove the line nu = 0.5"),
        (LEFT.replace("nu*", "aΔt/Δx*"), "write a product with *"),
        (LEFT.replace("nu*", "0,5*"), "write a half as 0.5"),
        ("u*[j] = u[j,n]", "u needs its indices"),
        (
            "u[j,n+1] = u[j,n] - nu*(F[j] - F[j-1])\nF[j] = u[j,n]",
            "stands before those that use it",
        ),
        (f"{LEFT} = 0", "one equation on a line"),
        (f"{LEFT} + 9^9^9", "the power"),
        (f"{LEFT} + u[j,n]/0", "division by zero"),
        ("u.__class__", "is not understood"),
        ("open('a', 'w')", "is not understood"),
        ("1+" * 3000, "the limit is 4000"),
        ("1+" * 1900 + "1", "too long"),
    ],
)
def test_a_slip_is_named(text, said):
    reply = report(text)
    assert said in reply["outputs"][0]["text"] and "top" not in reply
    assert not reply["outputs"][0]["text"].endswith("..")


def test_a_free_parameter_has_a_report_but_no_run():
    advice, table = (reply := report(EXAMPLES["A parameter"].replace("q = 1/2", "")))["outputs"]
    assert "q = 1/2" in advice["text"] and table["rows"] and "top" not in reply


def test_the_lab_opens_on_the_stable_side_and_reaches_past_the_limit():
    wide = "u[j,n+1] = u[j,n] - nu/2*(u[j,n] - u[j-2,n])"
    found = [(reply["speed"], reply["top"]) for reply in map(report, (LEFT, RIGHT, wide))]
    assert found == [(1, 1.5), (-1, 1.5), (1, 2.5)]
    assert film(RIGHT, "box", -1, 1)["frames"][5]["verdict"] == "Your scheme: exact."
    exploded = film(RIGHT, "box", 1, 0.1)
    assert exploded["gain"][-1] == 1.2 and exploded["frames"][-1]["values"] == []
    assert "overflowed" in exploded["frames"][-1]["verdict"]
