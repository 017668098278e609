"""Many steps of a linear scheme at once, on a periodic grid."""

from functools import cache

import numpy as np

from tdlib.inputs import Array
from tdlib.numeric.contract import Leap, Level, Levels, Stepper, repeated

from .weights import amplification

# From this much work on (cells × steps), one multiplication by gⁿ in Fourier space is used.
FOURIER_WORK = 10**6


def convolution(level: Level, size: int) -> Leap:
    """Explicit steps on a periodic grid. One wide border of ghost points serves many steps."""
    low, high = min(0, *level), max(0, *level)
    kernel = np.array([-level.get(k, 0.0) for k in range(low, high + 1)])

    @cache
    def border(count: int) -> Array:
        return np.arange(count * low, size + count * high) % size

    def leap(values: Array, count: int) -> Array:
        while count > 0:
            block = min(count, 32)
            values = values[border(block)]
            for _ in range(block):
                values = np.correlate(values, kernel)
            count -= block
        return values

    return leap


def leaper(levels: Levels, size: int, step: Stepper, dt: float) -> Leap | None:
    """Many periodic steps of a two-level scheme at once, or None if some mode grows.

    Short runs, and schemes without a negative weight, take real steps: exactness and positivity
    are lessons there, and the Fourier transform would blur them with round-off.
    """
    g = amplification(levels, np.arange(size // 2 + 1) * (2 * np.pi / size))[0]
    if not np.abs(g).max() <= 1 + 1e-13:
        return None
    g[0] = 1
    monotone = max(levels[0].values()) <= 0 and sum(w > 0 for w in levels[1].values()) == 1
    stepped = convolution(levels[0], size) if len(levels[1]) == 1 else repeated(step, dt)

    def leap(values: Array, count: int) -> Array:
        if not monotone and count > 20 and count * size >= FOURIER_WORK:
            return np.fft.irfft(np.fft.rfft(values) * g**count, size)
        return stepped(values, count)

    return leap
