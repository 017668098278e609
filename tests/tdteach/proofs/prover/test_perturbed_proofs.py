"""True statements get a tick. Perturbed at random until they are false, they never do.

Whether a statement is false is decided here with plain floats, apart from tdlib's own search.
"""

import random

import pytest
import sympy as sp
from random_claims import without_the_search

import tdlib as td
from tdlib.symbols import j, nu, theta, u

p, q, r, c = sp.symbols("p q r c", real=True)
LETTERS, ENTRIES = [p, q, r, c, nu, theta], [u[k] for k in range(5)]
UNIT = [nu >= 0, nu <= 1]
g = 1 - nu + nu * sp.exp(-sp.I * theta)


def total(term):
    return sp.Sum(term, (j, -sp.oo, sp.oo))


jump = u[j] - u[j - 1]
TRUE = [
    ((p + q) ** 3, "=", p**3 + 3 * p * q * (p + q) + q**3, []),
    (1 / (1 + p**2) - 1, "=", -(p**2) / (1 + p**2), []),
    (1 - sp.cos(theta), "=", 2 * sp.sin(theta / 2) ** 2, []),
    (abs(nu) + abs(1 - nu), "=", 1, UNIT),
    (sp.Max(p, q), "=", (p + q + abs(p - q)) / 2, [p >= q]),
    (2 * total(u[j] * jump), "=", total(jump**2), []),
    (p * q, "=", 1 - p**2, [sp.Eq(p * (p + q), 1)]),
    (2 * p * q, "<=", p**2 + q**2, []),
    ((p * q + r * c) ** 2, "<=", (p**2 + r**2) * (q**2 + c**2), []),
    (nu * (1 - nu), "<=", sp.Rational(1, 4), []),
    (abs(g) ** 2, "<=", 1, UNIT),
    (1 - 4 * nu**2 * (1 - nu**2) * sp.sin(theta / 2) ** 4, "<=", 1, [abs(nu) <= 1]),
    ((1 - nu) * p + nu * q, "<=", sp.Max(p, q), UNIT),
    (abs((1 - nu) * p + nu * q), "<=", (1 - nu) * abs(p) + nu * abs(q), UNIT),
    (nu + nu * (1 - nu) / 2 * (p - q), ">=", nu**2, [*UNIT, p >= 0, q <= 2]),
    (1 - nu * (c + p), ">=", 0, [nu > 0, abs(p) <= c, 2 * nu * c <= 1]),
    (sp.exp(p), ">=", 1 + p, []),
    (total(u[j] ** 2) - nu * (1 - nu) * total(jump**2), "<=", total(u[j] ** 2), UNIT),
]


def perturbed(expr, rng):
    """One part has its sign flipped, is scaled, or gets a small addition."""
    if isinstance(expr, sp.Sum):
        return total(perturbed(expr.function, rng))
    if expr.args and not expr.is_Pow and not expr.is_Indexed and rng.random() < 0.7:
        parts = list(expr.args)
        place = rng.randrange(len(parts))
        parts[place] = perturbed(parts[place], rng)
        return expr.func(*parts)
    small = sp.Rational(rng.choice([-1, 1]), rng.choice([3, 100, 10**4]))
    return rng.choice([-expr, expr * (1 + small), expr * (1 + small * rng.choice([p, nu]))])


def on_a_ring(expr):
    def summed(total):
        terms = sum(total.function.subs(j, k) for k in range(5))
        return terms.replace(lambda e: e.is_Indexed, lambda e: u[e.indices[0] % 5])

    return expr.replace(lambda e: isinstance(e, sp.Sum), summed)


def is_false(left, sign, right, given, rng):
    gaps = [on_a_ring(right - left if sign == "<=" else left - right)]
    gaps += [k.lhs - k.rhs if isinstance(k, sp.Eq) else k.gts - k.lts for k in given]
    values = sp.lambdify([*LETTERS, *ENTRIES], gaps, "numpy")
    for _ in range(3000):
        point = [rng.choice([rng.uniform(-2, 2), rng.randint(-4, 4) / 2]) for _ in range(11)]
        gap, *room = values(*point)
        if all(x == 0 if isinstance(k, sp.Eq) else x > 0 for k, x in zip(given, room)):
            gap = complex(gap)
            if abs(gap) > 1e-9 and (sign == "=" or gap.real < -1e-9):
                return True
    return False


@pytest.mark.parametrize("number", range(len(TRUE)))
def test_no_false_statement_gets_a_tick(number):
    left, sign, right, given = TRUE[number]
    left, right, rng = sp.S(left), sp.S(right), random.Random(number)
    td.derive(left, (sign, right, "true"), given=given)

    refused = 0
    while refused < 4:
        sides, conditions = [left, right], list(given)
        if conditions and rng.random() < 0.3:
            conditions.pop(rng.randrange(len(conditions)))
        else:
            side = rng.randrange(2)
            sides[side] = perturbed(sides[side], rng)
        if is_false(sides[0], sign, sides[1], conditions, rng):
            with without_the_search(), pytest.raises(AssertionError, match="link 1"):
                td.derive(sides[0], (sign, sides[1], "perturbed"), given=conditions)
            refused += 1
