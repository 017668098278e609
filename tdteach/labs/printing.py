"""A lab runs a student's code thousands of times, so it shows only the first lines printed."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TextIO, cast

_LINES, _CHARACTERS = 5, 500
_ENOUGH = "(The lab runs your code many times, so it leaves out the rest of what that prints.)\n"


class FirstLines:
    """What is printed `within` it is passed on, until there have been a few lines in all."""

    def __init__(self) -> None:
        self._shown, self._is_full = "", False

    @contextmanager
    def within(self) -> Iterator[None]:
        stream = _Stream(self, sys.stdout)
        try:
            with redirect_stdout(cast(TextIO, stream)):
                yield
        finally:
            stream.thread = None

    def admitted(self, text: str) -> str:
        """The part of this text that is to be shown."""
        if self._is_full:
            return ""
        before, whole = len(self._shown), self._shown + text
        self._shown = "".join(whole[:_CHARACTERS].splitlines(keepends=True)[:_LINES])
        if self._shown == whole:
            return text
        self._is_full = True
        return self._shown[before:] + ("" if self._shown.endswith("\n") else " …\n") + _ENOUGH


class _Stream:
    """A cell may run in another thread while a lab draws. What that cell prints is left alone."""

    def __init__(self, lines: FirstLines, stream: TextIO) -> None:
        self._lines, self._stream = lines, stream
        self.thread: int | None = threading.get_ident()

    def write(self, text: str) -> int:
        if shown := self._lines.admitted(text) if threading.get_ident() == self.thread else text:
            self._stream.write(shown)
        return len(text)

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)
