"""The figures and labs of a page, each in files of its own, which load as it nears the screen."""

import base64
import io
import json
import re
import unicodedata
from urllib.parse import quote

from bs4 import Tag
from nbformat import NotebookNode
from PIL import Image, ImageOps, UnidentifiedImageError

from . import folder, markup
from .notebooks import ExportError, Note

_COVER = 640, 480  # pixels at most, for a card of half that size


class Pictures:
    def __init__(self, page: str) -> None:
        self.files: dict[str, bytes] = {}
        self._folder, self._labs = folder.own_folder(page), set[str]()

    def keep(self, name: str, content: bytes) -> str:
        """Returns its address."""
        self.files[f"{self._folder}/{name}"] = content
        return quote(f"{self._folder}/{name}")

    def figure(self, image: Tag, description: str) -> None:
        """Move a bitmap out of the HTML, which keeps its place free."""
        image["alt"] = image.get("alt") or description or "Figure"
        if found := re.fullmatch(r"data:image/(\w+);base64,(.*)", str(image["src"])):
            content = base64.b64decode(found[2])
            try:
                width, height = Image.open(io.BytesIO(content)).size
            except UnidentifiedImageError:
                return
            image["src"] = self.keep(f"figure-{len(self.files) + 1}.{found[1]}", content)
            image["loading"] = "lazy"
            size = image.get("style") or f"--width: {width}px"
            image["style"] = f"{size}; aspect-ratio: {width} / {height}"
            if not image.get("height"):
                image["width"] = image.get("width") or str(width)

    def lab(self, lab: NotebookNode, description: str, note: Note) -> str:
        """lab.js makes its controls. Until its pictures come, and on paper, a poster stands in."""
        opening, *offered = lab["sweeps"]
        if opening["fixed"] and not offered:
            fixed = ", ".join(opening["fixed"])
            note(f"left out the other controls of a lab ({fixed}): name settings with .offer(…)")
        name, sweeps = self._name(lab["scene"]["title"]), []
        for number, sweep in enumerate(lab["sweeps"], start=1):
            if sweep["errors"]:
                raise ExportError(f"the lab fails: {sweep['errors'][0]}")
            file = self.keep(f"{name}.{number}.js", markup.script_with(sweep["pictures"]))
            sweeps.append(
                {key: sweep[key] for key in ("chosen", "fixed", "times")} | {"file": file}
            )
        told = {
            **lab,
            "name": name,
            "scene": {**lab["scene"], "description": description or lab["scene"]["title"]},
            "poster": self.keep(f"{name}.png", base64.b64decode(lab["poster"])),
            "sweeps": sweeps,
        }
        payload = json.dumps(told).replace("<", r"\u003c")
        script = f'<script type="application/json">{payload}</script>'
        return f'<div class="lab mathjax_ignore" id="lab-{name}" data-prevent-swipe>{script}</div>'

    def _name(self, title: str) -> str:
        """A lab's name in an address. It comes from the title, to outlast a new lab above."""
        letters = "".join(
            c for c in unicodedata.normalize("NFKD", title) if not unicodedata.combining(c)
        )
        name = "-".join(re.findall(r"[a-z0-9]+", letters.lower()))[:60] or "lab"
        return markup.unique(name, self._labs)


def cover(png: str, panel: list[float]) -> bytes:
    """A small copy of a part of a picture: its left, bottom, width and height, as fractions."""
    picture = Image.open(io.BytesIO(base64.b64decode(png)))
    (width, height), (left, bottom, across, up) = picture.size, panel
    edge = 3 if across < 1 else 0  # without the frame of the axes
    box = left * width + edge, (1 - bottom - up) * height + edge
    part = picture.crop((*box, (left + across) * width - edge, (1 - bottom) * height - edge))
    part = part.crop(ImageOps.invert(part.convert("RGB")).getbbox())  # without white margins
    part.thumbnail(_COVER, Image.Resampling.LANCZOS)
    part.save(file := io.BytesIO(), "PNG")
    return file.getvalue()
