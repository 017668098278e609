"""Writing out the abbreviations of a proof."""

import sympy as sp
from sympy.core.function import AppliedUndef

from .constructs import OPERATORS
from .dependence import variables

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
    relatives = sp.Tuple(*where, where[short]).find(lambda e: _is_like(e, short))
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
        return long.subs(moved, simultaneous=len(moved) > 1)

    return expr.replace(lambda e: _is_like(e, short), meaning)
