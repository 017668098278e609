"""What the search box looks through: each heading, with its defined terms and its text."""

import re
from typing import TypedDict
from urllib.parse import quote

from bs4 import Tag

from . import callouts, markup

FILE = "search.js"
BOX = (
    '<form class="search" role="search" lang="en">'
    '<input type="search" placeholder="Search" aria-label="Search all the pages" '
    'autocomplete="off"><div class="found" hidden><p role="status"></p><ol></ol></div></form>'
)
_UNSEEN = "details, script, .source, .in-notebook, footer, [hidden]"


class Passage(TypedDict):
    page: str
    address: str
    heading: str
    terms: list[str]
    texts: list[str]


def passages(name: str, title: str, body: str) -> list[Passage]:
    """Code, hints and folded solutions are left out."""
    soup = markup.parsed(body)
    hidden = soup.find_all(style=re.compile(r"display:\s*none|visibility:\s*hidden"))
    for unseen in [*soup.select(_UNSEEN), *hidden]:
        unseen.extract()
    found = [Passage(page=title, address=quote(name), heading=title, terms=[], texts=[])]
    blocks = ["p", "li", "tr", "dt", "dd"]
    for block in soup.select(
        f"{', '.join(blocks)}, .reason, :is({', '.join(markup.HEADINGS)})[id]"
    ):
        if block.name in markup.HEADINGS:
            if block.name != "h1" or len(found) > 1:
                address, heading = f"{quote(name)}#{quote(str(block['id']))}", _words(block)
                found.append(
                    Passage(page=title, address=address, heading=heading, terms=[], texts=[])
                )
        elif not block.find_parent(blocks) and (text := _words(block)):
            found[-1]["texts"].append(text)
            bold = block.find_all("strong")[1 if callouts.kind(block) else 0 :]
            found[-1]["terms"] += map(_words, bold)
    return found


def _words(block: Tag) -> str:
    parts = block.find_all(["th", "td"]) if block.name == "tr" else [block]
    return " · ".join(filter(None, (" ".join(part.get_text().split()) for part in parts)))
