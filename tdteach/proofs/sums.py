"""Sums in a standard form, so that two sums that differ by a shift of the index are seen to agree.

Σ u_{j+1} u_{j+2} and Σ u_j u_{j+1} are the same sum. Summation by parts is nothing more.
"""

import sympy as sp
from sympy.core.function import AppliedUndef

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
        if has_bare_index(total) and term.xreplace(dict.fromkeys(values, sp.S.Zero)) != 0:
            return 0  # it need not vanish with the sequences, so something may come from infinity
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
