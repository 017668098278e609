"""Formulas set as on a blackboard: 1 − ν rather than −ν + 1, ∂ₓu and f′(u) for derivatives."""

import re
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

from tdlib.symbols import dt, dx, j, n, t

FORMULA = r"(\$[^$]+\$)"  # in Markdown
_FACTOR = PRECEDENCE["Add"]  # in our products, only a sum is bracketed


class _Blackboard(LatexPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        terms = sorted(expr.as_ordered_terms(), key=_place)
        first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        if first.atoms(sp.Derivative) and _rank(first) != _rank(terms[0]):
            return terms  # a series in rising derivatives may begin with a minus
        return [first, *(term for term in terms if term is not first)]

    def _print_Add(self, expr: sp.Expr, order: str | None = None) -> str:
        if common := _common_denominator(expr):
            top = sp.Add(*(term * common for term in expr.args))
            return rf"\frac{{{self._print(top)}}}{{{common}}}"
        return super()._print_Add(expr, order)

    def _needs_mul_brackets(self, expr: sp.Expr, first: bool = False, last: bool = False) -> bool:
        return not _common_denominator(expr) and super()._needs_mul_brackets(expr, first, last)

    def _print_Mul(self, expr: sp.Expr) -> str:
        # Grid values, derivatives and sums stand after their coefficient.
        tail = [f for f in expr.args if _is_unknown(f)] if expr.is_Mul else []
        if not tail or any(f.is_Pow and f.exp.is_negative for f in tail):
            return super()._print_Mul(expr)
        head = _product([f for f in expr.args if f not in tail])
        sign = "- " if expr.could_extract_minus_sign() else ""
        if sign:
            head = _product([sp.S.NegativeOne, *sp.Mul.make_args(head)])
        body = r"\,".join(self.parenthesize(f, _FACTOR) for f in sorted(tail, key=_after))
        top, bottom = sp.fraction(head)
        if len(tail) == 1 and tail[0].is_Add and (bottom.has(dt, dx) or head == sp.S.Half):
            if top.has(dt, dx) or head.is_Mul and len(bottom.free_symbols) > 1:
                step = bottom.as_independent(dx, as_Add=False)[1]
                top, bottom = (head * step, step) if step != 1 else (top, bottom)
            head, body = top, rf"\frac{{{self._print(tail[0])}}}{{{self._print(bottom)}}}"
        return sign + ("" if head == 1 else self.parenthesize(head, _FACTOR) + r"\,") + body

    def parenthesize(self, item: sp.Basic, level: int, *more: bool, **options: bool) -> str:
        if level == _FACTOR and not is_sum(item):
            return self._print(item)
        return super().parenthesize(item, level, *more, **options)

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        if _is_primed(expr):
            return self._primed(expr, expr.expr.args[0])
        symbols = "".join(
            rf"\partial_{{{self._print(v)}}}" + (f"^{{{k}}}" if k != 1 else "")
            for v, k in expr.variable_count
        )
        inner = self._print(expr.expr)
        return f"{symbols} {inner}" if expr.expr.is_Function else rf"{symbols}\left({inner}\right)"

    def _print_Subs(self, expr: sp.Subs) -> str:
        if isinstance(expr.expr, sp.Derivative) and _is_primed(expr.expr):
            point = expr.expr.expr.args[0].xreplace(dict(zip(expr.variables, expr.point)))
            return self._primed(expr.expr, point)
        return super()._print_Subs(expr)

    def _primed(self, derivative: sp.Derivative, point: sp.Expr) -> str:
        name = self._hprint_Function(derivative.expr.func.__name__)
        primes = "'" * derivative.derivative_count
        return rf"{name}{primes}{{\left({self._print(point)}\right)}}"

    def _print_Function(self, expr: sp.Function, exp: str | None = None) -> str:
        if isinstance(expr, AppliedUndef) and str(expr.args) == "(x, t)":
            name = self._hprint_Function(expr.func.__name__)
            return f"{name}^{{{exp}}}" if exp else name
        if isinstance(expr, sp.sin | sp.cos) and not expr.args[0].is_Add:
            power = f"^{{{exp}}}" if exp else ""
            return rf"\{expr.func.__name__}{power} {self._print(expr.args[0])}"
        return super()._print_Function(expr, exp)

    def _print_Pow(self, expr: sp.Pow) -> str:
        base, power = expr.args
        primed = isinstance(base, sp.Subs) or isinstance(base, sp.Derivative) and _is_primed(base)
        if primed and power.is_Integer and power > 0:
            return f"{self._print(base)}^{{{power}}}"
        return super()._print_Pow(expr)

    def _print_Sum(self, expr: sp.Sum) -> str:
        (index, *ends), *more = expr.limits
        if more or ends != [-sp.oo, sp.oo]:
            return super()._print_Sum(expr)
        return rf"\sum_{{{self._print(index)}}} {self.parenthesize(expr.function, _FACTOR)}"


def _common_denominator(expr: sp.Expr) -> int:
    """2 for p/2 + q/2, which sympy makes of (p + q)/2; otherwise 0."""
    if not expr.is_Add or any(term.has(sp.Add, sp.Derivative) for term in expr.args):
        return 0
    shared, *others = set(map(sp.denom, expr.args))
    return int(shared) if not others and shared.is_Integer and shared > 1 else 0


def is_sum(expr: sp.Expr) -> bool:
    """Is it printed as a sum of terms, which needs brackets in a product?"""
    return expr.is_Add and not _common_denominator(expr)


def _is_primed(derivative: sp.Derivative) -> bool:
    inner = derivative.expr
    return inner.is_Function and inner.args == tuple(dict(derivative.variable_count))[:1]


def _rank(term: sp.Expr) -> int:
    """The order of its highest partial derivative."""
    return max(
        (d.derivative_count for d in term.atoms(sp.Derivative) if not _is_primed(d)), default=0
    )


def _is_unknown(factor: sp.Expr) -> bool:
    return _rank(factor) > 0 or factor.has(sp.Indexed, sp.Sum, sp.sin, sp.cos, sp.exp)


def _after(factor: sp.Expr) -> tuple[bool, ...]:
    return factor.has(sp.Sum), factor.is_Add, factor.has(sp.sin, sp.cos)


def _product(factors: list[sp.Expr]) -> sp.Expr:
    """The product, but without multiplying (1 - nu)/2 out as sympy would."""
    number = sp.Mul(*(f for f in factors if f.is_Number))
    rest = sp.Mul(*(f for f in factors if not f.is_Number))
    return sp.Mul(number, rest, evaluate=False) if rest.is_Add and number != 1 else number * rest


def _place(term: sp.Expr) -> tuple[sp.Expr | int, ...]:
    """Where a term stands in a sum. Grid values come first, from the newest and from the right."""
    on_grid: tuple[sp.Expr | int, ...] = (sp.oo, False, 0, 0)
    if values := term.atoms(sp.Indexed):
        offsets = [[index.as_coeff_Add()[0] for index in (*v.indices, sp.S.Zero)] for v in values]
        right, level = (max(offset[axis] for offset in offsets) for axis in (0, 1))
        on_grid = -level, term.has(sp.Sum), term.as_coeff_exponent(dt)[1], -right
    in_space = not any(t in d.variables for d in term.atoms(sp.Derivative))
    waves = term.has(sp.I), term.has(sp.cos, sp.sin)
    return *on_grid, _rank(term), in_space, *waves, _degree(term)


def _degree(term: sp.Expr) -> int:
    """Powers of one letter rise, as in 1 − ν + ν², but an index leads, as in j + 1."""
    letters = term.free_symbols
    if len(letters) > 1 or not term.is_commutative or not term.is_polynomial():
        return 99 + len(letters) * term.has(AppliedUndef)  # after them, the shorter first
    if term.is_Symbol and term.is_integer or letters & {j, n}:
        return -1
    return sp.total_degree(term) if letters else 0


def latex(expr: object) -> str:
    rows = re.split(r"(?<=\\\\)", _Blackboard().doprint(expr))  # of a matrix, or of cases
    return rows[0] + "".join(map(as_row, rows[1:]))


def as_row(text: str) -> str:
    """LaTeX that may open a row. There a bare [ would begin an optional argument, and vanish."""
    return "{}" + text if text.lstrip().startswith("[") else text


def tidy(expr: sp.Expr) -> sp.Expr:
    """Factorise as by hand: 1 − ν rather than ν − 1, and 1 − ν² left whole."""
    powers: dict[sp.Expr, sp.Expr] = {}
    sign = sp.S.One
    for factor in sp.Mul.make_args(sp.factor(expr)):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer and _leads_with_minus(base):
            base, sign = -base, sign * (-1) ** power
        powers[base] = powers.get(base, 0) + power
    for base in [b for b in powers if b.is_Add and len(b.args) == 2 and powers[b].is_Integer]:
        first, second = sorted(base.args, key=lambda term: term.could_extract_minus_sign())
        if base in powers and powers.get(first - second) == powers[base]:
            powers[first**2 - second**2] = powers.pop(base)
            del powers[first - second]
    return _product([sign, *(base**power for base, power in powers.items())])


def _leads_with_minus(factor: sp.Expr) -> bool:
    return factor.as_coeff_Add()[0] < 0 or factor.coeff(dx).is_negative is True


@dataclass(frozen=True, repr=False)
class Typeset:
    """Markdown with formulas, and the same in plain text for a terminal."""

    markdown: str
    plain: str

    def __repr__(self) -> str:
        return self.plain

    def _repr_markdown_(self) -> str:
        return self.markdown


def as_markdown(text: str) -> str:
    """Plain text, in which no character is taken for markup."""
    return "".join(f"&#{ord(letter)};" if letter in "\\`*_[]<>$&|~" else letter for letter in text)


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    """A bar would end a cell, and a newline a row. In a formula, they have other spellings."""

    def cell(text: str) -> str:
        parts = re.split(FORMULA, text)
        parts[::2] = [p.replace("|", "&#124;").replace("\n", "<br>") for p in parts[::2]]
        parts[1::2] = [p.replace(r"\|", r"\Vert ").replace("|", r"\vert ") for p in parts[1::2]]
        return "".join(parts).replace("\n", " ")

    def line(cells: list[str]) -> str:
        return "| " + " | ".join(map(cell, cells)) + " |"

    return "\n".join([line(header), line([":--"] * len(header)), *map(line, rows)])
