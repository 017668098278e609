"""Flip each sign of each worked derivation in turn, and list the flips that nothing catches.

python tools/flip_signs.py notebooks/01_td_transport.ipynb [--first]

The signs are + and −, and the ≤ and ≥ of a chain. With --first, a chain (or the rest of a cell) is
done once one flip is caught, and is listed only if none is. A flip can survive for a good reason,
such as a symmetry or a line that rests on a theorem: read the list. This needs os.fork.
"""

import ast
import contextlib
import io
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

import matplotlib

from tdteach.publish import notebooks

SECONDS = 120
SIGNS: dict[type, type] = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.USub: ast.UAdd}
RELATIONS = {"<=": ">=", ">=": "<=", "≤": "≥", "≥": "≤"}


def is_call(node: ast.AST, name: str) -> bool:
    return isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == name


def flipped(node: ast.AST) -> bool:
    """Flip the node in place, if it is a sign."""
    if isinstance(node, ast.BinOp | ast.UnaryOp) and type(node.op) in SIGNS:
        if ast.unparse(node) != "-sp.oo":
            node.op = SIGNS[type(node.op)]()
            return True
    elif isinstance(node, ast.Constant) and node.value in RELATIONS:
        node.value = RELATIONS[str(node.value)]
        return True
    return False


def groups(source: str, first: bool) -> list[list[int]]:
    """The places of the nodes of each chain in a cell, then of all its other nodes."""
    nodes = list(ast.walk(ast.parse(source)))
    found, rest = [], list(range(len(nodes)))
    for chain in (node for node in nodes if isinstance(node, ast.Call) and is_call(node, "derive")):
        inside = set(ast.walk(chain))
        theorems = sum(is_call(node, "theorem") for node in inside)
        if not (first and theorems == len(chain.args) - 1):  # such a chain claims no tick
            found.append([place for place in rest if nodes[place] in inside])
        rest = [place for place in rest if nodes[place] not in inside]
    return [*found, rest]


def flips(source: str, places: list[int]) -> Iterator[tuple[str, ast.Module]]:
    tree = ast.parse(source)
    nodes = list(ast.walk(tree))
    for place in places:
        before = ast.unparse(nodes[place])
        if flipped(nodes[place]):
            yield f"{before}  →  {ast.unparse(nodes[place])}", tree
            tree = ast.parse(source)
            nodes = list(ast.walk(tree))


def execute(code: str | ast.Module, names: dict[str, object]) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        exec(compile(code, "<cell>", "exec"), names)


def survives(tree: ast.Module, rest: list[str], names: dict[str, object]) -> bool:
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    signal.alarm(SECONDS)
    try:
        execute(tree, names)
        for code in rest:
            execute(code, names)
    except Exception:
        os._exit(1)
    os._exit(0)


def survivors(path: Path, first: bool) -> Iterator[str]:
    cells = [
        (number, cell)
        for number, cell in enumerate(notebooks.read(path).cells, start=1)
        if cell.cell_type == "code"
        and "td.lab(" not in cell.source
        and "td.Lab(" not in cell.source
    ]
    names: dict[str, object] = {}
    for index, (number, cell) in enumerate(cells):
        rest = [later.source for _, later in cells[index + 1 :]]
        worked = "solution" in cell.metadata.get("tags", []) or "derive(" in cell.source
        for places in groups(cell.source, first) if worked else []:
            missed = []
            for flip, tree in flips(cell.source, places):
                if survives(tree, rest, names):
                    missed.append(f"{path.name}, cell {number}: {flip}")
                elif first:
                    missed = []
                    break
            yield from missed
        execute(cell.source, names)


if __name__ == "__main__":
    matplotlib.use("svg")  # on a desktop, plt.show() would wait for its window to be closed
    paths = [Path(name) for name in sys.argv[1:] if name != "--first"]
    missed = [line for path in paths for line in survivors(path, "--first" in sys.argv)]
    sys.exit("\n".join(missed) or (None if paths else __doc__))
