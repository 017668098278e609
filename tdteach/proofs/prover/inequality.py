"""Proving that a real expression is ≥ 0, or > 0, under conditions.

Sums are compared term by term. A modulus is bounded by the triangle inequality, squared, or split
into its cases, as a maximum is. What is left goes to algebra.py.
"""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from . import reals, sums
from .algebra import CHOICES, Algebra, options
from .equality import OPERATORS, differentiated, inserted

_MOST_CASES = 4  # moduli and maxima that are split, one inside the other


def is_nonnegative(
    expr: sp.Expr, given: list[Relational], strictly: bool = False, cases: int = _MOST_CASES
) -> bool:
    """True only if it is proved to be real and ≥ 0 (or > 0), wherever it has a value."""
    expr = _prepared(expr)
    given = [relation.func(*map(_prepared, relation.args), evaluate=False) for relation in given]
    if not strictly:
        forms = dict.fromkeys([expr, sums.standard(expr)])
        if any(_by_its_terms(form, given) for form in forms if form.has(sp.Sum)):
            return True
        if cases == _MOST_CASES and expr.has(sp.Abs) and _by_the_triangle(expr, given):
            return True
    expr = _in_real_terms(expr, given)
    given = [r.func(*(_in_real_terms(s, []) for s in r.args), evaluate=False) for r in given]
    if Algebra(given, is_nonnegative).proves(expr, strictly):
        return True
    if not cases:
        return False
    branches = _branches(expr, given)
    in_each_case = bool(branches) and all(
        is_nonnegative(branch, given + [c for c in tests if c is not sp.true], strictly, cases - 1)
        for branch, tests in branches
        if sp.false not in tests
    )
    return in_each_case or _by_squaring(expr, given, strictly, cases - 1)


def _is_real(expr: sp.Expr, given: list[Relational]) -> bool:
    return reals.is_real(expr, given, is_nonnegative)


def _prepared(expr: sp.Expr) -> sp.Expr:
    """Derivatives are taken, and a sign is written as its three cases."""
    return differentiated(expr).replace(
        lambda e: isinstance(e, sp.sign | sp.Heaviside), lambda e: e.rewrite(sp.Piecewise)
    )


def _in_real_terms(expr: sp.Expr, given: list[Relational]) -> sp.Expr:
    """The modulus of a complex number becomes a root, and g ḡ becomes its real part."""

    def modulus(inner: sp.Expr) -> sp.Expr:
        top, bottom = (reals.split(part, given, is_nonnegative) for part in sp.fraction(inner))
        if not inner.has(sp.I) or top is None or bottom is None:
            return sp.Abs(inner, evaluate=False)
        above, below = (sp.expand(re**2 + im**2) for re, im in (top, bottom))
        return sp.Pow(above / below, sp.S.Half)

    def root(power: sp.Expr) -> sp.Expr:  # sympy itself writes |g| as the root of g ḡ
        return _in_real_terms(power.base, given) ** power.exp

    if not expr.has(sp.I):
        return expr
    expr = expr.replace(sp.Abs, modulus)
    expr = expr.replace(lambda e: e.is_Pow and not e.exp.is_Integer and e.base.has(sp.I), root)
    parts = reals.split(expr, given, is_nonnegative) if expr.has(sp.I) else None
    return parts[0] if parts and parts[1] == 0 else expr


def _by_its_terms(expr: sp.Expr, given: list[Relational]) -> bool:
    """A combination of sums over one range is ≥ 0 if the same combination of their terms is."""
    totals = {total: sp.Dummy() for total in expr.atoms(sp.Sum)}
    linear, one = expr.xreplace(totals), next(iter(totals))
    if any(total.limits != one.limits for total in totals) or linear.has(*one.variables):
        return False
    weights = {total: linear.diff(letter) for total, letter in totals.items()}
    rest = linear.xreplace(dict.fromkeys(totals.values(), sp.S.Zero))
    if not linear.is_polynomial(*totals.values()) or sp.expand(rest) != 0:
        return False
    if any(weight.has(*totals.values()) for weight in weights.values()):
        return False
    term, given = sum(w * total.function for total, w in weights.items()), reals.inside(one, given)
    if is_nonnegative(term, given):
        return True
    if not sums.over_all_integers(one) or not _is_real(term, given):
        return False
    real = all(value.is_real for value in sums.entries(term, *one.variables))
    spectrum = sums.spectrum(sp.expand(term), *one.variables) if real else None
    return spectrum is not None and is_nonnegative(spectrum, given)


def _by_the_triangle(expr: sp.Expr, given: list[Relational]) -> bool:
    """Is it zero once each term −|p + q| has given way to −|p| − |q|, which is no greater?"""

    def bound(part: sp.Expr, outermost: bool = False) -> sp.Expr:
        """Something ≥ |part|. A divisor needs a bound from below, so it keeps its own modulus."""
        if part.is_Mul:
            return sp.Mul(*map(bound, part.args))
        if part.is_Pow and part.exp.is_integer:
            return (bound if part.exp.is_nonnegative else modulus)(part.base) ** part.exp
        size = abs(part) if outermost else modulus(part)
        if part.is_Add and (outermost or size == abs(part) and size not in expr.atoms(sp.Abs)):
            return sp.Add(*map(bound, part.args))
        return size

    def modulus(part: sp.Expr) -> sp.Expr:
        near = [r for r in given if r.has(*part.atoms(sp.Symbol, sp.Indexed, AppliedUndef))]
        for signed in (part, -part) if near and abs(part) not in expr.atoms(sp.Abs) else ():
            if is_nonnegative(signed, near, cases=0):
                return signed
        return abs(part)

    terms = []
    for number, rest in (term.as_coeff_Mul() for term in sp.Add.make_args(expr)):
        opened = number < 0 and isinstance(rest, sp.Abs) and rest.args[0].is_Add
        terms.append(number * (bound(rest.args[0], outermost=True) if opened else rest))
    return sp.expand(inserted(sp.Add(*terms), given)) == 0


def _by_squaring(expr: sp.Expr, given: list[Relational], strictly: bool, cases: int) -> bool:
    """p ≥ q|z|, where p ≥ 0 and p² ≥ q²|z|². And q|z| ≥ p, where q ≥ 0 and q²|z|² ≥ p²."""
    shown, back = _without_operators(expr)
    roots = [e for e in shown.atoms(sp.Pow) if abs(e.exp) == sp.S.Half and not e.is_number]
    if not (candidates := [*roots, *shown.atoms(sp.Abs)]):
        return False
    size, letter = max(candidates, key=lambda c: (len(str(c)), str(c))), sp.Dummy()
    linear, size = shown.xreplace({size: letter}).xreplace(back), size.xreplace(back)
    if not linear.is_polynomial(letter) or sp.degree(linear, letter) != 1:
        return False
    weight, rest = sp.Poly(linear, letter).all_coeffs()
    if not all(_is_real(part, given) for part in (size, size.args[0], weight, rest)):
        return False
    margin = rest**2 - weight**2 * size.args[0] ** (2 * size.exp if size.is_Pow else 2)
    return any(
        is_nonnegative(first, given, False, cases) and is_nonnegative(then, given, strictly, cases)
        for first, then in ((rest, margin), (weight, -margin))
    )


def _without_operators(expr: sp.Expr) -> tuple[sp.Expr, dict[sp.Dummy, sp.Expr]]:
    """With a letter for each sum, integral or derivative, and the way back."""
    hidden = {part: sp.Dummy() for part in expr.atoms(*OPERATORS)}
    return expr.xreplace(hidden), {letter: part for part, letter in hidden.items()}


def _branches(expr: sp.Expr, given: list[Relational]) -> list[tuple[sp.Expr, list[Relational]]]:
    """The cases of a Piecewise, or else of the largest real modulus or maximum, outside any sum."""
    expr, back = _without_operators(expr)
    choices = [
        choice
        for choice in expr.atoms(*CHOICES)
        if all(_is_real(part.xreplace(back), given) for part in choice.args)
    ]
    cases = []
    if tests := sorted(expr.atoms(Relational), key=str):
        for truth, test in ((sp.true, tests[0]), (sp.false, tests[0].negated)):
            conditions = [] if isinstance(test, sp.Ne) else [test]
            cases.append((expr.xreplace({tests[0]: truth}), conditions))
    elif choices:
        choice = max(choices, key=lambda c: (len(str(c)), str(c)))
        best = sp.Le if isinstance(choice, sp.Min) else sp.Ge
        for option in options(choice):
            conditions = [best(option, other) for other in options(choice) if other != option]
            cases.append((expr.xreplace({choice: option}), conditions))
    return [(e.xreplace(back), [c.xreplace(back) for c in conditions]) for e, conditions in cases]
