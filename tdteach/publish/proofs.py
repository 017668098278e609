"""A proof as HTML, so that a page can set its reasons beside its lines, or under them."""

import html
import re

from nbformat import NotebookNode

from tdteach.proofs.layout import SIGNS, width

from . import latex

_PHONE = 28  # characters across


def shown(proof: NotebookNode) -> str:
    """formulas.js chooses the layout, and slides.js makes a step of each link."""
    head, links = _formula(proof["label"] or proof["first"]), []
    if proof["label"]:
        links.append(_line("=", proof["first"]))
    for line in proof["lines"]:
        reason = _words(line["reason"])
        tick = '<span class="tick" role="img" aria-label="proved">✓</span>'
        if not line["proved"]:
            reason, tick = f"<em>theorem:</em> {reason}", ""
        why = f'<span class="why"><span class="reason">{reason}</span>{tick}</span>'
        if not reason and line["text"] == proof["first"]:  # both sides of `verify` read the same
            links.append(f'<span class="line"></span>{why}')
        else:
            links.append(_line(line["sign"], line["text"]) + why)
    links[0] = f'<span class="head">{head}</span>{links[0]}'
    rows = "".join(f'<div class="link">{link}</div>' for link in links)
    conditions = ',</span> <span class="condition">'.join(
        ("" if place else f"{word} ") + _condition(formula)
        for word, formulas in proof["conditions"]
        for place, formula in enumerate(formulas)
    )
    notes = conditions and f'<p class="conditions"><span class="condition">{conditions}</span></p>'
    return f'<div class="proof"><div class="chain">{rows}</div>{notes}</div>'


def _line(sign: str, text: str) -> str:
    return f'<span class="line">{_formula(text, "{}" + SIGNS[sign] + " ")}</span>'


def _formula(text: str, sign: str = "", style: str = r"\displaystyle ") -> str:
    """In pieces, between which a line may break."""
    first, *terms = latex.split_before(text, "+", "-", "=")
    pieces = [sign + first]
    for term in terms:
        if width(pieces[-1] + term) <= _PHONE or pieces == [sign]:
            pieces[-1] += term
        else:
            pieces.append("{}" + term)
    return "".join(rf"\({style}{html.escape(piece)}\)" for piece in pieces)


def _condition(text: str) -> str:
    """Its words are set as words, so that they can wrap."""
    parts = latex.split_before(text, r"\text")
    if parts[0]:
        return _formula(text, style="")
    pairs = (re.fullmatch(r"(?s)\\text\{(.*?)\}(.*)", part) for part in parts[1:])
    return "".join(
        _text(pair[1]) + (_formula(pair[2], style="") if pair[2] else "") for pair in pairs if pair
    )


def _words(text: str) -> str:
    """What stands between two dollars is a formula."""
    parts = re.split(r"\$(.+?)\$", text)
    parts[::2] = (_text(part.replace("$", "")) for part in parts[::2])
    parts[1::2] = (rf"\({html.escape(part)}\)" for part in parts[1::2])
    return "".join(parts)


def _text(words: str) -> str:
    plain = html.escape(words)
    return f'<span class="mathjax_ignore">{plain}</span>' if "\\" in words else plain
