"""Flip each + and − of each worked derivation in turn, and list the flips that nothing catches.

python tools/flip_signs.py notebooks/01_td_transport.ipynb [--first]

With --first, a cell is done once one flip is caught, and is listed only if none is. A flip can
survive for a good reason, such as a symmetry: read the list. This needs os.fork (Linux, macOS).
"""

import ast
import contextlib
import io
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib

from tdlib.teaching.export import notebooks

SECONDS = 120


def flips(source: str) -> Iterator[tuple[str, ast.Module]]:
    for index, node in enumerate(ast.walk(ast.parse(source))):
        if isinstance(getattr(node, "op", None), ast.Add | ast.Sub | ast.USub):
            tree = ast.parse(source)
            twin: Any = list(ast.walk(tree))[index]
            twin.op = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.USub: ast.UAdd}[type(twin.op)]()
            if ast.unparse(node) != "-sp.oo":
                yield f"{ast.unparse(node)}  →  {ast.unparse(twin)}", tree


def execute(code: Any, names: dict[str, Any]) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        exec(compile(code, "<cell>", "exec"), names)


def survives(tree: ast.Module, rest: list[str], names: dict[str, Any]) -> bool:
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    signal.alarm(SECONDS)
    try:
        for code in [tree, *rest]:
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
    names: dict[str, Any] = {}
    for index, (number, cell) in enumerate(cells):
        if "solution" in cell.metadata.get("tags", []):
            rest, missed = [later.source for _, later in cells[index + 1 :]], []
            for flip, tree in flips(cell.source):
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
