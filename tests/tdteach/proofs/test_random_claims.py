"""Seeded claims from the prover's grammar, each judged by code that shares nothing with it."""

from collections import Counter

import pytest
from random_claims import Claim, claim, fault, verdict, without_the_search

from tdteach.proofs import patience


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(patience, "SECONDS", 2)


def test_the_judge_finds_faults():
    def judged(left, sign, right, *given):
        return fault(Claim(left, sign, right, list(given), "x**2", False)) is None

    assert not judged("abs(1 + 1/(1 + x))", "<=", "1 + 1/(1 + abs(x))")
    assert not judged("S(lambda j: sign(u(j + 1, t)) - sign(u(j, t)))", "==", "0")
    assert not judged("D(lambda t: u(j, t)**2, t)", "==", "0")
    assert not judged("D(lambda x: x*c(x), x)", "==", "c(x)")
    assert not judged("g(x)**2", ">=", "0")
    assert not judged("x", ">", "0", ("x", ">=", "0"))
    assert judged("x", ">=", "0", ("x", ">", "0"))
    assert judged("D(lambda x: x*c(x), x)", "==", "3*c(x)")


@pytest.mark.parametrize("first", range(0, 300, 75))
def test_no_false_claim_is_ticked_and_most_true_ones_are(first):
    counts = Counter()
    for one in map(claim, range(first, first + 75)):
        is_false, said = fault(one) is not None, verdict(one)
        assert not (is_false and said == "proved"), one
        counts[is_false, said] += 1
    assert counts[True, "false"] >= 15
    assert counts[False, "proved"] > max(20, 2 * counts[False, "not proved"])


def test_nor_would_the_prover_tick_one_without_the_search():
    false = [one for one in map(claim, range(450, 700)) if fault(one)]
    with without_the_search():
        assert len(false) > 60 and not [one for one in false if verdict(one) == "proved"]
