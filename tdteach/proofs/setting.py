"""All that a tick takes for granted: conditions, declared signs, abbreviations and sequences."""

import ast
from collections.abc import Iterable, Mapping
from contextlib import suppress

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from tdlib.analysis.expressions import exact
from tdlib.analysis.typeset import latex
from tdlib.symbols import dt, dx, j, n

from . import claims, constructs, dependence, jumps, patience
from .abbreviations import used, written_out
from .layout import Conditions, words
from .prover import sums
from .search import witness
from .written import Source

_SIGNS = {"positive": sp.Gt, "negative": sp.Lt, "nonnegative": sp.Ge, "nonpositive": sp.Le}
# An identity made of these alone holds everywhere if it holds for positive values.
_ANALYTIC = (*constructs.NUMBERS, *constructs.LETTERS, *constructs.SMOOTH, sp.Add, sp.Mul)


def checked(value: object, what: str) -> sp.Basic:
    """The value as an exact sympy object, of a size that the prover can take."""
    expr = exact(value, what)
    constructs.require_small(expr)
    return expr


class Setting:
    """The `given` and `where` of one call, under which its `values` are compared."""

    def __init__(
        self,
        source: Source,
        values: list[sp.Basic],
        given: Iterable[Relational],
        where: Mapping[sp.Basic, object] | None,
    ) -> None:
        self._source = source
        self._where = {checked(k, "where"): checked(v, "where") for k, v in (where or {}).items()}
        self._listed = [given] if isinstance(given, sp.Basic | bool) else list(given)
        nodes = source.items(source.keyword("given"), len(self._listed))
        self._conditions = [pair for c in zip(self._listed, nodes) for pair in conditions(*c)]
        self._typed = sp.Tuple(*values, *(side for c, _ in self._conditions for side in c.args))
        self._long = written_out(self._typed, self._where)
        constructs.require_small(self._long)
        self._moving = dependence.moving_grids(self._long)
        self._given = [
            c.func(*map(self._read, c.args), evaluate=False) for c, _ in self._conditions
        ]
        self._hidden = self._hidden_dependence()
        known = not self._hidden and not any(map(constructs.unknown, self._given))
        if known:
            require_possible(self._given)

    def objection(self, left: sp.Basic, sign: str, right: sp.Basic) -> str | None:
        """None if the relation is proved. Otherwise, what is wrong with it."""
        if self._hidden:
            return f"not proved: {self._hidden}"
        sides = sp.Tuple(self._read(left), self._read(right))
        if sides.has(sp.nan, sp.zoo):
            return "not proved: with `where` written out, it holds a division by zero"
        operators, late = dependence.operators(sides), self._left_over(sides)
        if doubt := next(filter(None, map(self._doubt, operators)), None):
            return f"not proved: {doubt}"
        unsafe = any(operator.has(*late) for operator in operators)
        found = None if unsafe else claims.objection(sides[0], sign, sides[1], self._given)
        if late and (found or unsafe):
            return f"not proved: `where` is applied in order, so {late[0]} must come later in it"
        if found and found.startswith("not proved, and") and (term := _unshifted(sides)):
            found += (
                f". The sum of {term} is not shifted, since that may jump as the sequence decays"
            )
        moves = [
            f"{b} moves with {v}" for b, vs in self._moving.items() for v in vs if v.name != "t"
        ]
        return found and found.replace("false:", f"false if {moves[0]}:" if moves else "false:", 1)

    def _read(self, expr: sp.Basic) -> sp.Basic:
        return dependence.as_functions(written_out(expr, self._where), self._moving)

    def _left_over(self, expr: sp.Basic) -> list[sp.Basic]:
        """The abbreviations that a later one has brought back."""
        shorts, longs = list(self._where), list(self._where.values())
        return [
            short
            for place, short in enumerate(shorts, start=1)
            if expr.has(short) and sp.Tuple(*longs[place:]).has(short)
        ]

    def _doubt(self, operator: sp.Expr) -> str | None:
        """Why sympy might get this derivative, sum or integral wrong."""
        if isinstance(operator, sp.Derivative) and (place := jumps.unnoticed(operator)):
            return f"a derivative is taken across what may be a jump, {place}"
        return dependence.tied_letter(operator, self._given)

    def _hidden_dependence(self) -> str | None:
        """Of what is typed. `diff` and `integrate` leave no trace but in the source."""
        defined = set(self._where)
        for derivative in sorted(self._typed.atoms(sp.Derivative), key=sp.default_sort_key):
            if found := dependence.bare_letter(derivative, defined):
                return found
        for operator in self._source.worked_operators():
            if found := self._doubt(operator) or self._lost(operator):
                return found
        given = dependence.operators(sp.Tuple(*(s for r in self._given for s in r.args)))
        return next(filter(None, map(self._doubt, given)), None)

    def _lost(self, operator: sp.Expr) -> str | None:
        """Did sympy, as it worked this out, take for a constant what we know to move?"""
        inner, kept = operator.args[0], f"Keep it as sp.{type(operator).__name__}(…)"
        if moving := dependence.moving_grids(operator):
            entry = min((e for e in inner.atoms(sp.Indexed) if e.base in moving), key=str)
            return f"sympy has taken {entry} for a constant in {operator}. {kept}"
        for letter in sorted(inner.atoms(sp.Symbol, sp.Indexed), key=str):
            for variable in dependence.variables(operator):
                if not letter.has(variable) and written_out(letter, self._where).has(variable):
                    return f"sympy has taken {letter} for a constant in {operator}. {kept}"
        if isinstance(operator, sp.Derivative):
            return dependence.bare_letter(operator, set(self._where))
        return None

    def notes(self, signed: bool) -> tuple[Conditions, list[str]]:
        """In LaTeX, and for a terminal. Call it after the lines themselves have been typeset."""
        source, meanings = self._source, used(self._typed, self._where)
        nodes = dict(zip(self._where, source.items(source.keyword("where"), len(self._where))))
        where = [f"{latex(k)} = {source.latex(self._where[k], nodes[k])}" for k in meanings]
        rows = [self._sides(*condition) for condition in self._conditions]
        typed = self._as_typed()
        seen = sp.Tuple(*self._typed, *(self._where[k] for k in meanings), *typed)
        signs, kinds = [], []
        if signed or self._listed or not _is_analytic(seen):
            signs = [sign for sign in _declared_signs(seen) if not self._follows(sign)]
        if signed or self._listed or not _is_analytic(seen) or seen.has(sp.pi):
            kinds = _declared_kinds(seen)
        rows += [self._sides(sign, None) for sign in signs]
        kinds += filter(None, [_sequences(self._long)])
        shown = [("for", _joined(rows)), ("where", where), ("for", list(map(words, kinds)))]
        plain = [f"for {c}" for c in (*(c for c, _ in self._conditions), *signs)]
        plain += [f"where {short} = {self._where[short]}" for short in meanings]
        plain += [f"for {kind.replace('$', '')}" for kind in kinds]
        return [group for group in shown if group[1]], [f"  {line}" for line in plain]

    def _as_typed(self) -> list[sp.Expr]:
        """sympy simplifies a formula as it is built. The search checks that step too."""
        for typed, value in self._source.as_typed:
            if not _is_analytic(typed) and not dependence.operators(typed):
                claim = sp.Eq(typed, value, evaluate=False)
                if example := witness.counter_example(claim, self._given, 5).example:
                    raise AssertionError(
                        f"not proved: sympy took {typed} for {value}, but {example}"
                    )
        return [typed for typed, _ in self._source.as_typed]

    def _follows(self, sign: Relational) -> bool:
        """True of c > 0, where c = √(gh)."""
        meaning = written_out(sign.lhs, self._where)
        return meaning != sign.lhs and bool(meaning.is_real) and sign.func(meaning, 0) is sp.true

    def _sides(self, condition: Relational, node: ast.expr | None) -> list[str]:
        left, right = map(self._source.latex, condition.args, self._source.items(node, 2))
        return [left, condition.rel_op, right]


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


def _is_analytic(expr: sp.Basic) -> bool:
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


def _declared_signs(expr: sp.Basic) -> list[Relational]:
    """Such as M > 0, for a symbol declared positive."""
    found = []
    for letter in _letters(expr):
        relations = [kind for name, kind in _SIGNS.items() if getattr(letter, f"is_{name}")]
        relations += [sp.Ne] if letter.is_nonzero else []
        found += [kind(letter, 0, evaluate=False) for kind in relations[:1]]
    return found


def _declared_kinds(expr: sp.Basic) -> list[str]:
    """Such as "even k". That an index, or the end of a sum, is an integer goes unsaid."""
    places = [entry.indices for entry in expr.atoms(sp.Indexed)]
    places += [total.limits for total in expr.atoms(sp.Sum, sp.Product)]
    found = []
    for letter in _letters(expr):
        kinds = ["even", "odd"] + ([] if sp.Tuple(*places).has(letter) else ["integer"])
        found += [f"{k} ${latex(letter)}$" for k in kinds if getattr(letter, f"is_{k}")][:1]
    return found


def _joined(conditions: list[list[str]]) -> list[str]:
    """ν ≥ 0 followed by ν ≤ 1 becomes 0 ≤ ν ≤ 1."""
    signs = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}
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


def _endless(expr: sp.Basic) -> dict[sp.Sum, list[sp.Expr]]:
    """The sums of sequences over all integers, each with the entries in its term."""
    totals = sorted(filter(sums.over_all_integers, expr.atoms(sp.Sum)), key=sp.default_sort_key)
    found = {total: list(sums.entries(total.function, *total.variables)) for total in totals}
    return {total: entries for total, entries in found.items() if entries}


def _sequences(expr: sp.Basic) -> str | None:
    """The sequences for which a sum over all integers may be shifted."""
    if not (totals := _endless(expr)):
        return None
    bare = any(map(sums.has_bare_index, totals))
    return "sequences of finite support" if bare else "periodic or decaying sequences"


def _unshifted(expr: sp.Basic) -> sp.Expr | None:
    totals = _endless(expr).items()
    return next(
        (t.function for t, values in totals if not sums.is_continuous(t.function, values)), None
    )
