"""The static site: a first page, a page for each notebook, and one on which to type a scheme."""

import html
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from . import (
    callouts,
    document,
    front,
    handout,
    markup,
    media,
    notebooks,
    pages,
    scheme_page,
    search,
    student,
)
from .exercises import COUNT, Exercises
from .notebooks import tagged
from .pages import Page
from .pictures import Pictures
from .runtime import Runtime


@dataclass
class Site:
    runtime: Runtime = Runtime()

    def names(self, paths: list[Path]) -> list[str]:
        return pages.names(paths, scheme_page.NAME) + self.runtime.names()

    def files(self, paths: list[Path], originals: list[NotebookNode]) -> dict[str, bytes]:
        done = self.rendered(pages.course(paths, originals))
        student.tell_of_solutions([cell for notebook in originals for cell in notebook.cells])
        return done

    def rendered(self, course: list[Page]) -> dict[str, bytes]:
        done = document.package_files(document.SHARED) | self.runtime.files()
        first_cells, passages = [], []
        for place, page in enumerate(course):
            pictures, cells = Pictures(page.name), page.notebook.cells
            parts = ["" if _is_secret(c) else page.cell(k, pictures) for k, c in enumerate(cells)]
            first_cells += [part for cell, part in zip(cells, parts) if tagged(cell, "front")]
            soup, (download, places) = _dressed(cells, parts), _download(page)
            exercises = Exercises(page)
            _put_in_boxes(soup, exercises, places)
            files = {"notebook": markup.script_with(download)}
            files |= {"code": markup.script_with(exercises.code)} if exercises.cells else {}
            kept = {name: pictures.keep(f"{name}.js", file) for name, file in files.items()}
            done |= pictures.files | {page.name: _page(course, place, soup, kept)}
            passages += search.passages(page.name, page.title, str(soup))
        body = f"{_side(course, _links_to(course))}<main>{scheme_page.body()}</main>"
        done[scheme_page.NAME] = document.written("scheme", scheme_page.TITLE, "en", body)
        done[search.FILE] = markup.script_with(passages)
        return done | front.files(course, first_cells, scheme_page.INVITATION)


def _is_secret(cell: NotebookNode) -> bool:
    """It knows an answer, and shows nothing."""
    return tagged(cell, "check") and cell.get("outputs") == []


def _download(page: Page) -> tuple[str, dict[int, int]]:
    """The notebook, and the place that each cell has in it."""
    notebook = deepcopy(page.original)
    macros, before = handout.macros(notebook), {id(c): k for k, c in enumerate(notebook.cells)}
    handout.empty_speaker_notes(notebook, page.path)
    handout.name_files_read(page.notebook, page.path)
    media.attach(notebook, page.path)
    notebook.cells = list(handout.cells(notebook, macros))
    places = {before[id(c)]: k for k, c in enumerate(notebook.cells) if id(c) in before}
    return notebooks.written(notebook).decode(), places


def _put_in_boxes(soup: BeautifulSoup, exercises: Exercises, places: dict[int, int]) -> None:
    """Each takes the place of its cell's listing."""
    for index in exercises.cells:
        for listing in soup.select(
            f'.exercise[data-cell="{index}"] > .computed > .source', limit=1
        ):
            listing.clear()
            listing.append(markup.parsed(exercises.box(index, places[index])))


def _dressed(cells: list[NotebookNode], parts: list[str]) -> BeautifulSoup:
    """The cells as a book sets them: a box for each call-out, exercise and summary."""
    for index, cell in enumerate(cells):
        if tagged(cell, "exercise") and parts[index]:
            parts[index] = f'<section class="exercise" data-cell="{index}">{parts[index]}</section>'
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


def _side(course: list[Page], contents: str) -> str:
    title = html.escape(pages.course_title(course))
    return f"""<header class="side">
        <a class="home" href="{front.NAME}">{title}</a>{search.BOX}
        <details class="menu"><summary lang="en">Contents</summary>
        <nav aria-label="This page">{contents}</nav></details></header>"""


def _links_to(course: list[Page]) -> str:
    return f'<ul class="contents">{"".join(f"<li>{page.link()}</li>" for page in course)}</ul>'


def _page(course: list[Page], place: int, cells: BeautifulSoup, files: dict[str, str]) -> bytes:
    page = course[place]
    sections = "".join(
        f'<li><a href="#{quote(str(heading["id"]))}">{html.escape(heading.get_text())}</a></li>'
        for heading in cells.select(".prose h2")
    )
    contents = f"""<ul class="contents">{sections}</ul>{COUNT}
        <label lang="en"><input type="checkbox" role="switch" id="show-code"> Show the code</label>
        <button type="button" id="download" lang="en" data-file="{files["notebook"]}"
            data-code="{files.get("code", "")}" data-name="{html.escape(page.path.name)}"
            >Download the notebook</button>{scheme_page.LINK}"""
    before = course[place - 1].link(rel="prev") if place else ""
    after = course[place + 1].link(rel="next") if place + 1 < len(course) else ""
    turn = f'<nav class="turn" aria-label="Previous and next">{before}{after}</nav>'
    body = f"{_side(course, contents)}<main>{page.macros('notes')}{cells}{turn}</main>"
    return document.written("site", page.title, page.language, body)
