"""A Python like that of a page: it has numpy and sympy, and none of a notebook's files."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tdteach.browser.earlier import Cell
from tdteach.browser.rehearsal import Findings, InNotebook

from .notebooks import CELL_SECONDS

_PROGRAM = """
import json, sys
sys.path.insert(0, sys.argv[1])
sys.modules.update(dict.fromkeys(["IPython", "anywidget", "ipywidgets", "matplotlib", "scipy"]))
from tdteach.browser.rehearsal import rehearse
with open(sys.argv[2], "w") as file:
    json.dump([rehearse(*exercise) for exercise in json.load(sys.stdin)], file)
"""


def findings(exercises: list[tuple[list[Cell], str, InNotebook]]) -> list[Findings]:
    """For the arguments of each call of `rehearse`."""
    with tempfile.TemporaryDirectory() as scratch:
        file, root = Path(scratch, "findings.json"), Path(__file__).parents[2]
        try:
            subprocess.run(
                [sys.executable, "-c", _PROGRAM, root, file],
                input=json.dumps(exercises).encode(),
                cwd=scratch,
                capture_output=True,
                check=True,
                timeout=CELL_SECONDS,
            )
            return list(json.loads(file.read_bytes()))
        except (subprocess.SubprocessError, ValueError):  # a cell ends Python, or waits for ever
            failed = Findings(check="", whole=False, needs="a notebook's kernel", question="")
            return [failed] * len(exercises)
