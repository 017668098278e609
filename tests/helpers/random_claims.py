"""Random claims in the prover's grammar, and a judge of them that uses neither sympy nor tdlib.

    python tests/helpers/random_claims.py COUNT [FIRST_SEED] [--prover-alone]

A claim is Python source. It is evaluated once among sympy's objects, for `derive`, and again among
mpmath's numbers, for the judge. It starts as a rule, true or merely tempting, whose letters A, B
and C become random expressions. Then it may be spoilt. "True" means that the judge found no fault.
"""

import collections
import contextlib
import io
import linecache
import random
import re
import sys
from typing import NamedTuple
from unittest import mock

import mpmath
import sympy as sp

import tdlib as td
from tdlib import symbols
from tdteach.proofs import claims
from tdteach.proofs.search.witness import Outcome

# D differentiates; S sums over all integers, and F from 1 to N; c(x) is a letter that is defined.
RULES = """
abs(A + B) <= abs(A) + abs(B)
abs(A + B/C) <= abs(A) + abs(B)/abs(C)
abs(A + 1/(B + C)) <= abs(A) + 1/(abs(B) + abs(C))
abs(A + (B + C)**k) <= abs(A) + (abs(B) + abs(C))**k
abs(A + (B + C)**2) <= abs(A) + (abs(B) + abs(C))**2
abs(A) - abs(B) <= abs(A - B)
abs((1 - y)*A + y*B) <= (1 - y)*abs(A) + y*abs(B) ; y >= 0 ; y <= 1
(1 - y)*A + y*B <= Max(A, B) ; y >= 0 ; y <= 1
(1 - y)*A + y*B < B ; y >= 0 ; y < 1 ; A < B
2*A*B <= A**2 + B**2
A**2 + m > 0
A*(1 - A) > 0 ; A > 0 ; A < 1
A*B > 0 ; A > 0 ; B > 0
A*C <= B*C ; A <= B ; C >= 0
A/C < B/C ; A < B ; C > 0
1/B <= 1/A ; A <= B ; A > 0
A**2 <= B**2 ; abs(A) <= B
A <= B ; A**2 <= B**2 ; B >= 0
A + 1/A >= 2 ; A > 0
A/(1 + A**2) <= R(1, 2)
abs(A)/(1 + abs(A)) < 1
(A + B)**2 == A**2 + 2*A*B + B**2
1/A - 1/B == (B - A)/(A*B)
A*B == C**2 ; A == C ; B == C
A == B ; A*C == B*C ; C > 0
A == B ; A**2 == B**2 ; A >= 0 ; B >= 0
sqrt(A**2) == abs(A)
sqrt(A*B) == sqrt(A)*sqrt(B) ; A >= 0
sqrt(A*B) <= (A + B)/2 ; A >= 0 ; B >= 0
sqrt(A**2 + B**2) <= abs(A) + abs(B)
1/sqrt(1 + A**2) <= 1
sqrt(A) >= 0 ; A >= 0
(A**2)**R(3, 2) == A**3 ; A >= 0
A**N <= 1 ; A >= 0 ; A <= 1
A**k >= 1 ; A >= 1 ; k >= 0
(1 + A)**N <= exp(N*A) ; A >= -1
exp(A) >= 1 + A
exp(A + B) == exp(A)*exp(B)
log(A) <= A - 1 ; A > 0
log(exp(A)) == A
log(A*B) == log(A) + log(B) ; A > 0
abs(sin(A)) <= abs(A)
1 - cos(A) <= A**2/2
1 - cos(A) == 2*sin(A/2)**2
sin(A)*cos(A) <= R(1, 2)
Max(A, B) == (A + B + abs(A - B))/2
Max(A, B) + Min(A, B) == A + B
Min(A, B) <= (A + B)/2
A*sign(A) == abs(A)
sign(A)**2 <= 1
If(A, A >= 0, -A) == abs(A)
If(A, A < B, B) == Min(A, B)
If(1, A <= B, 0) + If(1, A > B, 0) == 1
If(B, Eq(A, 0), A) >= Min(A, B)
abs(1 - A + A*exp(-I*y)) <= 1 ; A >= 0 ; A <= 1
abs(1/(1 + I*A*sin(y))) <= 1
abs(cos(y) - I*A*sin(y)) <= 1 ; abs(A) <= 1
abs(1 + I*A) > 1 ; A > 0
abs(A + I*B)**2 == A**2 + B**2
abs(z + A) <= abs(z) + abs(A)
z*conjugate(z) == abs(z)**2
(z + A)**2 >= 0
abs(g(A))**2 >= 0
g(A)**2 >= 0
re(z*A) <= abs(z*A)
D(lambda x: A*B, x) == A*D(lambda x: B, x) + B*D(lambda x: A, x)
D(lambda x: A/B, x) == D(lambda x: A, x)/B - A*D(lambda x: B, x)/B**2
D(lambda x: A**2*x, x) == A**2 + 2*x*A*D(lambda x: A, x)
D(lambda x: x*abs(x) + A, x) >= D(lambda x: A, x)
D(lambda x: x*A, x) == A
D(lambda x: x*c(x), x) == c(x)
D(lambda x: x*c(x), x) == c(x) + x*D(lambda x: c(x), x)
D(lambda t: u(j, t)**2/2, t) == u(j, t)*D(lambda t: u(j, t), t)
D(lambda t: t*u(j, t), t) == u(j, t)
D(lambda t: S(lambda j: u(j, t)**2), t) == 2*S(lambda j: u(j, t)*D(lambda t: u(j, t), t))
D(lambda t: S(lambda j: u(j, t)**2), t) <= 0
S(lambda j: U - V) == 0
S(lambda j: u(j, t)*(u(j + 1, t) - u(j - 1, t))) == 0
S(lambda j: A*(u(j + 1, t) - u(j, t))**2) <= 4*A*S(lambda j: u(j, t)**2) ; A >= 0
S(lambda j: ((1 - A)*u(j, t) + A*u(j - 1, t))**2) <= S(lambda j: u(j, t)**2) ; A >= 0 ; A <= 1
S(lambda j: abs(u(j, t) + A*u(j - 1, t))) <= (1 + abs(A))*S(lambda j: abs(u(j, t)))
S(lambda j: u(j, t)*u(j + 2, t)) <= S(lambda j: u(j, t)**2)
F(lambda j: u(j + 1, t) - u(j, t)) == u(N + 1, t) - u(1, t)
F(lambda j: A*u(j, t)**2) >= 0 ; A >= 0
F(lambda j: (j - 2)*u(j, t)**2) >= 0 ; j >= 2
F(lambda j: j*A) == A*N*(N + 1)/2
""".strip().splitlines()
LEAVES = ["x", "x", "y", "y", "p", "p", "m", "f(x)", "u(j, t)", "R(1, 2)", "R(2)", "R(-1)"]
SHAPES = ["({} + {})", "({} - {})", "({}*{})", "({}/{})", "({}**2)", "abs({})", "Max({}, {})"]
RARE = ["sqrt({})", "sin({})", "exp({})", "sign({})", "(1/{})", "If({}, x < y, {})", "({} + I)"]
TERMS = ["{}**2", "abs({})", "sign({})", "f({})", "If(1, {} > 0, 0)", "{0}/(abs({0}) + m)", "{}**3"]
SPOILERS = [
    (" + ", " - "), (" - ", " + "), ("<=", "<"), (">=", ">"), (" < ", " <= "), (" > ", " >= "),
    ("<=", ">="), ("<=", "=="), ("abs(", "("), ("Max", "Min"), ("**2", "**3"), ("sin", "cos"),
    ("A", "B"), ("A", "z"), ("A", "(A + R(1, 10**9))"), ("A", "(A*R(1001, 1000))"), ("2*", "3*"),
]  # fmt: skip


class Claim(NamedTuple):
    left: str
    sign: str
    right: str
    given: list
    meaning: str  # of c
    by_given: bool  # whether c is defined in `given`, or in `where`


def expression(rng, depth):
    if depth == 0 or rng.random() < 0.35:
        return rng.choice(LEAVES)
    shape = rng.choice(RARE if rng.random() < 0.25 else SHAPES)
    return shape.format(*(expression(rng, depth - 1) for _ in range(2)))


def claim(seed):
    rng = random.Random(seed)
    parts = rng.choice(RULES).split(" ; ")
    if len(parts) > 1 and rng.random() < 0.25:
        del parts[rng.randrange(1, len(parts))]
    elif rng.random() < 0.4:
        place = rng.randrange(len(parts))
        old, new = rng.choice([s for s in SPOILERS if s[0] in parts[place]] or [("", "")])
        start = rng.choice([found.start() for found in re.finditer(re.escape(old), parts[place])])
        parts[place] = parts[place][:start] + new + parts[place][start + len(old) :]
    term = rng.choice(TERMS)
    letters = {name: expression(rng, rng.choice([0, 1, 1, 2])) for name in "ABC"}
    letters |= {"U": term.format("u(j + 1, t)"), "V": term.format("u(j, t)")}
    if "lambda j" in parts[0]:
        letters["A"] = letters["A"].replace("u(j, t)", "p")
    sides = [list(split(part)) for part in parts]
    sides = [[re.sub(r"\b[ABCUV]\b", lambda n: letters[n[0]], s) for s in row] for row in sides]
    return Claim(*sides[0], sides[1:], expression(rng, 1), rng.random() < 0.5)


def split(relation):
    """At the one relation that stands outside all brackets."""
    for found in re.finditer(r" (<=|>=|==|<|>) ", relation):
        before = relation[: found.start()]
        if before.count("(") == before.count(")"):
            return before, found[1], relation[found.end() :]
    raise ValueError(relation)


FUNCTIONS = ["sqrt", "exp", "log", "sin", "cos", "sign", "re"]
SYMPY = {
    **{name: getattr(sp, name) for name in [*FUNCTIONS, "Max", "Min", "Eq", "I"]},
    **{name: getattr(symbols, name) for name in "xtj"},
    "conjugate": sp.conjugate,
    "y": sp.Symbol("y", real=True),
    "p": sp.Symbol("p", real=True),
    "m": sp.Symbol("m", positive=True),
    "z": sp.Symbol("z", complex=True),
    "k": sp.Symbol("k", integer=True),
    "N": sp.Symbol("N", integer=True, positive=True),
    "f": sp.Function("f", real=True),
    "g": sp.Function("g", complex=True),
    "R": sp.Rational,
    "u": lambda j, t: symbols.u[j],
    "c": lambda x: sp.Symbol("c", complex=True),
    "If": lambda then, test, otherwise: sp.Piecewise((then, test), (otherwise, True)),
    "D": lambda function, letter: sp.Derivative(function(letter), letter),
    "S": lambda term: sp.Sum(term(symbols.j), (symbols.j, -sp.oo, sp.oo)),
    "F": lambda term: sp.Sum(term(symbols.j), (symbols.j, 1, SYMPY["N"])),
}


def verdict(claim):
    """What `derive` says: "proved", "false" or "not proved". None if the claim cannot be typed."""
    names = dict(SYMPY)
    try:
        *_, meaning = (sp.S(eval(s, names)) for s in (claim.left, claim.right, claim.meaning))
        given = [sp.Rel(eval(a, names), eval(b, names), sign) for a, sign, b in claim.given]
    except (TypeError, ValueError, ZeroDivisionError):  # such as the maximum of complex numbers
        return None
    where = {}
    if "c(x)" in claim.left and claim.by_given:
        given.append(sp.Eq(names["c"](0), meaning))
    elif "c(x)" in claim.left:
        where[names["c"](0)] = meaning
    link = f"({claim.sign.replace('==', '=')!r}, {claim.right}, 'why')"
    cell = f"derive({claim.left}, {link}, given=given, where=where)\n"
    linecache.cache["claim.py"] = (len(cell), None, [cell], "claim.py")  # as a kernel keeps it
    names |= {"derive": td.derive, "given": given, "where": where}
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            exec(compile(cell, "claim.py", "exec"), names)
    except AssertionError as refusal:
        return "false" if str(refusal).startswith("link 1 (why) is false:") else "not proved"
    except ValueError as error:
        if re.search("no values were found|never true|division by zero", str(error)):
            return None
        raise
    return "proved"


mp = mpmath.MPContext()
mp.dps = 90
SMALL = mp.mpf(10) ** -25


def derivative(function, x):
    h = mp.mpf(2) ** -110
    behind, here, ahead = function(x - h), function(x), function(x + h)
    if abs(ahead - 2 * here + behind) > h * 1e-10:
        raise ValueError("a kink")
    return (ahead - behind) / (2 * h)


def real(value):
    if abs(mp.im(value)) > SMALL:
        raise ValueError("not real")
    return mp.re(value)


def numbers(claim, rng):
    """A value for each name. The sequence is periodic, or it decays without ever being zero."""

    def draw():
        return mp.mpf(rng.choice([rng.randint(-4, 4) / 2, rng.randint(-(2**20), 2**20) / 2**18]))

    def total(term):
        terms = [term(j) for j in (range(period) if period else range(-9, 10))]
        if not period and abs(terms[0]) + abs(terms[-1]) > SMALL:
            raise ValueError("it does not converge")
        return mp.fsum(terms)

    def u(j, t):
        if period:
            return sequence[j % period] + t * rates[j % period]
        return (sequence[j] + t * rates[j]) * mp.mpf(2) ** (-40 * max(abs(j) - 2, 0))

    period, a, b = rng.choice([0, 3, 4]), draw(), draw()
    sequence, rates = collections.defaultdict(draw), collections.defaultdict(draw)
    names = {name: getattr(mp, name) for name in FUNCTIONS}
    names |= {name: draw() for name in "xypt"}
    return names | {
        "m": abs(draw()) or mp.one,
        "z": rng.choice([mp.mpc(draw(), draw()), draw()]),
        "I": mp.j,
        "j": rng.randint(-2, 3),
        "k": rng.randint(-3, 3),
        "N": rng.randint(1, 5),
        "f": lambda y: a + b * y + a * b * y**2 / 4,
        "g": lambda y: a + mp.j * (b + y),
        "R": lambda top, bottom=1: mp.mpf(top) / bottom,
        "u": u,
        "c": lambda x: eval(claim.meaning, AT | {"x": x}),
        "conjugate": mp.conj,
        "Eq": lambda left, right: left == right,
        "Max": lambda *values: max(map(real, values)),
        "Min": lambda *values: min(map(real, values)),
        "If": lambda then, test, otherwise: then if test else otherwise,
        "D": derivative,
        "S": total,
        "F": lambda term: mp.fsum(term(j) for j in range(1, AT["N"] + 1)),
    }


AT = {}  # the point at which the judge stands


def holds(left, sign, right, margin):
    """A condition must hold with no margin. A claim fails only if it is out by more than one."""
    left, right = eval(left, AT), eval(right, AT)
    if not mp.isfinite(left) or not mp.isfinite(right) or max(abs(left), abs(right)) > 1e20:
        raise ValueError("no value")
    if sign == "==":
        return abs(left - right) <= margin
    if max(abs(mp.im(left)), abs(mp.im(right))) > SMALL:
        return False
    gap = mp.re(left - right) * (1 if ">" in sign else -1)
    return gap >= -margin if "=" in sign else gap > 1e-80 if margin else gap > SMALL


def fault(claim, tries=200):
    """A point at which the claim is false, or None."""
    rng = random.Random(0)
    left, right, *sides = (
        compile(text, "<claim>", "eval") if text not in ("<", "<=", "==", ">=", ">") else text
        for text in (claim.left, claim.right, *(part for row in claim.given for part in row))
    )
    given = list(zip(*[iter(sides)] * 3))
    for _ in range(tries):
        AT.update(numbers(claim, rng))
        with contextlib.suppress(ValueError, TypeError, ZeroDivisionError, OverflowError):
            if all(holds(*c, 0) for c in given) and not holds(left, claim.sign, right, SMALL):
                return {name: AT[name] for name in "xyptmzjkN"}
    return None


def without_the_search():
    """The search would hide a fault of the prover."""
    return mock.patch.object(claims, "_search", lambda *_: Outcome(1, None))


if __name__ == "__main__":
    count, first, *_ = [int(word) for word in sys.argv[1:] if word.isdigit()] + [0]
    alone, table = "--prover-alone" in sys.argv, collections.Counter()
    for seed in range(first, first + count):
        one = claim(seed)
        truth = "false" if (point := fault(one)) else "true"
        if alone and not point:
            continue
        with without_the_search() if alone else contextlib.nullcontext():
            said = verdict(one)
        table[truth, said] += 1
        if (truth, said) in (("false", "proved"), ("true", "false")):
            print(seed, f"{truth} to the judge, {said} to derive:", one, point or "", flush=True)
    for (truth, said), number in sorted(table.items(), key=str):
        print(f"{number:6} {truth}, and {said or 'not a claim that can be typed or met'}")
