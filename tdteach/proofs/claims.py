"""The verdict on one relation between two expressions: proved, false, or only not proved.

A tick needs three things. The claim is made of known constructs; the search finds points where it
has a value, and none where it fails; and the prover, which knows nothing of the search, proves it.
"""

from functools import reduce
from operator import add, mul

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.polys.polyerrors import BasePolynomialError

from . import constructs, patience
from .constructs import commutes
from .prover import proof
from .prover.equality import same
from .search import witness

RELATIONS = {"=": sp.Eq, "<=": sp.Le, ">=": sp.Ge, "<": sp.Lt, ">": sp.Gt}
_QUICK, _THOROUGH = 10, 80  # scattered points, before a proof and after a failed one


def objection(left: sp.Basic, sign: str, right: sp.Basic, given: list[Relational]) -> str | None:
    """None if `left sign right` is proved under `given`. Otherwise, what is wrong with it."""
    if not all(isinstance(side, sp.Expr) and not side.is_Matrix for side in (left, right)):
        if sign != "=":
            raise TypeError(f"{sign} compares two numbers, not {left} and {right}")
        return _compound(left, right, given)
    if sign == "=" and left == right and left in (sp.oo, -sp.oo):
        return None
    if sign == "=" and left.getO() and left.getO() == right.getO():  # two series
        if objection(left.removeO(), "=", right.removeO(), given) is None:
            return None
        return "not proved: the terms before the O(…) differ. Expand each side with .series first"
    for part in (left, right, *given):
        if name := constructs.unknown(part):
            return f"not proved: the prover does not know {name}"
    claim = RELATIONS[sign](left, right, evaluate=False)
    if not all(map(commutes, given)) or sign != "=" and not commutes(claim):
        return "not proved: letters that do not commute can only be in an equality, or in `where`"
    try:
        return patience.attempt(lambda: _verdict(claim, given))
    except TimeoutError:
        return f"not proved within the limit of {patience.SECONDS:g} s. Try a line in between"


def _verdict(claim: Relational, given: list[Relational]) -> str | None:
    outcome = _search(claim, given, _QUICK)
    try:
        proved = outcome.example is None and proof.is_proved(claim, given)
    except (ArithmeticError, BasePolynomialError, RuntimeError, TypeError, ValueError):
        proved = False  # sympy has met what it cannot do, such as a case that divides by zero
    if outcome.example is None and not (proved and outcome.tried):
        outcome = _search(claim, given, _THOROUGH)
    if outcome.example and _needs_more_derivatives(claim, given):
        return (
            "not proved, because a condition in `given` is not differentiated. "
            f"Add the derivative that you need to `given`. As it stands, {outcome.example}"
        )
    if outcome.example and (letter := _integrated(claim, given)):
        return (
            f"not proved, because a condition in `given` holds at one {letter}, and not all along "
            f"the integral. As it stands, {outcome.example}"
        )
    if outcome.example:
        return f"false: {outcome.example}"
    if not outcome.tried:
        return "not proved: no point was found at which both sides could be evaluated"
    return None if proved else "not proved, and no point was found where it fails"


def _search(claim: Relational, given: list[Relational], count: int) -> witness.Outcome:
    if commutes(claim):
        return witness.counter_example(claim, given, count)
    entries = zip(*map(_as_matrix, claim.args))  # letters that do not commute are 2 × 2 matrices
    found = [witness.counter_example(sp.Eq(*e, evaluate=False), given, count) for e in entries]
    return min(found, key=lambda outcome: (outcome.example is None, outcome.tried))


def _as_matrix(expr: sp.Expr) -> sp.Matrix:
    if commutes(expr):
        return expr * sp.eye(2)
    if expr.is_Pow:
        return _as_matrix(expr.base) ** expr.exp
    if expr.is_Add or expr.is_Mul:
        return reduce(add if expr.is_Add else mul, map(_as_matrix, expr.args))
    return sp.Matrix(2, 2, lambda row, column: sp.Symbol(f"({expr})_{row + 1}{column + 1}"))


def _needs_more_derivatives(claim: Relational, given: list[Relational]) -> bool:
    """Could the claim follow from a given equation, if that held everywhere and not at a point?"""

    def order(expr: sp.Basic) -> int:
        if isinstance(expr, sp.Derivative):
            return int(expr.derivative_count) + order(expr.expr)
        return max(map(order, expr.args), default=0)

    functions = {applied.func for applied in claim.atoms(AppliedUndef)}
    equations = [r for r in given if isinstance(r, sp.Eq) and r.has(*functions)]
    return any(order(claim) > order(equation) for equation in equations)


def _integrated(claim: Relational, given: list[Relational]) -> sp.Symbol | None:
    """The variable of an integral, if a condition on a function speaks of it."""
    letters = {letter for total in claim.atoms(sp.Integral) for letter in total.variables}
    spoken = sp.Tuple(*(r for r in given if r.has(AppliedUndef))).free_symbols
    return min(letters & spoken, key=str, default=None)


def _compound(left: sp.Basic, right: sp.Basic, given: list[Relational]) -> str | None:
    """Matrices and tuples are compared entry by entry, and relations by their two sides."""
    matrices = isinstance(left, sp.MatrixBase) and isinstance(right, sp.MatrixBase)
    if matrices or isinstance(left, sp.Tuple) and isinstance(right, sp.Tuple):
        if len(left) != len(right) or matrices and left.shape != right.shape:
            return "false: the two sides have different shapes"
        entries = (objection(first, "=", second, given) for first, second in zip(left, right))
        return next(filter(None, entries), None)
    if isinstance(left, Relational) and type(left) is type(right):
        if objection(left.lhs - left.rhs, "=", right.lhs - right.rhs, given):
            return "not proved: the two relations differ when all is brought to the left"
        return None
    if isinstance(left, constructs.SETS) and isinstance(right, constructs.SETS):
        for member in landmarks(left, right):
            if {left.contains(member), right.contains(member)} == {sp.true, sp.false}:
                return f"false: only one of the two sets holds {member}"
        return None if same(left, right) else "not proved"
    kinds = " and ".join(dict.fromkeys(type(side).__name__ for side in (left, right)))
    return f"not proved: the prover cannot compare {kinds}"


def landmarks(*sets: sp.Set) -> list[sp.Expr]:
    """Numbers at which two sets are likely to differ: between their ends, beyond, and the ends."""
    ends = {end for s in sets for part in s.atoms(sp.FiniteSet) for end in part.args}
    ends |= {end for s in sets for part in s.atoms(sp.Interval) for end in part.args[:2]}
    known = sorted({0} | {end for end in ends if getattr(end, "is_real", False) and end.is_number})
    between = [(low + high) / sp.S(2) for low, high in zip(known, known[1:])]
    return [*between, known[0] - 1, known[-1] + 1, *known]
