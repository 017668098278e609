"""A scheme typed in stages, such as a predictor and a corrector, made into one equation."""

import sympy as sp

from tdlib.symbols import j, n, u

MAX_STAGES = 12


def without_stages(stages: list[sp.Expr]) -> sp.Expr:
    """Each stage but the last gives one intermediate value, which the later ones use."""
    if not stages:
        raise ValueError("the list of stages is empty")
    if len(stages) > MAX_STAGES:
        raise ValueError(f"the scheme has {len(stages)} stages; the limit is {MAX_STAGES}")
    stage, *later = stages
    if not later:
        return stage
    if sp.cancel(stage) == 0:  # it says at j − ½ what an earlier stage said at j + ½
        return without_stages(later)
    unknown = [value for value in stage.atoms(sp.Indexed) if _is_intermediate(value)]
    if len(unknown) != 1:
        raise ValueError(
            "each stage but the last must give one new value explicitly, such as w[j] or "
            f"u[j + 1/2, n + 1/2], from values written in u, j and n; {stage} = 0 holds "
            f"{len(unknown)} new values. A stage stands before those that use it"
        )
    (value,) = unknown
    weight = stage.diff(value)
    if weight.has(sp.Indexed):
        raise ValueError(f"the stage {stage} = 0 is nonlinear; a Scheme must be linear in u")
    formula = _collected(-stage.xreplace({value: 0}) / weight)

    def written_out(other: sp.Indexed) -> sp.Expr:
        shift = other.indices[0] - value.indices[0]
        alike = other.base == value.base and other.indices[1:] == value.indices[1:]
        return formula.subs(j, j + shift) if alike and shift.is_Integer else other

    return without_stages(
        [s.replace(lambda e: isinstance(e, sp.Indexed), written_out) for s in later]
    )


def _collected(formula: sp.Expr) -> sp.Expr:
    """With each value written once, if it is long. Otherwise each stage would double its length."""
    values = formula.atoms(sp.Indexed)
    if formula.count(sp.Indexed) <= 2 * len(values):
        return formula
    return sp.expand_mul(formula).collect(values, sp.expand)


def _is_intermediate(value: sp.Indexed) -> bool:
    if value.base != u or len(value.indices) != 2:
        return True
    return not ((value.indices[0] - j).is_Integer and (value.indices[1] - n).is_Integer)
