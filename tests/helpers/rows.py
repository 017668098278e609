"""A lab's row as view.js reads it. tdteach/labs/strokes.py gives the format."""

import json
import zlib

import numpy as np


def unpacked(row):
    """For the number of each time: its verdict, and the style, x, y and any text of each item."""
    data = zlib.decompress(row)
    end = 4 + int.from_bytes(data[:4], "little")
    header = json.loads(data[4:end])
    numbers = np.frombuffer(data[end:], "<i2").cumsum(dtype=np.int16)
    arrays = [
        array.tolist() for array in np.split(numbers, np.cumsum(header["lengths"], dtype=int))
    ]
    return {
        moment: (
            picture["verdict"],
            [(header["styles"][k], arrays[x], arrays[y], *t) for k, x, y, *t in picture["items"]],
        )
        for moment, picture in enumerate(header["pictures"], header.get("first", 0))
    }
