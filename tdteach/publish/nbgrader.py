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


def remove_solutions(notebook: NotebookNode, path: Path) -> int:
    """Returns how many cells come before the first code that now waits for an answer."""
    complete = len(notebook.cells)
    for index, cell in enumerate(notebook.cells):
        stub = _CODE_STUB if cell.cell_type == "code" else _TEXT_STUB
        with notebooks.working_on(path, index + 1):
            source = _without_regions(cell.source, stub)
        marked = cell.metadata.get("nbgrader", {}).get("solution")
        if marked and cell.source and stub[0] not in source:  # the whole cell is one
            source = "\n".join(stub)
        if source == cell.source:
            continue
        cell.source = source
        if cell.cell_type == "code":
            cell.outputs = []  # it may not be run again
        for name in list(cell.get("attachments", {})):
            if f"attachment:{name}" not in unquote(source):
                del cell.attachments[name]
        if _CODE_STUB[0] in source:
            complete = min(complete, index)
    return complete


def _without_regions(source: str, stub: list[str]) -> str:
    kept, region = [], None
    for line in source.split("\n"):
        marks = _MARK.findall(line)
        if len(marks) > 1:
            raise ValueError("each of nbgrader's marks needs a line of its own")
        edge, kind = map(str.upper, marks[0] if marks else ("", ""))
        if edge == "BEGIN" and region is None:
            region = kind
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
    return "\n".join(kept)
