"""What the site and the slides share: a notebook run and turned into HTML, cell by cell."""

import html
import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import quote, unquote

from bs4 import BeautifulSoup
from nbformat import NotebookNode

from tdteach import EXPORT_VARIABLE
from tdteach.checks.feedback import BLANK
from tdteach.labs.widget import EXPORT_TYPE

from . import (
    document,
    handout,
    language,
    latex,
    markup,
    media,
    nbgrader,
    notebooks,
    outputs,
    search,
    stills,
)
from .notebooks import ExportError, Note, tagged
from .pictures import Pictures


@dataclass
class Page:
    """A notebook is run when its outputs are first needed, and once, however often it is shown."""

    path: Path
    original: NotebookNode
    neighbours: list[Path]  # all the notebooks of this export

    @property
    def name(self) -> str:
        return f"{self.path.stem}.html"

    @cached_property
    def title(self) -> str:
        """The first main heading. One that speaks of <tags> is given as typed, with all of them."""
        for cell in filter(_is_prose, self.original.cells):
            soup = markup.from_markdown(cell.source, notebooks.unsaid, curly=True)
            if heading := soup.find("h1"):
                words, typed = heading.get_text().strip(), re.search(r"(?m)^# +(.+)", cell.source)
                return typed[1].strip() if typed and "<" in words else words or self.path.stem
        return self.path.stem

    @cached_property
    def language(self) -> str:
        return language.of(self.original)

    def link(self, rel: str = "") -> str:
        return f'<a href="{quote(self.name)}" rel="{rel}">{html.escape(self.title)}</a>'

    @cached_property
    def notebook(self) -> NotebookNode:
        """With its new outputs."""
        notebooks.progress(self.neighbours.index(self.path), self.neighbours)
        notebook = deepcopy(self.original)
        notebooks.run(notebook, self.path, {EXPORT_VARIABLE: "1"}, nbgrader.answered(notebook))
        stills.freeze(notebook, self.path, tell=True)
        return notebook

    @cached_property
    def _numbers(self) -> latex.Numbers:
        return latex.Numbers([cell.source for cell in filter(_is_prose, self.original.cells)])

    def macros(self, *slide_types: str) -> str:
        """Those that the Markdown cells of these types define, for a page that leaves them out."""
        defined = zip(self.original.cells, handout.macros(self.original))
        found = [macros for cell, macros in defined if notebooks.slide_type(cell) in slide_types]
        text = " ".join(definition for one in found for definition in one.values())
        return f'<div class="macros" hidden>${html.escape(text)}$</div>' if text else ""

    def cell(self, index: int, pictures: Pictures) -> str:
        """A <div> for each cell, of the class "prose" or "computed". Speaker notes have none."""
        cell = self.notebook.cells[index]
        if not cell.source.strip() or notebooks.slide_type(cell) == "notes":
            return ""
        with notebooks.working_on(self.path, index + 1) as note:
            if cell.cell_type == "code":
                parts = "".join(self._code(cell, pictures, note))
                return f'<div class="cell computed">{parts}</div>'
            if cell.cell_type == "raw":
                return f'<div class="cell prose"><pre>{html.escape(cell.source)}</pre></div>'
            source = self._numbers.written_in(markup.without_notes(cell.source), note)
            soup = markup.from_markdown(source, note, curly=True)
            media.embed(soup, self.path.parent, cell.get("attachments", {}), note)
            return f'<div class="cell prose">{self._linked(soup, note)}</div>'

    def _code(self, cell: NotebookNode, pictures: Pictures, note: Note) -> Iterator[str]:
        folded, description = cell.metadata.get("jupyter", {}), cell.metadata.get("alt", "")
        source = markup.code(cell.source, "ipython3")
        if folded.get("source_hidden"):
            source = f"<details><summary>Code</summary>{source}</details>"
        is_lesson = tagged(cell, "lesson") or tagged(cell, "exercise")
        yield f'<div class="{"source lesson" if is_lesson else "source"}">{source}</div>'
        for output in cell.outputs:
            data = output.get("data", {})
            if data.get("text/plain") == repr(BLANK):
                continue
            if EXPORT_TYPE in data:
                yield pictures.lab(data[EXPORT_TYPE], description, note)
                continue
            soup = outputs.shown(output, self.path.parent, note)
            for image in soup.select("img.figure"):
                pictures.figure(image, description)
            shown = self._linked(soup, note)
            if folded.get("outputs_hidden"):
                shown = f"<details><summary>Output</summary>{shown}</details>"
            yield f'<div class="output">{shown}</div>'

    def _linked(self, soup: BeautifulSoup, note: Note) -> str:
        """A link to a notebook of this export leads to its page."""
        pages = {path.resolve(): quote(f"{path.stem}.html") for path in self.neighbours}
        for link in soup.find_all("a", href=True):
            address, mark, anchor = str(link["href"]).partition("#")
            if not address or media.is_outside(address):
                continue
            if page := pages.get((self.path.parent / unquote(address)).resolve()):
                link["href"] = page + mark + anchor
            elif address not in pages.values():
                note(f"left out {unquote(address)}, to which a link leads")
        return str(soup)


def _is_prose(cell: NotebookNode) -> bool:
    return cell.cell_type == "markdown" and notebooks.slide_type(cell) != "notes"


def names(paths: list[Path], *other_pages: str) -> list[str]:
    found = [*(f"{path.stem}.html" for path in paths), "index.html", *other_pages]
    for index, name in enumerate(found):
        if name.lower() in map(str.lower, found[index + 1 :]):
            raise ExportError(f"two pages would be called {name}: rename {paths[index].name}")
    return [*found, search.FILE, *document.names(document.SHARED)]


def course(paths: list[Path], originals: list[NotebookNode]) -> list[Page]:
    return [Page(path, notebook, paths) for path, notebook in zip(paths, originals)]


def course_title(pages: list[Page]) -> str:
    return str(pages[0].original.metadata.get("course", "Contents"))
