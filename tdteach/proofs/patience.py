"""Giving up on work that sympy will not finish."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

SECONDS = 20.0  # of the processor's time, so that a busy machine gives the same verdicts
Result = TypeVar("Result")


class _TimeIsUp(BaseException):
    """Like Ctrl-C, it is no Exception, which sympy would catch and carry on."""


def attempt(work: Callable[[], Result]) -> Result:
    """What `work` returns, or TimeoutError. A second thread watches the clock."""
    if sys.platform == "emscripten":  # a browser has no threads
        return work()
    worker, deadline = ctypes.c_ulong(threading.get_ident()), time.process_time() + SECONDS
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.2):
            if time.process_time() > deadline:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_TimeIsUp))
                done.wait(2)

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watcher.start()
            return work()
        finally:
            done.set()
            watcher.join()
    except _TimeIsUp:
        done.set()
        raise TimeoutError from None
