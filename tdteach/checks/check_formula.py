"""Comparing a student's formula with the right one, without showing the right one."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from tdlib.analysis.expressions import adopt, exact
from tdlib.analysis.stencil import for_sign
from tdlib.symbols import a, dt, dx, j, n, nu, theta, u
from tdteach.proofs import patience
from tdteach.proofs.claims import landmarks
from tdteach.proofs.conditions import conditions, require_possible
from tdteach.proofs.constructs import commutes, free_letters
from tdteach.proofs.prover.equality import same
from tdteach.proofs.search.numbers import mp

from .feedback import BLANK, Feedback, Mistake
from .samples import Sample, agree, precision, samples

_RIGHT = Feedback(True, "Right.")
_UNCOMPARED = "The two formulas could not be compared, so this says nothing of your answer."


def check_formula(answer: object, expected: object, given: Iterable[Relational] = ()) -> Feedback:
    """Is your formula the expected one?

    Expressions are compared at seeded points, in each region of a piecewise formula and on both
    sides of each boundary. So any equivalent form is accepted.

    Parameters
    ----------
    answer, expected : expressions, equations, sets, matrices or tuples.
    given : where the two must agree, such as [t > 0].

    Returns
    -------
    Feedback, which has `ok` and `message`.

    >>> check_formula(0.5 - nu / 2, (1 - nu) / 2)
    ✓ Right.
    """
    wanted = exact(_nested(expected), "expected")
    listed = [given] if isinstance(given, sp.Basic | bool) else given
    known = [u, j, n, a, dt, dx, nu, theta, *wanted.atoms(sp.Symbol, AppliedUndef)]
    known += [value.base for value in wanted.atoms(sp.Indexed)]
    where = [relation for entry in listed for relation, _ in conditions(entry)]
    where = [r.func(*(adopt(side, known) for side in r.args), evaluate=False) for r in where]
    require_possible(where)
    if answer is Ellipsis or answer is None or isinstance(answer, tuple | list) and ... in answer:
        return BLANK
    if isinstance(answer, str):
        return Feedback(False, "That is text. Write the formula with symbols and without quotes.")
    if isinstance(answer, bool):
        return Feedback(False, f"That is {answer}, not a formula. For an equation, use sp.Eq.")
    try:
        typed = exact(_nested(answer), "Your answer")
    except (TypeError, ValueError) as error:
        return Feedback(False, f"{error}.")
    if typed.has(sp.Order):
        return Feedback(False, "Your formula still holds an O(…) term. Drop it with .removeO().")
    typed = adopt(typed, [*sp.Tuple(*where).atoms(sp.Symbol), *known])
    try:
        return patience.attempt(lambda: _compare(typed, wanted, where))
    except TimeoutError:
        return Feedback(False, f"No comparison was reached in the limit of {patience.SECONDS:g} s.")


def _nested(value: object) -> object:
    """Lists, and the rows of a matrix, as tuples."""
    if isinstance(value, sp.MatrixBase):
        value = list(value) if 1 in value.shape else value.tolist()
    return tuple(map(_nested, value)) if isinstance(value, list | tuple) else value


def _is_multiple(answer: sp.Expr, wanted: sp.Expr, sign: int) -> bool:
    """Do the two equations differ by a factor that cannot be zero?"""
    ours, theirs = (for_sign(side, sign).subs(nu, a * dt / dx) for side in (answer, wanted))
    ratio = sp.cancel(ours / theirs)
    if wanted.has(sp.Indexed):
        return ratio != 0 and not ratio.has(sp.Indexed)
    divisors = sp.denom(sp.together(ours)) * sp.denom(sp.together(theirs)) * a
    may_vanish = {s for s in ratio.free_symbols - divisors.free_symbols if not s.is_nonzero}
    return ratio != 0 and not may_vanish and not ratio.has(sp.Add, AppliedUndef)


def _compare(answer: sp.Basic, wanted: sp.Basic, given: list[Relational]) -> Feedback:
    if answer == wanted:
        return _RIGHT
    if isinstance(wanted, sp.logic.boolalg.Boolean) and not isinstance(wanted, sp.Eq | sp.Symbol):
        letters = wanted.free_symbols
        if isinstance(answer, Relational | sp.And | sp.Or) and answer.free_symbols != letters:
            names = ", ".join(sorted(map(str, letters)))
            return Feedback(False, f"Write your condition in {names} alone, to have it compared.")
        wanted = wanted.as_set()
    if isinstance(wanted, sp.Set):
        return _sets(answer, wanted, given)
    if isinstance(wanted, sp.Tuple):
        if not isinstance(answer, sp.Tuple) or len(answer) != len(wanted):
            return Feedback(False, f"The right answer has {len(wanted)} entries.")
        for place, entries in enumerate(zip(answer, wanted), start=1):
            if not (feedback := _compare(*entries, given)).ok:
                return Feedback(False, f"Entry {place}: {feedback.message}")
        return _RIGHT
    if is_an_equation := isinstance(wanted, sp.Eq):
        answer = answer.lhs - answer.rhs if isinstance(answer, sp.Eq) else answer
        wanted = wanted.lhs - wanted.rhs
        if isinstance(answer, sp.Expr) and all(_is_multiple(answer, wanted, s) for s in (1, -1)):
            return _RIGHT
    elif isinstance(answer, sp.Eq):
        answer = answer.rhs
    if not isinstance(answer, sp.Expr) or answer.is_Matrix:
        return Feedback(False, "The right answer is a single expression.")
    try:
        feedback = _expressions(answer, wanted, given)
    except Mistake as mistake:
        return mistake.feedback
    if is_an_equation and " differs " in feedback.message:  # at that point it may be a multiple
        return Feedback(False, "Your equation is not a multiple of the right one.")
    return feedback


def _sets(answer: sp.Basic, wanted: sp.Set, given: list[Relational]) -> Feedback:
    if isinstance(answer, sp.logic.boolalg.Boolean) and len(answer.free_symbols) == 1:
        answer = answer.as_set()
    if isinstance(answer, Relational | sp.And | sp.Or):
        return Feedback(False, "Write the condition in one letter alone, to have it compared.")
    if wanted.free_symbols:
        intervals = isinstance(answer, sp.Interval) and isinstance(wanted, sp.Interval)
        if intervals and answer.args[2:] == wanted.args[2:]:
            return _compare(sp.Tuple(*answer.args[:2]), sp.Tuple(*wanted.args[:2]), given)
        return Feedback(False, _UNCOMPARED)
    if not isinstance(answer, sp.Set) or answer.free_symbols:
        return Feedback(
            False, "The right answer is a set of numbers, written like sp.Interval(3, 5)."
        )
    if len(sp.Tuple(*given).free_symbols) == 1:  # then they speak of the members
        answer, wanted = (members & sp.And(*given).as_set() for members in (answer, wanted))
    if same(answer, wanted):
        return _RIGHT
    for point in landmarks(answer, wanted):
        if (point in answer) != (point in wanted):
            verb = "holds" if point in answer else "leaves out"
            value = f"{float(point):.15g}"
            value = min(value, str(point), key=len) if point.is_Rational else value  # 1/6, but 0.5
            return Feedback(False, f"Your set {verb} {value}. Test that value.")
    return Feedback(False, _UNCOMPARED)


def _expressions(answer: sp.Expr, wanted: sp.Expr, given: list[Relational]) -> Feedback:
    if answer.has(nu) or wanted.has(nu):  # use ν = aΔt/Δx, in the letters that the student chose
        speed = next((s for s in sp.Tuple(answer, wanted).free_symbols if s.name == "a"), a)
        in_nu = answer.has(nu) or not answer.has(dt)
        relation = (dt, nu * dx / speed) if in_nu else (nu, speed * dt / dx)
        answer, wanted = answer.subs(*relation), wanted.subs(*relation)
        given = [r.func(*(side.subs(*relation) for side in r.args), evaluate=False) for r in given]
        if in_nu and sp.Tuple(answer, wanted, *given).has(speed):  # since Δt > 0
            given = [*given, sp.Gt(nu * speed, 0, evaluate=False)]
    answer, wanted = map(_antiderivatives, (answer, wanted))
    if any(map(_is_indefinite, answer.atoms(sp.Integral))):
        return Feedback(False, "Your formula holds an integral that sympy cannot do. Work it out.")
    if not commutes(sp.Tuple(answer, wanted)):
        return _RIGHT if sp.expand(answer - wanted) == 0 else Feedback(False, _UNCOMPARED)
    with mp.workprec(precision(answer, wanted, *given)):
        found = list(samples(answer, wanted, given))
        if agree(found):
            return _RIGHT if len(found) >= 5 else Feedback(False, _UNCOMPARED)
        return Feedback(False, _difference(answer, wanted, found))


def _is_indefinite(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Integral) and any(len(limits) < 3 for limits in expr.limits)


def _antiderivatives(expr: sp.Expr) -> sp.Expr:
    """An integral without its ends has no value until sympy has chosen an antiderivative."""
    return expr.replace(lambda e: _is_indefinite(e) and not e.has(sp.Max, sp.Min), sp.Integral.doit)


def _difference(answer: sp.Expr, wanted: sp.Expr, found: list[Sample]) -> str:
    ours, theirs = (set(map(str, free_letters(formula))) for formula in (answer, wanted))
    if extra := sorted(ours - theirs - {"j", "n"}):
        return f"The right answer does not contain {', '.join(extra)}."
    if agree(found, lambda value: -value):
        return "Check the overall sign."
    if agree(found, mp.conj):
        return "Check the sign of the imaginary part."
    if not ours | theirs:
        return "That is not the right number."
    if first := next((s for s in found if s.ours and s.theirs), None):
        ratio, doubt = first.theirs / first.ours, first.slack / abs(first.ours)
        room = [s._replace(slack=(1 + abs(ratio)) * (s.slack + doubt * abs(s.ours))) for s in found]
        if agree(room, lambda value: value * ratio):
            return "Nearly: your formula is off by a constant factor."
    place = min((s.place for s in found if s.place), key=len)
    return f"Your formula differs from the right one at {place}."
