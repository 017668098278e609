"""A lab as a file: one picture, or the film that Play shows."""

import io
import os
from collections.abc import Iterable
from pathlib import Path

from PIL import Image

FORMATS = ("pdf", "svg", "png", "gif")
MAX_FRAMES = 100
_PLAY, _REST = 4000, 1000  # milliseconds: as long as Play takes in view.js, then the last picture


def checked(file: str | os.PathLike[str]) -> tuple[Path, str]:
    """The file and its format."""
    if not isinstance(file, str | os.PathLike):
        raise TypeError(f'save needs the name of a file, such as "figure.pdf", not {file!r}')
    path = Path(file).expanduser()
    if (kind := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise ValueError(f"the name {path.name!r} must end in .pdf, .svg, .png or .gif")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {path.parent} to save {path.name} in")
    return path, kind


def frames(count: int) -> list[int]:
    """Which of a slider's positions a film shows: all of them, or as many as it can hold."""
    kept = min(count, MAX_FRAMES)
    return [round(k * (count - 1) / max(kept - 1, 1)) for k in range(kept)]


def gif(pngs: Iterable[bytes]) -> bytes:
    """All the frames share one palette, so that what stands still does not flicker."""
    pictures = [Image.open(io.BytesIO(png)).convert("RGB") for png in pngs]
    samples = pictures[:: len(pictures) // 8 + 1] + pictures[-1:]
    width, height = pictures[0].size
    strip = Image.new("RGB", (width, height * len(samples)))
    for place, sample in enumerate(samples):
        strip.paste(sample, (0, place * height))
    palette = strip.quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (one.quantize(palette=palette, dither=Image.Dither.NONE) for one in pictures)
    durations = [round(_PLAY / len(pictures), -1)] * len(rest) + [_REST]
    film = io.BytesIO()
    first.save(film, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return film.getvalue()
