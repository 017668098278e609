"""The pictures, sounds and films that a notebook refers to, and how they travel with it."""

import base64
import mimetypes
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote, unquote

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from . import markup, notebooks
from .notebooks import Note

# The only pictures that we attach to a notebook.
BITMAPS = ("image/png", "image/jpeg", "image/gif", "image/webp", "image/bmp")


def is_outside(address: str) -> bool:
    return bool(re.match(r"[A-Za-z][\w+.-]*:|//", address))


def data_url(kind: str, content: str) -> str:
    """`content` is as a notebook stores it: in base 64, or the text of an SVG."""
    if content.lstrip().startswith("<"):
        if "xmlns=" not in content:  # a picture needs what HTML takes for granted
            content = content.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1)
        return f"data:{kind},{quote(content)}"
    return f"data:{kind};base64,{''.join(content.split())}"


def embed(soup: BeautifulSoup, folder: Path, attachments: NotebookNode, note: Note) -> None:
    """Put each file into the HTML itself."""
    for tag, attribute, address in _references(soup):
        if address.startswith("attachment:"):
            name = address.removeprefix("attachment:")
            found = attachments.get(name) or attachments.get(unquote(name))
        elif is_outside(address):
            note(f"left out {address}, which shows only with a network")
            continue
        else:
            found = _file(folder, address)
        if found:
            tag[attribute] = data_url(*next(iter(found.items())))
        else:
            note(f"left out {unquote(address)}: no such picture, sound or film was found")
            del tag[attribute]


def attach(notebook: NotebookNode, path: Path) -> None:
    """The pictures of Markdown cells become attachments, which go where the notebook goes."""
    for number, cell in enumerate(notebook.cells, start=1):
        if cell.cell_type == "markdown":
            with notebooks.working_on(path, number) as note:
                _attach(cell, path.parent, note)


def _attach(cell: NotebookNode, folder: Path, note: Note) -> None:
    soup = markup.from_markdown(cell.source, notebooks.unsaid)  # the Markdown itself stays
    addresses = [address for _, _, address in _references(soup) if not is_outside(address)]
    for file in dict.fromkeys(map(unquote, addresses)):
        written = [address for address in addresses if unquote(address) == file]
        found = _file(folder, written[0])
        attachments = cell.get("attachments", {})
        name = f"{len(attachments) + 1}-" + re.sub(r"[^\w.]", "_", file, flags=re.ASCII)
        spellings = "|".join(map(re.escape, [file, *written]))
        reference = rf"""((?:\]\(|\]:|\bsrc\s*=)\s*["'<]?)(?:{spellings})(?=["'>)\s]|$)"""
        source, count = re.subn(reference, rf"\1attachment:{name}", cell.source)
        if found and count and next(iter(found)) in BITMAPS:
            cell.source, cell["attachments"] = source, {**attachments, name: found}
        else:
            note(f"left {file} out of the notebook: hand it out beside it")


def _references(soup: BeautifulSoup) -> Iterator[tuple[Tag, str, str]]:
    for tag in soup.find_all(["img", "audio", "video", "source", "track"]):
        for attribute in ("src", "poster"):
            address = str(tag.get(attribute, "")).strip()
            if address and not address.startswith("data:"):
                yield tag, attribute, address


def _file(folder: Path, address: str) -> dict[str, str]:
    """Its content under its type, or nothing. A file of another kind is never handed out."""
    path = folder / unquote(re.split("[?#]", address)[0])
    kind = mimetypes.guess_type(path.name)[0] or {".webp": "image/webp"}.get(path.suffix, "")
    if not kind.startswith(("image/", "audio/", "video/")) or not path.is_file():
        return {}
    return {kind: base64.b64encode(path.read_bytes()).decode()}
