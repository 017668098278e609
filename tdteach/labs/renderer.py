"""A figure and its update function, turned into pictures. No widget is involved."""

import inspect
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from tdlib.details.own_code.failures import line_of

from .printing import FirstLines
from .still import Still, parts_of
from .strokes import DPI, Movable, Row

Drawn: TypeAlias = "Artist | str | Later | Iterable[Drawn]"  # what an update function gives
Picture: TypeAlias = tuple[list[Movable], str]  # what moves, and the verdict


class NotDrawable(TypeError):
    """An update function gave something that the browser cannot draw."""


@dataclass
class Later:
    """A generator may yield this, so that a time that nobody is waiting for is not drawn."""

    draw: Callable[[], Drawn]


class Renderer:
    def __init__(self, figure: Figure, update: Callable[..., Drawn], times: list[float]) -> None:
        self.figure, self.update, self.times = figure, update, times
        self._moving: set[Artist] = set()
        self._still, self._printed = Still(figure), FirstLines()
        FigureCanvasAgg(figure)
        figure.set_dpi(DPI)

    def pictures(
        self, values: Mapping[str, object], moment: int | None = None
    ) -> Iterator[Picture]:
        """One for each time, or only that of number `moment`. `values` are the other controls'."""
        for result in self._results(values, self._moments(moment)):
            parts = list(_flat(result))
            artists = [part for part in parts if not isinstance(part, str)]
            self._set_moving(artists)
            verdict = " ".join(part for part in parts if isinstance(part, str))
            yield artists, re.sub(r"(?<!\w)-(?=\d)", "−", verdict)

    def _moments(self, moment: int | None) -> range:
        return range(len(self.times) or 1) if moment is None else range(moment, moment + 1)

    def _results(self, values: Mapping[str, object], moments: range) -> Iterator[Drawn]:
        if not self.times:
            yield self.update(**values)
        elif inspect.isgeneratorfunction(self.update):
            count = 0
            for result in islice(self.update(**values, times=np.array(self.times)), moments.stop):
                if count in moments:
                    yield result
                elif not isinstance(result, Later):
                    self._set_moving([part for part in _flat(result) if isinstance(part, Movable)])
                count += 1
            if count < moments.stop:
                raise ValueError(f"update yielded {count} pictures for {len(self.times)} times")
        else:
            yield from (self.update(**values, time=self.times[moment]) for moment in moments)

    def _set_moving(self, artists: list[Movable]) -> None:
        for artist in set(artists) - self._moving:
            artist.stale_callback = None  # the figure goes stale only if its still part changes
            artist.set_in_layout(False)
            self._moving.add(artist)

    def row(
        self, values: Mapping[str, object], moment: int | None = None, opening: bool = False
    ) -> Row:
        """The pictures, ready to send. An error takes the place of those that it prevents.

        But a lab is refused as it opens if it gives what no setting of its controls could show.
        """
        row = Row(first=moment or 0)
        try:
            with self._printed.within():
                for picture in self.pictures(values, moment):
                    if self.figure.get_layout_engine() and not self._still.png:
                        self.still()  # fixes the layout, on which the coordinates depend
                    row.add(*picture)
        except Exception as error:
            if isinstance(error, NotDrawable) and opening:
                raise
            explanation = explained(error)
            while len(row.pictures) < len(self._moments(moment)):
                row.add([], explanation, error=True)
        return row

    def still(self) -> bytes:
        """A PNG of all that does not move."""
        if self.figure.stale or not self._still.png:
            self._show([])
            self._still.draw(self._moving)
        return self._still.png

    def pose(self, values: Mapping[str, object], moment: int) -> str:
        """Bring the figure to one picture, and return its verdict."""
        with self._printed.within():
            artists, verdict = next(self.pictures(values, moment))
        self._show(artists)
        return verdict

    def poses(self, values: Mapping[str, object]) -> Iterator[None]:
        """Bring the figure to each time in turn."""
        with self._printed.within():
            for artists, _ in self.pictures(values):
                self._show(artists)
                yield

    def snapshot(self, caption: str = "", kind: str = "png", dpi: int = DPI) -> bytes:
        """A file of the figure as posed, with any caption under it."""
        width, height = self.figure.get_size_inches()
        lines = [w for line in caption.splitlines() for w in textwrap.wrap(line, int(width * 11.5))]
        file = io.BytesIO()
        fresh = [part for part in (self.figure, *parts_of(self.figure)) if not part.stale]
        text = self.figure.text(0.01, -0.01, "\n".join(lines), va="top", size=11, parse_math=False)
        for legend in self.figure.legends:
            if legend.get_bbox_to_anchor() is self.figure.bbox:  # which grows to hold the caption
                legend.set_bbox_to_anchor((0, 0, 1, 1), self.figure.transFigure)
        box = Bbox([[0, -0.1 - 0.2 * len(lines) if lines else 0], [width, height]])
        self.figure.savefig(file, format=kind, dpi=dpi, bbox_inches=box, facecolor="white")
        text.remove()
        for part in fresh:
            part.stale = False
        return file.getvalue()

    def main_panel(self) -> list[float]:
        """The left, bottom, width and height of the largest axes, as fractions of the figure's."""
        panels = [ax.get_position() for ax in self.figure.axes if ax.get_visible()]
        largest = max(panels, key=lambda box: round(box.width * box.height, 3), default=Bbox.unit())
        return [float(size) for size in largest.bounds]

    def _show(self, artists: list[Movable]) -> None:
        for artist in self._moving:
            artist.set_visible(artist in artists)
        for legend in (part for part in parts_of(self.figure) if isinstance(part, Legend)):
            for key in filter(None, legend.legend_handles):
                key.set_visible(True)  # it may have been copied from a line that was hidden


def explained(error: Exception) -> str:
    """What a traceback would tell: the error, the student's own line, and the notes on it."""
    parts = [f"{type(error).__name__}: {error}"]
    if (line := line_of(error.__cause__ or error)) and line not in parts[0]:
        parts.append(f"It happened on {line}")
    parts += getattr(error, "__notes__", [])
    return " ".join(part if part.endswith((".", "?")) else f"{part}." for part in parts)


def _flat(result: Drawn) -> Iterator[Movable | str]:
    if isinstance(result, Movable | str):
        yield result
    elif isinstance(result, Artist):
        raise NotDrawable(
            f"a lab can move lines, polygons and texts, not a {type(result).__name__}: draw it "
            "with ax.plot, where a NaN lifts the pen"
        )
    elif isinstance(result, Later):
        yield from _flat(result.draw())
    elif not np.iterable(result):
        raise TypeError(f"update must return the artists that move and a verdict, not {result!r}")
    else:
        for part in result:
            yield from _flat(part)
