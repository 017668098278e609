"""The eigenvalues and eigenvectors of a Jacobian, from the slowest wave to the fastest."""

import random

import sympy as sp

_SPEED = sp.Dummy("speed")
# Past these, sympy takes minutes: entries that hold letters, and the degree of a speed's equation.
MAX_ENTRIES, MAX_DEGREE = 64, 5
_IN_NUMBERS = "give a state of numbers"


def eigenvalues(matrix: sp.Matrix) -> list[sp.Expr]:
    """Each as often as it is repeated. Those that may cross are in their order at one state."""
    return [speed for speed, _, times in _spectrum(matrix) for _ in range(times)]


def eigenvectors(matrix: sp.Matrix) -> sp.Matrix:
    """The columns follow the eigenvalues, and each has 1 as its first entry that is not zero."""
    columns = []
    for speed, factor, times in _spectrum(matrix):
        if (degree := sp.degree(factor, _SPEED)) > MAX_DEGREE:
            raise ValueError(
                f"a speed solves an equation of degree {degree}, and the limit for a formula of "
                f"its eigenvector is {MAX_DEGREE}: {_IN_NUMBERS}"
            )
        if times == 1:
            columns.append(_simple_eigenvector(matrix, factor).subs(_SPEED, speed))
            continue
        basis = (matrix - speed * sp.eye(matrix.rows)).nullspace(simplify=True)
        if len(basis) < times:
            raise ValueError(f"the law is not hyperbolic: the speed {speed} lacks an eigenvector")
        columns += [sp.simplify(vector / next(filter(None, vector))) for vector in basis]
    return sp.Matrix.hstack(*columns).applyfunc(_tidy)


def _spectrum(matrix: sp.Matrix) -> list[tuple[sp.Expr, sp.Expr, int]]:
    """Each eigenvalue, its factor in the characteristic polynomial, and the power of that."""
    if (count := sum(not entry.is_number for entry in matrix)) > MAX_ENTRIES:
        raise ValueError(
            f"the Jacobian has {count} entries with letters, and the limit for a formula of its "
            f"speeds is {MAX_ENTRIES}: {_IN_NUMBERS}"
        )
    characteristic = matrix.charpoly(simplify=lambda coefficient: coefficient)
    determinant = characteristic.as_expr(_SPEED)
    found = [
        (speed, factor, times)
        for factor, times in sp.factor_list(sp.numer(sp.together(determinant)), _SPEED)[1]
        if factor.has(_SPEED)
        for speed in _roots(sp.Poly(factor, _SPEED))
    ]
    point = _point_where_real([speed for speed, _, _ in found])
    return sorted(found, key=lambda item: _size(item[0], point))


def _simple_eigenvector(matrix: sp.Matrix, factor: sp.Expr) -> sp.Matrix:
    """A column of the adjugate. Modulo the factor, no root is left in a denominator."""
    adjugate = (matrix - _SPEED * sp.eye(matrix.rows)).adjugate(method="berkowitz")
    adjugate = adjugate.applyfunc(lambda entry: sp.cancel(sp.rem(entry, factor, _SPEED)))
    column = next(adjugate[:, k] for k in range(matrix.cols) if any(adjugate[:, k]))
    if sp.degree(factor, _SPEED) > 2 and factor.free_symbols != {_SPEED}:  # it would take minutes
        return column / next(filter(None, column))
    inverse = sp.invert(next(filter(None, column)), factor, _SPEED)
    return column.applyfunc(lambda entry: sp.cancel(sp.rem(entry * inverse, factor, _SPEED)))


def _tidy(entry: sp.Expr) -> sp.Expr:
    """Term by term, as u − c is written."""
    if entry.has(sp.CRootOf) or sp.count_ops(entry) > 80:
        return entry
    return min(sp.expand(sp.cancel(entry)), sp.simplify(entry), key=sp.count_ops)


def _roots(factor: sp.Poly) -> list[sp.Expr]:
    if factor.degree() > 2 and factor.domain.is_Numerical:
        return factor.all_roots()  # Cardano would write real roots with complex numbers
    if factor.degree() == 2:
        _, b, c = factor.monic().all_coeffs()
        middle, half = sp.factor(-b / 2), sp.sqrt(sp.factor(b**2 / 4 - c))
        half = half.replace(sp.Abs, lambda size: size) if _only_a_sign(half) else half
        return [middle - half, middle + half]
    roots = sp.roots(factor, multiple=True)
    if len(roots) < factor.degree() or roots[0].has(sp.Piecewise):  # Ferrari's cases fill pages
        raise ValueError(f"sympy finds no formula for the speeds: {_IN_NUMBERS}")
    return [sp.expand(root) for root in roots]


def _only_a_sign(half: sp.Expr) -> bool:
    """In ±|u|·c the bars can go, but not those inside a root or a sum."""
    return all(size in sp.Mul.make_args(half) for size in half.atoms(sp.Abs))


def _point_where_real(speeds: list[sp.Expr]) -> dict[sp.Symbol, float]:
    """Values for the letters, positive unless declared otherwise; if possible, with real speeds."""
    letters, draw = sorted(sp.Tuple(*speeds).free_symbols, key=str), random.Random(0)
    for _ in range(30):
        point = {k: draw.uniform(1, 3) * (-1 if k.is_nonpositive else 1) for k in letters}
        if all(abs(_size(speed, point)[1]) < 1e-9 for speed in speeds):
            break
    return point


def _size(speed: sp.Expr, point: dict[sp.Symbol, float]) -> tuple[float, float]:
    """A function that is left open, such as a pressure law, counts as 1, as do its derivatives."""
    value = speed.xreplace(dict.fromkeys(speed.atoms(sp.Derivative, sp.Subs), sp.S.One))
    value = value.replace(lambda part: isinstance(part, sp.core.function.AppliedUndef), lambda _: 1)
    number = complex(value.evalf(subs=point))
    return number.real, number.imag
