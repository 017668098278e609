"""What a claim takes for granted without its being given: declarations, ranges and sequences."""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from tdlib.analysis.typeset import latex
from tdlib.symbols import dt, dx, j, n

from . import constructs
from .prover import sums

_SIGNS = {"positive": sp.Gt, "negative": sp.Lt, "nonnegative": sp.Ge, "nonpositive": sp.Le}
_ANALYTIC = (*constructs.NUMBERS, *constructs.LETTERS, *constructs.SMOOTH, sp.Add, sp.Mul)


def is_analytic(expr: sp.Basic) -> bool:
    """An identity between such expressions holds everywhere if it holds for positive values."""
    parts = expr.atoms(sp.Function, sp.Pow, sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Set)
    return all(
        part.exp.is_Integer if part.is_Pow else isinstance(part, _ANALYTIC) for part in parts
    )


def _letters(expr: sp.Basic) -> list[sp.Expr]:
    """Its free letters, and one value of each sequence or function. Δt, Δx, j and n go unsaid."""
    values = sorted(expr.atoms(sp.Indexed, AppliedUndef), key=str, reverse=True)
    one_each = {value.base.label if value.is_Indexed else value.func: value for value in values}
    letters = {s for s in expr.free_symbols if isinstance(s, sp.Symbol)} - {dt, dx, j, n, *one_each}
    return sorted([*letters, *one_each.values()], key=str)


def declared_signs(expr: sp.Basic) -> list[Relational]:
    """Such as M > 0, for a symbol declared positive."""
    found = []
    for letter in _letters(expr):
        relations = [kind for name, kind in _SIGNS.items() if getattr(letter, f"is_{name}")]
        relations += [sp.Ne] if letter.is_nonzero else []
        found += [kind(letter, 0, evaluate=False) for kind in relations[:1]]
    return found


def declared_kinds(expr: sp.Basic) -> list[str]:
    """Such as "even k". That an index, or the end of a sum, is an integer goes unsaid."""
    places = [entry.indices for entry in expr.atoms(sp.Indexed)]
    places += [total.limits for total in expr.atoms(sp.Sum, sp.Product)]
    found = []
    for letter in _letters(expr):
        kinds = ["even", "odd"] + ([] if sp.Tuple(*places).has(letter) else ["integer"])
        found += [f"{k} ${latex(letter)}$" for k in kinds if getattr(letter, f"is_{k}")][:1]
    return found


def ranges(expr: sp.Basic) -> list[Relational]:
    """Such as n ≥ 1 for a sum from 1 to n, which has no meaning if it runs backwards."""
    limits = {each for total in expr.atoms(sp.Sum, sp.Product) for each in total.limits}
    free = [
        (low, high) for _, low, high in limits if (high - low).free_symbols <= expr.free_symbols
    ]
    doubtful = [ends for ends in free if not (ends[1] - ends[0] + 1).is_extended_nonnegative]
    return [sp.Ge(high, low, evaluate=False) for low, high in sorted(set(doubtful), key=str)]


def _endless(expr: sp.Basic) -> dict[sp.Sum, list[sp.Expr]]:
    """The sums of sequences over all integers, each with the entries in its term."""
    totals = sorted(filter(sums.over_all_integers, expr.atoms(sp.Sum)), key=sp.default_sort_key)
    found = {total: list(sums.entries(total.function, *total.variables)) for total in totals}
    return {total: entries for total, entries in found.items() if entries}


def sequences(expr: sp.Basic) -> str | None:
    """The sequences for which a sum over all integers may be shifted."""
    if not (totals := _endless(expr)):
        return None
    bare = any(map(sums.has_bare_index, totals))
    return "sequences of finite support" if bare else "periodic or decaying sequences"


def unshifted(expr: sp.Basic) -> sp.Expr | None:
    """The term of a sum that the prover will not shift."""
    totals = _endless(expr).items()
    return next(
        (t.function for t, values in totals if not sums.is_continuous(t.function, values)), None
    )
