"""The site's way of running a cell, in this Python."""

import pytest

from tdteach.browser import exercise, outputs

FIRST = "import numpy as np, sympy as sp, tdlib as td\nfrom tdlib.symbols import nu"
CHECK = 'td.check("ten-cells", steps)'
SCIPY = "scipy, which the site's Python lacks"


def run(above, typed, check=""):
    """An earlier answer is a pair of its title and its code."""
    pairs = [("", FIRST), *(one if isinstance(one, tuple) else ("", one) for one in above)]
    return exercise.run([{"title": title, "code": code} for title, code in pairs], typed, check)


def texts(result):
    return [output["text"] for output in result["outputs"] if "text" in output]


@pytest.mark.parametrize(
    "above",
    [
        ["k = 1", "k = 2", "k += 1"],
        ["def three():\n    return late", "late = 3", "k = three()"],
        ["table = {}", "table['k'] = 3", "k = table['k']"],
        ["row = [1]", "row.append(2)", "k = sum(row)"],
        ["for k in range(4):\n    pass", "squares = [k * k for k in range(9)]"],
        ["from math import *", "k = floor(pi)"],
        ["np.random.seed(1)\nfirst = np.random.randint(9)\nk = np.random.randint(9) - 5"],
        ["import matplotlib.pyplot as plt\nk = 3\nplt.plot([k])\nget_ipython().magic('a')"],
        ["import scipy\nk = scipy.pi", "k = 3"],
        ["k = 3", "def unfinished(:", "while True:\n    print(k)"],
        ["import scipy, math", "k = math.floor(math.pi)"],
        ["k = 1", "%%time\nk = 2", "%matplotlib inline\n%time k = k + 1\nlen?"],
        ["np.random.seed(1)", "np.random.randint(9)", "k = np.random.randint(9) - 5"],
        ["from random import seed, randint", "seed(1)", "k = randint(0, 99) - 14"],
        ["%%timeit\nk = 1", "?np.roll\nk = 3"],
        ["k: int = 3", "if (other := 4):\n    print(other)"],
    ],
)
def test_a_name_has_the_value_that_the_cells_above_give_it(above):
    assert texts(run(above, "print(k)")) == ["3\n"]


@pytest.mark.parametrize(
    ("above", "needs"),
    [
        (["import scipy", "k = scipy.pi"], SCIPY),
        (["k = 3", "from scipy.special import erf", "k = erf(1)"], SCIPY),
        (["def k():\n    import scipy.linalg"], SCIPY),
        (["def k():\n    return later", "from scipy import linalg as later"], SCIPY),
        (["k = []", "import scipy", "k.append(scipy.pi)"], SCIPY),
        (["from helpers import k"], "helpers, which the site's Python lacks"),
        (["k = 3", "k = np.loadtxt('absent.txt')"], "a file that the site lacks (absent.txt"),
        (["k = 3", "k = 1 / 0"], "k, whose line above fails with ZeroDivisionError"),
        (["from pylab import *"], "k, which is not defined, or else pylab, which"),
        ([("Exercise 1", "import scipy\nk = scipy.e")], f"{SCIPY} (see your answer to Exercise 1)"),
        (["import scipy", "scipy.f(np.random.rand())", "k = np.random.rand()"], SCIPY),
    ],
)
def test_no_verdict_comes_from_a_value_that_may_differ_from_the_notebooks(above, needs):
    cell = "td.check_formula(3, k)"
    result = run(above, cell, cell)
    assert result["needs"].startswith(needs) and not result["ok"] and not result["outputs"]
    assert result["needs"].count("see your answer") <= 1


@pytest.mark.parametrize(
    ("typed", "ok"),
    [
        ("steps = 10 / nu", True),
        ('mine = 10 / nu\ntd.check("ten-cells", mine)', True),
        ("td.check('ten-cells', 10 / nu)", True),
        ('steps = 10 / nu\ntd.check("ten-cells", steps)\nsteps', True),
        ("import scipy\nsteps = 10 / nu\nprint(scipy.pi)", True),
        ("steps = 1\ntd.check_formula(steps, 1)", False),
        ('steps = 1\ntd.check("lax-friedrichs-energy", (1 - nu**2) / 4)', False),
        ('steps = 1\nprint("✓ Right.")', False),
        ("steps = 10 / nu\nexit()", False),
        ("steps = 10 / nu\ntd.check_formula(1, 2)\nsteps", False),
        ("%matplotlib inline\nsteps = 10 / nu", True),
        ("", False),
        ('mine = 10 / nu\nprint(td.check("ten-cells", mine))', True),
        ("steps = 10 / nu\nprint(td.check_formula(1, 2))", False),
    ],
)
def test_only_the_exercises_own_check_gives_the_tick(typed, ok):
    assert run([], typed, CHECK)["ok"] is ok


@pytest.mark.parametrize(("speed", "ok"), [("1 / 2", True), ("1", False)])
def test_a_lecturers_exercise_may_end_in_check_solution(speed, ok):
    typed = f"shock = sp.Piecewise((1, x < {speed} * t), (0, True))"
    check = "print(td.check_solution(shock, td.laws.burgers))"
    assert run(["from tdlib.symbols import t, x"], typed, check)["ok"] is ok


def test_only_the_answer_may_change_in_the_check():
    typed, check = (
        "mine, right = 5, nu\ntd.check_formula(mine, mine)",
        "td.check_formula(mine, right)",
    )
    assert not run([], typed, check)["ok"]


@pytest.mark.parametrize("other", ["from numpy import np", "import numpy as np\nwhile True: pass"])
def test_an_answer_that_is_not_used_is_not_run(other):
    assert texts(run([("Exercise 1", other)], "print(np.ones(1))")) == ["[1.]\n"]


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ("def f(:", "Your answer to Exercise 1 has a syntax error."),
        (
            "1 / 0\ndef f(): pass",
            "Your answer to Exercise 1 fails with ZeroDivisionError on line 1.",
        ),
        ("def f():\n    1 / 0", "Line 1: f()\nLine 2 of your answer to Exercise 1: 1 / 0\nZero"),
    ],
)
def test_an_earlier_answer_that_fails_is_named(other, said):
    assert texts(run([("Exercise 1", other)], "f()"))[0].startswith(said)


@pytest.mark.parametrize(("later", "count"), [([], 1), (["nu = sp.Symbol('nu')"], 0)])
def test_an_earlier_answer_that_takes_a_name_over_is_named(later, count):
    said = texts(run([("Exercise 1", "nu = 0.5"), *later], "steps = 10 / nu", CHECK))
    assert said.count("Your answer to Exercise 1 gives nu another value.") == count


@pytest.mark.parametrize(("first", "ok"), [("p = 1", True), ("p = 0", False), ("", False)])
def test_each_check_of_an_exercise_must_pass_even_if_it_is_deleted(first, ok):
    checks = "td.check_formula(p, 1)\ntd.check_formula(q, 2)"
    assert run([], f"{first}\nq = 2\ntd.check_formula(q, 2)", checks)["ok"] is ok


def test_one_check_does_not_stand_for_two():
    checks = "td.check_formula(p, 1)\ntd.check_formula(q, 1)"
    for typed in ("p, q = 1, 0", "p, q = 0, 1\ntd.check_formula(q, 1)"):
        assert not run([], typed, checks)["ok"]


def test_an_error_does_not_show_the_lines_of_a_check():
    (said,) = texts(run(["def check(x):\n    return x - 42 * nu"], "check('a')"))
    assert "TypeError" in said and "42" not in said


def test_a_run_leaves_nothing_to_the_next():
    assert run([], "kept = steps = 10 / nu", CHECK)["ok"]
    assert "'kept' is not defined" in texts(run([], "steps = kept", CHECK))[0]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("x = 1\nsteps = 10 / mu", "Line 2: steps = 10 / mu\nNameError: name 'mu' is not defined"),
        ("x = 1\nsteps = 10 nu", "Line 2:\n    steps = 10 nu\n"),
        ("return 1", "SyntaxError: 'return' outside function"),
        ("steps = input()", "this page cannot ask for input"),
        ("import numpyy as np", "No module named 'numpyy'"),
        ("import maths", "No module named 'maths'"),
        ("import numpy.algebra", "No module named 'numpy.algebra'"),
    ],
)
def test_an_error_shows_the_students_line_alone(typed, said):
    (text,) = texts(run([], typed, CHECK))
    assert said in text and ".py" not in text and "<" not in text


@pytest.mark.parametrize("call", ["print", "display"])
def test_a_flood_of_output_is_cut_and_the_verdict_still_comes(call):
    result = run([], f"for k in range(9999):\n    {call}(k)\nsteps = 10 / nu", CHECK)
    *flood, cut, verdict = texts(result)
    assert len("".join(flood)) <= outputs.MOST_CHARACTERS and len(flood) <= outputs.MOST_OUTPUTS
    assert "left out" in cut and verdict == "✓ Right."


def test_formulas_and_tables_come_as_words_and_latex_in_turn():
    cell = "display(nu / 2)\ntd.table(['<b>|*', '$x$'], [[1, nu]])"
    formula, table = run([], cell)["outputs"]
    assert formula["parts"] == ["", r"\displaystyle \frac{\nu}{2}"]
    assert table["rows"] == [[["<b>|*"], ["", "x", ""]], [["1"], ["", r"\displaystyle \nu", ""]]]
