"""From an equation as typed to its stencil: one weight for each value u[j + k, n + m]."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy.polys.rings import PolyElement

from tdlib.symbols import a, dt, dx, j, n, nu, t, u, ubar, x

MAX_WIDTH = 21
_SOURCE = "source terms are not covered"
_VARIABLE = "For a speed a(t, x), type the scheme with a, and give the speed to td.Transport"

Point = tuple[int, int]  # (k, m) stands for u[j + k, n + m]


@dataclass(frozen=True)
class Stencil:
    """Σ weights[k, m] u[j + k, n + m] = 0, scaled so that the sum is Δt (u_t + a u_x + …).

    The newest level is m = 1. The weights are in nu; a parameter with a dimension brings dt and dx.
    """

    weights: dict[Point, sp.Expr]

    def level(self, m: int) -> dict[int, sp.Expr]:
        return {k: w for (k, level), w in sorted(self.weights.items()) if level == m}

    @cached_property
    def levels(self) -> int:
        return 2 - min(m for _, m in self.weights)

    @cached_property
    def explicit(self) -> bool:
        return len(self.level(1)) == 1

    @cached_property
    def unknowns(self) -> set[sp.Symbol]:
        """What the weights hold besides nu."""
        return set().union(*(w.free_symbols for w in self.weights.values())) - {nu}

    @cached_property
    def _denominator(self) -> sp.Expr:
        return sp.lcm(list({sp.denom(w) for w in self.weights.values()}))

    @cached_property
    def cleared(self) -> dict[Point, sp.Expr]:
        """The weights times their common denominator: polynomials, defined for every nu."""
        return {p: sp.expand(sp.cancel(w * self._denominator)) for p, w in self.weights.items()}

    @cached_property
    def _polynomials(self) -> list[PolyElement]:
        """nu and the cleared weights in a ring, where arithmetic is far quicker."""
        return sp.sring([nu, *self.cleared.values()])[1]

    def moment(self, space: int, time: int) -> sp.Expr:
        return sp.cancel(sum(w * k**space * m**time for (k, m), w in self.weights.items()))

    def defect(self, degree: int) -> sp.Expr:
        """What the stencil leaves of the exact solution (x − at)^degree, with Δx = 1."""
        cfl, *weights = self._polynomials
        terms = (w * sp.prod([k - m * cfl] * degree) for (k, m), w in zip(self.weights, weights))
        return sp.cancel(sum(terms, cfl.ring.zero).as_expr() / self._denominator)


def for_sign(expr: sp.Expr, sign: int) -> sp.Expr:
    """Settle each |a|, max(a, 0) and case distinction for a speed of the given sign."""
    if not expr.has(sp.Abs, sp.Max, sp.Min, sp.sign, sp.Piecewise, sp.Heaviside):
        return expr
    speed, cfl = sp.Dummy(positive=True), sp.Dummy(positive=True)
    signed = expr.xreplace({a: sign * speed, nu: sign * cfl})
    return signed.xreplace({speed: sign * a, cfl: sign * nu})


def read(equation: sp.Expr) -> Stencil:
    """The stencil of an equation, or a ValueError that says why it is not a transport scheme."""
    weights = _coefficients(equation)
    newest = max(m for _, m in weights)
    levels = newest - min(m for _, m in weights) + 1
    width = max(k for k, _ in weights) - min(k for k, _ in weights) + 1
    if levels == 1:
        raise ValueError("the equation has one time level only: it needs u[j, n+1] and u[j, n]")
    if levels > 3:
        raise ValueError(f"the equation spans {levels} time levels; two or three are supported")
    if width > MAX_WIDTH:
        raise ValueError(f"the stencil is {width} points wide; the limit is {MAX_WIDTH}")
    centre = _centre({k: w for (k, m), w in weights.items() if m == newest})
    raw = Stencil({(k - centre, m - newest + 1): w for (k, m), w in weights.items()})
    scale = raw.moment(0, 1)
    if scale == 0 and raw.moment(0, 2) != 0 and levels == 3:
        raise ValueError(
            "the equation has a u_tt term and no u_t term. Equations of second order in time, "
            "such as the wave equation, are not covered"
        )
    if scale == 0:
        raise ValueError("the equation is not consistent with transport: it has no u_t term")
    stencil = _without_rounding(Stencil({p: sp.cancel(w / scale) for p, w in raw.weights.items()}))
    if stencil.moment(0, 0) != 0 or stencil.moment(1, 0) != nu:
        raise inconsistent(stencil)
    return stencil


def _coefficients(equation: sp.Expr) -> dict[Point, sp.Expr]:
    values = {value: sp.Dummy() for value in equation.atoms(sp.Indexed)}
    plain = equation.xreplace(values).xreplace({a: nu * dx / dt})
    weights = {}
    for value, dummy in sorted(values.items(), key=lambda item: (item[0].base == u, str(item[0]))):
        offsets = [index - origin for index, origin in zip(value.indices, (j, n))]
        if value.base != u and any(other.base == u for other in values):
            raise ValueError(
                f"not a stencil: {value} is not a value of u. A scheme in stages is a list of "
                f"equations; systems and {_SOURCE}. {_VARIABLE}"
            )
        if value.base != u or len(value.indices) != 2 or not all(k.is_Integer for k in offsets):
            raise ValueError(
                f"not a stencil: {value} is not of the form u[j + k, n + m] with whole k and m"
            )
        weight = sp.cancel(plain.diff(dummy))
        if weight.has(*values.values()):
            raise ValueError(
                f"the equation is nonlinear in {value}; a Scheme must be linear in u. For a "
                "conservation law, write the step as a function, or use td.schemes.finite_volume"
            )
        if weight.has(j, n, sp.I) or {"x", "t"} & set(map(str, weight.free_symbols)):
            raise ValueError(
                f"not a stencil: the weight of {value} is not a real constant. {_VARIABLE}"
            )
        if not weight.is_rational_function(nu, dt, dx):
            raise ValueError(f"the weight of {value} must be a ratio of polynomials in a, dt, dx")
        if weight != 0:
            weights[int(offsets[0]), int(offsets[1])] = weight
    if not weights:
        raise ValueError("not a stencil: the equation holds no u[j + k, n + m], in square brackets")
    if (rest := sp.cancel(plain.xreplace(dict.fromkeys(values.values(), 0)))) != 0:
        raise ValueError(
            f"not a stencil for transport: the term {rest} holds no value of u, and {_SOURCE}"
        )
    return weights


def _without_rounding(stencil: Stencil) -> Stencil:
    """Make exact the order conditions that long decimals miss by a rounding error."""
    points, defects = sorted(stencil.level(0), key=abs), []
    for degree in range(len(points)):
        defect = stencil.defect(degree)
        top, bottom = (
            max(map(abs, part.expand().as_coefficients_dict().values()))
            for part in sp.fraction(defect)
        )
        if top > bottom * 1e-12:
            break
        defects.append(defect)
    if not any(defect != 0 for defect in defects):
        return stencil
    powers = sp.Matrix(len(defects), len(defects), lambda degree, i: points[i] ** degree)
    changes = zip(points, powers.inv() * sp.Matrix(defects))
    mended = {(k, 0): sp.cancel(stencil.weights[k, 0] - change) for k, change in changes}
    return Stencil(stencil.weights | mended)


def _centre(new: dict[int, sp.Expr]) -> int:
    """The point that the equation is written for: on the new level, the heaviest as Δt → 0."""
    point = {s: sp.Rational(1, 2) for w in new.values() for s in w.free_symbols}
    point |= {nu: sp.Rational(1, 10**6), dt: sp.Rational(1, 10**6)}
    size = {k: abs(w.xreplace(point)) for k, w in new.items()}
    return min((k for k in new if size[k] >= max(size.values()) * 0.99), key=lambda k: (abs(k), k))


def inconsistent(stencil: Stencil, higher: sp.Expr = sp.S.Zero) -> ValueError:
    """The error for a slip, which names the equation that the scheme does approximate."""
    v = ubar(x, t)
    reaction, speed = stencil.moment(0, 0) / dt, stencil.moment(1, 0) * dx / dt
    hint = ""
    if (source := _limit(reaction)) != 0 and not source.has(dt, dx):
        reaction, speed = source, _limit(speed)
        hint = " The term in u is a source, and source terms are not covered."
    elif reaction != 0:
        hint = " A constant must solve it: check that the weights add up to zero."
    elif speed == 0 and (diffusion := stencil.moment(2, 0) * dx**2 / (2 * dt)) != 0:
        higher = diffusion * v.diff(x, 2)
        hint = " That is the heat equation, which is not hyperbolic and is not covered."
    elif higher != 0:
        hint = " To add a viscosity on purpose, give it a symbol and fix that with .subs."
    elif stencil.unknowns - {dt, dx} or not speed.has(nu):
        hint = " Write the speed as a and the steps as dt and dx, or a*dt/dx as nu."
    names = {d: sp.Symbol("u_" + "x" * d.derivative_count) for d in higher.atoms(sp.Derivative)}
    names |= {v.diff(x): sp.Symbol("u_x"), v: sp.Symbol("u")}
    text = "u_t"
    for term in [reaction * v, speed * v.diff(x), *sp.Add.make_args(higher)]:
        term = sp.factor(term.xreplace(names).subs(nu, a * dt / dx))
        if term != 0:
            text += f" - {-term}" if term.could_extract_minus_sign() else f" + {term}"
    return ValueError(
        f"the equation is not consistent with u_t + a*u_x = 0: it approximates {text} = 0.{hint}"
    )


def _limit(coefficient: sp.Expr) -> sp.Expr:
    """Its leading term as Δt → 0."""
    return sp.cancel(coefficient.subs(nu, a * dt / dx)).as_leading_term(dt)
