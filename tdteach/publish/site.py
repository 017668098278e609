"""The static site: a first page, and a page for each notebook, with no kernel and no network."""

import html
from copy import deepcopy
from pathlib import Path
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from . import callouts, document, front, handout, markup, media, notebooks, pages, search, student
from .notebooks import tagged
from .pages import Page
from .pictures import Pictures

_UNDER_AN_EXERCISE = (
    '<p class="aside" lang="en">Download the notebook to have your answer checked.</p>'
)


def names(paths: list[Path]) -> list[str]:
    return pages.names(paths)


def files(paths: list[Path], originals: list[NotebookNode]) -> dict[str, bytes]:
    done = rendered(pages.course(paths, originals))
    student.tell_of_solutions([cell for notebook in originals for cell in notebook.cells])
    return done


def rendered(course: list[Page]) -> dict[str, bytes]:
    done, first_cells, passages = document.package_files(document.SHARED), [], []
    for place, page in enumerate(course):
        pictures, parts = Pictures(page.name), []
        for index, cell in enumerate(page.notebook.cells):
            is_secret = tagged(cell, "check") and cell.get("outputs") == []  # it knows the answer
            parts.append("" if is_secret else page.cell(index, pictures))
            if tagged(cell, "front"):
                first_cells.append(parts[-1])
        soup = _dressed(page.notebook.cells, parts)
        download = pictures.keep("notebook.js", markup.script_with(_download(page)))
        done |= pictures.files | {page.name: _page(course, place, soup, download)}
        passages += search.passages(page.name, page.title, str(soup))
    return done | front.files(course, first_cells) | {search.FILE: markup.script_with(passages)}


def _download(page: Page) -> str:
    notebook = deepcopy(page.original)
    macros = handout.macros(notebook)
    handout.empty_speaker_notes(notebook, page.path)
    handout.name_files_read(page.notebook, page.path)
    media.attach(notebook, page.path)
    notebook.cells = list(handout.cells(notebook, macros))
    return notebooks.written(notebook).decode()


def _dressed(cells: list[NotebookNode], parts: list[str]) -> BeautifulSoup:
    """The cells as a book sets them: a box for each call-out, exercise and summary."""
    for index, cell in enumerate(cells):
        if tagged(cell, "exercise") and parts[index]:
            parts[index] = f'<section class="exercise">{parts[index]}{_UNDER_AN_EXERCISE}</section>'
    soup = markup.with_unique_anchors("\n".join(parts))
    for box in soup.select("section.exercise"):
        if (before := box.find_previous_sibling()) and _heading(before).startswith("Exercise"):
            box.insert(0, before)
        while (after := box.find_next_sibling()) and after.select_one(
            ":scope > details:only-child"
        ):
            box.append(after)
    for prose in soup.select(".prose"):
        if _heading(prose) == "What to keep":
            box = prose.wrap(soup.new_tag("section", attrs={"class": "summary"}))
            while (after := box.find_next_sibling(class_="cell")) and not after.find("h2"):
                box.append(after)
        elif _heading(prose).startswith("Further:"):
            prose["class"] = "cell prose further"
    callouts.set_apart(soup)
    return soup


def _heading(cell: Tag) -> str:
    """The one with which a cell opens."""
    first = cell.find(True)
    return first.get_text() if first and first.name in markup.HEADINGS else ""


def _page(course: list[Page], place: int, cells: BeautifulSoup, download: str) -> bytes:
    page, title = course[place], html.escape(pages.course_title(course))
    sections = "".join(
        f'<li><a href="#{quote(str(heading["id"]))}">{html.escape(heading.get_text())}</a></li>'
        for heading in cells.select(".prose h2")
    )
    side = f"""<header class="side">
        <a class="home" href="{front.NAME}">{title}</a>{search.BOX}
        <details class="menu"><summary lang="en">Contents</summary>
        <nav aria-label="This page"><ul class="contents">{sections}</ul>
        <label lang="en"><input type="checkbox" role="switch" id="show-code"> Show the code</label>
        <button type="button" id="download" lang="en" data-file="{download}"
            data-name="{html.escape(page.path.name)}">Download the notebook</button>
        </nav></details></header>"""
    before = course[place - 1].link(rel="prev") if place else ""
    after = course[place + 1].link(rel="next") if place + 1 < len(course) else ""
    turn = f'<nav class="turn" aria-label="Previous and next">{before}{after}</nav>'
    body = f"{side}<main>{page.macros('notes')}{cells}{turn}</main>"
    return document.written("site", page.title, page.language, body)
