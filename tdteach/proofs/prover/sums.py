"""Sums in a standard form, so that two sums that differ by a shift of the index are seen to agree.

Σ u_{j+1} u_{j+2} and Σ u_j u_{j+1} are the same sum. Summation by parts is nothing more.
"""

from collections.abc import Iterable

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from tdlib.symbols import j


def over_all_integers(total: sp.Sum) -> bool:
    return len(total.limits) == 1 and total.limits[0][1:] == (-sp.oo, sp.oo)


def entries(term: sp.Expr, index: sp.Symbol) -> dict[sp.Expr, sp.Rational]:
    """The values of sequences in a term, such as u[j + 1] or F(j + ½), each with its offset."""
    found = {}
    for value in term.atoms(sp.Indexed, AppliedUndef):
        place, *others = value.indices if isinstance(value, sp.Indexed) else value.args
        if (place - index).is_Rational and not sp.Tuple(*others).has(index):
            found[value] = place - index
    return found


def has_bare_index(total: sp.Sum) -> bool:
    """True of Σ j u_j, in which a periodic sequence does not make a periodic term."""
    index = total.limits[0][0]
    hidden = {value: sp.Dummy() for value in entries(total.function, index)}
    return index in total.function.xreplace(hidden).free_symbols


def is_continuous(term: sp.Expr, values: Iterable[sp.Expr]) -> bool:
    """Does the term surely have a limit as these entries go to 0? An arbitrary f(u) has one."""
    zeros = dict.fromkeys(values, sp.S.Zero)
    for part in term.atoms(sp.Function, sp.Pow):
        tested = [side for test in part.atoms(Relational) for side in test.args]
        if isinstance(part, sp.Piecewise) and sp.Tuple(*tested).has(*zeros):
            return False
        if isinstance(part, sp.sign | sp.Heaviside | sp.tan) and part.has(*zeros):
            return False
        singular = isinstance(part, sp.log) or part.is_Pow and not part.exp.is_nonnegative
        if singular and part.has(*zeros) and not part.args[0].xreplace(zeros).is_positive:
            return False
    return True


def standard(expr: sp.Expr) -> sp.Expr:
    """Each sum is split into its terms, each term shifted to a standard place."""
    return expr.replace(lambda e: isinstance(e, sp.Sum), _standard)


def _standard(total: sp.Sum) -> sp.Expr:
    (index, low, high), *more = total.limits
    if more or (high - low).is_Integer or not entries(total.function, index):
        return total.doit()
    summand = total.function
    if not summand.has(j):  # the name of the index does not matter
        summand, index = summand.xreplace({index: j}), j
    result = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(summand)):
        shift = _shift(sp.Sum(term, (index, low, high)))
        for shifted in sp.Add.make_args(sp.expand(term.subs(index, index - shift))):
            weight, product = shifted.as_independent(index, as_Add=False)
            result += weight * _with_plain_ends(product, index, low + shift, high + shift)
    return result


def _shift(total: sp.Sum) -> int:
    """How far the term of this sum can be moved back."""
    (index, low, high), term = total.limits[0], total.function
    values = entries(term, index)
    if over_all_integers(total):
        at_zero = term.xreplace(dict.fromkeys(values, sp.S.Zero))
        if at_zero != 0 if has_bare_index(total) else not is_continuous(term, values):
            return 0  # its values at −∞ and at +∞ may differ, and a shift would bring that in
    elif low.is_infinite or high.is_infinite:
        return 0
    return int(sp.floor(min(values.values(), default=0)))


def _with_plain_ends(term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A sum from 2 to N + 1 is the sum from 1 to N, with one term more and one less."""
    if low.is_infinite or high.is_infinite:
        return sp.Sum(term, (index, low, high))
    if not entries(term, index):
        return sp.Sum(term, (index, low, high)).doit()

    def beyond(end: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """An end without its whole number, and the terms that lie between the two."""
        count, plain = end.as_coeff_Add()
        if not count.is_Integer or abs(count) > 50:
            return end, sp.S.Zero
        places = range(min(count, 0) + 1, max(count, 0) + 1)
        return plain, sp.sign(count) * sp.Add(*(term.subs(index, plain + k) for k in places))

    (start, before), (stop, after) = beyond(low - 1), beyond(high)
    return sp.Sum(term, (index, start + 1, stop)) + after - before


def spectrum(term: sp.Expr, index: sp.Symbol) -> sp.Expr | None:
    """Of a term that is quadratic in one sequence. By Parseval's identity, Σ u_j u_{j+k} is a mean
    of cos kθ, with weights that are ≥ 0 and the same for every k.
    """
    offsets, angle = entries(term, index), sp.Dummy("theta", real=True)
    sequences = {value.subs(index, index - sp.floor(offset)) for value, offset in offsets.items()}
    if len(sequences) != 1 or not term.is_polynomial(*offsets):
        return None
    result = sp.S.Zero
    for powers, weight in sp.Poly(term, *offsets).terms():
        places = [offset for offset, power in zip(offsets.values(), powers) for _ in range(power)]
        if len(places) != 2 or weight.has(index):
            return None
        result += weight * sp.cos((places[0] - places[1]) * angle)
    return result
