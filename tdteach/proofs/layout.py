"""Where the lines of a proof stand: a column of relations, a column of reasons, then conditions."""

import re
from dataclasses import dataclass

from tdlib.analysis.typeset import as_row

Conditions = list[tuple[str, list[str]]]  # a word, such as "where", and the formulas after it

_ROOM = 86  # characters across a slide, or across a notebook on a laptop
SIGNS = {"=": "=", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}
_SPECIAL = {"\\": r"\backslash", "^": r"\hat{\ }", "~": r"\sim"} | {c: "\\" + c for c in "%&#_{}"}


@dataclass(frozen=True)
class Line:
    sign: str
    text: str
    reason: str
    proved: bool


@dataclass(frozen=True)
class Proof:
    label: str | None
    first: str
    lines: list[Line]
    conditions: Conditions


def words(text: str) -> str:
    """Text as LaTeX. What stands between two dollars is a formula."""
    result = ""
    for place, part in enumerate(re.split(r"\$(.+?)\$", text)):
        if place % 2:
            result += f"{{{part}}}"
            continue
        for piece in filter(None, re.split(r"([\\^~%&#_{}])", part.replace("$", ""))):
            result += _SPECIAL.get(piece, rf"\text{{{piece}}}")
    return result


def width(text: str) -> float:
    """About how many characters wide a formula is."""
    text = re.sub(r"\\text\{([^{}]*)\}", lambda found: "x" * int(0.85 * len(found[1])), text)
    text = re.sub(r"\\quad|\\le(?!ft)|\\ge|=|<|>", "xx.", text)
    text = re.sub(r"\\left|\\right|\\bar|\\operatorname|\\[,;!]|\s", "", text)
    text = re.sub(r"\\(sin|cos|max|min|sum)", "xxx", text)
    text = re.sub(r"\\(?!frac)[a-zA-Z]+", "x", text).replace("+", "xx").replace("-", "xx")
    innermost = [
        (r"\\frac\{([^{}]*)\}\{([^{}]*)\}", lambda found: max(found.groups(), key=len) + "x"),
        (r"_\{([^{}]*)\}\^\{([^{}]*)\}", lambda found: _small(max(found.groups(), key=len))),
        (r"[_^]\{([^{}]*)\}", lambda found: _small(found[1])),
        (r"(?<!frac)(?<![}_^])\{([^{}]*)\}", lambda found: found[1]),
    ]
    before = None
    while before != text:
        before = text
        for pattern, shorter in innermost:
            text = re.sub(pattern, shorter, text)
    return len(re.sub(r"\\frac|[{}]", "", text))


def _small(script: str) -> str:
    return "x" * round(0.6 * len(script) + 0.1)


def identity(proof: Proof) -> str:
    """A proof of one line, which has no reason."""
    left, sign, right = proof.first, proof.lines[0].sign, proof.lines[0].text
    text = right if left == right else f"{left} {SIGNS[sign]} {right}"
    if left != right and width(text) > _ROOM - 4:
        text = rf"\begin{{aligned}} & {left} \\ & \quad {SIGNS[sign]} {right} \end{{aligned}}"
    text += r" \quad \checkmark"
    notes = _notes(proof.conditions)
    if len(notes) == 1 and width(text + notes[0]) < _ROOM - 6:
        return rf"{text} \qquad {notes[0]}"
    return _stacked([text], notes)


def chain(proof: Proof) -> str:
    """The first line stands left of the relations if there is room, and above them otherwise."""
    label, first, lines = proof.label, proof.first, proof.lines
    reasons = [
        words(line.reason) if line.proved else rf"\textit{{theorem: }}{words(line.reason)}"
        for line in lines
    ]
    body = max(width(line.text) for line in lines) + 3
    if label:
        body = max(body, width(first) + 3)
    beside = body + max(map(width, reasons)) + 7 <= _ROOM
    used = body + (max(map(width, reasons)) + 7 if beside else 3)
    head = label or first
    on_top = width(head) + used > _ROOM
    rows = [rf"&= {first}"] if label else []
    for line, reason in zip(lines, reasons):
        tick = r"\checkmark" if line.proved else ""
        start = rf"&{SIGNS[line.sign]} {line.text}"
        if beside:
            rows.append(rf"{start} && {reason} && {tick}")
        else:
            rows.append(rf"{start} \\ & \qquad\quad {reason} \quad {tick}")
    if not on_top:
        rows[0] = f"{as_row(head)} {rows[0]}"
    table = r"\begin{aligned} " + r" \\[2pt] ".join(rows) + r" \end{aligned}"
    return _stacked([head, rf"\quad {table}"] if on_top else [table], _notes(proof.conditions))


def _notes(conditions: Conditions) -> list[str]:
    """The conditions, in as few rows as will hold them."""
    rows: list[str] = []
    for word, formulas in conditions:
        for place, item in enumerate(formulas):
            item = item if place else rf"\text{{{word} }} {item}"
            if rows and width(rows[-1] + item) < _ROOM:
                rows[-1] += rf",\quad {item}"
            else:
                rows.append(item)
    return [rf"{{\small {row}}}" for row in rows]


def _stacked(rows: list[str], notes: list[str]) -> str:
    rows = rows + [rf"\qquad {note}" for note in notes]
    if len(rows) == 1:
        return rows[0]
    return r"\begin{aligned} & " + r" \\[2pt] & ".join(rows) + r" \end{aligned}"
