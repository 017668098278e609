"""How the lines of one call are read, under its `given` and its `where`."""

import ast
from collections.abc import Iterable, Mapping

import sympy as sp
from sympy.core.relational import Relational

from tdlib.analysis.typeset import latex
from tdlib.symbols import a, dt, nu

from . import abbreviations, assumptions, claims, constructs, dependence, jumps
from .conditions import conditions, joined, require_possible
from .constructs import checked
from .layout import Conditions, words
from .search import witness
from .written import Source, Written


class Setting:
    """`signed` says whether an inequality is among the relations between these `lines`."""

    def __init__(
        self,
        source: Source,
        lines: list[Written],
        given: Iterable[Relational],
        where: Mapping[sp.Basic, object] | None,
        signed: bool,
    ) -> None:
        self._source = source
        self._where = {checked(k, "where"): checked(v, "where") for k, v in (where or {}).items()}
        listed = [given] if isinstance(given, sp.Basic | bool) else list(given)
        nodes = source.items(source.keyword("given"), len(listed))
        self._conditions = [pair for entry in zip(listed, nodes) for pair in conditions(*entry)]
        # sympy has already made u² of |u|², which is wrong if `where` then makes u complex.
        as_typed = abbreviations.turns_complex(self._where)
        self.lines = [
            line.typed if as_typed and sp.Tuple(line.typed, line.value).has(sp.Abs) else line.value
            for line in lines
        ]
        self._short = sp.Tuple(*self.lines, *(s for c, _ in self._conditions for s in c.args))
        self._long = checked(self._written_out(self._short), "the claim")
        self._moving = dependence.moving_grids(self._long)

        self._missed = abbreviations.missed(self._long, self._where)
        used = [*abbreviations.used(self._short, self._where), *(e.lhs for e in self._missed)]
        self._used = [short for short in self._where if short in used]
        self._worked = sp.Tuple(*source.worked())
        # Such as |c| or the conjugate of u, which sympy has dropped since c > 0 and u is real
        self._dropped = [
            f
            for f in self._worked
            if f.is_Function and f.has(*self._where) and f.func(*f.args) != f
        ]
        typed = [*(shown for shown, _ in source.as_typed), *self._dropped]
        seen = sp.Tuple(*self._short, *(self._where[short] for short in self._used), *typed)
        matters = signed or bool(listed) or not assumptions.is_analytic(seen)
        signs = [s for s in assumptions.declared_signs(seen) if matters and not self._follows(s)]
        self._assumed = signs + assumptions.ranges(self._short)
        self._kinds = assumptions.declared_kinds(seen) if matters or seen.has(sp.pi) else []

        inherited = [sign for sign in signs if self._written_out(sign.lhs) != sign.lhs]
        self._given = [self._relation(c) for c in (*(c for c, _ in self._conditions), *inherited)]
        self._hidden = self._hidden_dependence()
        if not self._hidden and not any(map(constructs.unknown, self._given)):
            require_possible(self._given)
            self._hidden = self._wrong_simplification()

    def objection(self, number: int, sign: str) -> str | None:
        """None if this line and the next are proved to be so related. Otherwise, what is wrong."""
        if self._hidden:
            return f"not proved: {self._hidden}"
        sides = sp.Tuple(*map(self._read, self.lines[number : number + 2]))
        if sides.has(sp.nan, sp.zoo):
            return "not proved: with `where` written out, it holds a division by zero"
        late = abbreviations.left_over(sides, self._where)
        unsafe = any(operator.has(*late) for operator in dependence.operators(sides))
        found = None if unsafe else self._verdict(sides, sign, self._given)
        if late and (found or unsafe):
            return f"not proved: `where` is applied in order, so {late[0]} must come later in it"
        if found and self._missed:
            found = self._verdict(sides, sign, self._given + [*map(self._relation, self._missed)])
        return found and self._explained(found, sides)

    def notes(self) -> tuple[Conditions, list[str]]:
        """All that the ticks take for granted: in LaTeX, and for a terminal."""
        source, where = self._source, self._where
        nodes = dict(zip(where, source.items(source.keyword("where"), len(where))))
        relations = [*self._conditions, *((relation, None) for relation in self._assumed)]
        kinds = [*self._kinds, *filter(None, [assumptions.sequences(self._long)])]
        shown = [
            ("for", joined([self._sides(*relation) for relation in relations])),
            ("where", [f"{latex(k)} = {source.latex(where[k], nodes[k])}" for k in self._used]),
            ("for", list(map(words, kinds))),
        ]
        plain = [f"  for {relation}" for relation, _ in relations]
        plain += [f"  where {short} = {where[short]}" for short in self._used]
        plain += [f"  for {kind.replace('$', '')}" for kind in kinds]
        return [group for group in shown if group[1]], plain

    def _sides(self, condition: Relational, node: ast.expr | None) -> list[str]:
        left, right = map(self._source.latex, condition.args, self._source.items(node, 2))
        return [left, condition.rel_op, right]

    def _written_out(self, expr: sp.Basic) -> sp.Basic:
        return abbreviations.written_out(expr, self._where)

    def _read(self, expr: sp.Basic) -> sp.Basic:
        return dependence.as_functions(self._written_out(expr), self._moving)

    def _relation(self, relation: Relational) -> Relational:
        """An equation that comes from `where` keeps its left side, which is the abbreviation."""
        left, right = map(self._read, relation.args)
        if self._where.get(relation.lhs) == relation.rhs:
            left = dependence.as_functions(relation.lhs, self._moving)
        return relation.func(left, right, evaluate=False)

    def _follows(self, sign: Relational) -> bool:
        """True of c > 0, where c = √(gh)."""
        meaning = self._written_out(sign.lhs)
        return meaning != sign.lhs and bool(meaning.is_real) and sign.func(meaning, 0) is sp.true

    def _verdict(self, sides: sp.Tuple, sign: str, given: list[Relational]) -> str | None:
        for operator in dependence.operators(sides):
            if doubt := _doubt(operator, given):
                return f"not proved: {doubt}"
        return claims.objection(sides[0], sign, sides[1], given)

    def _explained(self, found: str, sides: sp.Tuple) -> str:
        """With the reading that it rests on, where the writer may have meant another."""
        if found.startswith("not proved, and") and (term := assumptions.unshifted(sides)):
            return f"{found}. The sum of {term} is not shifted: it may jump as the sequence decays"
        for base, variables in self._moving.items():
            if others := [variable for variable in variables if variable.name != "t"]:
                return found.replace("false:", f"false if {base} moves with {others[0]}:", 1)
        for short in abbreviations.single(sides, self._where):
            return found.replace("false:", f"false if `where` speaks of {short} alone:", 1)
        untied = sides.has(nu) and not any(r.has(nu) and r.has(dt) for r in self._given)
        if untied and sides.has(a, dt) and found.startswith("false"):
            return f"{found}. Here nu is a letter of its own: where={{nu: a*dt/dx}} would tie it"
        return found

    def _hidden_dependence(self) -> str | None:
        """In what is typed. What sympy has worked out already leaves no trace but in the source."""
        given = dependence.operators(sp.Tuple(*(s for r in self._given for s in r.args)))
        kept = sp.Tuple(*self._short, *self._where, *self._where.values())
        worked = [e for e in dependence.operators(self._worked) if not kept.has(e)]
        found = [
            *map(dependence.namesakes, [self._short + self._long, *worked]),
            *(dependence.bare_letter(e, self._where) for e in dependence.operators(self._short)),
            *(_doubt(operator, self._given) for operator in given + worked),
            *(dependence.lost(operator, self._where) for operator in worked),
            dependence.swallowed(self._short, self._where, self._given),
        ]
        return next(filter(None, found), None)

    def _wrong_simplification(self) -> str | None:
        """sympy simplifies a formula as it is built. The search checks that step too."""
        for f in self._dropped if abbreviations.turns_complex(self._where) else ():
            claim = sp.Eq(*map(self._read, (f, f.func(*f.args))), evaluate=False)
            if witness.counter_example(claim, self._given, 5).example:
                return f"sympy took {f} for {f.func(*f.args)}. Declare its letters complex=True"
        for typed, value in self._source.as_typed:
            if not assumptions.is_analytic(typed) and not dependence.operators(typed):
                claim = sp.Eq(typed, value, evaluate=False)
                if example := witness.counter_example(claim, self._given, 5).example:
                    return f"sympy took {typed} for {value}, but {example}"
        return None


def _doubt(operator: sp.Expr, given: list[Relational]) -> str | None:
    """Why sympy might get this derivative, sum or integral wrong."""
    if isinstance(operator, sp.Derivative) and (place := jumps.unnoticed(operator)):
        return f"a derivative is taken across what may be a jump, {place}"
    return dependence.tied_letter(operator, given)
