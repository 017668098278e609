"""The output of a cell, as HTML: the form that JupyterLab would choose, or a note."""

import html
import json
import re
from pathlib import Path

from bs4 import BeautifulSoup
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode

from tdteach.proofs.display import EXPORT_TYPE as PROOF

from . import markup, media, proofs
from .notebooks import Note

_PICTURES = ("image/svg+xml", *media.BITMAPS)
_ACTIVE = (
    "script, style:not([scoped]), link, iframe, object, embed, "
    "svg, math, canvas, button, form, select"
)
_FRAME = Path(__file__).parent / "web/frame.html"


def shown(output: NotebookNode, folder: Path, note: Note) -> BeautifulSoup:
    soup = _chosen(output, folder, note)
    media.embed(soup, folder, NotebookNode(), note)
    return soup


def _chosen(output: NotebookNode, folder: Path, note: Note) -> BeautifulSoup:
    data = output.get("data", {})
    picture = next((kind for kind in _PICTURES if kind in data), None)
    active = bool(markup.parsed(data.get("text/html", "")).select_one(_ACTIVE))
    if PROOF in data:
        return markup.parsed(proofs.shown(data[PROOF]))
    if "text/html" in data and not active:
        return markup.cleaned(data["text/html"], note)
    if active and not picture:
        return markup.parsed(_framed(data["text/html"], folder, note))
    if "text/markdown" in data:
        return markup.from_markdown(data["text/markdown"], note)
    if "text/latex" in data:
        return markup.parsed(html.escape(data["text/latex"]))
    if picture:
        if active:
            note("left out the interactive form of a figure: its picture is shown")
        return _picture(media.data_url(picture, data[picture]), output.metadata.get(picture, {}))
    for kind in sorted(set(data) - {"text/plain", "application/json"}):
        note(f"left out an output of type {kind}")
    if "application/json" in data:
        text = json.dumps(data["application/json"], indent=2, ensure_ascii=False)
    else:
        text = (
            output.get("text") or data.get("text/plain") or "\n".join(output.get("traceback", []))
        )
    return markup.parsed(f"<pre>{html.escape(_as_on_a_terminal(text))}</pre>" if text else "")


def _picture(source: str, size: NotebookNode) -> BeautifulSoup:
    soup = markup.parsed("")
    image = soup.new_tag("img", attrs={"class": "figure", "src": source})
    if size.get("alt"):
        image["alt"] = size["alt"]
    if "width" in size:
        image["width"], image["style"] = str(size["width"]), f"--width: {size['width']}px"
    elif "height" in size:
        image["height"], image["style"] = str(size["height"]), f"--height: {size['height']}px"
    soup.append(image)
    return soup


def _as_on_a_terminal(text: str) -> str:
    """Without colours, and without what a carriage return or a backspace takes back."""
    text = re.sub(r"(?m)^[^\n]*\r(?=[^\r\n])", "", strip_ansi(text))
    kept: list[str] = []
    for letter in text:
        if letter != "\b":
            kept.append(letter)
        elif kept:
            kept.pop()
    return "".join(kept)


def _framed(source: str, folder: Path, note: Note) -> str:
    """HTML with its own scripts or styles runs in a frame, and so cannot reach the page."""
    soup = markup.parsed(source)
    if not soup.get_text().strip() and {tag.name for tag in soup.find_all()} <= {"style", "link"}:
        note("left out a style sheet for the whole notebook")
        return ""
    for link in soup.select("link[href*='font-awesome']"):  # frame.html labels those buttons
        link.decompose()
    media.embed(soup, folder, NotebookNode(), note)
    for tag in soup.select("script[src], link[href], iframe[src], embed[src], object[data]"):
        address = str(tag.get("src") or tag.get("href") or tag.get("data"))
        if not address.startswith("data:"):
            note(f"left out {address}, which this output loads")
    for tag in soup.select("script, style"):
        for address in re.findall(r"https?://(?!www\.w3\.org)[^\s'\"`)<]+", tag.get_text())[:1]:
            note(f"this output names {address}, and may show nothing without a network")
    if re.search(r"\$.+\$|\\\(|\\\[", soup.get_text()):
        note("formulas in an output that has its own styles or scripts are not typeset")
    page = _FRAME.read_text(encoding="utf-8") + str(soup)
    return f'<iframe title="Output" sandbox="allow-scripts" srcdoc="{html.escape(page)}"></iframe>'
