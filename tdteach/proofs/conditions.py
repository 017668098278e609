"""The entries of `given`: checked as they come in, and typeset."""

import ast
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from . import patience
from .constructs import checked
from .search import witness


def conditions(
    condition: Relational, node: ast.expr | None = None
) -> list[tuple[Relational, ast.expr | None]]:
    """The relations that one entry of `given` holds, each with its place in the source."""
    if condition is sp.true:  # sympy knew it from the declaration of a symbol, which is shown
        return []
    if isinstance(condition, sp.And):
        return [pair for part in condition.args for pair in conditions(part)]
    if condition is sp.false:
        raise ValueError("given holds a condition that is never true")
    if not isinstance(condition, sp.Eq | sp.Le | sp.Lt | sp.Ge | sp.Gt):
        raise TypeError(
            f"given must list conditions like nu <= 1 or sp.Eq(a, 1), not {condition!r}"
        )
    return [(checked(condition, "given"), node)]


def require_possible(given: list[Relational]) -> None:
    """From conditions that contradict each other, anything would follow."""
    with suppress(TimeoutError):
        if not given or patience.attempt(lambda: witness.is_possible(given)):
            return
    raise ValueError(f"no values were found that satisfy all of given: {given}")


def joined(relations: list[list[str]]) -> list[str]:
    """ν ≥ 0 followed by ν ≤ 1 becomes 0 ≤ ν ≤ 1."""
    signs = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}
    rows: list[list[str]] = []
    for left, sign, right in relations:
        last = rows[-1] if rows else []
        if "<" in sign and len(last) == 3 and ">" in last[1] and last[0] == left:
            rows[-1] = [last[2], last[1].replace(">", "<"), left, sign, right]
        elif "<" in sign and last and "<" in last[-2] and last[-1] == left:
            last += [sign, right]
        else:
            rows.append([left, sign, right])
    return [" ".join(signs.get(part, part) for part in row) for row in rows]
