"""The values of a student's formula and of the right one, in each region where they must agree."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.core.relational import Relational

from tdteach.proofs.search.evaluation import Evaluation
from tdteach.proofs.search.numbers import Number, mp
from tdteach.proofs.search.point import NoValue, Point
from tdteach.proofs.search.sampling import Sampler
from tdteach.proofs.search.witness import precisions

from .feedback import Mistake

_SCATTERED, _MOVES = 40, 2000


class Sample(NamedTuple):
    place: str  # such as "t = 1/2, x = 5"
    ours: Number
    theirs: Number
    slack: Number  # how far apart they may be, for the rounding of the decimals that they hold


def agree(found: list[Sample], change: Callable[[Number], Number] = lambda ours: ours) -> bool:
    """Are the student's values right, once they are changed in this way?"""
    return all(abs(change(s.ours) - s.theirs) <= s.slack for s in found)


def samples(answer: sp.Expr, wanted: sp.Expr, given: list[Relational]) -> Iterator[Sample]:
    """At each point where the right formula has a value. Work at the `precision` of the two."""
    sampler = Sampler([answer, wanted], given)
    decimals = [number for number in sp.Tuple(answer, wanted).atoms(sp.Rational) if is_long(number)]
    starts = list(sampler.scattered(_SCATTERED))
    fronts = sampler.near_fronts(starts[:2], sp.Tuple(answer, wanted))
    for point in (*starts, *sampler.in_each_region(starts, [], _MOVES), *fronts):
        with suppress(NoValue):
            if not _is_on_a_jump(sampler, point, sp.Tuple(answer, wanted)):
                yield _sample(answer, wanted, decimals, sampler, point)
    if sampler.unfinished:
        raise Mistake("The two formulas have too many regions between them to be compared.")


def precision(*expressions: sp.Basic) -> int:
    """In bits. Where it is cheap, there are enough to see a term of 10⁻⁶⁰ beside one of 1."""
    first, second = precisions(*expressions)
    return max(first, second // 3)


def _sample(
    answer: sp.Expr, wanted: sp.Expr, decimals: list[sp.Rational], sampler: Sampler, point: Point
) -> Sample:
    evaluation = Evaluation(point)
    theirs = evaluation(wanted)
    try:
        ours = evaluation(answer)
    except NoValue:  # a right answer may be 0/0 at a point or on a line, but not just beside it
        if point.is_extreme() or answer.has(sp.Integral, sp.Sum, sp.Limit):
            raise  # it may be our arithmetic that has failed
        shifts = {k: Fraction(1, 10**6 + i) for i, k in enumerate(evaluation.used)}
        beside = point.moved({k: point[k] + (abs(point[k]) or 1) * d for k, d in shifts.items()})
        if _has_value(answer, beside) or not _has_value(wanted, beside):
            raise
        place = f" at {point.describe(set(evaluation.used))}" if evaluation.used else ""
        raise Mistake(f"Your formula has no value{place}.") from None
    slack = mp.ldexp(abs(ours) + abs(theirs), -mp.prec // 2)
    if abs(ours - theirs) > slack:
        nudge = sp.Rational(1, 2 ** (mp.prec // 2))
        for number, (formula, value) in product(decimals, [(answer, ours), (wanted, theirs)]):
            change = evaluation(formula.xreplace({number: number * (1 + nudge)})) - value
            slack += abs(change) * nudge.q / 10**12
    if abs(ours - theirs) <= slack:
        return Sample("", ours, theirs, slack)
    with mp.extraprec(mp.prec):  # a difference that changes with the number of digits is rounding
        again = Evaluation(sampler.conditions.settled(point), careful=True).gap(answer, wanted)
    if abs(again - (ours - theirs)) > abs(again) / 10**6:
        raise NoValue
    return Sample(point.describe(set(evaluation.used)), ours, theirs, slack)


def is_long(number: sp.Rational) -> bool:
    """True of 1.4142135623730951, which stands for another number. Not of 1.6e-19, or of 1/3."""
    digits = abs(number.p)
    while digits and digits % 10 == 0:
        digits //= 10
    return digits > 10**8


def _is_on_a_jump(sampler: Sampler, point: Point, formulas: sp.Tuple) -> bool:
    """Whether a shock is written x < st or x ≤ st is of no account."""
    tests = [r.args for r in formulas.atoms(Relational) if not isinstance(r, sp.Eq | sp.Ne)]
    tests += [(jump.args[0], sp.S.Zero) for jump in formulas.atoms(sp.sign, sp.Heaviside)]
    return any(
        pair[:2] in tests and sampler.side(pair, point) == 0
        for pair in sampler.boundaries
        if not (pair.left - pair.right).is_integer
    )


def _has_value(expr: sp.Expr, point: Point) -> bool:
    with suppress(NoValue):
        return Evaluation(point)(expr) is not None
    return False
