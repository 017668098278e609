"""A notebook's Markdown and HTML, as HTML that formats but cannot run."""

import html
import re
import secrets
import warnings

import mistune
import nh3
from bs4 import BeautifulSoup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

from .notebooks import Note

# JupyterLab's sanitizer lets these through.
_TAGS = nh3.ALLOWED_TAGS | set(
    "address audio big font input label progress section source tfoot track video".split()  # noqa: SIM905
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


def parsed(markup: str) -> BeautifulSoup:
    with warnings.catch_warnings(action="ignore"):  # that a bare word looks like a file name
        return BeautifulSoup(markup, "html.parser")


def code(source: str, language: str) -> str:
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = TextLexer()
    return highlight(source, lexer, HtmlFormatter())


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, source: str, info: str | None = None) -> str:  # type: ignore[override]
        return code(source, (info or "").partition(" ")[0])


def from_markdown(source: str, note: Note) -> BeautifulSoup:
    """As in JupyterLab, formulas are set aside first: `$0<a<1$` holds no HTML tag."""
    formulas: list[str] = []
    mark = f"formula{secrets.token_hex(8)}x"

    def set_aside(found: re.Match[str]) -> str:
        if found["code"]:
            if re.match(r"[`~ ]{3,}mermaid", found["code"]):
                note("left out a Mermaid diagram: its source is shown")
            return found[0]
        if found["dollar"]:
            formulas.append(r"\$")
        elif found["brackets"]:
            formulas.append(found[0][1:-3] + found[0][-2:])
        else:
            formulas.append(found[0])
        return f"{mark}{len(formulas) - 1}x"

    renderer = _Renderer(escape=False, allow_harmful_protocols=True)  # `cleaned` decides
    plugins = ["strikethrough", "table", "task_lists", "url"]
    convert = mistune.create_markdown(renderer=renderer, plugins=plugins)
    markup = str(convert(_CODE_OR_FORMULA.sub(set_aside, source)))
    markup = re.sub(rf"{mark}(\d+)x", lambda found: html.escape(formulas[int(found[1])]), markup)
    soup = cleaned(markup, note)
    for heading in soup.find_all(re.compile("^h[1-6]$"), id=False):
        heading["id"] = heading.get_text().replace(" ", "-")  # JupyterLab's anchor
    return soup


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
        if tag.name not in _TAGS | {"html", "body"} and not tag.has_attr("scoped"):
            note(f"left out the HTML tag <{tag.name}>")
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
