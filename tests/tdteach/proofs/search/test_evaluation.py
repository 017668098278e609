"""The search's numbers, against values known in closed form."""

import math
import random

import pytest
import sympy as sp

from tdlib.symbols import j, x
from tdteach.proofs.search.evaluation import Evaluation
from tdteach.proofs.search.numbers import mp
from tdteach.proofs.search.point import NoValue, Point

y = sp.Symbol("y", real=True)


def at(place, expr):
    with mp.workprec(100):
        point = Point(0, random.Random(0), frozenset(), 0)
        return Evaluation(point)(expr, {x: mp.mpf(place)})


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (sp.Derivative(sp.exp(2 * x), x, 4), 16 * math.e),
        (sp.Derivative(x * sp.Derivative(sp.sin(x), x), x), math.cos(0.5) - math.sin(0.5) / 2),
        (sp.Derivative(sp.Integral(y**2, (y, 0, x)), x), 1 / 4),
        (sp.Integral(abs(y - x), (y, 1, -1)), -5 / 4),
        (sp.Integral(sp.exp(-y / x), (y, 0, sp.oo)), 1 / 2),
        (sp.Limit((1 + x / y) ** y, y, sp.oo), math.exp(0.5)),
        (sp.Sum(x**j, (j, 0, sp.oo)), 2),
        (sp.Product(j + x, (j, 0, 2)), 15 / 8),
        (sp.gamma(x), math.sqrt(math.pi)),
        (sp.Abs(x + sp.I, evaluate=False), math.sqrt(1.25)),
    ],
)
def test_values(expr, value):
    assert at(0.5, expr) == pytest.approx(value, rel=1e-14)


def test_what_cancels_is_zero():
    assert at(0.5, sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1) == at(3, sp.sin(sp.pi * x)) == 0


@pytest.mark.parametrize(
    "expr",
    [
        1 / x,
        sp.Derivative(abs(x), x),
        sp.Limit(sp.sign(y), y, 0, "+-"),
        sp.Piecewise((1, x > 0)),
        sp.Integral(1 / y, (y, x, 1)),
        sp.exp(sp.exp(sp.exp(x + 100))),
    ],
)
def test_no_value(expr):
    with pytest.raises(NoValue):
        at(0, expr)
