"""Sympy differentiates a Piecewise branch by branch, and so takes no notice of its jumps."""

import sympy as sp
from sympy.core.relational import Relational

from .prover.equality import same


def unnoticed(derivative: sp.Derivative) -> str | None:
    """Where this derivative may be taken across a jump, or None if it is safe."""
    function = derivative.expr
    for variable, count in derivative.variable_count:
        for stairs in function.atoms(sp.floor, sp.ceiling, sp.frac, sp.Mod):
            if stairs.has(variable):
                return f"at each step of {stairs}"
        if not function.has(sp.Piecewise):
            return None
        if function.has(sp.Integral) and function.doit().is_infinite:
            return "in an integral that does not converge"
        for _ in range(count):
            if place := _jump(function.doit(), variable):
                return place
            function = function.doit().diff(variable)
    return None


def _jump(function: sp.Expr, variable: sp.Symbol) -> str | None:
    tests = sorted((r for r in function.atoms(Relational) if r.has(variable)), key=str)
    for test in tests:
        place = f"at {test.lhs} = {test.rhs}"
        try:
            roots = sp.solveset(test.lhs - test.rhs, variable, sp.S.Complexes)
        except (NotImplementedError, ValueError):
            return place
        if not isinstance(roots, sp.FiniteSet):
            return place
        for root in roots:
            before, after = (_beside(function, tests, variable, root, side) for side in (-1, 1))
            if before is None or after is None or not same(before, after):
                return place
    return None


def _beside(
    function: sp.Expr, tests: list[Relational], variable: sp.Symbol, root: sp.Expr, side: int
) -> sp.Expr | None:
    """The value at the root of the branch that holds on one side of it."""
    decided = {}
    for test in tests:
        gap = test.lhs - test.rhs
        if same(gap.subs(variable, root), sp.S.Zero):
            slope = gap.diff(variable).subs(variable, root)
            if slope == 0:
                return None
            decided[test] = test.func(side * slope, 0)
    return function.xreplace(decided).subs(variable, root)
