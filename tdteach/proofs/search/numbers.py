"""Arithmetic with many digits, in which what cancels is exactly zero."""

from collections.abc import Callable
from fractions import Fraction
from math import comb
from typing import TypeAlias

import mpmath

from .point import NoValue

mp = mpmath.MPContext()  # our own, so that its precision is nobody else's
Number: TypeAlias = mpmath.mpf | mpmath.mpc
_NOISE = 16  # bits that rounding may have spoilt


def from_fraction(value: Fraction) -> Number:
    return mp.mpf(value.numerator) / value.denominator


def to_fraction(value: Number) -> Fraction:
    if value and abs(mp.mag(value)) > 500:
        raise NoValue
    return Fraction(*map(int, mpmath.libmp.to_rational(real(value)._mpf_)))


def real(value: Number) -> Number:
    if value.imag:
        raise NoValue
    return value.real


def cleaned(value: Number, size: float) -> Number:
    """Without a real or imaginary part that is only the rounding of numbers of the size 2**size."""
    re, im = (
        p if mp.mag(p) > size - mp.prec + _NOISE else mp.zero for p in (value.real, value.imag)
    )
    return mp.mpc(re, im) if im else re


def total(terms: list[Number]) -> Number:
    return cleaned(mp.fsum(terms), max(map(mp.mag, terms), default=0))


def derivative(function: Callable[[Number], Number], x: Number, order: int) -> Number:
    """By differences on both sides, which disagree at a kink or a jump."""
    bits = mp.prec // 2 + _NOISE
    with mp.extraprec(bits * order + 2 * _NOISE):
        h = mp.ldexp(1, -bits)
        values = {k: function(x + k * h) for k in range(-order, order + 1)}
        weights = [(-1) ** (order - k) * comb(order, k) for k in range(order + 1)]
        ahead, behind = (
            mp.fsum(w * values[start + k] for k, w in enumerate(weights)) / h**order
            for start in (0, -order)
        )
    return _agreed(ahead, behind, values[0])


def limit(function: Callable[[Number], Number], x: Number, side: int) -> Number:
    """From two points very close to x. A limit that is reached slowly is not found."""
    steps = [mp.ldexp(side, -mp.prec - k) for k in (_NOISE, 2 * _NOISE)]
    with mp.workprec(8 * mp.prec):
        near, nearer = (function(1 / h if mp.isinf(x) else x + h) for h in steps)
    return _agreed(near, nearer, mp.one)


def _agreed(first: Number, second: Number, beside: Number) -> Number:
    size = max(mp.mag(first), mp.mag(beside), 0)
    if mp.mag(first - second) > size - mp.prec // 4:
        raise NoValue
    return cleaned((first + second) / 2, size)


def integral(function: Callable[[Number], Number], ends: list[Number]) -> Number:
    """Over the pieces between these ends. The function must be smooth inside each."""
    for far in (mp.sign(end) * mp.mpf(10) ** 30 for end in ends if mp.isinf(end)):
        if abs(far * function(far)) > 1e-12:  # it does not converge, or too slowly to tell
            raise NoValue
    value, error = mp.quad(function, ends, error=True, maxdegree=6)
    size = max(mp.mag(value), 0)
    if not mp.isfinite(value) or mp.mag(error) > size - 40:
        raise NoValue
    return cleaned(value, size)
