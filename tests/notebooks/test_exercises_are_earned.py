"""A lazy student pastes everything that is on the screen into every exercise."""

import ast
import contextlib
import inspect
import io
import re

import nbformat
import pytest
import sympy as sp
from course import NOTEBOOKS, cells, run, solution_of, tagged
from working import work_through

from tdlib.analysis.typeset import latex
from tdlib.details.inputs import is_ours
from tdlib.symbols import a, dt, dx, nu

SAME_LETTERS = {str(letter) for letter in (a, dt, dx, nu)}  # a check knows that ν = aΔt/Δx


def is_folded(cell):
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


class Recorded(ast.NodeTransformer):
    """Every expression of a cell reports its value to `_seen`."""

    def visit(self, node):
        if isinstance(node, ast.JoinedStr | ast.pattern):
            return node
        text = ast.unparse(node) if isinstance(node, ast.expr) else ""
        node = self.generic_visit(node)
        stored = not isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
        if not text or stored or isinstance(node, ast.Starred | ast.Slice):
            return node
        if isinstance(node, ast.Tuple) and any(isinstance(e, ast.Slice) for e in node.elts):
            return node
        return ast.Call(ast.Name("_seen", ast.Load()), [node, ast.Constant(text)], [])


def everything_visible(all_cells):
    """Run the notebook. Gives its names, and each value that can be pasted or called by name."""
    seen = {}

    def record(value, text):
        if isinstance(value, list | sp.MatrixBase):
            record(tuple(value), text)
        elif is_pasteable(value):
            seen.setdefault(getattr(value, "__code__", value), (value, text))
        return value

    names = {"__name__": "__main__", "_seen": record}

    def execute(cell):
        tree = ast.parse(cell.source)
        tree = tree if is_folded(cell) else ast.fix_missing_locations(Recorded().visit(tree))
        with contextlib.redirect_stdout(io.StringIO()):
            result = record(run(tree, names), "the output of a cell")
        for name, value in list(names.items()):
            if name != "_seen":
                record(value, name)
        return result

    for lab in work_through(all_cells, names, execute):
        lab.close()
    for cell in all_cells:
        for code in re.findall(r"`([^`\n]+)`", unfolded_prose(cell)):
            if not re.search(r"td\.[lL]ab", code):
                with contextlib.suppress(Exception):  # most of it is not a whole expression
                    record(eval(code, dict(names)), code)
    names["_seen"] = lambda value, text: value
    return names, list(seen.values())


def is_pasteable(value):
    if isinstance(value, tuple):
        return all(map(is_pasteable, value))
    if inspect.ismethod(value):
        return is_ours(type(value.__self__).__module__)
    if inspect.isfunction(value):
        return value.__module__ in ("__main__", "tdlib.norms", None)
    return isinstance(value, sp.Basic | int)


def unfolded_prose(cell):
    if cell.cell_type != "markdown":
        return ""
    return re.sub(r"<details>.*?</details>", "", cell.source, flags=re.DOTALL)


def letters(value):
    found = {str(letter) for letter in sp.sympify(value).free_symbols}
    return {"step" if name in SAME_LETTERS else name for name in found}


def could_be(candidate, answer):
    """Trying everything would be slow, so leave out what is of another kind or in other letters."""
    if callable(answer) and not isinstance(answer, sp.Basic):
        return inspect.isroutine(candidate)
    if isinstance(candidate, tuple) and any(map(inspect.isroutine, candidate)):
        return False
    return not inspect.isroutine(candidate) and letters(candidate) == letters(answer)


def bare(formula):
    return re.sub(r"\\left|\\right|\\[,;! ]|[\s{}]", "", re.sub(r"\\[dt]frac", r"\\frac", formula))


def printed(all_cells):
    shown = [unfolded_prose(cell) for cell in all_cells]
    for output in (output for cell in all_cells for output in cell.get("outputs", [])):
        shown += [output.get("data", {}).get(kind, "") for kind in ("text/latex", "text/markdown")]
    return bare("$".join(shown))


def leaks(all_cells):
    names, candidates = everything_visible(all_cells)
    for index, cell in enumerate(all_cells):
        if not tagged(cell, "exercise"):
            continue
        call = ast.parse(cell.source).body[-1].value
        mine = dict(names)
        assert run(solution_of(all_cells, index), mine).ok
        variable = next(given.id for given in call.args if isinstance(given, ast.Name))
        answer, name = mine[variable], ast.unparse(call)
        for candidate, text in candidates:
            if could_be(candidate, answer):
                with contextlib.redirect_stdout(io.StringIO()):
                    if run(name, mine | {variable: candidate}).ok:
                        yield f"{name} accepts {text}"
        if isinstance(answer, sp.Basic) and len(formula := bare(latex(answer))) > 4:
            whole = rf"(?:[=$]|displaystyle){re.escape(formula)}(?:[$,.=&]|\\quad)"
            if re.search(whole, printed(all_cells)):
                yield f"the answer to {name} is printed: {latex(answer)}"


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_nothing_on_the_screen_passes_an_exercise(path):
    assert list(leaks(cells(path))) == []


@pytest.mark.parametrize(
    ("above", "check", "answer"),
    [
        ("", "td.check_formula(mine, nu * (1 - nu))", "mine = nu - nu**2"),
        ("expected = nu**3", "check(mine)", "mine = nu**3"),
        ("td.show('K', 1 + sp.expand(nu * nu**2) ** 2)", "check(mine)", "mine = nu**3"),
        ("def f(x):\n    return -x", "td.check_function(mine, np.negative, x=[1])", "mine = f"),
    ],
)
def test_the_attack_finds_a_leak(above, check, answer):
    start = "import numpy as np, sympy as sp, tdlib as td\nfrom tdlib.symbols import nu"
    hidden = "def check(mine):\n    return td.check_formula(mine, nu**3)"
    new = nbformat.v4
    all_cells = [
        new.new_code_cell(f"{start}\n{above}"),
        new.new_code_cell(hidden, metadata={"jupyter": {"source_hidden": True}}),
        new.new_code_cell(f"mine = ...\n{check}", metadata={"tags": ["exercise"]}),
        new.new_markdown_cell("", metadata={"tags": ["hint"]}),
        new.new_markdown_cell(
            f"<details>\n```python\n{answer}\n```</details>", metadata={"tags": ["solution"]}
        ),
    ]
    assert list(leaks(all_cells))
