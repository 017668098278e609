"""Reading, running and writing notebooks."""

import asyncio
import codecs
import json
import logging
import os
import re
import sys
import tempfile
import warnings
from pathlib import Path
from typing import IO, Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError

CELL_SECONDS = 300
STARTS = 3


class ExportError(Exception):
    """A failure that the user can mend; the message says where."""


class _PortTaken(ExportError):
    """Another program took a port between its choice and the kernel's start. No cell has run."""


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
    # What a notebook prints goes to its cells. The kernel's process writes to the log, which is
    # read only if it dies: ipykernel now and then leaves a harmless traceback as it shuts down.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:  # zmq's, on Windows too
        for start in range(1, STARTS + 1):
            try:
                with tempfile.TemporaryFile() as log:
                    runner.run(_execute(notebook, path, os.environ | environment, log))
                break
            except _PortTaken:
                if start == STARTS:
                    raise
    return without_widgets(notebook)


async def _execute(notebook: Any, path: Path, environment: dict[str, str], log: IO[bytes]) -> None:
    """We start and stop the kernel: nbclient turns Ctrl-C or a failed start into a traceback."""
    # Finding the kernel loads ipykernel 6.17's debugger here, which warns about breakpoints.
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    manager = AsyncKernelManager(
        kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    client = NotebookClient(
        notebook, manager, timeout=CELL_SECONDS, record_timing=False, coalesce_streams=True
    )
    # By default, output that comes 4 s after its cell has ended is dropped.
    client.iopub_timeout, client.raise_on_iopub_timeout = CELL_SECONDS, True
    client.log = logging.Logger("unheard", logging.CRITICAL)  # it repeats what it then raises
    client.extra_arguments = ["--log-level=ERROR"]
    await client.async_start_new_kernel(cwd=path.parent, env=environment, stdout=log, stderr=log)
    client.kc = channels = manager.client()
    where = "before cell 1"
    try:
        channels.start_channels(stdin=False)  # input() fails at once: nobody is there to answer
        await channels.wait_for_ready(timeout=client.startup_timeout)
        for index, cell in enumerate(notebook.cells):
            where = f"cell {index + 1}"
            await client.async_execute_cell(cell, index, client.code_cells_executed + 1)
    except (CellExecutionError, CellTimeoutError, RuntimeError) as error:
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError from None  # Ctrl-C, which nbclient took for a dead kernel
        reason = _reason(error, log)
        taken = not client.code_cells_executed and re.search("Address (already )?in use", reason)
        raise (_PortTaken if taken else ExportError)(f"{path.name}, {where}: {reason}") from None
    finally:
        channels.stop_channels()
        await manager.shutdown_kernel()


def _reason(error: Exception, log: IO[bytes]) -> str:
    if isinstance(error, CellExecutionError):
        return re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
    if isinstance(error, CellTimeoutError):
        return f"no answer in {CELL_SECONDS} s"
    log.seek(0)
    last = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    return "the kernel stopped" + f". Its last line: {last}" * bool(last)


def progress(index: int, paths: list[Path]) -> None:
    print(f"[{index + 1}/{len(paths)}] {paths[index].name}", file=sys.stderr, flush=True)
