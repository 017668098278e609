"""A figure and its update function, turned into pictures. No widget is involved."""

import inspect
import io
import re
import struct
import textwrap
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import TypeAlias, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from .strokes import DPI, Row

Drawn: TypeAlias = "Artist | str | Iterable[Drawn]"  # what an update function gives, however nested
Picture: TypeAlias = tuple[list[Artist], str]  # what moves, and the verdict


class Stage:
    def __init__(self, figure: Figure, update: Callable[..., Drawn], times: list[float]) -> None:
        self.figure, self.update, self.times = figure, update, times
        self._moving: set[Artist] = set()
        self._still = b""
        FigureCanvasAgg(figure)
        figure.set_dpi(DPI)

    def pictures(self, values: Mapping[str, object]) -> Iterator[Picture]:
        """One for each time. `values` are those of the controls other than the time."""
        if not self.times:
            results: Iterable[Drawn] = [self.update(**values)]
        elif inspect.isgeneratorfunction(self.update):
            results = self.update(**values, times=np.array(self.times))
        else:
            results = (self.update(**values, time=time) for time in self.times)
        count = 0
        for count, result in enumerate(islice(results, len(self.times) or 1), start=1):  # noqa: B007
            parts = list(_flat(result))
            artists = [part for part in parts if not isinstance(part, str)]
            for artist in set(artists) - self._moving:
                artist.stale_callback = None  # the figure goes stale only if its still part changes
                artist.set_in_layout(False)
                self._moving.add(artist)
            verdict = " ".join(part for part in parts if isinstance(part, str))
            yield artists, re.sub(r"(?<!\w)-(?=\d)", "−", verdict)
        if count < len(self.times):
            raise ValueError(f"update yielded {count} pictures for {len(self.times)} times")

    def row(self, values: Mapping[str, object]) -> Row:
        """The pictures, ready to send. An error takes the place of those that it prevents."""
        row = Row()
        try:
            for picture in self.pictures(values):
                if self.figure.get_layout_engine() and not self._still:
                    self.still()  # fixes the layout, on which the coordinates depend
                row.add(*picture)
        except Exception as error:
            while len(row.pictures) < (len(self.times) or 1):
                row.add([], explained(error), error=True)
        return row

    def still(self) -> bytes:
        """A PNG of all that does not move, at twice the size for HiDPI screens."""
        if self.figure.stale or not self._still:
            self._show([])
            if not self._still:
                self.figure.draw_without_rendering()
                self.figure.set_layout_engine("none")
            self.figure.set_dpi(2 * DPI)
            try:
                canvas = cast(FigureCanvasAgg, self.figure.canvas)
                canvas.draw()
                png = _png(np.asarray(canvas.buffer_rgba()))
            finally:
                self.figure.set_dpi(DPI)
            self._still, self.figure.stale = png, False
        return self._still

    def pose(self, values: Mapping[str, object], moment: int) -> str:
        """Bring the figure to one picture, and return its verdict."""
        artists, verdict = next(islice(self.pictures(values), moment, None))
        self._show(artists)
        return verdict

    def snapshot(self, caption: str) -> bytes:
        """A PNG of the figure as posed, with a caption under it."""
        width, height = self.figure.get_size_inches()
        lines = [w for line in caption.splitlines() for w in textwrap.wrap(line, int(width * 11.5))]
        stale, png = self.figure.stale, io.BytesIO()
        text = self.figure.text(0.01, -0.01, "\n".join(lines), va="top", size=11, parse_math=False)
        box = Bbox([[0, -0.1 - 0.2 * len(lines)], [width, height]])
        self.figure.savefig(png, format="png", dpi=DPI, bbox_inches=box, facecolor="white")
        text.remove()
        self.figure.stale = stale
        return png.getvalue()

    def _show(self, artists: list[Artist]) -> None:
        for artist in self._moving:
            artist.set_visible(artist in artists)


def _png(rgba: np.ndarray) -> bytes:
    """Without the search for a row filter, which takes Pillow half as long as the drawing."""
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)
    rows[:, 1:] = rgba.reshape(height, -1)
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def explained(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def _flat(result: Drawn) -> Iterator[Artist | str]:
    if isinstance(result, Artist | str):
        yield result
    elif not np.iterable(result):
        raise TypeError(f"update must return the artists that move and a verdict, not {result!r}")
    else:
        for part in result:
            yield from _flat(part)
