"""Formulas in the order in which they were typed.

Sympy sorts the terms of a sum as soon as it is built, so their order survives only in the source
code. We find the call there, and typeset its arithmetic as it stands. The parts are evaluated once
more on the way, and the result is used only if it adds up to the value that was really passed.
"""

import ast
import linecache
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from os.path import dirname
from types import FrameType

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from tdlib.analysis.expressions import exact
from tdlib.analysis.typeset import as_row, is_sum, latex

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_COMPARISONS = {ast.Eq: sp.Eq, ast.LtE: sp.Le, ast.Lt: sp.Lt, ast.GtE: sp.Ge, ast.Gt: sp.Gt}
# What each of these calls works out, left unevaluated
_WORKED: dict[str, Callable[..., sp.Expr]] = {
    "diff": sp.Derivative,
    "jacobian": lambda entry, letters: sp.Tuple(*(sp.Derivative(entry, v) for v in letters)),
    "hessian": lambda entry, letters: sp.Tuple(*(sp.Derivative(entry, v) for v in letters)),
    "series": lambda entry, letter, *_: sp.Limit(entry, letter, 0),
    "limit": sp.Limit,
    "integrate": sp.Integral,
    "summation": sp.Sum,
    "doit": lambda entry: entry,
    **{name: getattr(sp, name) for name in ("Derivative", "Limit", "Integral", "Sum")},
    **{
        f: partial(getattr(sp, f), evaluate=False) for f in ("re", "im", "conjugate", "sign", "Abs")
    },
    "abs": partial(sp.Abs, evaluate=False),
}
# These put their own brackets around their arguments.
_CLOSED = (AppliedUndef, sp.Abs, sp.Max, sp.Min, sp.conjugate)


@dataclass(frozen=True)
class _Part:
    value: sp.Expr
    text: str
    is_sum: bool = False
    typed: sp.Expr | None = None  # what the text says, unsimplified, if that is not just the value

    @property
    def shown(self) -> sp.Expr:
        return self.value if self.typed is None else self.typed

    @property
    def rewritten(self) -> bool:
        return self.typed is not None

    def factor(self) -> str:
        """The text, safe to stand after a sign or inside a product."""
        return _bracketed(self.text) if self.is_sum or self.text.startswith("-") else self.text


@dataclass(frozen=True)
class Written:
    """One line of a proof: its `value`, its `text` in LaTeX, and what that says, unsimplified."""

    value: sp.Basic
    text: str
    typed: sp.Basic


class _Placeholder(sp.Symbol):
    """Stands for an argument of a function. Its name is the LaTeX to print."""

    def _latex(self, printer: object) -> str:
        return self.name


class Source:
    """The source code of the call that a frame is making. A node of None is a part not found."""

    def __init__(self, frame: FrameType) -> None:
        self._names = frame.f_globals | dict(frame.f_locals)
        self._assigned: list[tuple[str, ast.expr]] = []
        self._call: ast.Call | None = None
        self.as_typed: list[tuple[sp.Expr, sp.Expr]] = []  # what `latex` has shown, and its value
        _, line, _, column = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
        earlier = _earlier_cells(frame.f_code.co_filename) if "get_ipython" in self._names else ""
        line = (line or 0) + earlier.count("\n")
        scope: ast.AST = ast.parse(earlier + _code(frame.f_code.co_filename))
        for node in ast.walk(scope):  # from the outside in
            if isinstance(node, ast.FunctionDef) and node.lineno <= line <= _end(node)[0]:
                scope = node
            if isinstance(node, ast.Call) and _end(node) == (line, column):
                self._call = node
        self._assigned = list(_assignments(scope))

    def arguments(self, count: int) -> list[ast.expr | None]:
        """The first `count` positional arguments."""
        nodes = self._unpacked(self._call.args if self._call else [])
        return [*nodes, *[None] * count][:count]

    def keyword(self, name: str) -> ast.expr | None:
        keywords = self._call.keywords if self._call else []
        return next((keyword.value for keyword in keywords if keyword.arg == name), None)

    def items(self, node: ast.expr | None, count: int) -> list[ast.expr | None]:
        """The items of a tuple or a list, the values of a dict, or the sides of a relation."""
        found = self._items(node)
        return [*found] if len(found) == count else [None] * count

    def _items(self, node: ast.expr | None) -> list[ast.expr]:
        match self._meaning(node):
            case ast.Tuple(nodes) | ast.List(nodes) | ast.Call(_, nodes):
                return self._unpacked(nodes)
            case ast.Dict(keys, nodes):  # a key of None stands for **
                return self._unpacked([v if k else ast.Starred(v) for k, v in zip(keys, nodes)])
            case ast.Compare(left, _, others):
                return [left, *others]
        return []

    def _unpacked(self, nodes: list[ast.expr]) -> list[ast.expr]:
        unpacked = []
        for node in nodes:
            unpacked += self._items(node.value) if isinstance(node, ast.Starred) else [node]
        return unpacked

    def latex(self, value: sp.Basic, node: ast.expr | None) -> str:
        """`value` as it was typed at `node`, or else in the usual order."""
        if isinstance(value, sp.MatrixBase):
            return self._matrix(value, node)
        if isinstance(value, sp.Tuple) and len(value) > 1 and isinstance(node, ast.Tuple):
            return _bracketed(r",\ ".join(map(self.latex, value, self.items(node, len(value)))))
        part = self._read_as(value, node)
        self.as_typed += [(part.shown, value)] if part else []
        return part.text if part else latex(value)

    def line(self, value: sp.Basic, node: ast.expr | None) -> Written:
        before, text = len(self.as_typed), self.latex(value, node)
        typed = [shown for shown, its_value in self.as_typed[before:] if its_value == value]
        return Written(value, text, typed[0] if typed else value)

    def _matrix(self, value: sp.MatrixBase, node: ast.expr | None) -> str:
        """The entries of sp.Matrix([…]) as they were typed. A small one has full-size fractions."""
        rows = self.items(self.items(node, 1)[0], value.rows)
        typed = [self.items(row, value.cols) if value.cols > 1 else [row] for row in rows]
        lines = [as_row(" & ".join(map(self.latex, *pair))) for pair in zip(value.tolist(), typed)]
        body = r"\\".join(lines)
        if value.rows in (2, 3) and r"\frac" in body:
            body = r"\\[2ex]".join(lines).replace(r"\frac", r"\dfrac")
        return rf"\left[\begin{{matrix}}{body}\end{{matrix}}\right]"

    def relation(self, node: ast.expr | None, truth: bool) -> Relational | None:
        """The comparison that was typed at `node`, and that sympy has replaced by this truth."""
        typed, sides = self._meaning(node), self._items(node)
        try:
            if isinstance(typed, ast.Compare):
                kind = _COMPARISONS[type(typed.ops[0])]
            elif isinstance(typed, ast.Call):
                kind = self._evaluate(typed.func)
            else:
                return None
            if kind in _COMPARISONS.values() and bool(self._evaluate(typed)) == truth:
                return kind(*map(self._evaluate, sides), evaluate=False)
        except Exception:  # it is some other test, or a name has been rebound since
            return None
        return None

    def worked(self) -> Iterator[sp.Expr]:
        """Unevaluated, the derivatives, moduli and so on that sympy was given before the call."""
        waiting: list[ast.AST] = [self._call] if self._call else []
        for part in waiting:  # which grows, as names lead to their assignments
            for node in ast.walk(part):
                if isinstance(node, ast.Name):
                    if (meaning := self._meaning(node)) and meaning not in [node, *waiting]:
                        waiting.append(meaning)
                elif isinstance(node, ast.Call):
                    yield from self._unworked(node)

    def _unworked(self, call: ast.Call) -> list[sp.Expr]:
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        if isinstance(call.func, ast.Name):  # it may have been imported under another name
            name = getattr(self._names.get(name), "__name__", name)
        if name not in _WORKED:
            return []
        owner = [call.func.value] if isinstance(call.func, ast.Attribute) else []
        try:
            first, *rest = (v for v in map(self._evaluate, owner + call.args) if v is not sp)
            entries = first if isinstance(first, sp.MatrixBase) else [first]
            return [_WORKED[name](entry, *rest) for entry in entries]
        except Exception:  # a name of an inner scope, or one that has been rebound since
            return []

    def _meaning(self, node: ast.expr | None) -> ast.expr | None:
        """For a name, what was last assigned to it in the notebook, or in the same function."""
        if not isinstance(node, ast.Name):
            return node
        earlier = [
            value
            for name, value in self._assigned
            if name == node.id and _end(value) <= (node.lineno, node.col_offset)
        ]
        return self._meaning(earlier[-1]) if earlier else node

    def _is_arithmetic(self, node: ast.expr | None) -> bool:
        node = self._meaning(node)
        if isinstance(node, ast.Call):
            return any(map(self._is_arithmetic, node.args))
        return isinstance(node, ast.BinOp | ast.UnaryOp)

    def _evaluate(self, node: ast.expr) -> sp.Expr:
        return eval(compile(ast.Expression(node), "<formula>", "eval"), self._names)

    def _read_as(self, value: sp.Basic, node: ast.expr | None) -> _Part | None:
        if not self._is_arithmetic(node):
            return None
        with suppress(Exception):  # it holds something other than a formula
            if (part := self._arithmetic(self._meaning(node))) and part.value == value:
                return part
        return None

    def _read(self, node: ast.expr) -> _Part:
        if part := self._arithmetic(node) if self._is_arithmetic(node) else None:
            return part
        value = exact(self._evaluate(node), "a term")
        if not isinstance(value, sp.Expr) or value.is_Matrix:
            raise TypeError("not a scalar")
        typed = self._read_as(value, node) if isinstance(node, ast.Name) else None
        return typed or _Part(value, latex(value), is_sum(value))

    def _arithmetic(self, node: ast.expr | None) -> _Part | None:
        match node:
            case ast.UnaryOp(ast.USub(), operand):
                part = self._read(operand)
                return _Part(-part.value, f"- {part.factor()}", typed=_negative(part.shown))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                first, second = self._read(left), self._read(right)
                value = _OPERATORS[type(sign)](first.value, second.value)
                typed = _unevaluated(sign, first.shown, second.shown)
                if isinstance(sign, ast.Add | ast.Sub):
                    grouped = first.is_sum and left.col_offset != node.col_offset
                    start = _bracketed(first.text) if grouped else first.text
                    between = "+" if isinstance(sign, ast.Add) else "-"
                    return _Part(value, f"{start} {between} {second.factor()}", True, typed)
                if isinstance(sign, ast.Mult):
                    return _Part(value, _product(first, second), typed=typed)
                if isinstance(sign, ast.Div):
                    return _Part(value, _quotient(first, second), typed=typed)
                return _Part(value, _power(first, second), typed=typed)
            case ast.Call(keywords=[]):
                return self._function(node)
        return None

    def _function(self, call: ast.Call) -> _Part | None:
        """f(…), |…|, a root, a sum or a derivative, around arguments as they were typed."""
        arguments, parts = [], {}
        for node in call.args:
            if isinstance(self._meaning(node), ast.Tuple) or not self._is_arithmetic(node):
                arguments.append(self._evaluate(node))
                continue
            try:
                part = self._read(node)
            except TypeError:
                return None
            arguments.append(_Placeholder(part.text))
            parts[arguments[-1]] = part
        try:
            posed = self._evaluate(call.func)(*arguments)
        except Exception:  # the function needs the real argument
            return None
        root = isinstance(posed, sp.Pow) and posed.exp == sp.S.Half
        if not (root or isinstance(posed, (*_CLOSED, sp.Sum, sp.Derivative, sp.exp))):
            return None
        nested = [argument for argument in posed.args if argument not in parts]
        if not set(parts) <= set(posed.args) or sp.Tuple(*nested).has(*parts):
            return None
        value = posed.xreplace({holder: part.value for holder, part in parts.items()})
        if not value.has(type(posed)):
            return None  # sympy has simplified it, on the strength of what it knows of a symbol
        typed = value
        if not isinstance(posed, sp.Sum | sp.Derivative | AppliedUndef):
            typed = posed.func(
                *(parts[e].shown if e in parts else e for e in posed.args), evaluate=False
            )
        if isinstance(posed, sp.Sum):
            posed = posed.xreplace({h: _Placeholder(part.factor()) for h, part in parts.items()})
        return _Part(value, latex(posed), typed=typed)


def _code(filename: str) -> str:
    """The text of a file or a cell, or nothing if it is lost or is not Python."""
    return _if_valid("".join(linecache.getlines(filename)))


@lru_cache(maxsize=500)
def _if_valid(text: str) -> str:
    try:
        ast.parse(text)
    except (SyntaxError, ValueError):
        return ""
    return text + "\n"


def _earlier_cells(filename: str) -> str:
    """A kernel keeps the text of each cell that it has run, under names in one folder."""
    others = [name for name in linecache.cache if name != filename]
    return "".join(_code(name) for name in others if dirname(name) == dirname(filename))


def _end(node: ast.expr | ast.stmt) -> tuple[int, int]:
    return node.end_lineno or 0, node.end_col_offset or 0


def _assignments(scope: ast.AST) -> Iterator[tuple[str, ast.expr]]:
    """Each name that is assigned in this scope, with its value, in the order of the source."""
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.Assign):
            pairs = [(node.targets[0], node.value)]
            if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple):
                pairs = list(zip(node.targets[0].elts, node.value.elts))
            yield from ((name.id, value) for name, value in pairs if isinstance(name, ast.Name))
        elif not isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield from _assignments(node)


def _negative(expr: sp.Expr) -> sp.Expr:
    return sp.Mul(-1, expr, evaluate=False)


def _unevaluated(sign: ast.operator, left: sp.Expr, right: sp.Expr) -> sp.Expr:
    if isinstance(sign, ast.Add | ast.Sub):
        return sp.Add(
            left, right if isinstance(sign, ast.Add) else _negative(right), evaluate=False
        )
    if isinstance(sign, ast.Div):
        return sp.Mul(left, sp.Pow(right, -1, evaluate=False), evaluate=False)
    return (sp.Mul if isinstance(sign, ast.Mult) else sp.Pow)(left, right, evaluate=False)


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _product(left: _Part, right: _Part) -> str:
    open_ended = any(isinstance(factor, sp.Sum) for factor in sp.Mul.make_args(left.value))
    first = _bracketed(left.text) if left.is_sum or open_ended else left.text
    second = right.factor()
    two_numbers = second[0].isdigit() or first[-1].isdigit() and second.startswith(r"\frac")
    if two_numbers or _has_no_brackets(left) and not _has_no_brackets(right):
        return rf"{first} \cdot {second}"
    spaced = first.endswith(r"\right)") or second.startswith((r"\left(", r"\sum"))
    return f"{first} {second}" if spaced else rf"{first}\,{second}"


def _has_no_brackets(part: _Part) -> bool:
    """True of sin θ and of ∂ₓu, which would seem to act on a factor that follows them."""
    factors = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(part.value))
    operators = any(isinstance(factor, sp.sin | sp.cos | sp.Derivative) for factor in factors)
    return operators and any(name in part.text for name in (r"\sin", r"\cos", r"\partial"))


def _quotient(top: _Part, bottom: _Part) -> str:
    sign, text = "", top.text
    if text.startswith("-") and not top.is_sum:
        sign, text = "- ", text[1:].lstrip()
    if text.startswith(r"\sum") and not top.is_sum:
        return rf"{sign}\frac{{1}}{{{bottom.text}}}\,{text}"
    return rf"{sign}\frac{{{text}}}{{{bottom.text}}}"


def _power(base: _Part, exponent: _Part) -> str:
    if not base.rewritten and base.value.is_Function and exponent.value.is_Integer:
        return latex(sp.Pow(base.value, exponent.value, evaluate=False))  # sin²θ
    if not base.rewritten and isinstance(base.value, sp.Indexed | sp.Derivative | sp.Subs):
        return latex(sp.Pow(base.value, exponent.value, evaluate=False))
    letter = base.value.is_Symbol or base.value == sp.I or base.value.is_Integer and base.value >= 0
    bare = letter and not base.rewritten and "^" not in base.text
    bars = base.text.startswith(r"\left|") and base.text.count(r"\left|") == 1
    closed = bare or bars and base.text.endswith(r"\right|")
    return f"{base.text if closed else _bracketed(base.text)}^{{{exponent.text}}}"
