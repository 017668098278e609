"""A command in a process of its own, without the seconds that a new Python spends on imports."""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

import course


def python(*arguments):
    """As `course.python`, for a script or -m, but forked from a Python with tdlib loaded."""
    if sys.platform != "linux":
        return course.python(*arguments)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tdteach.publish.site", "tdteach.publish.slides"])
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("stdout", "stderr")]
        process = context.Process(target=become, args=([*map(str, arguments)], streams))
        process.start()
        process.join(1800)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, 1800)
        printed = [stream.read_text(encoding="utf-8") for stream in streams]
    return subprocess.CompletedProcess(arguments, process.exitcode, *printed)


def become(arguments, streams):
    for stream, file in zip((sys.stdout, sys.stderr), streams):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), stream.fileno())
        stream.reconfigure(encoding="utf-8")
    if arguments[0] == "-m":
        sys.argv = arguments[1:]
        runpy.run_module(arguments[1], run_name="__main__")
    else:
        sys.argv = arguments
        runpy.run_path(arguments[0], run_name="__main__")
