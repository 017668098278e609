"""The part of a figure that does not move, as a PNG at twice the size for HiDPI screens."""

import io
from collections.abc import Set
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.layout_engine import PlaceHolderLayoutEngine
from matplotlib.legend import Legend

from .strokes import DPI


class Still:
    """A menu of schemes often changes only a legend. The rest, the backdrop, is then kept."""

    def __init__(self, figure: Figure) -> None:
        self.png, self._figure = b"", figure
        self._legends: list[Legend] = []
        self._backdrop: tuple[list[object], object] | None = None  # what it shows, and its pixels

    def draw(self, moving: Set[Artist]) -> None:
        """The moving artists must be hidden. The first drawing fixes the layout."""
        figure = self._figure
        if not self.png:
            figure.draw_without_rendering()
            figure.set_layout_engine("none")
            if not figure.get_layout_engine():  # or savefig would switch on the default one
                figure.set_layout_engine(PlaceHolderLayoutEngine(True, True))
        parts = parts_of(figure)
        legends = [a for a in parts if isinstance(a, Legend) and _is_shown(a)]
        rest = [a for a in parts if a not in moving and a not in (*legends, *figure.axes)]
        shows = [*rest, *(_shape(ax) for ax in figure.axes)]
        if legends == self._legends or any(artist.stale for artist in rest):
            self._backdrop = None
        canvas = cast(FigureCanvasAgg, figure.canvas)
        figure.set_dpi(2 * DPI)
        try:
            if self._backdrop and self._backdrop[0] == shows:
                canvas.restore_region(self._backdrop[1])
            else:
                _draw_without(canvas, legends)
                self._backdrop = (shows, canvas.copy_from_bbox(figure.bbox)) if legends else None
            for legend in legends:
                figure.draw_artist(legend)
            self.png, self._legends = _png(np.asarray(canvas.buffer_rgba())), legends
        finally:
            figure.set_dpi(DPI)
        for artist in (*rest, figure):
            artist.stale = False


def parts_of(figure: Figure) -> list[Artist]:
    return [part for holder in (figure, *figure.axes) for part in holder.get_children()]


def _is_shown(legend: Legend) -> bool:
    return legend.get_visible() and (legend.axes is None or legend.axes.get_visible())


def _shape(ax: Axes) -> tuple[object, ...]:
    """What may change in a panel, with no artist of it going stale."""
    return ax.get_visible(), ax.axison, ax.get_aspect(), ax.get_position(original=True).bounds


def _draw_without(canvas: FigureCanvasAgg, legends: list[Legend]) -> None:
    for legend in legends:
        legend.set_visible(False)
    try:
        canvas.draw()
    finally:
        for legend in legends:
            legend.set_visible(True)


def _png(rgba: np.ndarray) -> bytes:
    """Compressed lightly, since a menu waits for it."""
    png = io.BytesIO()
    imsave(png, rgba, format="png", pil_kwargs={"compress_level": 1})
    return png.getvalue()
