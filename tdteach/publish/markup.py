"""A notebook's Markdown and HTML, as HTML that formats but cannot run."""

import html
import json
import re
import secrets
import warnings
from collections.abc import Callable

import nh3
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

from .notebooks import Note

# JupyterLab's sanitizer lets these through.
_TAGS = nh3.ALLOWED_TAGS | set(
    "address audio big button font input label progress section source tfoot track video".split()  # noqa: SIM905
)
_ATTRIBUTES = """align alt autoplay bgcolor border cellpadding cellspacing checked class color
    colspan controls dir disabled face height href id lang loop max muted name open poster reversed
    rowspan size span src start style title type valign value width"""

_CODE_OR_FORMULA = re.compile(
    r"""(?P<code>
        ^[ >]*(?P<fence>`{3,}|~{3,}) [^`\n]*\n .*? (?:^[ >]*(?P=fence)|\Z)
      | (?<![`\\])(?P<ticks>`+)(?!`) (?:(?!\n\s*\n).)+? (?<!`)(?P=ticks)(?!`)
    )
    | (?P<dollar>\\\\?\$)
    | \$\$ (?:\\.|(?!\n\s*\n)[^\\])+? \$\$
    | \$ (?:\\text\{[^{}]*\}|\\.|(?!\n\s*\n)[^\\$])++ \$
    | \\begin\{(?P<environment>[A-Za-z]+\*?)\} .*? \\end\{(?P=environment)\}
    | (?P<brackets> \\\\\[ .*? \\\\\] | \\\\\( .*? \\\\\) )
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]


def parsed(markup: str) -> BeautifulSoup:
    with warnings.catch_warnings(action="ignore"):  # that a bare word looks like a file name
        return BeautifulSoup(markup, "html.parser")


def code(source: str, language: str) -> str:
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = TextLexer()
    return highlight(source, lexer, HtmlFormatter())


def script_with(content: object) -> bytes:
    """Data for `loaded` in page.js. It is a script, since a page on a disk may not fetch a file."""
    return f"document.currentScript.content = {json.dumps(content)};".encode()


def formulas(source: str) -> list[str]:
    """Those of some Markdown, with their delimiters."""
    return [found[0] for found in _CODE_OR_FORMULA.finditer(source) if not found["code"]]


def words(source: str) -> list[str]:
    """What stands between its formulas and its code."""
    return _CODE_OR_FORMULA.split(source)[:: _CODE_OR_FORMULA.groups + 1]


def rewritten(source: str, formula: Callable[[str], str], text: Callable[[str], str]) -> str:
    """Markdown with one function applied to its formulas and one to its words. Its code stays."""
    found = [
        one[0] if one["code"] else formula(one[0]) for one in _CODE_OR_FORMULA.finditer(source)
    ]
    return "".join(text(before) + part for before, part in zip(words(source), [*found, ""]))


def without_notes(source: str) -> str:
    """Markdown without the speaker notes that reveal.js keeps in <aside class="notes">."""
    return re.sub(r"(?is)<aside\b[^>]*\bnotes\b[^>]*>.*?(</aside>|\Z)", "", source)


def unique(name: str, taken: set[str]) -> str:
    """The name, with a number after it if it has come before. It is then taken."""
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name}-{number}"
    taken.add(free)
    return free


def with_unique_anchors(markup: str) -> BeautifulSoup:
    """A heading that comes again gets a number after its anchor."""
    soup, taken = parsed(markup), set[str]()
    for heading in soup.find_all(HEADINGS, id=True):
        heading["id"] = unique(str(heading["id"]), taken)
    return soup


def from_markdown(source: str, note: Note, curly: bool = False) -> BeautifulSoup:
    """As in JupyterLab, formulas are set aside first: `$0<a<1$` holds no HTML tag.

    `curly` turns quotation marks and apostrophes into a printer's, unless some are so already.
    """
    curly = curly and not re.search("[‘’“”]", source)
    aside: list[re.Match[str]] = []
    mark = f"formula{secrets.token_hex(8)}x"
    marked = re.compile(rf"{mark}(\d+)x")

    def set_aside(found: re.Match[str]) -> str:
        if found["code"]:
            return found[0]
        aside.append(found)
        return f"{mark}{len(aside) - 1}x"

    reader = MarkdownIt("gfm-like", {"typographer": curly}).enable("smartquotes")
    reader.validateLink = lambda url: True  # type: ignore[method-assign]  # `cleaned` decides
    reader.linkify.set({"fuzzy_link": False})  # type: ignore[union-attr]  # start.py is no address
    tokens = reader.parse(_CODE_OR_FORMULA.sub(set_aside, source))
    for token in tokens:
        if token.type in ("fence", "code_block"):
            language = token.info.strip().partition(" ")[0]
            if language == "mermaid":
                note("left out a Mermaid diagram: its source is shown")
            typed = marked.sub(lambda found: aside[int(found[1])][0], token.content)
            token.type, token.content = "html_block", code(typed, language)
    markup = reader.renderer.render(tokens, reader.options, {})
    soup = cleaned(marked.sub(lambda found: _for_mathjax(aside[int(found[1])]), markup), note)
    for heading in soup.find_all(HEADINGS, id=False):
        straight = str.maketrans("‘’“”", "''\"\"") if curly else {}
        heading["id"] = heading.get_text().translate(straight).replace(" ", "-")  # as JupyterLab's
    return soup


def _for_mathjax(formula: re.Match[str]) -> str:
    """Markdown doubles the backslash of a dollar or a bracket."""
    if formula["dollar"]:
        return r"\$"
    if formula["brackets"]:
        return html.escape(formula[0][1:-3] + formula[0][-2:])
    return html.escape(formula[0])


def cleaned(markup: str, note: Note) -> BeautifulSoup:
    def checked(tag: str, attribute: str, value: str) -> str | None:
        if attribute == "style" and re.search(r"url\(|image-set\(|\\", value, re.IGNORECASE):
            note(f"left out the style of a <{tag}>, which fetches a file")
            return None
        if attribute == "href" and re.match(r"\s*(data|attachment):", value, re.IGNORECASE):
            note("left out the target of a link to embedded data")
            return None
        return value

    for tag in parsed(markup).find_all():
        if tag.name in _TAGS or tag.name in ("html", "body") or tag.has_attr("scoped"):
            continue
        note(f"left out the HTML tag <{tag.name}>")
        if tag.name not in ("script", "style"):  # nh3 would drop all the text after List<int>
            markup = re.sub(rf"</?{re.escape(tag.name)}(\s[^<>]*|/)?>", "", markup, flags=re.I)
    safe = nh3.clean(
        markup,
        tags=_TAGS,
        attributes={"*": set(_ATTRIBUTES.split())},
        attribute_filter=checked,
        url_schemes={"attachment", "data", "ftp", "http", "https", "mailto", "tel"},
    )
    soup = parsed(safe)
    for section in soup.find_all("section"):  # reveal.js would take it for a slide
        section.name = "div"
    return soup
