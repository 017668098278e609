"""sympy takes for a constant whatever does not show the variable. On a blackboard, u_j moves with
t, and c moves with h once c = √(gh) has been said. Here such hidden dependence is found.
"""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from tdlib.symbols import a, dt, dx, nu, theta

from .abbreviations import Where, written_out
from .constructs import OPERATORS, free_letters, variables

Moving = dict[sp.IndexedBase, list[sp.Symbol]]  # the variables that each grid function moves with


def moving_grids(expr: sp.Basic) -> Moving:
    """A grid value moves with t, and with any letter in which its derivative would else be 0."""
    found: Moving = {}
    for operator in sorted(expr.atoms(sp.Derivative, sp.Integral), key=sp.default_sort_key):
        inner = operator.args[0]
        for letter in variables(operator):
            silent = isinstance(operator, sp.Derivative) and not inner.has(letter)
            if letter.name == "t" or silent:
                for entry in inner.atoms(sp.Indexed):
                    if letter not in found.setdefault(entry.base, []):
                        found[entry.base].append(letter)
    return found


def as_functions(expr: sp.Basic, moving: Moving) -> sp.Basic:
    """With u(j, t) in place of each moving u[j]."""
    functions = {}
    for entry in expr.atoms(sp.Indexed):
        if entry.base in moving:
            function = sp.Function(str(entry.base), **entry.assumptions0)
            functions[entry] = function(*entry.indices, *moving[entry.base])
    return expr.xreplace(functions)


def bare_letter(derivative: sp.Expr, where: Where) -> str | None:
    """∂ₜ(p²/2) for a mere letter p is 0 to sympy, which is hardly what its writer means."""
    if not isinstance(derivative, sp.Derivative):
        return None
    inner = derivative.expr
    letters = sorted(inner.free_symbols - {a, dt, dx, nu, theta}, key=str)
    if inner.has(sp.Indexed, AppliedUndef, *where) or {"x", "t"} & set(map(str, letters)):
        return None
    for variable in variables(derivative):
        if variable.name in ("x", "t") and letters:
            return (
                f"{derivative} would be 0, since nothing in it is a function of {variable}. "
                f'Write a function as sp.Function("{letters[0]}")(x, t)'
            )
    return None


def namesakes(expr: sp.Basic) -> str | None:
    """To sympy, a real x and a plain x are two letters, and neither depends on the other."""
    letters = expr.atoms(sp.Symbol) - {entry.base.label for entry in expr.atoms(sp.Indexed)}
    names = sorted(letter.name for letter in letters if not letter.is_Dummy)
    for name, following in pairwise(names):
        if name == following:
            return f"two different symbols are both called {name}. Use one of them throughout"
    return None


def lost(operator: sp.Expr, where: Where) -> str | None:
    """Did sympy, as it worked this out, take for a constant something that moves?"""
    moving, inner = moving_grids(operator), operator.args[0]
    for letter in sorted(inner.atoms(sp.Symbol, sp.Indexed), key=str):
        hidden = [v for v in variables(operator) if not letter.has(v)]
        if getattr(letter, "base", None) in moving or written_out(letter, where).has(*hidden):
            return (
                f"sympy has taken {letter} for a constant in {operator}. "
                f"Write it out first, or keep an unevaluated sp.{type(operator).__name__}"
            )
    return bare_letter(operator, where)


def swallowed(expr: sp.Basic, where: Where, given: list[Relational]) -> str | None:
    """O(Δx²) takes in Δx²/Δt as soon as it is typed, before anything ties Δt to Δx."""
    ties = [
        *given,
        *(sp.Eq(*entry, evaluate=False) for entry in where.items() if entry[0].is_Symbol),
    ]
    for order in sorted(expr.atoms(sp.Order), key=str):
        for variable in order.variables:
            for letter, _ in _tied(variable, ties):
                return f"{order} takes {letter} for a constant. Write it out first"
    return None


def tied_letter(operator: sp.Expr, given: list[Relational]) -> str | None:
    """A letter under this operator that the equations make depend on its variable."""
    inside = free_letters(operator.args[0])
    for variable in variables(operator):
        if isinstance(operator, sp.Derivative):
            given = [*given, *_differentiated(given, variable)]
        for letter, equation in _tied(variable, given):
            if letter in inside and not letter.has(variable):
                return (
                    f"{letter} may depend on {variable}, since {equation.lhs} = {equation.rhs}, "
                    f"and so it is no constant in {operator}. Write it out, or as a function"
                )
    return None


def _differentiated(given: list[Relational], variable: sp.Symbol) -> Iterator[sp.Eq]:
    """A condition on the derivative of a mere letter says that it moves."""
    for relation in given:
        for derivative in relation.atoms(sp.Derivative):
            if derivative.expr.is_Symbol and variable in derivative.variables:
                yield sp.Eq(derivative.expr, sp.Function(str(derivative.expr))(variable))


def _tied(variable: sp.Symbol, given: list[Relational]) -> list[tuple[sp.Basic, sp.Eq]]:
    """An equation ties its letters together. But in one between grid values or derivatives, the
    letters on a side that holds the variable are coefficients, as a is in u_t = −a u_x.
    """
    equations = [relation for relation in given if isinstance(relation, sp.Eq)]
    tied: dict[sp.Basic, sp.Eq] = {}
    waiting = [variable]
    for moving in waiting:  # which grows
        for equation in (e for e in equations if moving in e.free_symbols):
            unknowns = [u for u in equation.atoms(sp.Indexed, sp.Derivative) if u.has(moving)]
            for side in equation.args:
                if not (unknowns and side.has(moving)):
                    fresh = sorted(free_letters(side) - {*waiting}, key=str)
                    tied |= dict.fromkeys(fresh, equation)
                    waiting += fresh
    return list(tied.items())


def operators(expr: sp.Basic) -> list[sp.Expr]:
    """Its derivatives, sums, integrals and limits."""
    found = [part for part in expr.atoms(*OPERATORS) if not isinstance(part, sp.Subs)]
    return sorted(found, key=sp.default_sort_key)
