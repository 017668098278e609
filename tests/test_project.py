import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from course import ROOT, python

import tdlib as td

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or "")


def test_every_route_installs_the_one_list_of_packages():
    assert text("binder/requirements.txt").split() == [".[test]"]
    assert re.findall(r"- (\S+)", text("environment.yml").partition("dependencies:")[2]) == [
        f"python{PROJECT['requires-python']}",
        "pip",
        "pip:",
        ".[test]",
    ]
    assert '".[test]"' in text("start.py")
    assert text("binder/runtime.txt").strip() == f"python-{PROJECT['requires-python'][2:]}"
    assert all(">=" in line and "<" in line for line in PROJECT["dependencies"])


def test_what_is_imported_is_declared():
    declared = {re.match(r"[\w-]+", line)[0] for line in PROJECT["dependencies"]}
    # These come with matplotlib, ipykernel and nbconvert, which cannot work without them.
    declared |= {"cycler", "ipython", "jupyter_client", "traitlets", "pygments"}
    used = {name.split(".")[0] for path in (ROOT / "tdlib").rglob("*.py") for name in imports(path)}
    owners = packages_distributions()
    for name in used - {""} - sys.stdlib_module_names:
        assert owners[name][0].lower() in declared, name


@pytest.mark.parametrize(
    ("layer", "forbidden"),
    [
        ("symbolic", "numpy|scipy|matplotlib|numeric|teaching"),
        ("numeric", "matplotlib|ipywidgets|IPython|teaching"),
    ],
)
def test_imports_run_one_way(layer, forbidden):
    for path in (ROOT / "tdlib" / layer).glob("*.py"):
        assert not [name for name in imports(path) if re.search(forbidden, name)], path


def test_start_needs_the_standard_library_only():
    assert set(imports(ROOT / "start.py")) <= sys.stdlib_module_names
    done = python(ROOT / "start.py", "tset")
    assert done.returncode == 2 and "python start.py test" in done.stdout


def test_the_reference_names_everything_public():
    reference = text("docs/reference.md")
    for name in [*td.__all__, *td.schemes.__all__, *td.norms.__all__]:
        assert re.search(rf"[`.]{name}\b", reference), name
