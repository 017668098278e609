"""An equation as a student types it, brought to the letters and the form that `read` expects."""

from typing import TypeAlias

import sympy as sp

from tdlib.symbols import a, dt, dx, j, n, nu, theta, u

from .expressions import adopt, exact
from .stages import without_stages
from .stencil import for_sign, read

Typed: TypeAlias = sp.Expr | sp.Eq

MAX_POWER = 100  # sympy expands each one

# In an equation, theta can only be a parameter. It is renamed to tell it from the phase angle.
VARTHETA = sp.Symbol("vartheta", real=True)

# What other books write, in lower case and without spaces, backslashes, braces or underscores.
_STEPS_IN_TIME = ("dt", "deltat", "δt", "k", "tau", "τ")
_STEPS_IN_SPACE = ("dx", "deltax", "δx", "h")
_SPEEDS = ("a", "c", "v", "speed")
_RATIOS = ("cfl", "courant", "ν", "lambda", "lamda", "lam", "λ", "sigma", "σ", "r", "c", "mu")


def as_equation(typed: Typed | float | None, what: str = "equation") -> sp.Expr:
    """The expression that equals zero, in our own symbols and with exact numbers."""
    if isinstance(typed, bool | sp.logic.boolalg.BooleanAtom):
        raise TypeError(f"equation is {typed}: write sp.Eq(left, right) or left - right, not ==")
    equation = exact(typed, what)
    if isinstance(equation, sp.Eq):
        equation = equation.lhs - equation.rhs
    if not isinstance(equation, sp.Expr):
        raise TypeError(f"equation must be an expression (= 0) or an sp.Eq, not {typed}")
    powers = [abs(power.exp) for power in equation.atoms(sp.Pow) if power.exp.is_Number]
    if max(powers, default=0) > MAX_POWER:
        raise ValueError(f"{what} holds the power {max(powers)}; the limit is {MAX_POWER}")
    equation = adopt(equation, [u, j, n, a, dt, dx, nu, theta])
    return equation.xreplace({theta: VARTHETA})


def as_rate(typed: sp.Expr) -> sp.Expr:
    """du_j/dt in the values u[j + k, n], which may be typed u[j + k]."""
    if not isinstance(typed, sp.Expr):
        raise TypeError(f"rate must be an expression for du_j/dt, not {typed!r}")
    rate = as_equation(typed, "rate")
    timeless = [value for value in rate.atoms(sp.Indexed) if len(value.indices) == 1]
    rate = rate.xreplace({value: value.base[value.indices[0], n] for value in timeless})
    (rate,) = _on_our_grid(sp.Tuple(rate))
    if {value.indices[-1] for value in rate.atoms(sp.Indexed)} != {n}:
        raise ValueError(f"rate must hold values of u at the time level n alone, but is {rate}")
    return rate


def understood(typed: Typed | list[Typed]) -> tuple[sp.Expr, sp.Expr]:
    """The two sides of one equation in u, j, n, a, dt, dx and nu.

    Other letters are translated only if the equation is no scheme for transport as it stands,
    since any of them may be a free parameter.
    """
    if isinstance(typed, list | tuple):
        typed = without_stages([as_equation(stage) for stage in typed])
    right = as_equation(typed.rhs) if isinstance(typed, sp.Eq) else sp.S.Zero
    sides = _on_our_grid(sp.Tuple(as_equation(typed) + right, right))
    letters = _translation(sides.free_symbols - {j, n, u.label})
    if letters and not _is_a_scheme(sides):
        sides = sides.xreplace(letters)
    return sides[0], sides[1]


def _is_a_scheme(sides: sp.Tuple) -> bool:
    try:
        read(for_sign(sides[0] - sides[1], 1))
    except ValueError:
        return False
    return True


def _on_our_grid(sides: sp.Tuple) -> sp.Tuple:
    """U[i, m] becomes u[j, n], and so does u[n, i], where the time comes first."""
    values = sides.atoms(sp.Indexed)
    if len({value.base for value in values}) != 1 or any(len(v.indices) != 2 for v in values):
        return sides
    origins = [sp.Tuple(*(v.indices[axis] for v in values)).free_symbols for axis in (0, 1)]
    if len(origins[0]) != 1 or len(origins[1]) != 1 or origins[0] == origins[1]:
        return sides
    first, second = origins[0].pop(), origins[1].pop()
    space, time = (1, 0) if first == n else (0, 1)
    ours = {(first, second)[space]: j, (first, second)[time]: n}
    return sides.xreplace(
        {v: u[v.indices[space].xreplace(ours), v.indices[time].xreplace(ours)] for v in values}
    )


def _translation(letters: set[sp.Basic]) -> dict[sp.Symbol, sp.Expr]:
    """Our meaning for each foreign letter that takes the place of a missing one."""
    foreign = {
        str(letter).lower().translate(str.maketrans("", "", " \\{}_")): letter
        for letter in sorted(letters - {a, dt, dx, nu}, key=str)
        if isinstance(letter, sp.Symbol)
    }
    found: dict[sp.Symbol, sp.Expr] = {}

    def translate(spellings: tuple[str, ...], ours: sp.Expr) -> None:
        matches = [spelling for spelling in spellings if spelling in foreign]
        if matches and ours not in letters:
            found[foreign.pop(matches[0])] = ours

    translate(_STEPS_IN_TIME, dt)
    translate(_STEPS_IN_SPACE, dx)
    if nu in letters:
        return found
    if {dt, dx} & {*letters, *found.values()}:
        translate(_SPEEDS, a)
        return found
    if len(foreign) > 1:
        translate(_SPEEDS, a)
    translate(_RATIOS, dt / dx if a in {*letters, *found.values()} else nu)
    return found
