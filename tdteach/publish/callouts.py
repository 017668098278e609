"""The paragraphs that the course sets apart, known by the bold words with which they open."""

import re

from bs4 import BeautifulSoup, Tag

_KINDS = {
    "question": r"(Opening question|Question)( \(.*\))?\.",
    "predict": r"Predict\.",
    "answer": r"Answer to the (prediction|opening question)\.",
    "keep": r"What to keep\.",
}


def lead(block: Tag) -> str:
    """The bold words with which a paragraph opens."""
    first = next(iter(block.children), None)
    return first.get_text() if isinstance(first, Tag) and first.name == "strong" else ""


def kind(block: Tag) -> str:
    """One of the kinds above, or nothing."""
    return next((name for name, words in _KINDS.items() if re.fullmatch(words, lead(block))), "")


def set_apart(soup: BeautifulSoup) -> None:
    """Put each in a box, with the formulas and the lists that its sentences run into."""
    for paragraph in soup.select(".prose > p"):
        if name := kind(paragraph):
            box = paragraph.wrap(soup.new_tag("div", attrs={"class": f"callout {name}"}))
            last = paragraph
            while isinstance(block := box.find_next_sibling(), Tag) and _goes_on(last, block):
                box.append(last := block)


def _goes_on(last: Tag, block: Tag) -> bool:
    if kind(block) or block.name not in ("p", "ul", "ol", "table"):
        return False
    is_formula = [part.get_text().startswith("$$") for part in (last, block)]
    return block.name != "p" or any(is_formula)
