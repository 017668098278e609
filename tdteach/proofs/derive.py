"""`derive` and `verify`: mathematics that is shown with a tick only once sympy has proved it."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp
from sympy.core.relational import Relational

from tdlib.analysis.expressions import exact
from tdlib.analysis.typeset import latex
from tdlib.symbols import dt, dx

from . import claims, sums, witness
from .abbreviations import used, written_out
from .display import formula
from .layout import Line, chain, identity, words
from .written import Source

Side: TypeAlias = sp.Basic | sp.MatrixBase | float | tuple[sp.Basic | float, ...]
_SIGNS = {"=": "=", "<=": "<=", ">=": ">=", "≤": "<=", "≥": ">="}


@dataclass(frozen=True)
class Theorem:
    name: str


def theorem(name: str) -> Theorem:
    """The reason of a link that sympy is not asked to prove. It is marked, and gets no tick.

    Parameters
    ----------
    name : what the link rests on.

    Returns
    -------
    A reason, for a link of `derive`.

    >>> v, w = sp.symbols("v w", real=True)
    >>> derive(abs(v + w), ("<=", abs(v) + abs(w), theorem("the triangle inequality")))
    Abs(v + w)
      <= Abs(v) + Abs(w)    theorem: the triangle inequality
    """
    if not isinstance(name, str) or not name.strip():
        raise TypeError(f"theorem needs the name of what the link rests on, not {name!r}")
    return Theorem(name)


def derive(
    first: Side,
    *links: tuple[str, Side, str | Theorem],
    given: Iterable[Relational] = (),
    label: str | None = None,
    where: Mapping[sp.Basic, Side] | None = None,
) -> None:
    """Prove a chain of equalities and inequalities link by link, and show it.

    Parameters
    ----------
    first : the first line.
    links : each is (relation, next line, reason), with the relation "=", "<=" or ">=".
        A reason is text, with formulas between dollars, or a `theorem`.
    given : the conditions under which the chain holds, such as [nu >= 0].
    label : a name for the first line, in LaTeX.
    where : abbreviations, and what each stands for.

    Returns
    -------
    Nothing. A link that is false, or not proved, raises AssertionError.

    >>> from tdlib.symbols import nu
    >>> derive(nu * (1 - nu), ("=", nu - nu**2, "expand"), ("<=", nu, "drop a square"))
    nu*(1 - nu)
      = -nu**2 + nu    expand  ✓
      <= nu    drop a square  ✓
    """
    source = Source(sys._getframe(1))
    signs = [_sign(number, link) for number, link in enumerate(links, start=1)]
    if not links:
        raise TypeError('derive needs a link after the first line, such as ("=", second, "why")')
    if {"<=", ">="} <= set(signs):
        raise ValueError("a chain with both <= and >= says nothing of its two ends: make it two")
    values = [exact(first, "the first line")]
    values += [exact(link[1], f"link {number}") for number, link in enumerate(links, start=1)]
    setting = _Setting(source, values, given, where, signed=set(signs) != {"="})

    start, *nodes = source.arguments(len(values))
    lines = []
    for number, (sign, link, node) in enumerate(zip(signs, links, nodes), start=1):
        left, right, reason = values[number - 1], values[number], link[2]
        proved = not isinstance(reason, Theorem)
        reason = reason.name if isinstance(reason, Theorem) else reason
        if proved and (objection := setting.objection(left, sign, right)):
            raise AssertionError(f"link {number} ({reason}) is {objection}\n{left} {sign} {right}")
        lines.append(Line(sign, source.latex(right, source.items(node, 3)[1]), reason, proved))

    plain = [f"{label} = {values[0]}" if label else str(values[0])]
    for line, value in zip(lines, values[1:]):
        why = f"{line.reason}  ✓" if line.proved else f"theorem: {line.reason}"
        plain.append(f"  {line.sign} {value}    {why}")
    text = chain(label, source.latex(values[0], start), lines, setting.shown)
    formula(text, "\n".join(plain + setting.plain))


def verify(
    lhs: Side,
    rhs: Side = True,
    label: str | None = None,
    where: Mapping[sp.Basic, Side] | None = None,
) -> None:
    """Prove that lhs = rhs, and show it with a tick.

    Parameters
    ----------
    lhs, rhs : expressions, sets, matrices or tuples. `lhs` alone may be an inequality.
    label : LaTeX, which is shown in place of the left side.
    where : abbreviations, and what each stands for. They are shown short, and proved written out.

    Returns
    -------
    Nothing. A claim that is false, or not proved, raises AssertionError.

    >>> from tdlib.symbols import theta
    >>> verify(1 - sp.cos(theta), 2 * sp.sin(theta / 2) ** 2)
    1 - cos(theta) = 2*sin(theta/2)**2  ✓
    """
    source = Source(sys._getframe(1))
    left, sign, right = exact(lhs, "lhs"), "=", exact(rhs, "rhs")
    nodes = source.arguments(2)
    if right is sp.true and isinstance(left, sp.Eq | sp.Le | sp.Ge):
        sign = "=" if isinstance(left, sp.Eq) else left.rel_op
        (left, right), nodes = left.args, source.items(nodes[0], 2)
    setting = _Setting(source, [left, right], (), where, signed=sign != "=")
    if objection := setting.objection(left, sign, right):
        raise AssertionError(f"{objection}\n{left} {sign} {right}")
    sides = label or source.latex(left, nodes[0]), source.latex(right, nodes[1])
    plain = [f"{label or left} {sign} {right}  ✓", *setting.plain]
    formula(identity(sides[0], sign, sides[1], setting.shown), "\n".join(plain))


def _sign(number: int, link: tuple[str, Side, str | Theorem]) -> str:
    if not isinstance(link, tuple | list) or len(link) != 3:
        raise TypeError(f"link {number} must be (relation, next line, reason), not {link!r}")
    if not isinstance(link[0], str) or link[0] not in _SIGNS:
        raise ValueError(f'the relation of link {number} must be "=", "<=" or ">=": {link[0]!r}')
    if not isinstance(link[2], str | Theorem):
        raise TypeError(f"the reason of link {number} must be text or a theorem, not {link[2]!r}")
    return _SIGNS[link[0]]


class _Setting:
    """All that a tick takes for granted. It is `shown` in LaTeX, and `plain` for a terminal."""

    def __init__(
        self,
        source: Source,
        values: list[sp.Basic],
        given: Iterable[Relational],
        where: Mapping[sp.Basic, Side] | None,
        signed: bool,
    ) -> None:
        self._source = source
        self._jump = next(filter(None, map(claims.jump_objection, source.derivatives())), None)
        self._where = {exact(k, "where"): exact(v, "where") for k, v in (where or {}).items()}
        listed = [given] if isinstance(given, sp.Basic | bool) else list(given)
        nodes = source.items(source.keyword("given"), len(listed))
        conditions = [pair for c, node in zip(listed, nodes) for pair in _conditions(c, node)]
        self._given = [self._written_out(condition) for condition, _ in conditions]
        if not witness.is_possible(self._given):
            raise ValueError(f"no values were found that satisfy all of given: {listed}")

        everything = sp.Tuple(*values, *(side for c, _ in conditions for side in c.args))
        meanings = used(everything, self._where)
        everything += tuple(self._where[short] for short in meanings)
        if signed or listed:
            conditions += [(sign, None) for sign in _declared_signs(everything)]
        nodes = source.items(source.keyword("where"), len(self._where))
        typed = dict(zip(self._where, nodes))
        groups = {
            "for": _joined([self._sides(condition, node) for condition, node in conditions]),
            "where": [f"{latex(k)} = {source.latex(self._where[k], typed[k])}" for k in meanings],
        }
        self.shown = [(word, items) for word, items in groups.items() if items]
        self.plain = [f"  for {condition}" for condition, _ in conditions]
        self.plain += [f"  where {short} = {self._where[short]}" for short in meanings]
        if sequences := _sequences(written_out(everything, self._where)):
            self.shown.append(("for", [words(sequences)]))
            self.plain.append(f"  for {sequences}")

    def objection(self, left: sp.Basic, sign: str, right: sp.Basic) -> str | None:
        if self._jump:
            return self._jump
        left, right = (written_out(side, self._where) for side in (left, right))
        if sp.Tuple(left, right).has(sp.nan, sp.zoo):
            return "not proved: with `where` written out, it holds a division by zero"
        return claims.objection(left, sign, right, self._given)

    def _written_out(self, condition: Relational) -> Relational:
        sides = (written_out(side, self._where) for side in condition.args)
        return condition.func(*sides, evaluate=False)

    def _sides(self, condition: Relational, node: ast.expr | None) -> list[str]:
        left, right = map(self._source.latex, condition.args, self._source.items(node, 2))
        return [left, condition.rel_op, right]


def _conditions(
    condition: Relational, node: ast.expr | None
) -> list[tuple[Relational, ast.expr | None]]:
    if condition is sp.true:  # sympy knew it from the declaration of a symbol, which is shown
        return []
    if isinstance(condition, sp.And):
        return [pair for part in condition.args for pair in _conditions(part, None)]
    if condition is sp.false:
        raise ValueError("given holds a condition that is never true")
    if not isinstance(condition, sp.Eq | sp.Le | sp.Lt | sp.Ge | sp.Gt):
        raise TypeError(
            f"given must list conditions like nu <= 1 or sp.Eq(a, 1), not {condition!r}"
        )
    return [(exact(condition, "given"), node)]


def _declared_signs(expr: sp.Basic) -> list[Relational]:
    """Such as M > 0, for a symbol declared positive. That the steps are positive goes unsaid."""
    kinds = {"positive": sp.Gt, "negative": sp.Lt, "nonnegative": sp.Ge, "nonpositive": sp.Le}
    found = []
    for letter in sorted(expr.free_symbols - {dt, dx}, key=str):
        relations = [kind for name, kind in kinds.items() if getattr(letter, f"is_{name}")]
        found += [kind(letter, 0, evaluate=False) for kind in relations[:1]]
    return found


def _joined(conditions: list[list[str]]) -> list[str]:
    """ν ≥ 0 followed by ν ≤ 1 becomes 0 ≤ ν ≤ 1."""
    signs = {"==": "=", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}
    rows: list[list[str]] = []
    for left, sign, right in conditions:
        last = rows[-1] if rows else []
        if "<" in sign and len(last) == 3 and ">" in last[1] and last[0] == left:
            rows[-1] = [last[2], last[1].replace(">", "<"), left, sign, right]
        elif "<" in sign and last and "<" in last[-2] and last[-1] == left:
            last += [sign, right]
        else:
            rows.append([left, sign, right])
    return [" ".join(signs.get(part, part) for part in row) for row in rows]


def _sequences(expr: sp.Basic) -> str | None:
    """The sequences for which a sum over all integers may be shifted."""
    totals = [total for total in expr.atoms(sp.Sum) if sums.over_all_integers(total)]
    if any(sums.has_bare_index(t) and sums.entries(t.function, t.limits[0][0]) for t in totals):
        return "sequences of finite support"
    if any(sums.entries(total.function, total.limits[0][0]) for total in totals):
        return "periodic or decaying sequences"
    return None
