"""The slides: a reveal.js deck for each notebook, with no kernel and no network."""

import html
from copy import copy, deepcopy
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from bs4 import Tag
from nbformat import NotebookNode

from . import callouts, document, front, handout, markup, notebooks, pages, search, student
from .markup import HEADINGS
from .notebooks import tagged
from .pages import Page
from .pictures import Pictures

_HEAD = (
    '<link rel="stylesheet" href="reveal/reveal.css"><script src="reveal/reveal.js"></script>'
    '<script>MathJax.tex.macros = {small: ""};</script>'  # no small print on a slide
)
_BLOCKS = [*HEADINGS, "blockquote", "center", "details", "div", "dl", "figure", "hr", "ol", "p"]
_BLOCKS += ["pre", "table", "ul"]
# The course's paragraphs that wait for a key.
_PREDICT, _ANSWER, _KEEP = "Predict.", "Answer to the prediction.", "What to keep."
_FURTHER = "Further:"  # so begins the heading of a section that is off the core path


@dataclass
class _Slide:
    title: str
    section: str  # the last main heading, shown at the foot
    anchor: str = ""
    blocks: list[Tag] = field(default_factory=list)
    waiting: bool = False  # the next block that can be seen waits for a key

    def add(self, block: Tag) -> None:
        """slides.js makes a step of each block that waits, with those that follow it."""
        if self.waiting and not _is_folded(block):
            block["data-waits"], self.waiting = "", False
        self.blocks.append(block)

    def written(self) -> str:
        if all(map(_is_folded, self.blocks)):  # code with nothing beside it is the lesson
            for block in self.blocks:
                block["class"] = "source lesson"
        foot = self.section if self.section != self.title else ""
        further = ' class="further"' if self.section.startswith(_FURTHER) else ""
        anchor = f' id="{html.escape(self.anchor)}"' if self.anchor else ""
        return (
            f'<section{further}><h2 class="title"{anchor}>{self.title}</h2>'
            f'<div class="body">{"".join(map(str, self.blocks))}</div>'
            f"<footer>{foot}</footer></section>"
        )


def names(paths: list[Path]) -> list[str]:
    return pages.names(paths) + document.names(document.REVEAL)


def files(paths: list[Path], originals: list[NotebookNode]) -> dict[str, bytes]:
    done = rendered(pages.course(paths, originals))
    shown = [cell for one in originals for cell in one.cells if _slide_type(cell) != "skip"]
    student.tell_of_solutions(shown)
    return done


def rendered(course: list[Page]) -> dict[str, bytes]:
    done, passages = document.package_files(document.SHARED | document.REVEAL), []
    for page in course:
        pictures = Pictures(page.name)
        slides = markup.with_unique_anchors("\n".join(s.written() for s in _slides(page, pictures)))
        body = f'<main class="reveal"><div class="slides">{slides}</div></main>'
        body = page.macros("skip", "notes") + body
        done[page.name] = document.written("slides", page.title, page.language, body, _HEAD)
        done |= pictures.files
        passages += search.passages(page.name, page.title, str(slides))
    return done | front.files(course) | {search.FILE: markup.script_with(passages)}


def _slide_type(cell: NotebookNode) -> str:
    kind = notebooks.slide_type(cell)
    return "fragment" if tagged(cell, "same-slide") and kind != "notes" else kind


def _slides(page: Page, pictures: Pictures) -> list[_Slide]:
    """A slide without a heading keeps the last. With no slide marked, each heading starts one."""
    cells = page.notebook.cells
    handout.empty_speaker_notes(deepcopy(page.original), page.path)  # which names them
    marked = any(_slide_type(cell) in ("slide", "subslide") for cell in cells)
    slides: list[_Slide] = []
    title, section, prediction = html.escape(page.title), "", None
    for index, cell in enumerate(cells):
        kind = _slide_type(cell)
        if kind in ("skip", "notes") or not (blocks := _blocks(page.cell(index, pictures))):
            continue
        heading = _heading(blocks[0])
        if not slides or kind in ("slide", "subslide") or heading and not marked:
            slides.append(_Slide(title, section))
            if heading:
                title, anchor = heading.decode_contents(), str(heading.get("id", ""))
                section = title if heading.name in ("h1", "h2") else section
                slides[-1] = _Slide(title, section, anchor)
                blocks.pop(0)
        slide = slides[-1]
        for place, block in enumerate(blocks):
            lead = callouts.lead(block)
            if callout := callouts.kind(block):
                block["class"] = callout
            if lead == _PREDICT:
                prediction = copy(block)
            elif (
                lead == _ANSWER and prediction and _PREDICT not in map(callouts.lead, slide.blocks)
            ):
                slide.waiting = bool(slide.blocks)
                slide.add(prediction)  # the class hears the question again
            if kind == "fragment" and (place == 0 or cell.cell_type == "code"):
                slide.waiting = True
            if lead in (_PREDICT, _ANSWER, _KEEP) and slide.blocks:
                slide.waiting = True
            slide.add(block)
    return slides or [_Slide(title, section)]


def _blocks(cell: str) -> list[Tag]:
    """The paragraphs of a cell, or its code and its outputs."""
    soup, blocks = markup.parsed(cell), []
    parts = list(soup.div.children) if soup.div else []
    for inline, run in groupby(parts, lambda part: getattr(part, "name", None) not in _BLOCKS):
        if inline:  # words that HTML has left outside any paragraph
            blocks.append(soup.new_tag("p"))
            blocks[-1].extend(list(run))
        else:
            blocks += [part for part in run if isinstance(part, Tag)]
    return [block for block in blocks if block.name != "p" or not _is_blank(block)]


def _is_blank(paragraph: Tag) -> bool:
    """It holds an anchor at most."""
    return not paragraph.get_text().strip() and all(tag.name == "a" for tag in paragraph.find_all())


def _heading(block: Tag) -> Tag | None:
    """The block, if it is a heading, or the heading that is all it holds."""
    if block.name in HEADINGS:
        return block
    inner = block.find(HEADINGS, id=True)
    if inner and inner.get_text().strip() == block.get_text().strip() and not block.find("img"):
        return inner
    return None


def _is_folded(block: Tag) -> bool:
    return block.get_attribute_list("class") == ["source"]
