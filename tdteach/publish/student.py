"""The student edition: each stretch of cells tagged `solution` gives way to one empty cell."""

from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from . import media, nbgrader, notebooks, stills


def names(paths: list[Path]) -> list[str]:
    return [path.name for path in paths]


def files(paths: list[Path], originals: list[NotebookNode]) -> dict[str, bytes]:
    done = {}
    for index, (path, notebook) in enumerate(zip(paths, originals)):
        notebooks.progress(index, paths)
        done[path.name] = notebooks.written(_edition(notebook, path))
    return done


def _is_solution(cell: NotebookNode) -> bool:
    return notebooks.tagged(cell, "solution")


def _edition(notebook: NotebookNode, path: Path) -> NotebookNode:
    """It is run afresh: this proves that it needs no solution, and leaves no output of one."""
    for cell in filter(_is_solution, notebook.cells):
        cell.source = ""  # still in place, so that an error gives the cell's original number
    complete = nbgrader.remove_solutions(notebook, path)
    media.attach(notebook, path)
    notebooks.run(notebook, path, strict_cells=complete)
    stills.freeze(notebook, path, tell=False)  # they come to life when the student runs them
    for cell in notebook.cells[complete:]:
        if cell.cell_type == "code":  # these errors only say that an answer is missing
            cell.outputs = [output for output in cell.outputs if output.output_type != "error"]
    cells = []
    for hidden, group in groupby(notebook.cells, _is_solution):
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
