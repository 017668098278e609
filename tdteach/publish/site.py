"""The static site: a first page, and a page for each notebook, with no kernel and no network."""

import base64
import html
from copy import deepcopy
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode

from . import markup, media, notebooks, pages
from .notebooks import tagged
from .pages import Page

_UNDER_AN_EXERCISE = '<p class="aside">Download the notebook to have your answer checked.</p>'


def names(paths: list[Path]) -> list[str]:
    return pages.names(paths)


def files(paths: list[Path], originals: list[NotebookNode]) -> dict[str, bytes]:
    return rendered(pages.course(paths, originals))


def rendered(course: list[Page]) -> dict[str, bytes]:
    done, front = pages.mathjax(), []
    for place, page in enumerate(course):
        parts = []
        for index, cell in enumerate(page.notebook.cells):
            if tagged(cell, "check") and cell.get("outputs") == []:  # it knows the answer
                continue
            parts.append(page.cell(index))
            if tagged(cell, "front"):
                front.append(parts[-1])
            if tagged(cell, "exercise"):
                parts.append(_UNDER_AN_EXERCISE)
        download = deepcopy(page.original)
        media.attach(download, page.path)
        done[page.name] = _page(course, place, "\n".join(parts), notebooks.written(download))
        done |= page.take_sweeps()
    return done | {"index.html": _first_page(course, "\n".join(front))}


def _first_page(course: list[Page], front: str) -> bytes:
    """The cells tagged `front`, then a link to each page that they do not mention."""
    soup, title = markup.parsed(front), pages.course_title(course)
    for heading in soup.find_all("h1"):
        heading.decompose()
    linked = {link["href"] for link in soup.find_all("a", href=True)}
    rest = "".join(f"<li>{page.link()}</li>" for page in course if quote(page.name) not in linked)
    body = f'<main><h1>{html.escape(title)}</h1>{soup}<ul class="index">{rest}</ul></main>'
    return pages.document("site", title, body)


def _page(course: list[Page], place: int, cells: str, download: bytes) -> bytes:
    page, soup = course[place], markup.parsed(cells)
    sections, taken = [], set()
    for heading in soup.select(".prose h2"):
        while heading["id"] in taken:
            heading["id"] = f"{heading['id']}-"
        taken.add(heading["id"])
        text = html.escape(heading.get_text())
        sections.append(f'<li><a href="#{quote(str(heading["id"]))}">{text}</a></li>')
    before = course[place - 1].link(rel="prev") if place else ""
    after = course[place + 1].link(rel="next") if place + 1 < len(course) else ""
    # It is in the link itself: a page on a disk can show another file, but not have it saved.
    notebook = media.data_url("application/x-ipynb+json", base64.b64encode(download).decode())
    side = (
        f'<a class="home" href="index.html">{html.escape(pages.course_title(course))}</a>'
        f'<ul class="contents">{"".join(sections)}</ul>'
        '<label><input type="checkbox" role="switch" id="show-code"> Show the code</label>'
        f'<a href="{notebook}" download="{html.escape(page.path.name)}">Download the notebook</a>'
    )
    turn = f'<nav class="turn" aria-label="Previous and next">{before}{after}</nav>'
    body = f'<nav class="side" aria-label="This page">{side}</nav><main>{turn}{soup}{turn}</main>'
    return pages.document("site", page.title, body)
