"""The language of a notebook's prose, which tells a screen reader how to pronounce it."""

import re
from collections import Counter

from nbformat import NotebookNode

from . import markup

# Frequent words that none of the other languages here shares.
_WORDS = {
    "en": "the and of is that with this which are",
    "fr": "les et est une dans pour sur avec du au nous ce",
    "de": "der die und ist das mit ein eine wir nicht für",
    "es": "el los las y es con ecuación esquema",
    "it": "di che è della sono gli nel delle",
    "pt": "uma não é são com em ao dos equação",
}


def of(notebook: NotebookNode) -> str:
    """The `lang` of its metadata, or a guess from its words. English if they do not tell."""
    if isinstance(given := notebook.metadata.get("lang"), str) and given:
        return given
    prose = "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    words = Counter(re.findall(r"\w+", " ".join(markup.words(prose)).lower()))
    return max(_WORDS, key=lambda name: sum(min(words[w], 20) for w in _WORDS[name].split()))
