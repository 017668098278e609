"""Digests of the values of names, by which two Pythons can tell whether they hold the same data."""

import hashlib
import re
from collections import deque
from types import FunctionType, SimpleNamespace

import numpy as np
import sympy as sp

_DEPTH = 6
_HISTORY = r"In|Out|_+|_\d+|_i+\d*|_[iod]h|__\w+__"  # where IPython keeps that of a notebook


def digest(value: object) -> str:
    """Of an object that is neither data nor the notebook's own, only its repr counts."""
    try:
        return hashlib.sha256(ascii(_plain(value, _DEPTH)).encode()).hexdigest()[:12]
    except Exception:  # a notebook may hold anything
        return ""


def digests(names: dict[str, object]) -> dict[str, str]:
    return {
        name: digest(value) for name, value in names.items() if not re.fullmatch(_HISTORY, name)
    }


def _plain(value: object, depth: int) -> object:
    if depth == 0:
        return None
    if isinstance(
        value, int | float | complex | str | bytes | np.generic | sp.Basic | sp.MatrixBase
    ):
        return str(value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, set | frozenset):
        return sorted(ascii(_plain(part, depth - 1)) for part in value)
    return [type(value).__name__, *(_plain(part, depth - 1) for part in _parts(value))]


def _parts(value: object) -> list[object]:
    if isinstance(value, list | tuple | deque | np.ndarray):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, np.random.Generator):
        return [value.bit_generator.state]
    if isinstance(value, FunctionType) and value.__module__ == "__main__":
        return [value.__defaults__, *(cell.cell_contents for cell in value.__closure__ or ())]
    kind = value if isinstance(value, type) else type(value)
    if kind is SimpleNamespace or kind.__module__ == "__main__":
        return [item for item in getattr(value, "__dict__", {}).items() if item[0][:2] != "__"]
    return [re.sub(r" at 0x\w+", "", repr(value))]
