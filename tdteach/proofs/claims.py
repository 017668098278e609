"""The verdict on one relation between two expressions: proved, false, or only not proved."""

import sympy as sp
from sympy.core.relational import Relational

from . import inequality, jumps, witness
from .equality import same, worked_out

RELATIONS = {"=": sp.Eq, "<=": sp.Le, ">=": sp.Ge}


def objection(left: sp.Basic, sign: str, right: sp.Basic, given: list[Relational]) -> str | None:
    """None if `left sign right` is proved under `given`. Otherwise, what is wrong with it."""
    for derivative in sorted(sp.Tuple(left, right).atoms(sp.Derivative), key=str):
        if found := jump_objection(derivative):
            return found
    if not all(isinstance(side, sp.Expr) and not side.is_Matrix for side in (left, right)):
        if sign != "=":
            raise TypeError(f"{sign} compares two numbers, not {left} and {right}")
        return _compound(left, right, given)
    gap = right - left if sign == "<=" else left - right
    if left == right or _expands_to_zero(gap) or _expands_to_zero(inequality.inserted(gap, given)):
        return None
    # A few points come before the harder proofs: they refuse quickly, and they guard against sympy.
    claim = RELATIONS[sign](left, right, evaluate=False)
    example = witness.counter_example(claim, given, 4)
    if example is None and _is_proved(gap, sign, given):
        return None
    example = example or witness.counter_example(claim, given, 60)
    return f"false: {example}" if example else "not proved, and no point was found where it fails"


def jump_objection(derivative: sp.Derivative) -> str | None:
    if place := jumps.unnoticed(derivative):
        return f"not proved: a derivative is taken across what may be a jump, {place}"
    return None


def _expands_to_zero(gap: sp.Expr) -> bool:
    plain = worked_out(gap)
    return plain is not None and sp.expand(plain) == 0


def _is_proved(gap: sp.Expr, sign: str, given: list[Relational]) -> bool:
    shorter = inequality.inserted(gap, given)
    if shorter.has(sp.nan, sp.zoo):
        return False
    if sign != "=":
        return inequality.is_nonnegative(shorter, given)
    if given and all(inequality.is_nonnegative(side, given) for side in (shorter, -shorter)):
        return True
    return same(gap, sp.S.Zero) or shorter != gap and same(shorter, sp.S.Zero)


def _compound(left: sp.Basic, right: sp.Basic, given: list[Relational]) -> str | None:
    """Matrices and tuples are compared entry by entry."""
    matrices = isinstance(left, sp.MatrixBase) and isinstance(right, sp.MatrixBase)
    if matrices or isinstance(left, sp.Tuple) and isinstance(right, sp.Tuple):
        if len(left) != len(right) or matrices and left.shape != right.shape:
            return "false: the two sides have different shapes"
        entries = (objection(first, "=", second, given) for first, second in zip(left, right))
        return next(filter(None, entries), None)
    if same(left, right):
        return None
    if isinstance(left, sp.Set) and isinstance(right, sp.Set):
        for member in _landmarks(left, right):
            if {left.contains(member), right.contains(member)} == {sp.true, sp.false}:
                return f"false: only one of the two sets holds {member}"
    return "not proved"


def _landmarks(*sets: sp.Set) -> list[sp.Expr]:
    """Numbers at which two sets are likely to differ: their ends, and between and beyond those."""
    ends = {end for s in sets for part in s.atoms(sp.FiniteSet) for end in part.args}
    ends |= {end for s in sets for part in s.atoms(sp.Interval) for end in part.args[:2]}
    known = sorted({0} | {end for end in ends if getattr(end, "is_real", False) and end.is_number})
    between = [(low + high) / sp.S(2) for low, high in zip(known, known[1:])]
    return [*known, *between, known[0] - 1, known[-1] + 1]
