"""Turning a real inequality into one between polynomials.

Whatever is not arithmetic (f(u), a derivative, a sum, a cosine) becomes a letter, and what we know
of it becomes a fact about that letter.
"""

from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from . import polynomials, reals
from .reals import NotReal, Prover

CHOICES = (sp.Abs, sp.Max, sp.Min)


def gap(relation: Relational) -> sp.Expr:
    """What the relation says is ≥ 0, > 0 or = 0."""
    if isinstance(relation, sp.Eq):
        return relation.lhs - relation.rhs
    return relation.gts - relation.lts


class Algebra:
    """The letters that stand for the parts of some expressions, and what is known of them."""

    def __init__(self, given: list[Relational], holds: Prover) -> None:
        self.given, self._prover = given, holds
        self.letters: dict[sp.Expr, sp.Symbol] = {}
        self.facts: list[sp.Expr] = []  # each is ≥ 0
        self.strict: set[sp.Expr] = set()  # those facts that are > 0
        self.zeros: list[sp.Expr] = []  # each is = 0

    def proves(self, expr: sp.Expr, strictly: bool) -> bool:
        goal, *gaps = _one_angle([expr, *map(gap, self.given)])
        try:
            goal = self._translated(goal)
        except NotReal:
            return False
        for relation, known in zip(self.given, gaps):
            try:
                known = self._translated(known)
            except NotReal:
                continue  # one condition less
            (self.zeros if isinstance(relation, sp.Eq) else self.facts).append(known)
            self.strict |= {known} if isinstance(relation, sp.Gt | sp.Lt) else set()
        for part in list(self.letters):
            with suppress(NotReal):
                self._compare(part)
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
        strict = tuple(new for old, new in zip(self.facts, facts) if old in self.strict)
        useful = tuple(dict.fromkeys(fact for fact in facts if not fact.is_Number))
        return polynomials.is_nonnegative(goal, useful, strict, strictly)

    def _translated(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Rational:
            return expr
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self._translated, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self._translated(expr.base) ** expr.exp
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2 and expr.exp.p != 1:
            root = sp.Pow(expr.base, sp.S.Half, evaluate=False)
            return self._translated(root) ** expr.exp.p
        if expr not in self.letters:
            if expr.has(sp.Piecewise) or not self._is_real(expr):
                raise NotReal
            positive = expr.is_positive or any(
                isinstance(r, sp.Gt | sp.Lt) and gap(r) == expr for r in self.given
            )
            name = f"v{len(self.letters):03}"
            self.letters[expr] = sp.Symbol(name, real=True, positive=positive or None)
            with suppress(NotReal):
                self._learn(expr, self.letters[expr])
        return self.letters[expr]

    def _learn(self, expr: sp.Expr, letter: sp.Symbol) -> None:
        """What holds of this one part. It is real, and so the base of a root is ≥ 0."""
        root = expr.is_Pow and expr.exp.is_integer is False
        if expr.is_nonpositive:
            self.facts.append(-letter)
        elif expr.is_nonnegative or root or isinstance(expr, sp.Abs | sp.exp):
            self.facts.append(letter)
        if expr.is_positive or expr.is_negative or isinstance(expr, sp.exp):
            self.strict.add(self.facts[-1])
        if expr.is_number:  # such as π
            below = sp.floor(expr.evalf(30) * 10**6) / 10**6 - sp.Rational(1, 10**9)
            self.facts += [letter - below, below + sp.Rational(2, 10**6) - letter]
        if isinstance(expr, sp.sin | sp.cos):
            self.facts += [1 - letter, 1 + letter]
        elif isinstance(expr, sp.exp):
            self.facts.append(letter - 1 - self._translated(expr.args[0]))
        elif isinstance(expr, sp.log):
            self.facts.append(self._translated(expr.args[0]) - 1 - letter)
        elif expr.is_Pow and expr.exp == sp.S.Half:
            self.zeros.append(self._translated(expr.base) - letter**2)
        elif expr.is_Pow and self._holds(expr.base, expr):
            self.facts.append(letter)
            for side in (1, -1) if self._holds(expr.exp, expr) else ():
                if self._holds(side * (expr.base - 1), expr):
                    self.facts.append(side * (letter - 1))
        elif isinstance(expr, sp.Sum):
            conditions = [r for r in reals.inside(expr, self.given) if not r.has(sp.Sum)]
            self.facts += [letter] if self._prover(expr.function, conditions) else []

    def _compare(self, part: sp.Expr) -> None:
        """What ties this part to others that occur."""
        letter = self.letters[part]
        if isinstance(part, CHOICES):
            if part.has(*self.letters.keys() - {part}) or not isinstance(part, sp.Abs):
                side = -1 if isinstance(part, sp.Min) else 1
                self.facts += [side * (letter - self._translated(e)) for e in options(part)]
        elif isinstance(part, sp.sin | sp.cos):
            angle = part.args[0]
            if isinstance(part, sp.sin) and sp.cos(angle) in self.letters:
                self.zeros.append(letter**2 + self.letters[sp.cos(angle)] ** 2 - 1)
            waves = [e for e in self.letters if isinstance(e, sp.sin | sp.cos)]
            if angle.free_symbols <= sp.Tuple(*self.letters.keys() - set(waves)).free_symbols:
                self._near_zero(part, letter, angle)
        elif part.is_Pow and not part.exp.is_Number:  # bⁿ ≤ exp(n(b − 1)), as b ≤ exp(b − 1)
            for other in (e for e in self.letters if isinstance(e, sp.exp)):
                matches = sp.expand(other.args[0] - part.exp * (part.base - 1)) == 0
                if matches and self._holds(part.base, part) and self._holds(part.exp, part):
                    self.facts.append(self.letters[other] - letter)

    def _near_zero(self, wave: sp.Expr, letter: sp.Symbol, angle: sp.Expr) -> None:
        """|sin y| ≤ |y|, and 1 − cos y ≤ y²/2."""
        y = self._translated(angle)
        if isinstance(wave, sp.cos):
            self.facts.append(letter - 1 + y**2 / 2)
            return
        self.facts.append(y**2 - letter**2)
        for side in (1, -1):
            if self._holds(side * angle, wave):
                self.facts += [side * y - letter, side * y + letter]

    def _is_real(self, expr: sp.Expr) -> bool:
        return reals.is_real(expr, self.given, self._prover)

    def _holds(self, part: sp.Expr, whole: sp.Expr) -> bool:
        """Is this part ≥ 0? Conditions on the whole are left out, lest we go round in a circle."""
        others = [r for r in self.given if not r.has(whole, sp.Sum)]
        return bool(part.is_nonnegative) or self._prover(part, others)


def options(choice: sp.Expr) -> list[sp.Expr]:
    """What a modulus, a maximum or a minimum chooses from."""
    return [choice.args[0], -choice.args[0]] if isinstance(choice, sp.Abs) else list(choice.args)


def _one_angle(expressions: list[sp.Expr]) -> list[sp.Expr]:
    """cos θ and sin(θ/2) are written with the smallest angle, and with one function if possible."""
    together = sp.Tuple(*expressions)
    waves = together.atoms(sp.sin, sp.cos)
    angles = {wave.args[0].as_coeff_Mul()[1] for wave in waves}
    if len(waves) < 2 or len(angles) != 1 or together.has(sp.Sum):
        return expressions
    (angle,) = angles
    unit = angle / sp.ilcm(1, *(wave.args[0].as_coeff_Mul()[0].q for wave in waves))
    phi = sp.Dummy(real=True)
    opened = together.xreplace({w: sp.expand_trig(w.func(w.args[0] / unit * phi)) for w in waves})
    for gone, kept in ((sp.sin(phi), sp.cos(phi)), (sp.cos(phi), sp.sin(phi))):
        reduced = [sp.expand(e).subs(gone**2, 1 - kept**2) for e in opened]
        if not sp.Tuple(*reduced).has(gone):
            break
    return [e.subs(phi, unit) for e in reduced]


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
