"""`growth_plot`: the size of a solution against time, over the line that max |g| predicts."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .film import Frame

_FAR = 1e200  # above the axes, for a run that has overflowed


def growth_plot(ax: Axes, *curves: Line2D, t_final: float = 1) -> Callable[..., list[Line2D]]:
    """Dress `ax`, and return a function that draws one frame for each of the `curves`.

    A run gets the colour of its curve. On this logarithmic axis max |g|ⁿ is a straight line. The
    size stays under it, and runs parallel to it once the worst wave has outgrown the others.
    """
    ax.set(xlim=(0, t_final), xlabel="t", yscale="log", ylim=(0.1, 1e8), title="L² norm ÷ initial")
    ax.set_yticks([1, 1e2, 1e4, 1e6, 1e8], ["1", "10²", "10⁴", "10⁶", "10⁸"])
    ax.set_yticks([], minor=True)
    ax.grid(axis="y", color="0.92")
    bounds = [ax.plot([], [], ":", linewidth=1.3)[0] for _ in curves]
    sizes = [ax.plot([], [], linewidth=1.8)[0] for _ in curves]
    key = [Line2D([], [], color="0.3", linestyle=dashes) for dashes in ("-", ":")]
    look = {"fontsize": 10, "handlelength": 1.2, "columnspacing": 0.8, "handletextpad": 0.4}
    ax.legend(key, ["run", "max|g|ⁿ"], loc="lower center", ncols=2, borderaxespad=0, **look)

    def draw(*frames: Frame) -> list[Line2D]:
        if len(frames) > len(curves):
            raise ValueError(f"this growth plot has {len(curves)} curves, not {len(frames)}")
        for frame, curve, size, bound in zip(frames, curves, sizes, bounds):
            times, measured, predicted = frame.history
            size.set(data=(times, np.clip(measured, 1 / _FAR, _FAR)), color=curve.get_color())
            bound.set(data=(times[: len(predicted)], predicted), color=curve.get_color())
        return bounds[: len(frames)] + sizes[: len(frames)]

    return draw
