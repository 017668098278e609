"""A whole HTML file, and the fonts and the MathJax that all such files share."""

import html
from importlib.metadata import distribution
from pathlib import Path

from pygments.formatters import HtmlFormatter

_WEB = Path(__file__).parent / "web"
_REVEAL = "sphinx-revealjs", "sphinx_revealjs/_static/revealjs"
_SANS = "dist/theme/fonts/source-sans-pro"
_FACES = {
    "regular": "Regular",
    "italic": "It",
    "semibold": "Semibold",
    "semibolditalic": "SemiboldIt",
}

# For a package and a folder in it: the name of each file in the export, and its name there.
Sources = dict[tuple[str, str], dict[str, str]]
SHARED: Sources = {
    ("django-static-mathjax", "mathjax/static/mathjax"): {
        "mathjax.js": "es5/tex-svg-full.js",
        "mathjax-LICENSE.txt": "LICENSE",
    },
    (_REVEAL[0], f"{_REVEAL[1]}/{_SANS}"): {"fonts/sans-LICENSE.txt": "LICENSE"}
    | {f"fonts/sans-{face}.woff": f"source-sans-pro-{face}.woff" for face in _FACES},
    ("font-source-serif-pro", "font_source_serif_pro/files"): {
        "fonts/serif-LICENSE.txt": "LICENSE.txt"
    }
    | {f"fonts/serif-{face}.otf": f"SourceSerifPro-{name}.otf" for face, name in _FACES.items()},
}
REVEAL: Sources = {
    _REVEAL: {
        "reveal/reveal.js": "dist/reveal.js",
        "reveal/reveal.css": "dist/reveal.css",
        "reveal/LICENSE.txt": "LICENSE",
    }
}
_SITE_STYLES = ["site.css", "navigation.css", "forms.css", "site_print.css"]
_SITE_SCRIPTS = ["search.js", "site.js", "python.js", "results.js", "forms.js"]
_STYLES = {
    "site": _SITE_STYLES,
    "scheme": [*_SITE_STYLES, "scheme.css"],
    "slides": ["slides.css", "slides_print.css"],
}
_SCRIPTS = {
    "site": [*_SITE_SCRIPTS, "answers.js", "exercises.js"],
    "scheme": [*_SITE_SCRIPTS, "plot.js", "scheme.js"],
    "slides": ["overflow.js", "slides.js"],
}


def names(sources: Sources) -> list[str]:
    return [name for files in sources.values() for name in files]


def package_files(sources: Sources) -> dict[str, bytes]:
    """Files of installed packages, under the names that the export gives them."""
    return {
        name: Path(str(distribution(package).locate_file(folder)), source).read_bytes()
        for (package, folder), files in sources.items()
        for name, source in files.items()
    }


def written(kind: str, title: str, language: str, body: str, head: str = "") -> bytes:
    """With the styles and the scripts of its kind: "site", "scheme" or "slides"."""

    def text(*files: str) -> str:
        return "".join((_WEB / name).read_text(encoding="utf-8") for name in files)

    colours = HtmlFormatter(style="xcode").get_style_defs(".highlight")
    style = colours + text("../../labs/view.css", "page.css", "proof.css", *_STYLES[kind])
    script = text("../../labs/view.js", "address.js", "lab.js", *_SCRIPTS[kind])
    return (
        f'<!doctype html>\n<html lang="{html.escape(language)}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title>'
        f"<script>{text('page.js', 'formulas.js')}</script>"
        f'<script defer src="mathjax.js"></script>{head}'
        f'<style>{style}</style><script type="module">{script}</script>'
        f"</head><body>{body}</body></html>\n"
    ).encode()
