"""The notebooks, for the tests that read or run them."""

import subprocess
import sys
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def cells(path):
    return nbformat.read(path, 4).cells


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def python(*arguments, **options):
    command = [sys.executable, "-X", "utf8", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=1800, **options)
