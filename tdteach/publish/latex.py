"""What the formulas of one cell need from other cells: macros, and the numbers of equations."""

import re
from collections.abc import Iterator
from itertools import count

from . import markup
from .notebooks import Note

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_DEPTH = {"{": 1, r"\left": 1, r"\begin": 1, "}": -1, r"\right": -1, r"\end": -1}
_DEFINITION = re.compile(
    r"""\\(?:(?:re)?newcommand|DeclareMathOperator)\*? \s*\{?\s* (?P<command>\\[A-Za-z]+) \s*\}?
            (?:\s*\[[^]]*\])*
      | \\(?:re)?newenvironment \s* (?P<environment>\{\w+\}) (?:\s*\[[^]]*\])*
      | \\def \s* (?P<tex>\\[A-Za-z]+) [^{]*
      | \\let \s* (?P<alias>\\[A-Za-z]+) \s*=?
    """,
    re.VERBOSE,
)
_ROWS = re.compile(r"(?s)(.*?\\begin\{(?:align|alignat|flalign|gather|eqnarray)\*?\})(.*)(\\end.*)")
_ONE_ROW = re.compile(r"(?s)()(.*?)(\$*|\\\\[])]|\\end\{(?:equation|multline)\*?\}[\s$]*)")
_LABEL, _TAG = re.compile(r"\\label\s*\{([^{}]*)\}"), re.compile(r"\\tag\*?\s*\{([^{}]*)\}")
_REFERENCE = re.compile(r"\\(eq)?ref\s*\{([^{}]*)\}")


def _outer_tokens(text: str) -> Iterator[re.Match[str]]:
    """Those after which no brace, \\left or \\begin is open."""
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += _DEPTH.get(token[0], 0)
        if depth == 0:
            yield token


def split_before(text: str, *marks: str) -> list[str]:
    """A formula in pieces that can each be typeset. All but the first begin with a mark."""
    cuts = [token.start() for token in _outer_tokens(text) if token[0] in marks]
    cuts = [cut for cut in cuts if not text[:cut].endswith(("^", "_"))]
    return [text[start:end] for start, end in zip([0, *cuts], [*cuts, len(text)])]


def definitions(source: str) -> dict[str, str]:
    """The macros of a Markdown cell, as they are used and as they are defined, and nothing else."""
    found = {}
    for formula in markup.formulas(source):
        for start in _DEFINITION.finditer(formula):
            rest = formula[start.end() :]
            ends = [token.end() for token in _outer_tokens(rest) if token[0].strip()]
            if body := ends[: 2 if start["environment"] else 1]:
                found[start[str(start.lastgroup)]] = start[0] + rest[: body[-1]]
    return found


def uses(text: str, macro: str) -> bool:
    return bool(re.search(rf"{re.escape(macro)}(?![A-Za-z])", text))


class Numbers:
    """Gives each equation with a \\label its number, which \\eqref and \\ref then show.

    MathJax could do so only if it typeset the whole page at once, and not for `$$…$$`.
    """

    def __init__(self, sources: list[str]) -> None:
        formulas = [formula for source in sources for formula in markup.formulas(source)]
        taken = {tag for formula in formulas for tag in _TAG.findall(formula)}
        free = (str(number) for number in count(1) if str(number) not in taken)
        self._numbers: dict[str, str] = {}
        for row in (row for formula in formulas for row in _rows(formula)[1]):
            if labels := _LABEL.findall(row):
                number = tag[1] if (tag := _TAG.search(row)) else next(free)
                self._numbers |= dict.fromkeys(labels, number)

    def written_in(self, source: str, note: Note) -> str:
        def number(reference: re.Match[str]) -> str:
            if reference[2] not in self._numbers:
                note(f"left out the number in {reference[0]}: no equation has that label")
            shown = self._numbers.get(reference[2], "?")
            return f"({shown})" if reference[1] else shown

        def tagged(row: str) -> str:
            labels, bare = _LABEL.findall(row), _LABEL.sub("", row)
            if not labels or _TAG.search(row):
                return bare
            return rf"{bare.rstrip()} \tag{{{self._numbers[labels[0]]}}}"

        def formula(text: str) -> str:
            before, rows, after = _rows(text)
            text = before + "".join(map(tagged, rows)) + after
            return _REFERENCE.sub(lambda reference: rf"\mathrm{{{number(reference)}}}", text)

        return markup.rewritten(source, formula, lambda words: _REFERENCE.sub(number, words))


def _rows(formula: str) -> tuple[str, list[str], str]:
    """The rows that can each take a number, and what stands before and after them."""
    several = _ROWS.fullmatch(formula)
    found = several or _ONE_ROW.fullmatch(formula)
    assert found
    return found[1], split_before(found[2], r"\\") if several else [found[2]], found[3]
