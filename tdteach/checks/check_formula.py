"""Comparing a student's formula with the right one, without showing the right one."""

from __future__ import annotations

import random
from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from tdlib.analysis.expressions import adopt, exact
from tdlib.analysis.stencil import for_sign
from tdlib.symbols import a, dt, dx, j, n, nu, theta, u
from tdteach.proofs.equality import same

from .feedback import BLANK, Feedback

_RIGHT = Feedback(True, "Right.")


def check_formula(answer: object, expected: object) -> Feedback:
    """Is your formula the expected one?

    Expressions are compared at 40 seeded random points, so any equivalent form is accepted.

    Parameters
    ----------
    answer, expected : expressions, equations, sets, matrices or tuples.

    Returns
    -------
    Feedback, which has `ok` and `message`.

    >>> check_formula(0.5 - nu / 2, (1 - nu) / 2)
    ✓ Right.
    """
    wanted = exact(_nested(expected), "expected")
    if answer is Ellipsis or answer is None or isinstance(answer, tuple | list) and ... in answer:
        return BLANK
    if isinstance(answer, str):
        return Feedback(False, "That is text. Write the formula with symbols and without quotes.")
    if isinstance(answer, bool):
        return Feedback(False, f"That is {answer}, not a formula. For an equation, use sp.Eq.")
    try:
        given = exact(_nested(answer), "Your answer")
    except (TypeError, ValueError) as error:
        return Feedback(False, f"{error}.")
    if given.has(sp.Order):
        return Feedback(False, "Your formula still holds an O(…) term. Drop it with .removeO().")
    known = [u, j, n, a, dt, dx, nu, theta, *wanted.atoms(sp.Symbol, AppliedUndef)]
    return _compare(adopt(given, [*known, *(v.base for v in wanted.atoms(sp.Indexed))]), wanted)


def _nested(value: object) -> object:
    """Lists, and the rows of a matrix, as tuples."""
    if isinstance(value, sp.MatrixBase):
        value = list(value) if 1 in value.shape else value.tolist()
    return tuple(map(_nested, value)) if isinstance(value, list | tuple) else value


def _is_multiple(given: sp.Expr, wanted: sp.Expr, sign: int) -> bool:
    """Do the two equations differ by a factor that cannot be zero?"""
    ours, theirs = (for_sign(side, sign).subs(nu, a * dt / dx) for side in (given, wanted))
    ratio = sp.cancel(ours / theirs)
    if wanted.has(sp.Indexed):
        return ratio != 0 and not ratio.has(sp.Indexed)
    return ratio != 0 and not ratio.has(sp.Add, AppliedUndef)


def _compare(given: sp.Basic, wanted: sp.Basic) -> Feedback:
    if given == wanted:
        return _RIGHT
    if isinstance(wanted, sp.logic.boolalg.Boolean) and not isinstance(wanted, sp.Eq | sp.Symbol):
        wanted = wanted.as_set()
    if isinstance(wanted, sp.Set):
        return _sets(given, wanted)
    if isinstance(wanted, sp.Tuple):
        if not isinstance(given, sp.Tuple) or len(given) != len(wanted):
            return Feedback(False, f"The right answer has {len(wanted)} entries.")
        for place, feedback in enumerate(map(_compare, given, wanted), start=1):
            if not feedback.ok:
                return Feedback(False, f"Entry {place}: {feedback.message}")
        return _RIGHT
    if isinstance(wanted, sp.Eq):
        given = given.lhs - given.rhs if isinstance(given, sp.Eq) else given
        wanted = wanted.lhs - wanted.rhs
        if isinstance(given, sp.Expr) and all(_is_multiple(given, wanted, s) for s in (1, -1)):
            return _RIGHT
    elif isinstance(given, sp.Eq):
        given = given.rhs
    if not isinstance(given, sp.Expr) or given.is_Matrix:
        return Feedback(False, "The right answer is a single expression.")
    return _expressions(given, wanted)


def _sets(given: sp.Basic, wanted: sp.Set) -> Feedback:
    if isinstance(given, sp.logic.boolalg.Boolean) and len(given.free_symbols) == 1:
        given = given.as_set()
    if not isinstance(given, sp.Set) or given.free_symbols:
        return Feedback(
            False, "The right answer is a set of numbers, written like sp.Interval(3, 5)."
        )
    if same(given, wanted):
        return _RIGHT
    tries = [
        sp.Rational(k, q) for q in (1, 2, 4, 10) for k in sorted(range(-9 * q, 9 * q), key=abs)
    ]
    ends = [end for end in (given.boundary | wanted.boundary) if end.is_finite]
    tries += [
        end + shift for shift in (0, sp.Rational(1, 1000), -sp.Rational(1, 1000)) for end in ends
    ]
    for point in tries:
        if (point in given) != (point in wanted):
            verb = "holds" if point in given else "leaves out"
            return Feedback(False, f"Your set {verb} {float(point):.4g}. Test that value.")
    return Feedback(False, "Your set is close, but an end of it is not exact.")


def _concrete(expr: sp.Expr) -> sp.Expr:
    """An arbitrary function, such as f, becomes a particular one that has no special property."""

    def instance(applied: sp.Expr) -> sp.Expr:
        seed = sp.Rational(random.Random(applied.func.__name__).randint(200, 1000), 1009)
        mixed = sum(arg * (seed + k) for k, arg in enumerate(applied.args))
        return sp.sin(mixed + seed) + mixed**2 * seed + sp.atan(applied.args[0])

    return expr.replace(lambda e: isinstance(e, AppliedUndef), instance).doit()


def _expressions(given: sp.Expr, wanted: sp.Expr) -> Feedback:
    if given.has(sp.Sum) or wanted.has(sp.Sum):
        return _RIGHT if same(given, wanted) else Feedback(False, "The two sums differ.")
    if given.has(nu) or wanted.has(nu):  # use ν = aΔt/Δx, in the letters that the student chose
        speed = next((s for s in (given + sp.Dummy() * wanted).free_symbols if s.name == "a"), a)
        relation = (
            (dt, nu * dx / speed) if given.has(nu) or not given.has(dt) else (nu, speed * dt / dx)
        )
        given, wanted = given.subs(*relation), wanted.subs(*relation)
    sides = [_concrete(side) for side in (given, wanted)]
    if sides[0].has(sp.Integral) and not sides[1].has(sp.Integral):  # quadrature may take hours
        return Feedback(False, "Your formula holds an integral that sympy cannot do. Work it out.")
    values = {v: sp.Symbol(str(v), real=True) for side in sides for v in side.atoms(sp.Indexed)}
    given, wanted = (side.xreplace(values) for side in sides)
    letters = sorted(given.free_symbols | wanted.free_symbols, key=str)
    rng, samples = random.Random(0), []
    for trial in range(40):
        point = {s: _value(s, rng, plain=trial < 6) for s in letters}
        if nu in point and a in point:  # since Δt > 0
            point[nu] = abs(point[nu]) * sp.sign(point[a])
        ours, theirs = (side.xreplace(point).evalf(30) for side in (given, wanted))
        if ours.is_finite and theirs.is_finite:
            samples.append((point, complex(ours), complex(theirs)))
        elif theirs.is_finite and not given.xreplace(_beside(point)).evalf(30).is_finite:
            place = f" at {_named(point)}" if point else ""
            return Feedback(False, f"Your formula has no value{place}. A division by zero?")
    if len(samples) < 20:
        return Feedback(False, "The two formulas have a value at too few points to be compared.")

    def agree(ours: complex, theirs: complex) -> bool:
        return abs(ours - theirs) <= 1e-12 * (abs(theirs) + 1e-3)

    def always(relation: Callable[[complex], complex]) -> bool:
        return all(agree(relation(ours), theirs) for _, ours, theirs in samples)

    if always(lambda ours: ours):
        return _RIGHT
    if extra := sorted(map(str, given.free_symbols - wanted.free_symbols)):
        return Feedback(False, f"The right answer does not contain {', '.join(extra)}.")
    if always(lambda ours: -ours):
        return Feedback(False, "Check the overall sign.")
    if always(complex.conjugate):
        return Feedback(False, "Check the sign of the imaginary part: which way is the shift?")
    ratio = next((theirs / ours for _, ours, theirs in samples if ours and theirs), None)
    if letters and ratio and always(lambda ours: ours * ratio):
        return Feedback(False, "Nearly: your formula is off by a constant factor.")
    if not letters:
        return Feedback(False, "That is not the right number.")
    point = next(p for p, ours, theirs in samples if not agree(ours, theirs))
    return Feedback(False, f"Your formula differs from the right one at {_named(point)}.")


def _beside(point: dict[sp.Symbol, sp.Rational]) -> dict[sp.Symbol, sp.Rational]:
    """A right answer may be 0/0 at a point or on a line, but not just beside it."""
    return {s: x + sp.Rational(1, 10**6 + k) for k, (s, x) in enumerate(point.items())}


def _named(point: dict[sp.Symbol, sp.Rational]) -> str:
    return ", ".join(f"{letter} = {value}" for letter, value in point.items())


def _value(symbol: sp.Symbol, rng: random.Random, plain: bool) -> sp.Rational:
    """The first points are simple fractions, to be checked by hand."""
    size = sp.Rational(rng.randint(1, 3), 4) if plain else sp.Rational(rng.randint(1, 2999), 997)
    size = sp.ceiling(3 * size) if symbol.is_integer else size
    negative = symbol.is_nonpositive or not (plain or symbol.is_nonnegative) and rng.random() < 0.5
    return -size if negative else size
