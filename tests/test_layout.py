"""The layout of the package, as docs/extending.md describes it."""

import ast
import graphlib

import pytest
from course import ROOT, python

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in ROOT.glob("tdlib/**/*.py")
    if path.stem not in ("__init__", "__main__")
}
# Each part may import itself and those in earlier rows.
LAYERS = [
    ["symbols", "inputs"],
    ["norms", "symbolic"],
    ["numeric"],
    ["laws", "schemes"],
    ["labs", "exercises"],
    ["publish"],
]


def imports(module):
    """The full name of all that a module imports, with its own package for a dot."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = module.split(".")[: -node.level] if node.level else []
            for alias in node.names:
                yield ".".join([*start, *filter(None, [node.module]), alias.name])


def ours(module):
    named = {name if name in MODULES else name.rpartition(".")[0] for name in imports(module)}
    return named & set(MODULES)


def test_imports_run_one_way():
    row = {part: number for number, parts in enumerate(LAYERS) for part in parts}
    pairs = {(m.split(".")[1], other.split(".")[1]) for m in MODULES for other in ours(m)}
    assert ("numeric", "symbolic") in pairs
    assert not [(part, used) for part, used in pairs if part != used and row[used] >= row[part]]


def test_no_modules_import_each_other():
    order = list(graphlib.TopologicalSorter({m: ours(m) for m in MODULES}).static_order())
    assert len(order) == len(MODULES)


@pytest.mark.parametrize(
    ("part", "forbidden"),
    [
        ("tdlib.symbolic.", ("numpy", "scipy", "matplotlib", "ipywidgets")),
        ("tdlib.numeric.", ("matplotlib", "ipywidgets", "IPython")),
        ("tdlib.numeric.transport.", ("tdlib.numeric.finite_volume",)),
        ("tdlib.numeric.finite_volume.", ("tdlib.numeric.transport",)),
        (
            ("tdlib.numeric.solver", "tdlib.numeric.run", "tdlib.numeric.own", "tdlib.labs.film"),
            ("tdlib.numeric.transport", "tdlib.numeric.finite_volume", "tdlib.numeric.systems"),
        ),
    ],
)
def test_what_a_part_does_without(part, forbidden):
    used = [name for module in MODULES if module.startswith(part) for name in imports(module)]
    assert used and not [name for name in used if name.startswith(forbidden)]


def test_importing_tdlib_does_not_load_the_exports():
    loaded = python("-c", "import sys, tdlib; print(*sys.modules)").stdout.split()
    assert "tdlib.labs" in loaded
    assert not {"tdlib.publish", "nbclient", "nbconvert", "bs4"} & set(loaded)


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


def test_the_tests_mirror_the_package():
    folders = {path.parent.name for path in ROOT.glob("tdlib/*/__init__.py")}
    assert folders and all(list(ROOT.glob(f"tests/{name}/**/test_*.py")) for name in folders)
