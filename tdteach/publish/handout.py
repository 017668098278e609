"""A notebook that goes to students, in the student edition or as the download of a page."""

from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from . import latex, markup, notebooks


def macros(notebook: NotebookNode) -> list[dict[str, str]]:
    """Those that each cell defines."""
    return [
        latex.definitions(cell.source) if cell.cell_type == "markdown" else {}
        for cell in notebook.cells
    ]


def empty_speaker_notes(notebook: NotebookNode, path: Path) -> None:
    for number, cell in enumerate(notebook.cells, start=1):
        aloud = markup.without_notes(cell.source) if cell.cell_type != "code" else cell.source
        if notebooks.slide_type(cell) == "notes":
            aloud = ""
        if aloud != cell.source:
            cell.source = aloud
            with notebooks.working_on(path, number) as note:
                note("left out speaker notes")


def name_files_read(notebook: NotebookNode, path: Path) -> None:
    """The notebook has just run."""
    for number, cell in enumerate(notebook.cells, start=1):
        with notebooks.working_on(path, number) as note:
            for file in cell.metadata.get(notebooks.FILES_READ, []):
                note(f"left {file} out of the notebook, whose code reads it: hand it out beside it")


def added(cell: NotebookNode, name: str | None) -> NotebookNode:
    """A cell of ours, which slides skip. It has no id in a notebook whose format has none."""
    cell.metadata["slideshow"] = {"slide_type": "skip"}
    del cell["id"]
    cell.update({"id": name} if name else {})
    return cell


def cells(notebook: NotebookNode, before: list[dict[str, str]]) -> Iterator[NotebookNode]:
    """All but the speaker notes. A macro that was taken out gets a cell, if what is left uses it.

    `before` is what `macros` gave before anything was taken out.
    """
    now, used, kept = macros(notebook), "", []
    for cell, old, new in reversed(list(zip(notebook.cells, before, now))):
        used += f"\n{cell.source}"
        kept.append(list[str]())
        for macro, definition in reversed(old.items()):
            if macro not in new and latex.uses(used, macro):
                used += f"\n{definition}"
                kept[-1].insert(0, definition)
    for number, (cell, definitions) in enumerate(zip(notebook.cells, reversed(kept))):
        if definitions:
            extra = new_markdown_cell(f"${' '.join(definitions)}$")
            yield added(extra, f"macros-{number}" if "id" in cell else None)
        if notebooks.slide_type(cell) != "notes":
            yield cell
