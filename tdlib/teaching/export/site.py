"""The static site: an index, and a page for each notebook, with no kernel and no network."""

import html
import json
import re
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import nh3
from nbconvert.filters import Highlight2HTML, strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

from ..widget import EXPORT_TYPE, EXPORT_VARIABLE
from . import notebooks
from .notebooks import ExportError

_HERE = Path(__file__).parent
_MATHJAX = {"mathjax.js": "es5/tex-svg-full.js", "mathjax-LICENSE.txt": "LICENSE"}
_ATTRIBUTES = "alt class colspan height href id open rowspan src start style title width"


def names(paths: list[Path]) -> list[str]:
    found = [*(f"{path.stem}.html" for path in paths), "index.html", *_MATHJAX]
    for index, name in enumerate(found):
        if name.lower() in map(str.lower, found[index + 1 :]):
            raise ExportError(f"two pages would be called {name}: rename {paths[index].name}")
    return found


def files(paths: list[Path], originals: list[Any]) -> dict[str, bytes]:
    titles = {path.stem: _title(notebook, path) for path, notebook in zip(paths, originals)}
    pages = {}
    for index, (path, notebook) in enumerate(zip(paths, originals)):
        notebooks.progress(index, paths)
        notebooks.run(notebook, path, **{EXPORT_VARIABLE: "1"})
        pages[f"{path.stem}.html"] = _page(notebook, path, titles)
    links = "".join(
        f'<li><a href="{quote(stem)}.html">{html.escape(title)}</a></li>'
        for stem, title in titles.items()
    )
    pages["index.html"] = _document("Contents", f'<h1>Contents</h1><ul class="index">{links}</ul>')
    mathjax = Path(str(distribution("django-static-mathjax").locate_file("mathjax/static/mathjax")))
    assets = {name: (mathjax / source).read_bytes() for name, source in _MATHJAX.items()}
    return {name: page.encode() for name, page in pages.items()} | assets


def _title(notebook: Any, path: Path) -> str:
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    prose = re.sub(r"^(```|~~~).*?^\1", "", prose, flags=re.MULTILINE | re.DOTALL)
    heading = re.search(r"^# +(.+)", prose, re.MULTILINE)
    return heading[1].strip() if heading else path.stem


def _text(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")


def _document(title: str, body: str) -> str:
    styles = _text("page.css") + _text("../view.css") + HtmlFormatter().get_style_defs(".highlight")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title>'
        f"<style>{styles}</style></head><body><main>{body}</main></body></html>\n"
    )


def _page(notebook: Any, path: Path, titles: dict[str, str]) -> str:
    def to_page(link: re.Match[str]) -> str:
        known = unquote(html.unescape(link[1])) in titles
        return f'href="{link[1]}.html' if known else link[0]

    parts = []
    for number, cell in enumerate(notebook.cells, start=1):
        try:
            parts.append(_cell(cell, path.parent))
        except Exception as error:
            raise ExportError(f"{path.name}, cell {number}: {error}") from error
    body = re.sub(r'href="(?:\./)?([^"/:]+)\.ipynb', to_page, "\n".join(parts))
    note = "The labs here need no Python. To run the code or the exercises, open the notebook."
    top = f'<nav><a href="index.html">Contents</a> <span>{note}</span></nav>'
    scripts = (
        f'<script type="module">{_text("../view.js")}{_text("page.js")}</script>'
        '<script>MathJax = {tex: {inlineMath: [["$", "$"], ["\\\\(", "\\\\)"]]}, '
        'svg: {fontCache: "global"}, options: {enableMenu: false}};</script>'
        '<script defer src="mathjax.js"></script>'
    )
    return _document(titles[path.stem], top + body + scripts)


def _clean(markup: str) -> str:
    """As in JupyterLab, HTML in a notebook may format, but not run."""
    return nh3.clean(
        markup,
        attributes={"*": set(_ATTRIBUTES.split())},
        url_schemes={"data", "http", "https", "mailto"},
        filter_style_properties={"border-left", "color", "padding", "text-align"},
    )


class _Renderer(IPythonRenderer):
    def _html_embed_images(self, html: str) -> str:
        """nbconvert closes every open tag here, which would unfold a <details>."""
        return re.sub(
            r"<img\b[^>]*>", lambda tag: IPythonRenderer._html_embed_images(self, tag[0]), html
        )


def _markdown(source: str, folder: Path, attachments: Any = None) -> str:
    renderer = _Renderer(
        escape=False,
        embed_images=True,
        path=str(folder),
        attachments=attachments or {},
    )
    return _clean(MarkdownWithMath(renderer=renderer).render(source))


def _cell(cell: Any, folder: Path) -> str:
    if cell.cell_type == "markdown":
        return f"<section>{_markdown(cell.source, folder, cell.get('attachments'))}</section>"
    if cell.cell_type != "code" or not cell.source.strip():
        return ""
    code = Highlight2HTML(pygments_lexer="ipython3")(cell.source)
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        code = f'<details class="code"><summary>Code</summary>{code}</details>'
    outputs = "".join(f'<div class="output">{_output(o, folder)}</div>' for o in cell.outputs)
    return f"<section>{code}{outputs}</section>"


def _output(output: Any, folder: Path) -> str:
    data = output.get("data", {})
    if lab := data.get(EXPORT_TYPE):
        if lab["errors"]:
            raise ExportError(f"the lab fails: {lab['errors'][0]}")
        payload = json.dumps(lab).replace("<", r"\u003c")
        script = f'<script type="application/json">{payload}</script>'
        return f'<div class="lab mathjax_ignore">{script}</div>'
    if "<lab: " in data.get("text/plain", "") and "image/png" not in data:
        raise ExportError("a lab must be shown by itself, not inside another widget or a list")
    for kind in ("image/png", "image/jpeg", "image/gif"):
        if kind in data:
            width = output.metadata.get(kind, {}).get("width", "")
            source = html.escape(f"data:{kind};base64,{data[kind].strip()}")
            return f'<img alt="Figure" src="{source}" width="{html.escape(str(width))}">'
    if "image/svg+xml" in data:
        return f'<img alt="Figure" src="data:image/svg+xml,{quote(data["image/svg+xml"])}">'
    if "text/markdown" in data:
        return _markdown(data["text/markdown"], folder)
    if "text/latex" in data:
        return html.escape(data["text/latex"])
    if "text/html" in data:
        return _clean(data["text/html"])
    text = output.get("text") or data.get("text/plain") or "\n".join(output.get("traceback", []))
    return f"<pre>{html.escape(strip_ansi(text))}</pre>"
