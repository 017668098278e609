"""The layout of the two packages, as docs/extending.md describes it."""

import ast
import graphlib
import re
import sys

import numpy as np
import pytest
from course import ROOT, python
from fluids import sod

import tdlib as td
from tdlib import schemes

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in ROOT.glob("td*/**/*.py")
}
WAY_BACK = {"tdlib.__init__", "tdlib.__main__"}
TOP_FILES = {path.stem for path in ROOT.glob("tdlib/[a-z]*.py")}
# Each folder may import itself and those in earlier rows.
LAYERS = [
    ["tdlib.symbols"],
    ["tdlib.analysis"],
    ["tdlib.details"],
    ["tdlib"],
    ["tdteach", "tdteach.proofs", "tdteach.server"],
    ["tdteach.checks"],
    ["tdteach.answers", "tdteach.labs"],
    ["tdteach.browser"],
    ["tdteach.publish"],
]


def executed(tree):
    """Its nodes, but for those that only a type checker reads."""
    for node in ast.iter_child_nodes(tree):
        if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            yield node
            yield from executed(node)


def imports(module):
    """The full name of all that a module imports, with its own package for a dot."""
    for node in executed(MODULES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = module.split(".")[: -node.level] if node.level else []
            for alias in node.names:
                yield ".".join([*start, *filter(None, [node.module]), alias.name])


def ours(module):
    named = {name if name in MODULES else name.rpartition(".")[0] for name in imports(module)}
    return named & set(MODULES)


def folder(module):
    return module if module == "tdlib.symbols" else ".".join(module.split(".")[:-1][:2])


def test_imports_run_one_way():
    row = {part: number for number, parts in enumerate(LAYERS) for part in parts}
    pairs = {(m, other) for m in MODULES.keys() - WAY_BACK for other in ours(m)}
    assert ("tdlib.solver", "tdlib.details.clock") in pairs
    across = [(m, other) for m, other in pairs if folder(m) != folder(other)]
    assert not [(m, other) for m, other in across if row[folder(other)] >= row[folder(m)]]


def test_no_modules_import_each_other():
    order = list(graphlib.TopologicalSorter({m: ours(m) for m in MODULES}).static_order())
    assert len(order) == len(MODULES)


def test_the_search_and_the_prover_share_no_code():
    for part in ("tdteach.proofs.search", "tdteach.proofs.prover"):
        used = {other for m in MODULES if m.startswith(part) for other in ours(m)}
        assert len(used) > 3 and not [m for m in used if not m.startswith((part, "tdlib.symbols"))]


def test_the_lazy_names_are_those_that_editors_see():
    nodes = [n for n in ast.walk(MODULES["tdlib.__init__"]) if isinstance(n, ast.ImportFrom)]
    seen = {a.name: n.module for n in nodes if "tdteach" in str(n.module) for a in n.names}
    assert seen == {name: f"tdteach.{module}" for name, module in td._LAZY.items()}
    assert all(getattr(td, name).__module__ == seen[name] for name in seen)
    assert set(seen) < set(td.__all__) <= set(dir(td))
    assert not hasattr(td, "labb")


WITHOUT_A_SCREEN = """
import importlib, sys
sys.modules.update(dict.fromkeys(["matplotlib", "IPython", "ipywidgets", "anywidget", "traitlets"]))
import numpy as np, sympy as sp, tdlib as td
from tdlib.symbols import nu
assert not [name for name in sys.modules if name.startswith(("scipy", "tdteach"))]
for name in sys.argv[1:]:
    importlib.import_module(name)
dam = td.ConservationLaw(lambda x: [2 - (x > 0.5), 0 * x], td.laws.shallow_water())
print(td.solve(dam, td.schemes.hll, 50, cfl=0.9, steps=3).steps)
print(td.schemes.upwind.stable_cfl(), "Upwind" in td.schemes.upwind.report()._repr_markdown_())
td.derive((1 + nu) ** 2, ("=", 1 + 2 * nu + nu**2, "expand"))
print(td.check_formula(nu - nu**2, nu * (1 - nu)).ok)
for sign in (1, -1):
    step = lambda u, cfl: u - cfl * (u - np.roll(u, sign))
    print(td.check_step(step, td.schemes.left).ok)
"""


def test_solving_analysis_proofs_and_checks_need_no_screen():
    folders = r"tdlib\.[a-z]|tdteach\.(proofs|checks|answers|browser)"
    plain = [m for m in MODULES if re.match(folders, m)]
    done = python("-c", WITHOUT_A_SCREEN, *plain)
    proof = ["(nu + 1)**2", "  = nu**2 + 2*nu + 1    expand  ✓"]
    printed = ["3", "Interval(-1, 1) True", *proof, "True", "True", "False"]
    assert done.stdout.splitlines() == printed, done.stderr


def test_the_analysis_is_exact():
    used = [name for m in MODULES if folder(m) == "tdlib.analysis" for name in imports(m)]
    assert "sympy" in used and not [name for name in used if name.startswith(("numpy", "scipy"))]


def test_the_order_of_reading_names_every_top_file():
    rows = re.findall(r"(?m)^    (\w+(?:, \w+)*)  ", td.__doc__)
    assert sorted(", ".join(rows).split(", ")) == sorted(TOP_FILES)


WAVE = td.Transport(lambda x: np.sin(2 * np.pi * x))


@pytest.mark.parametrize(
    ("problem", "scheme", "formulas"),
    [
        (WAVE, schemes.lax_wendroff, "steps.weighted_sum"),
        (WAVE, schemes.superbee, "steps.limited_change reconstructions.superbee"),
        (sod(), schemes.rusanov(), "steps.euler fluxes.rusanov boundaries.outflow"),
        (sod(), schemes.lax_wendroff, "steps.euler fluxes.lax_wendroff time_steps.forward_euler"),
        (sod(), schemes.weno5(schemes.hll), "fluxes.hll reconstructions.weno time_steps.ssp3"),
    ],
)
def test_the_top_files_are_the_code_that_runs(problem, scheme, formulas):
    calls = []

    def note(frame, event, _):
        if event == "call":
            calls.append(f"{frame.f_globals.get('__name__')}.{frame.f_code.co_name}")

    sys.setprofile(note)
    try:
        td.solve(problem, scheme, 30, cfl=0.5, steps=7, frames=2)
    finally:
        sys.setprofile(None)
    assert "tdlib.solver.advance" in calls
    assert all(calls.count(f"tdlib.{name}") >= 7 for name in formulas.split())


def test_no_module_reaches_for_an_underscore_of_another():
    def private(name):
        return name.startswith("_") and not name.endswith("_")

    own = {}  # the private members that each module defines
    for module, tree in MODULES.items():
        nodes = list(ast.walk(tree))
        own[module] = {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
        own[module] |= {
            n.attr
            for n in nodes
            if isinstance(getattr(n, "ctx", 0), ast.Store) and isinstance(n, ast.Attribute)
        }
        own[module] |= {ast.unparse(n.target) for n in nodes if isinstance(n, ast.AnnAssign)}
    members = set().union(*own.values())
    for module, tree in MODULES.items():
        reached = {n.attr for n in ast.walk(tree) if isinstance(n, ast.Attribute)}
        assert not list(filter(private, reached & members - own[module])), module
        assert not [n for n in imports(module) if private(n.rpartition(".")[2])], module


def test_the_tests_mirror_the_packages():
    def folders(root, files):
        return {path.parent.relative_to(root).as_posix() for path in root.glob(f"td*/**/{files}")}

    assert folders(ROOT, "__init__.py") == folders(ROOT / "tests", "test_*.py") | {"tdteach"}
