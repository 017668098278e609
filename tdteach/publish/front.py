"""The first page of a site or of a set of decks: the title, a search box, and a card for each."""

import html
from collections.abc import Sequence
from urllib.parse import quote

from tdteach.labs.widget import EXPORT_TYPE

from . import document, markup, notebooks, pages, pictures, search
from .notebooks import tagged
from .pages import Page
from .pictures import Pictures

NAME = "index.html"


def files(course: list[Page], cells: Sequence[str] = (), more: str = "") -> dict[str, bytes]:
    """The cards stand among these cells, before the first section that follows their title.

    `more` is HTML that follows the cards.
    """
    soup, covers = markup.with_unique_anchors("\n".join(cells)), Pictures(NAME)
    for heading in soup.find_all("h1"):
        heading.decompose()
    cards = "".join(_card(page, covers) for page in course)
    listed = f'<ul class="cards">{cards}</ul>{more}'
    gallery = markup.parsed(f'<nav aria-label="Notebooks">{listed}</nav>')
    if section := soup.select_one(".cell:has(> h2)"):
        section.insert_before(gallery)
    else:
        soup.append(gallery)
    title = pages.course_title(course)
    body = f'<main class="front"><h1>{html.escape(title)}</h1>{search.BOX}{soup}</main>'
    return covers.files | {NAME: document.written("site", title, course[0].language, body)}


def _card(page: Page, covers: Pictures) -> str:
    cover = _cover(page)
    source = covers.keep(f"{page.path.stem}.png", cover) if cover else ""
    picture = f'<img src="{source}" alt="" loading="lazy">' if cover else ""  # the title follows
    return (
        f'<li><a href="{quote(page.name)}">{picture}<span>{html.escape(page.title)}</span></a></li>'
    )


def _cover(page: Page) -> bytes | None:
    """From the cell tagged `cover`, or else the first picture. Of a lab, the largest panel."""
    shown = [cell for cell in page.notebook.cells if notebooks.slide_type(cell) != "notes"]
    for cell in sorted(shown, key=lambda cell: not tagged(cell, "cover")):
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if lab := data.get(EXPORT_TYPE):
                return pictures.cover(lab["poster"], lab["panel"])
            if data.get("image/png", "").startswith("iVBOR"):  # as every PNG does, in base 64
                return pictures.cover(data["image/png"], [0, 0, 1, 1])
    return None
