"""Reading, running and writing notebooks."""

import codecs
import json
import os
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

CELL_SECONDS = 300


class ExportError(Exception):
    """A failure that the user can mend; the message says where."""


def find(source: Path) -> list[Path]:
    """The notebooks in a folder, or the one notebook given."""
    if not source.exists():
        raise ExportError(f"{source} does not exist")
    files = sorted(source.iterdir()) if source.is_dir() else [source]
    found = [f for f in files if f.suffix.lower() == ".ipynb" and not f.name.startswith(".")]
    if not found:
        raise ExportError(f"{source} holds no .ipynb file")
    return found


def read(path: Path) -> Any:
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise ExportError(f"{path.name} is not UTF-8 (byte {error.start}): save it so") from None
    try:
        json.loads(text)
        with warnings.catch_warnings(action="ignore"):  # missing cell ids are filled in
            notebook = nbformat.reads(text, as_version=4)
            nbformat.validate(notebook)
    except Exception as error:  # nbformat raises all kinds on a wrong structure
        reason = str(error).partition("\n")[0]
        raise ExportError(f"{path.name} is not a valid notebook: {reason}") from None
    for cell in notebook.cells:
        cell.source = cell.source.replace("\r\n", "\n")
    return notebook


def written(notebook: Any) -> bytes:
    return (nbformat.writes(notebook) + "\n").encode()


def without_widgets(notebook: Any) -> Any:
    """A saved widget shows as an error in a notebook that is not running; its picture does not."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


def run(notebook: Any, path: Path, **environment: str) -> Any:
    """Execute from a fresh kernel of this Python, in the folder of `path`."""
    manager = AsyncKernelManager(
        kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    started: list[int] = []
    client = NotebookClient(
        notebook,
        manager,
        timeout=CELL_SECONDS,
        record_timing=False,
        coalesce_streams=True,
        on_cell_execute=lambda cell, cell_index: started.append(cell_index + 1),
        extra_arguments=["--log-level=ERROR"],
    )
    try:
        client.execute(cwd=str(path.parent), env=os.environ | environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        reason = f"no answer in {CELL_SECONDS} s, or the kernel died"
        if isinstance(error, CellExecutionError):
            reason = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
        raise ExportError(f"{path.name}, cell {started[-1]}: {reason}") from None
    return without_widgets(notebook)


def progress(index: int, paths: list[Path]) -> None:
    print(f"[{index + 1}/{len(paths)}] {paths[index].name}", file=sys.stderr, flush=True)
