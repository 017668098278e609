"""Writing out the abbreviations of a proof."""

import sympy as sp
from sympy.core.function import AppliedUndef

from .constructs import LETTERS, OPERATORS, variables

Where = dict[sp.Basic, sp.Basic]


def written_out(expr: sp.Basic, where: Where) -> sp.Basic:
    """With each abbreviation replaced by its meaning, in the order of `where`."""
    for short in where:
        expr = _replaced(expr, short, where)
    return expr


def used(expr: sp.Basic, where: Where) -> list[sp.Basic]:
    """The abbreviations that make a difference to it."""
    found = []
    for short in where:
        before, expr = expr, _replaced(expr, short, where)
        if expr != before:
            found.append(short)
    return found


def left_over(expr: sp.Basic, where: Where) -> list[sp.Basic]:
    """The abbreviations that a later one has brought back into this, which is written out."""
    longs = list(where.values())
    later = {short: sp.Tuple(*longs[place:]) for place, short in enumerate(where, start=1)}
    return [short for short in where if expr.has(short) and later[short].has(short)]


def single(expr: sp.Basic, where: Where) -> list[sp.Basic]:
    """The entries for one value of a sequence or a function, of which it holds other values."""
    return [
        short
        for short in where
        if not _is_definition(short, where)
        and any(expr.has(getattr(e, "base", e.func)) for e in short.atoms(sp.Indexed, AppliedUndef))
    ]


def missed(expr: sp.Basic, where: Where) -> list[sp.Eq]:
    """As equations, the entries that may lie unseen in it: u_4 in a sum, or u_t in (u²)_t."""
    shorts = single(sp.Tuple(*expr.atoms(*OPERATORS)), where)
    return [sp.Eq(s, where[s], evaluate=False) for s in shorts if not where[s].has(s)]


def turns_complex(where: Where) -> bool:
    """Is something real given a complex meaning, as u_j is given e^{ijθ}?"""

    def is_complex(long: sp.Basic) -> bool:
        return long.has(sp.I) or any(e.is_complex and not e.is_real for e in long.atoms(*LETTERS))

    return any(short.is_real and is_complex(written_out(short, where)) for short in where)


def _replaced(expr: sp.Basic, short: sp.Basic, where: Where) -> sp.Basic:
    if short.is_Symbol:
        return _letter_replaced(expr, short, where[short])
    if _is_definition(short, where):
        return _everywhere(expr, short, where[short])
    return expr.xreplace({short: where[short]})


def _letter_replaced(expr: sp.Basic, letter: sp.Symbol, long: sp.Basic) -> sp.Basic:
    """Inside a derivative too, where subs would keep the letter constant. But a derivative in the
    letter itself is taken first, and a sum or an integral over it is left alone.
    """
    own = [part for part in expr.atoms(*OPERATORS) if letter in variables(part)]
    return expr.xreplace({part: part.subs(letter, long) for part in own} | {letter: long})


def _is_definition(short: sp.Basic, where: Where) -> bool:
    """Does this entry hold at every place, as w[j]: u[j] - u[j - 1] and f(v): v**2/2 do?"""
    if not isinstance(short, sp.Indexed | AppliedUndef):
        return False
    letters = [place.as_coeff_Add()[1] for place in _places(short)]
    if not all(letter.is_Symbol for letter in letters) or len(set(letters)) < len(letters):
        return False
    from_here = list(where)[list(where).index(short) :]  # earlier entries have had their turn
    relatives = sp.Tuple(*from_here, where[short]).find(lambda e: _is_like(e, short))
    return relatives == {short} and letters[0] in where[short].free_symbols


def _places(value: sp.Basic) -> tuple[sp.Expr, ...]:
    return value.indices if isinstance(value, sp.Indexed) else value.args


def _is_like(value: sp.Basic, model: sp.Basic) -> bool:
    if isinstance(model, sp.Indexed):
        alike = isinstance(value, sp.Indexed) and value.base == model.base
    else:
        alike = value.func == model.func
    return alike and len(value.args) == len(model.args)


def _everywhere(expr: sp.Basic, short: sp.Basic, long: sp.Basic) -> sp.Basic:
    def meaning(value: sp.Basic) -> sp.Basic:
        moved = {}
        for model, place in zip(_places(short), _places(value)):
            offset, letter = model.as_coeff_Add()
            if place - offset != letter:
                moved[letter] = place - offset
        return _apart(long, sp.Tuple(*moved.values())).subs(moved, simultaneous=len(moved) > 1)

    return expr.replace(lambda e: _is_like(e, short), meaning)


def _apart(long: sp.Basic, places: sp.Tuple) -> sp.Basic:
    """With a new name for each index of a sum, or variable of an integral, that a place holds."""

    def renamed(total: sp.Expr) -> sp.Expr:
        new = {v: sp.Dummy(v.name, **v.assumptions0) for v in total.variables if places.has(v)}
        limits = [(new.get(v, v), *ends) for v, *ends in total.limits]
        return total.func(total.function.xreplace(new), *limits)

    return long.replace(lambda e: isinstance(e, sp.Sum | sp.Product | sp.Integral), renamed)
