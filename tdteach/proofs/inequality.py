"""Proving that a real expression is ≥ 0 under conditions, by turning it into a polynomial.

Whatever is not arithmetic (f(u), a derivative, a sum, a cosine) becomes a letter, and what we know
of it becomes a fact about that letter. A modulus or a maximum is split into its cases if need be.
"""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from . import polynomials, sums

_OPERATORS = (sp.Derivative, sp.Subs, sp.Integral, sp.Sum, sp.Product, sp.Limit)
_OPAQUE = (sp.Symbol, sp.Indexed, AppliedUndef, *_OPERATORS)
_CHOICES = (sp.Abs, sp.Max, sp.Min)
_MOST_CASES = 4  # moduli and maxima that are split, one inside the other


class _NotReal(Exception):
    """An expression that is complex, or not known to be real."""


def gap(relation: Relational) -> sp.Expr:
    """What the relation says is ≥ 0, > 0 or = 0."""
    if isinstance(relation, sp.Eq):
        return relation.lhs - relation.rhs
    return relation.gts - relation.lts


def is_nonnegative(expr: sp.Expr, given: list[Relational], cases: int = _MOST_CASES) -> bool:
    """True only if it is proved, for real values of the letters that satisfy `given`."""
    expr = _prepared(expr)
    given = [relation.func(*map(_prepared, relation.args), evaluate=False) for relation in given]
    if any(_term_by_term(form, given) for form in (expr, sums.standard(expr)) if form.has(sp.Sum)):
        return True
    if cases == _MOST_CASES and sp.expand(_by_the_triangle(expr, given)) == 0:
        return True
    try:
        if not expr.has(sp.Piecewise) and _Algebra(given).proves(expr):
            return True
    except _NotReal:
        return False
    branches = _branches(expr) if cases else []
    return bool(branches) and all(
        is_nonnegative(branch, given + [c for c in conditions if c is not sp.true], cases - 1)
        for branch, conditions in branches
        if sp.false not in conditions
    )


def inserted(expr: sp.Expr, given: list[Relational]) -> sp.Expr:
    """With the right side of each given equation in place of its left side.

    An equation holds at a point, so it must not reach inside a derivative, a sum or an integral.
    """
    for equation in (relation for relation in given if isinstance(relation, sp.Eq)):
        closed = {part: part for part in expr.atoms(*_OPERATORS)}
        expr = expr.xreplace(closed | {equation.lhs: equation.rhs})
    return expr


def _prepared(expr: sp.Expr) -> sp.Expr:
    """Derivatives are taken, and the modulus of a complex number is written out."""
    expr = expr.replace(lambda e: isinstance(e, sp.Derivative | sp.Subs), lambda e: e.doit())
    expr = expr.replace(
        lambda e: isinstance(e, sp.sign | sp.Heaviside), lambda e: e.rewrite(sp.Piecewise)
    )
    return sp.expand_complex(expr) if expr.has(sp.I) else expr


def _term_by_term(expr: sp.Expr, given: list[Relational]) -> bool:
    """A combination of sums over one range is ≥ 0 if the same combination of their terms is."""
    totals = {total: sp.Dummy() for total in expr.atoms(sp.Sum)}
    linear = expr.xreplace(totals)
    ranges = {total.limits for total in totals}
    if len(ranges) != 1 or linear.has(*(index for index, *_ in next(iter(ranges)))):
        return False
    weights = {total: linear.diff(letter) for total, letter in totals.items()}
    rest = linear.xreplace(dict.fromkeys(totals.values(), sp.S.Zero))
    if any(weight.has(*totals.values()) for weight in weights.values()) or sp.expand(rest) != 0:
        return False
    return is_nonnegative(sum(w * total.function for total, w in weights.items()), given)


def _by_the_triangle(expr: sp.Expr, given: list[Relational]) -> sp.Expr:
    """Something ≤ expr: each term −|p + q| gives way to −|p| − |q|."""

    def modulus(part: sp.Expr, outermost: bool = False) -> sp.Expr:
        if part.is_Mul:
            return sp.Mul(*map(modulus, part.args))
        if part.is_Pow and part.exp.is_integer:
            return modulus(part.base) ** part.exp
        if not outermost and abs(part) in expr.atoms(sp.Abs):
            return abs(part)
        near = [relation for relation in given if relation.has(*part.atoms(*_OPAQUE))]
        for signed in (part, -part) if near and not outermost else ():
            if is_nonnegative(signed, near, cases=0):
                return signed
        return sp.Add(*map(modulus, part.args)) if part.is_Add else abs(part)

    terms = []
    for number, rest in (term.as_coeff_Mul() for term in sp.Add.make_args(expr)):
        opened = number < 0 and isinstance(rest, sp.Abs) and rest.args[0].is_Add
        terms.append(number * (modulus(rest.args[0], outermost=True) if opened else rest))
    return inserted(sp.Add(*terms), given)


def _branches(expr: sp.Expr) -> list[tuple[sp.Expr, list[Relational]]]:
    """The cases of a Piecewise, or else of the largest modulus or maximum, outside any sum."""
    hidden = {total: sp.Dummy(real=True) for total in expr.atoms(sp.Sum, sp.Integral, sp.Subs)}
    back = {letter: total for total, letter in hidden.items()}
    expr = expr.xreplace(hidden)
    cases = []
    if tests := sorted(expr.atoms(Relational), key=str):
        for truth, test in ((sp.true, tests[0]), (sp.false, tests[0].negated)):
            conditions = [] if isinstance(test, sp.Ne) else [test]
            cases.append((expr.xreplace({tests[0]: truth}), conditions))
    elif choices := [c for c in expr.atoms(*_CHOICES) if not _is_complex(c)]:
        choice = max(choices, key=lambda c: (len(str(c)), str(c)))
        options = _options(choice)
        best = sp.Le if isinstance(choice, sp.Min) else sp.Ge
        for option in options:
            conditions = [best(option, other) for other in options if other != option]
            cases.append((expr.xreplace({choice: option}), conditions))
    return [(e.xreplace(back), [c.xreplace(back) for c in conditions]) for e, conditions in cases]


def _is_complex(expr: sp.Expr) -> bool:
    """Does it hold i, or a letter that was declared complex? Any other letter counts as real."""
    return expr.has(sp.I) or any(s.is_complex and not s.is_real for s in expr.atoms(sp.Symbol))


def _options(choice: sp.Expr) -> list[sp.Expr]:
    return [choice.args[0], -choice.args[0]] if isinstance(choice, sp.Abs) else list(choice.args)


class _Algebra:
    """The letters that stand for the parts of some expressions, and what is known of them."""

    def __init__(self, given: list[Relational]) -> None:
        self.given = given
        self.letters: dict[sp.Expr, sp.Symbol] = {}
        self.facts: list[sp.Expr] = []  # each is ≥ 0
        self.zeros: list[sp.Expr] = []  # each is = 0

    def proves(self, expr: sp.Expr) -> bool:
        goal, *gaps = _one_angle([expr, *map(gap, self.given)])
        goal = self._translated(goal)
        for relation, known in zip(self.given, gaps):
            if not known.has(sp.Piecewise):
                place = self.zeros if isinstance(relation, sp.Eq) else self.facts
                place.append(self._translated(known))
        everything = sp.Tuple(goal, *self.facts)
        zeros = list(self.zeros)
        while zeros:  # an equation removes a letter if it can, and is two facts otherwise
            zero = sp.expand(sp.numer(sp.together(zeros.pop(0))))
            if solved := _solved(zero):
                everything = everything.xreplace(solved)
                zeros = [other.xreplace(solved) for other in zeros]
            else:
                everything += (zero, -zero)
        if everything.has(sp.nan, sp.zoo):
            return False
        goal, *facts = map(_cleared, everything)
        return polynomials.is_nonnegative(goal, tuple(f for f in facts if not f.is_Number))

    def _translated(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Rational:
            return expr
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self._translated, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self._translated(expr.base) ** expr.exp
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2 and expr.exp.p != 1:
            return self._translated(sp.sqrt(expr.base)) ** expr.exp.p
        if expr not in self.letters:
            positive = expr.is_positive or any(
                isinstance(r, sp.Gt | sp.Lt) and gap(r) == expr for r in self.given
            )
            name = f"v{len(self.letters):03}"
            self.letters[expr] = sp.Symbol(name, real=True, positive=positive or None)
            self._learn(expr, self.letters[expr])
        return self.letters[expr]

    def _learn(self, expr: sp.Expr, letter: sp.Symbol) -> None:
        if _is_complex(expr):
            if not expr.is_extended_nonnegative:
                raise _NotReal
            self.facts.append(letter)  # a modulus, of which we know no more
            return
        if expr.is_nonnegative or expr.is_nonpositive:
            self.facts.append(letter if expr.is_nonnegative else -letter)
        if expr.is_number and expr.is_real:  # such as π
            below = sp.floor(expr * 10**6) / 10**6
            self.facts += [letter - below, below + sp.Rational(1, 10**6) - letter]
        if isinstance(expr, _CHOICES):
            side = -1 if isinstance(expr, sp.Min) else 1
            self.facts += [side * (letter - self._translated(e)) for e in _options(expr)]
        elif isinstance(expr, sp.sin | sp.cos):
            self._translated(expr.args[0])
            self.facts += [1 - letter, 1 + letter]
        elif isinstance(expr, sp.exp):
            self.facts += [letter, letter - 1 - self._translated(expr.args[0])]
        elif expr.is_Pow and self._holds(expr.base):
            self.facts.append(letter)
            self._translated(expr.exp)
            if expr.exp == sp.S.Half:
                self.zeros.append(self._translated(expr.base) - letter**2)
        elif isinstance(expr, sp.Sum) and self._holds(expr.function):
            self.facts.append(letter)
        elif not (isinstance(expr, _OPAQUE) or expr.is_real):
            raise _NotReal

    def _holds(self, part: sp.Expr) -> bool:
        """Is this part ≥ 0? Conditions that mention a root or a sum are left out, lest we loop."""
        simple = [r for r in self.given if not r.has(sp.Sum) and not r.find(_is_root)]
        return bool(part.is_nonnegative) or is_nonnegative(part, simple)


def _is_root(expr: sp.Basic) -> bool:
    return expr.is_Pow and not expr.exp.is_Integer


def _one_angle(expressions: list[sp.Expr]) -> list[sp.Expr]:
    """cos θ and sin(θ/2) are written with the smallest angle, and with one function if possible."""
    together = sp.Tuple(*expressions)
    waves = together.atoms(sp.sin, sp.cos)
    angles = {wave.args[0].as_coeff_Mul()[1] for wave in waves}
    if len(waves) < 2 or len(angles) != 1 or together.has(sp.Sum, sp.Abs):
        return expressions
    (angle,) = angles
    unit = angle / sp.ilcm(1, *(wave.args[0].as_coeff_Mul()[0].q for wave in waves))
    phi = sp.Dummy(real=True)
    opened = together.xreplace({w: sp.expand_trig(w.func(w.args[0] / unit * phi)) for w in waves})
    for gone, kept in ((sp.sin(phi), sp.cos(phi)), (sp.cos(phi), sp.sin(phi))):
        reduced = [sp.expand(e).subs(gone**2, 1 - kept**2) for e in opened]
        if not sp.Tuple(*reduced).has(gone):
            return [e.subs(phi, unit) for e in reduced]
    return expressions


def _solved(zero: sp.Expr) -> dict[sp.Symbol, sp.Expr] | None:
    for letter in sorted(zero.free_symbols, key=str):
        slope = zero.diff(letter)
        if slope.is_nonzero and not slope.has(letter):
            return {letter: sp.cancel(letter - zero / slope)}
    return None


def _cleared(fraction: sp.Expr) -> sp.Expr:
    """A polynomial with the sign of this fraction."""
    top, bottom = sp.fraction(sp.cancel(fraction))
    return sp.expand(top if bottom.is_positive else top * bottom)
