"""A lecturer's exercise gets the notebook's verdict on its page, or the export names it."""

import json

import pytest
from exports import save, tdlib
from nbformat.v4 import new_code_cell

from tdteach.browser.exercise import run
from tdteach.publish import markup

FIRST = "import os, numpy as np, tdlib as td\nfrom tdlib.symbols import nu"
BLANK = "mine = ...\ntd.check_formula(mine, {} * nu)"
LATE_FILE = "def late(x):\n    return td.check_formula(x, x is ... or np.loadtxt('data.txt') * nu)"
# The cells above and the exercise. The right answer is always 2 * nu.
WORKING = {
    "an alias": (["p = {'k': 1}", "other = p", "other['k'] = 2"], BLANK.format("p['k']")),
    "in place": (["v = np.ones(3)", "np.multiply(v, 2, out=v)"], BLANK.format("int(v[0])")),
    "a global": (["def mend():\n    global g\n    g = 2", "mend()"], BLANK.format("g")),
    "a magic": (["k = 1", "%time k = 2"], BLANK.format("k")),
    "a generator": (
        ["rng = np.random.default_rng(1)", "print(rng.random())", "z = int(rng.integers(100))"],
        BLANK.format("(z - 73)"),
    ),
    "a hidden name": (["_h = [1]\nsame = _h", "same.append(1)"], BLANK.format("sum(_h)")),
    "a class": (["class P:\n    k = 1\ndef up():\n    P.k = 2", "up()"], BLANK.format("P.k")),
    "an object": (
        ["from fractions import Fraction\nF = G = [Fraction(1)]", "G[0] = Fraction(2)"],
        BLANK.format("int(F[0])"),
    ),
    "a seed": (["np.random.seed(1)"], BLANK.format("(np.random.randint(1000) - 35)")),
    "a blank that is no Python": ([], "mine = \ntd.check_formula(mine, 2 * nu)"),
    "a blank that fails": (
        ["def verify(x):\n    return td.check_formula(x, 2 * nu)"],
        "mine = 1 + ...\nverify(mine)",
    ),
}
NAMED = {
    "the file data.txt": ([LATE_FILE], "mine = ...\nlate(mine)"),
    "found, whose value": (["found = len(os.listdir())"], BLANK.format("found")),
    "luck, whose value": (["luck = np.random.default_rng().random()"], BLANK.format("luck")),
    "scipy": (
        ["import scipy\nlam = scipy.constants.pi"],
        "mine = 1 + ...\ntd.check_formula(mine, lam)",
    ),
    "matplotlib": ([], "mine = ...\ntd.lab(td.schemes.left)"),
}
ASSERTS = ["def check(x):\n    assert x == 2 * nu"], "mine = ...\ncheck(mine)"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """For each case, the attributes of its box, and what the export said of it."""
    here, cells = tmp_path_factory.mktemp("exercises"), [FIRST]
    (here / "data.txt").write_text("2")
    cases = WORKING | {"asserts": ASSERTS} | NAMED
    for above, start in cases.values():
        cells += [*above, new_code_cell(start, metadata={"tags": ["exercise", "raises-exception"]})]
    done = tdlib("export", "site", save(here / "a.ipynb", *cells), here / "site")
    assert done.returncode == 0, done.stderr
    boxes = markup.parsed((here / "site/a.html").read_text("utf-8")).select("form.code-form")
    script = (here / "site/files/a-files/code.js").read_text("utf-8")
    code = json.loads(script.partition(" = ")[2].removesuffix(";"))
    for box in boxes:
        place = int(box["data-cell"])
        said = [line for line in done.stderr.splitlines() if f"cell {place + 1}: the page" in line]
        box["above"], box["said"] = code[:place], "".join(said)
    return dict(zip(cases, boxes, strict=True))


@pytest.mark.parametrize("case", WORKING)
def test_the_right_answer_gets_the_tick_and_a_wrong_one_none(exported, case):
    box = exported[case]
    assert box["said"] == box["data-needs"] == "" and box.button.get_text() == "Check"
    for typed, ok in (("mine = 2 * nu", True), ("mine = nu", False)):
        assert run(box["above"], typed, box["data-check"], box.has_attr("data-whole"))["ok"] is ok


@pytest.mark.parametrize("case", NAMED)
def test_what_the_page_cannot_check_is_named(exported, case):
    assert f"it needs {case}" in exported[case]["said"]
    assert exported[case]["data-needs"].startswith(case)


def test_a_cell_that_gives_no_feedback_is_run_and_not_counted(exported):
    box = exported["asserts"]
    assert (box.button.get_text(), box["data-check"], box["said"]) == ("Run", "", "")


def test_all_the_cells_above_are_run_only_where_they_must_be(exported):
    whole = [case for case in WORKING if exported[case].has_attr("data-whole")]
    unseen = ["an alias", "in place", "a global", "a generator", "a hidden name", "a class"]
    assert whole == [*unseen, "an object"]
