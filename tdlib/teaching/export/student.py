"""The student edition: each stretch of cells tagged `solution` gives way to one empty cell."""

from itertools import groupby
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell

from . import notebooks


def names(paths: list[Path]) -> list[str]:
    return [path.name for path in paths]


def files(paths: list[Path], originals: list[Any]) -> dict[str, bytes]:
    done = {}
    for index, (path, notebook) in enumerate(zip(paths, originals)):
        notebooks.progress(index, paths)
        done[path.name] = notebooks.written(_edition(notebook, path))
    return done


def _is_solution(cell: Any) -> bool:
    return "solution" in (tag.lower() for tag in cell.metadata.get("tags", []))


def _edition(notebook: Any, path: Path) -> Any:
    """It is run afresh: this proves that it needs no solution, and leaves no output of one."""
    for cell in filter(_is_solution, notebook.cells):
        cell.source = ""  # still in place, so that an error gives the cell's original number
    cells = []
    for hidden, group in groupby(notebooks.run(notebook, path).cells, _is_solution):
        stretch = list(group)
        if hidden:
            code = any(cell.cell_type == "code" for cell in stretch)
            blank = (new_code_cell if code else new_markdown_cell)()
            blank.metadata["slideshow"] = {"slide_type": "skip"}
            del blank["id"]
            blank.update({"id": stretch[0].id} if "id" in stretch[0] else {})
            stretch = [blank]
        cells += stretch
    notebook.cells = cells
    return notebook
