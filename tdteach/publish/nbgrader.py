"""Taking out of a notebook what nbgrader's marks say that students must not see."""

import re
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from . import notebooks

# In capitals anywhere in a line, as for nbgrader; or in any case, as a comment or between rules.
_MARK = re.compile(
    r"(?:(?=[A-Z]+ +[A-Z]{4})|[#=]\s*)(?i:(BEGIN|END) +(SOLUTION|HIDDEN TESTS|MARK SCHEME))"
)
_CODE_STUB = ["# Write your answer here.", "raise NotImplementedError"]
_TEXT_STUB = ["*Write your answer here.*"]


def is_marked(cell: NotebookNode) -> bool:
    """Whether it holds anything that students must not see."""
    return bool(_MARK.search(cell.source) or cell.source and _is_answer(cell))


def _is_answer(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("solution"))


def answered(notebook: NotebookNode) -> int:
    """How many cells come before the first that waits for an answer. Later errors only say so."""
    stub = r"\s+".join(map(re.escape, _CODE_STUB))
    waiting = (index for index, cell in enumerate(notebook.cells) if re.search(stub, cell.source))
    return next(waiting, len(notebook.cells))


def remove_solutions(notebook: NotebookNode, path: Path) -> None:
    for index, cell in enumerate(notebook.cells):
        stub = _CODE_STUB if cell.cell_type == "code" else _TEXT_STUB
        with notebooks.working_on(path, index + 1):
            source, regions = _without_regions(cell.source, stub)
        if _is_answer(cell) and cell.source and "SOLUTION" not in regions:  # the whole cell is one
            source = "\n".join(stub)
        if source == cell.source:
            continue
        cell.source = source
        if cell.cell_type == "code":
            cell.outputs = []  # it may not be run again
        for name in list(cell.get("attachments", {})):
            if f"attachment:{name}" not in unquote(source):
                del cell.attachments[name]


def _without_regions(source: str, stub: list[str]) -> tuple[str, set[str]]:
    """What is left, and the kinds of region that were taken out."""
    kept, regions, region = [], set(), None
    for line in source.split("\n"):
        marks = _MARK.findall(line)
        if len(marks) > 1:
            raise ValueError("each of nbgrader's marks needs a line of its own")
        edge, kind = map(str.upper, marks[0] if marks else ("", ""))
        if edge == "BEGIN" and region is None:
            regions.add(region := kind)
            if region == "SOLUTION":
                indent = line[: len(line) - len(line.lstrip())]
                kept += [indent + text for text in stub]
        elif edge == "END" and kind == region:
            region = None
        elif edge and region is None:
            raise ValueError(f"END {kind} has no BEGIN {kind}")
        elif region is None:
            kept.append(line)
    if region:
        raise ValueError(f"BEGIN {region} has no END {region}")
    return "\n".join(kept), regions
