"""`derive` and `verify`: mathematics that is shown with a tick only once sympy has proved it."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom

from .claims import RELATIONS
from .constructs import checked
from .display import formula
from .layout import Line, Proof, chain, identity
from .setting import Setting
from .written import Source

Side: TypeAlias = sp.Basic | sp.MatrixBase | float | tuple[sp.Basic | float, ...]
_SIGNS = {sign: sign for sign in RELATIONS} | {"≤": "<=", "≥": ">="}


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
    links : each is (relation, next line, reason), with the relation "=", "<=", "<", ">=" or ">".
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
    down, up = ([sign for sign in signs if way in sign] for way in "<>")
    if down and up:
        raise ValueError(f"a chain with both {down[0]} and {up[0]} says nothing of its two ends")
    values = [checked(first, "the first line")]
    values += [checked(link[1], f"link {number}") for number, link in enumerate(links, start=1)]
    start, *nodes = source.arguments(len(values))
    written = list(map(source.line, values, [start, *(source.items(n, 3)[1] for n in nodes)]))
    setting = Setting(source, written, given, where, signed=bool(down or up))
    values = setting.lines

    lines, plain = [], [f"{label} = {values[0]}" if label else str(values[0])]
    for number, (sign, (_, _, reason)) in enumerate(zip(signs, links), start=1):
        proved = not isinstance(reason, Theorem)
        why = reason.name if isinstance(reason, Theorem) else reason
        if proved and (objection := setting.objection(number - 1, sign)):
            claim = f"{values[number - 1]} {sign} {values[number]}"
            raise AssertionError(f"link {number} ({why}) is {objection}\n{claim}")
        lines.append(Line(sign, written[number].text, why, proved))
        plain.append(
            f"  {sign} {values[number]}    " + (f"{why}  ✓" if proved else f"theorem: {why}")
        )
    shown, notes = setting.notes()
    proof = Proof(label, written[0].text, lines, shown)
    formula(chain(proof), "\n".join(plain + notes), proof)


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
    sign, nodes = "=", source.arguments(2)
    if rhs is True or rhs is sp.true:
        if isinstance(lhs, bool | BooleanAtom):  # sympy has decided it on its own
            truth, lhs = bool(lhs), source.relation(nodes[0], bool(lhs))
            if lhs is None:
                raise AssertionError(
                    f"not proved: this claim was just {truth} by the time it reached verify. "
                    "Give its two sides to verify, or to derive"
                )
        if isinstance(lhs, sp.Eq | sp.Le | sp.Lt | sp.Ge | sp.Gt):
            sign = "=" if isinstance(lhs, sp.Eq) else lhs.rel_op
            (lhs, rhs), nodes = lhs.args, source.items(nodes[0], 2)
    left, right = checked(lhs, "lhs"), checked(rhs, "rhs")
    first, second = map(source.line, (left, right), nodes)
    setting = Setting(source, [first, second], (), where, signed=sign != "=")
    left, right = setting.lines
    if objection := setting.objection(0, sign):
        raise AssertionError(f"{objection}\n{left} {sign} {right}")
    shown, notes = setting.notes()
    plain = [f"{label or left} {sign} {right}  ✓", *notes]
    proof = Proof(None, label or first.text, [Line(sign, second.text, "", True)], shown)
    formula(identity(proof), "\n".join(plain), proof)


def _sign(number: int, link: tuple[str, Side, str | Theorem]) -> str:
    if not isinstance(link, tuple | list) or len(link) != 3:
        raise TypeError(f"link {number} must be (relation, next line, reason), not {link!r}")
    if not isinstance(link[0], str) or link[0] not in _SIGNS:
        raise ValueError(f"the relation of link {number} must be =, <=, <, >= or >: {link[0]!r}")
    if not isinstance(link[2], str | Theorem):
        raise TypeError(f"the reason of link {number} must be text or a theorem, not {link[2]!r}")
    return _SIGNS[link[0]]
