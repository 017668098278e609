"""Which expressions are real. Only those can be compared, or be split into the cases of a sign."""

from collections.abc import Callable
from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

Prover = Callable[[sp.Expr, list[Relational]], bool]  # is this ≥ 0 under these conditions?

Parts = tuple[sp.Expr, sp.Expr]  # real and imaginary
_REAL_ON_REALS = (
    *(sp.Add, sp.Mul, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.conjugate),
    *(sp.exp, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.erfc),
)


class NotReal(Exception):
    """An expression that is complex, or not known to be real."""


def declared(relations: list[Relational]) -> list[Relational]:
    """With each letter and function real, unless it was declared to be something else."""

    def real(expr: sp.Basic) -> sp.Basic:
        if isinstance(expr, sp.Indexed):
            base = expr.base
            base = base if base.is_complex else type(base)(str(base), real=True)
            return base[tuple(map(real, expr.indices))]
        open_ = isinstance(expr, sp.Expr) and expr.is_commutative and expr.is_complex is None
        if isinstance(expr, sp.Symbol) and open_:
            return letters.setdefault(expr, sp.Dummy(expr.name, real=True))
        if isinstance(expr, sp.Limit):  # whose last argument is a direction
            return sp.Limit(*map(real, expr.args[:3]), expr.args[3])
        parts = tuple(map(real, expr.args))
        if isinstance(expr, AppliedUndef) and open_:
            return sp.Function(f"{expr.name} ", real=True)(*parts)
        return expr if parts == expr.args else expr.func(*parts)

    letters: dict[sp.Symbol, sp.Symbol] = {}
    return [r.func(*map(real, r.args), evaluate=False) for r in relations]


def is_real(expr: sp.Expr, given: list[Relational], holds: Prover) -> bool:
    """True only if it is real wherever it has a value."""

    def real(part: sp.Expr) -> bool:
        return is_real(part, given, holds)

    def is_nonnegative(part: sp.Expr) -> bool:
        others = [r for r in given if not r.has(expr, sp.Sum)]  # lest we go round in a circle
        return real(part) and (bool(part.is_nonnegative) or holds(part, others))

    if expr.is_Atom or isinstance(expr, sp.Indexed):
        return bool(expr.is_extended_real)
    if isinstance(expr, sp.Abs | sp.re | sp.im):
        return True
    if isinstance(expr, AppliedUndef):
        return bool(expr.is_real) and all(map(real, expr.args))
    if isinstance(expr, sp.Piecewise):
        return all(real(branch.expr) for branch in expr.args)
    if expr.is_Pow:
        whole = expr.exp.is_integer
        return real(expr.base) if whole else real(expr.exp) and is_nonnegative(expr.base)
    if isinstance(expr, sp.log):
        return is_nonnegative(expr.args[0])
    if isinstance(expr, sp.Derivative):
        return real(expr.expr)
    if isinstance(expr, sp.Subs):
        return is_real(expr.expr, [], holds) and all(map(real, expr.point))
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
        ends = [end for _, *pair in expr.limits for end in pair]
        return is_real(expr.function, inside(expr, given), holds) and all(map(real, ends))
    if isinstance(expr, _REAL_ON_REALS) and all(map(real, expr.args)):
        return True
    parts = split(expr, given, holds) if expr.is_Add or expr.is_Mul else None
    return parts is not None and parts[1] == 0


def inside(operator: sp.Expr, given: list[Relational]) -> list[Relational]:
    """The conditions that hold for each term. One on u[j] does, and one on j itself does not."""

    def holds_throughout(relation: Relational) -> bool:
        entries = relation.atoms(sp.Indexed, AppliedUndef) if isinstance(operator, sp.Sum) else ()
        bare = sp.Tuple(*relation.args).xreplace({entry: sp.Dummy() for entry in entries})
        return not bare.free_symbols & set(operator.variables)

    return list(filter(holds_throughout, given))


def split(expr: sp.Expr, given: list[Relational], holds: Prover) -> Parts | None:
    """The real and imaginary parts of what is made of i, e^{iθ} and real things. Or else None."""

    def times(first: Parts, second: Parts) -> Parts:
        (a, b), (c, d) = first, second
        return sp.expand_mul(a * c - b * d), sp.expand_mul(a * d + b * c)

    def parts(z: sp.Expr) -> Parts:
        if z is sp.I:
            return sp.S.Zero, sp.S.One
        if z.is_Add:
            re, im = zip(*map(parts, z.args))
            return sp.Add(*re), sp.Add(*im)
        if z.is_Mul:
            return reduce(times, map(parts, z.args))
        if z.is_Pow and z.exp.is_Integer and z.has(sp.I):
            re, im = reduce(times, [parts(z.base)] * abs(int(z.exp)))
            return (re, im) if z.exp > 0 else (re / (re**2 + im**2), -im / (re**2 + im**2))
        if isinstance(z, sp.exp):
            re, im = parts(z.args[0])
            return sp.exp(re) * sp.cos(im), sp.exp(re) * sp.sin(im)
        if isinstance(z, sp.conjugate):
            re, im = parts(z.args[0])
            return re, -im
        if not is_real(z, given, holds):
            raise NotReal
        return z, sp.S.Zero

    try:
        return parts(expr)
    except NotReal:
        return None
