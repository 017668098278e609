"""What a cell shows, as plain data: results.js makes the page's elements, and takes no HTML."""

import html
import io
import re
import traceback
from contextlib import suppress

import sympy as sp

from tdlib.analysis.typeset import FORMULA, Typeset, latex
from tdteach.checks.feedback import Feedback

Output = dict[str, object]
MOST_CHARACTERS, MOST_OUTPUTS = 5000, 50  # a loop may print for ever, and the browser stores it
TYPED = "<your answer>"  # the file name of the exercise's own cell


def note(text: str) -> Output:
    return {"kind": "note", "text": text}


_ENOUGH = note("The rest of what your code shows is left out.")


class Outputs(io.TextIOBase):
    """It stands in for the standard output, so that text and values keep their order."""

    def __init__(self) -> None:
        self.shown: list[Output] = []
        self._room = MOST_CHARACTERS

    def write(self, text: str) -> int:
        if kept := text[: self._room]:
            self._room -= len(kept)
            if self.shown and self.shown[-1]["kind"] == "text":
                kept = f"{self.shown.pop()['text']}{kept}"
            self._add({"kind": "text", "text": kept})
        if text and not self._room:
            self._say_enough()
        return len(text)

    def display(self, *values: object) -> None:
        for value in values:
            self._add(shown(value))

    def _add(self, output: Output) -> None:
        if len(self.shown) < MOST_OUTPUTS:
            self.shown.append(output)
        else:
            self._say_enough()

    def _say_enough(self) -> None:
        if _ENOUGH not in self.shown:
            self.shown.append(_ENOUGH)


def shown(value: object) -> Output:
    if isinstance(value, Feedback):
        kind = "right" if value.ok else "blank" if value.is_blank else "wrong"
        return {"kind": kind, "text": repr(value)}
    if isinstance(value, Typeset) and value.markdown.startswith("| "):
        header, _, *rows = value.markdown.split("\n")
        cells = (row[2:-2].split(" | ") for row in (header, *rows))
        return {"kind": "table", "rows": [list(map(_parts, row)) for row in cells]}
    return formula(value) or {"kind": "value", "text": _shortened(repr(value))}


def formula(value: object, words: str = "") -> Output | None:
    """For a sympy object that is not too long to be read."""
    if isinstance(value, tuple | list) and any(isinstance(v, sp.Basic) for v in value):
        with suppress(sp.SympifyError):
            value = sp.Tuple(*(sp.sympify(entry, strict=True) for entry in value))
    if isinstance(value, sp.Basic | sp.MatrixBase):
        with suppress(Exception):  # a verdict must not fail because its answer cannot be typeset
            if len(text := latex(value)) < MOST_CHARACTERS:
                return {"kind": "formula", "parts": [words, rf"\displaystyle {text}"]}
    return None


def failure(error: BaseException) -> Output:
    """The error, under the student's lines alone: those of a check would give its answer away."""
    whole = traceback.TracebackException.from_exception(error)
    frames = [frame for frame in whole.stack if frame.filename.startswith(TYPED[:-1])]
    places = ("" if frame.filename == TYPED else f" of {frame.filename[1:-1]}" for frame in frames)
    lines = dict.fromkeys(f"Line {f.lineno}{of}: {f.line}\n" for f, of in zip(frames, places))
    text = "".join([*lines, *whole.format_exception_only()]).rstrip()
    text = re.sub(rf'^ *File "{TYPED}", line (\d+)', r"Line \1:", text)  # a SyntaxError's own
    return {"kind": "error", "text": _shortened(text)}


def _parts(cell: str) -> list[str]:
    """Words and formulas in turn."""
    parts = re.split(FORMULA, cell)
    plain = (re.sub(r"\*\*|\\(?=\*)", "", words).replace("<br>", "\n") for words in parts[::2])
    parts[::2], parts[1::2] = map(html.unescape, plain), [part[1:-1] for part in parts[1::2]]
    return parts


def _shortened(text: str) -> str:
    return text if len(text) <= MOST_CHARACTERS else f"{text[:MOST_CHARACTERS]} …"
