"""Digests of the values of names, by which two Pythons can tell whether they hold the same data."""

import hashlib
from types import FunctionType, SimpleNamespace

import numpy as np
import sympy as sp

_DEPTH = 6


def digest(value: object) -> str:
    """Of an object that is neither data nor the notebook's own, only the type counts."""
    try:
        return hashlib.sha256(ascii(_plain(value, _DEPTH)).encode()).hexdigest()[:12]
    except Exception:  # a notebook may hold anything
        return ""


def digests(names: dict[str, object]) -> dict[str, str]:
    """IPython keeps the history of a notebook under the names that are left out."""
    own = [name for name in names if name not in ("In", "Out") and not name.startswith("_")]
    return {name: digest(names[name]) for name in own}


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
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, np.random.Generator):
        return [value.bit_generator.state]
    if isinstance(value, FunctionType) and value.__module__ == "__main__":
        return [value.__defaults__, *(cell.cell_contents for cell in value.__closure__ or ())]
    if isinstance(value, SimpleNamespace) or type(value).__module__ == "__main__":
        return list(getattr(value, "__dict__", {}).items())
    return []
