"""`check_solution`: is a formula a weak solution of a scalar law, and is it entropic?"""

from __future__ import annotations

from dataclasses import dataclass

import mpmath
import sympy as sp

from tdlib.analysis.expressions import adopt, exact
from tdlib.details.inputs import Formula
from tdlib.details.law import Law, scalar_flux
from tdlib.details.tracing import Traced
from tdlib.symbols import x
from tdteach.proofs import patience

from .candidate import Candidate, Fault
from .feedback import BLANK, Feedback
from .regions import DIGITS, Unreadable, t
from .samples import is_long


@dataclass(frozen=True, repr=False)
class SolutionFeedback(Feedback):
    """It also says whether the candidate is a `weak` solution, entropic or not."""

    weak: bool


def check_solution(
    candidate: sp.Expr, flux: Formula | Law, initial: Formula | None = None
) -> SolutionFeedback:
    """Is this formula a weak solution of u_t + f(u)_x = 0 for all x and t > 0? Is it entropic?

    It is tried in each region against the equation, across each curve against the conditions of
    Rankine–Hugoniot and Oleinik, and as t → 0 against the datum. This is a test, not a proof.

    Parameters
    ----------
    candidate : a sympy formula in x and t, such as a `Piecewise`.
    flux : the flux f of a scalar law.
    initial : the datum, as a formula or a function of x, if it is to be compared.

    Returns
    -------
    Feedback, which has `weak`, `ok` if it is entropic too, and a `message` on what fails and where.

    >>> from tdlib.symbols import t, x
    >>> rising = check_solution(sp.Piecewise((0, x < t / 2), (1, True)), lambda u: u**2 / 2)
    >>> rising.weak, rising.ok
    (True, False)
    """
    f = scalar_flux(flux)
    if candidate is Ellipsis or candidate is None:
        return SolutionFeedback(False, BLANK.message, False)
    formula = _formula(candidate, "candidate", x, t)
    if initial is not None and (isinstance(initial, sp.Expr) or not callable(initial)):
        initial = initial if isinstance(initial, sp.Lambda) else _formula(initial, "initial", x)
    try:
        with mpmath.workdps(DIGITS):
            faults = patience.attempt(lambda: _faults(formula, f, initial))
    except TimeoutError:
        raise ValueError(f"no verdict was reached in the limit of {patience.SECONDS:g} s") from None
    except Unreadable as reason:
        raise ValueError(f"the formula could not be checked: {reason}") from None
    subject = f"The constant {formula}" if formula.is_number else "It"  # x may have dropped out
    return _verdict(faults, subject, initial is not None)


def _faults(formula: sp.Expr, f: Traced, initial: Formula | None) -> list[Fault]:
    candidate = Candidate(formula, f)
    faults = list(candidate.faults(initial))
    if faults and candidate.has_slivers and (rounded := _rounded(formula)):
        raise Unreadable(
            f"its curves nearly meet, and {float(rounded[0])} is rounded. Write it exactly, "
            "with sympy's sqrt, pi or Rational"
        )
    return faults


def _rounded(formula: sp.Expr) -> list[sp.Rational]:
    return sorted(filter(is_long, formula.atoms(sp.Rational)), key=abs)


def _formula(given: object, name: str, *letters: sp.Symbol) -> sp.Expr:
    names = " and ".join(map(str, letters))
    if callable(given) and not isinstance(given, sp.Basic):
        raise TypeError(f"{name} must be a sympy formula in {names}, such as sp.Piecewise(…)")
    formula = exact(given, name)
    if any(
        s.name == "x" and (s.is_nonnegative or s.is_nonpositive) for s in formula.atoms(sp.Symbol)
    ):
        raise ValueError("x must not be declared of one sign: sympy then drops cases such as x < 0")
    formula = adopt(formula, letters)
    if not isinstance(formula, sp.Expr) or formula.is_Matrix or isinstance(formula, sp.Lambda):
        raise TypeError(f"{name} must be one formula in {names}, not {formula}")
    if others := sorted(map(str, formula.free_symbols - set(letters))):
        raise ValueError(f"{name} may depend on {names} only, not on {others[0]}: give it a value")
    for number in _rounded(formula):  # 2**0.5 stands for √2
        square = (number**2).limit_denominator(10**4)
        if abs(square - number**2) < 1e-15 * square:
            formula = formula.xreplace({number: sp.sign(number) * sp.sqrt(square)})
    return formula


def _verdict(faults: list[Fault], subject: str, has_a_datum: bool) -> SolutionFeedback:
    """With the earliest fault of each kind."""
    if not faults:
        ending = "the entropy solution of this datum" if has_a_datum else "an entropy solution"
        return SolutionFeedback(True, f"{subject} is a weak solution, and {ending}.", True)
    first: dict[str, str] = {}
    for fault in faults:
        first.setdefault(fault.kind, fault.text)
    is_weak = set(first) == {"entropy"}
    texts = ["It is a weak solution, but not an entropy solution."] if is_weak else []
    if faults[0].since:
        texts.append(f"Nothing fails before t = {float(faults[0].since):.6g}.")
    return SolutionFeedback(False, " ".join([*texts, *first.values()]), is_weak)
