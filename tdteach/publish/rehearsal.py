"""Running a notebook's exercises as its page will: with numpy and sympy, and none of its files."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tdteach.browser.exercise import Result

from .notebooks import CELL_SECONDS

_PROGRAM = """
import json, sys
sys.path.insert(0, sys.argv[1])
sys.modules.update(dict.fromkeys(["IPython", "anywidget", "ipywidgets", "matplotlib", "scipy"]))
from tdteach.browser.exercise import run
with open(sys.argv[2], "w") as file:
    json.dump([run(above, start, start) for above, start in json.load(sys.stdin)], file)
"""


def results(exercises: list[tuple[list[str], str]]) -> list[Result]:
    """For each pair of the cells above an exercise and its starting code."""
    with tempfile.TemporaryDirectory() as scratch:
        file, root = Path(scratch, "results.json"), Path(__file__).parents[2]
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
        except (subprocess.SubprocessError, ValueError):  # some cell ends Python, or waits for ever
            return [Result(outputs=[], ok=False, needs="a notebook's kernel") for _ in exercises]
