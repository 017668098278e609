"""A point: a value for each letter, sequence and arbitrary function, drawn when it is asked for.

All these are made of real unknowns, each an exact fraction. A complex letter takes two of them.
A function is a polynomial plus exponentials, whose coefficients are unknowns.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import cycle, product

import sympy as sp

DECLARATIONS: dict[str, Callable[[Fraction], bool]] = {
    "positive": lambda value: value > 0,
    "negative": lambda value: value < 0,
    "nonnegative": lambda value: value >= 0,
    "nonpositive": lambda value: value <= 0,
    "nonzero": lambda value: value != 0,
    "integer": lambda value: value % 1 == 0,
    "even": lambda value: value % 2 == 0,
    "odd": lambda value: value % 2 == 1,
}
# Each key stands in place of the powers of a monomial, for exp((k₁y₁ + k₂y₂ + …)/4) with these k.
EXPONENTIALS: dict[tuple[int, ...], list[int]] = {(-1,): [1, 2], (-2,): [-2, 1], (-3,): [3, -1]}
_SIMPLE = [(2, 1), (3, 2), (3, 4), (3, 4)]  # the largest numerator, and the denominator
_VARIED = [(40, 1), (30, 10), (99, 100), (9, 100)]


class NoValue(Exception):
    """An expression has no value at this point, or none that can be trusted."""


@dataclass(frozen=True)
class Unknown:
    """One real number. `owner` is a letter, or the name of a sequence or of a function."""

    owner: sp.Basic | sp.FunctionClass
    place: tuple[Fraction, ...] = ()  # in a sequence
    powers: tuple[int, ...] = ()  # of the monomial that it multiplies, in a function
    imaginary: bool = False
    declared: tuple[str, ...] = field(default=(), compare=False)

    def allows(self, value: Fraction) -> bool:
        return all(DECLARATIONS[fact](value) for fact in self.declared)


def monomials(count: int) -> Iterator[tuple[int, ...]]:
    """The terms of a function of so many arguments."""
    degree = max(5 - count, 2)
    yield from (k for k in product(range(degree + 1), repeat=count) if sum(k) <= degree)
    yield from EXPONENTIALS


@dataclass
class Point:
    """The first seeds give the simplest numbers, which a student can try by hand.

    The `sequences` are those that are summed over all integers. They have the `period`, or if that
    is 0, they vanish but for a few entries around j = 0.
    """

    seed: int
    rng: random.Random
    sequences: frozenset[sp.Basic]
    period: int
    values: dict[Unknown, Fraction] = field(default_factory=dict)

    def __getitem__(self, unknown: Unknown) -> Fraction:
        if unknown not in self.values:
            self.draw(unknown)
        return self.values[unknown]

    def moved(self, changes: dict[Unknown, Fraction]) -> "Point":
        return replace(self, values=self.values | changes)

    def draw(self, unknown: Unknown) -> None:
        while not unknown.allows(value := self._number(unknown)):
            pass
        self.values[unknown] = value

    def _number(self, unknown: Unknown) -> Fraction:
        early = self.seed < 4
        if "integer" in unknown.declared:
            return Fraction(self.rng.randint(-3, 6))
        if unknown.powers:
            plain = 0 <= sum(unknown.powers) <= 2
            if self.rng.random() < (0.3 if plain else 1 if early else 0.5):
                return Fraction(0)
        size, parts = self.rng.choice(_SIMPLE if early else _SIMPLE + _VARIED)
        value = Fraction(self.rng.randint(-size, size), parts)
        if self.seed % 4 == 3 and not early and not unknown.powers:
            value *= Fraction(10) ** round(self.rng.gauss(0, self.seed / 4))
        return value

    def is_extreme(self) -> bool:
        """Is a number so large or so small that a formula may well overflow here?"""
        return any(value and not 1e-3 < abs(value) < 1e3 for value in self.values.values())

    def describe(self, unknowns: set[Unknown]) -> str:
        """These values, as "x = 1/2, f(y) = y**2"."""
        formulas: dict[str, sp.Expr] = {}
        arity = {k.owner: len(k.powers) for k in unknowns if k.powers not in EXPONENTIALS}
        for unknown in unknowns:
            letters = sp.symbols("y z w v s r")[: arity[unknown.owner]]
            term = sp.I if unknown.imaginary else sp.S.One
            if rates := EXPONENTIALS.get(unknown.powers):
                term *= sp.exp(sum(k * y for k, y in zip(cycle(rates), letters)) / 4)
            else:
                term *= sp.Mul(*map(sp.Pow, letters, unknown.powers))
            name = str(unknown.owner)
            name += f"[{', '.join(map(str, unknown.place))}]" if unknown.place else ""
            name += f"({', '.join(map(str, letters))})" if letters else ""
            is_rounding = unknown.powers and abs(self[unknown]) < 1e-20
            formulas[name] = formulas.get(name, 0) + _shown(self[unknown]) * term * int(
                not is_rounding
            )
        parts = sorted(f"{name} = {sp.sstr(f, full_prec=False)}" for name, f in formulas.items())
        if self.sequences:
            parts.append(f"with the period {self.period}" if self.period else "all other entries 0")
        return ", ".join(parts)


def _shown(value: Fraction) -> sp.Number:
    short = abs(value.numerator) < 10**9 and value.denominator <= 1000
    return sp.Rational(value) if short else sp.Float(sp.Rational(value), 12)
