"""Keeping a lab apart from the rest of the notebook, and from the lab that it replaces."""

from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType
from typing import Any

from IPython import get_ipython

_cells: dict[str, tuple[str, list[Any]]] = {}  # cell -> its latest run, and the labs made in it


def retire_earlier(lab: Any) -> None:
    """Close the labs from an earlier run of this cell: ipywidgets would keep them for ever."""
    kernel = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if kernel else {}
    cell = request.get("metadata", {}).get("cellId") or request.get("content", {}).get("code")
    if not cell:
        return
    run, labs = _cells.get(cell, ("", []))
    if run != request["header"]["msg_id"]:
        while labs:
            labs.pop().close()
    _cells[cell] = request["header"]["msg_id"], [*labs, lab]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def frozen(function: Any) -> Any:
    """A copy of a function that keeps the present meaning of the global names that it uses.

    Without it, a later cell that rebinds `line` or `problem` would change an earlier lab.
    """
    if not isinstance(function, FunctionType) or function.__module__.startswith("tdlib"):
        return function
    live = function.__globals__
    kept: dict[str, Any] = {
        name: live[name] for name in ("__builtins__", "__name__") if name in live
    }

    def copy(value: Any) -> Any:
        if hasattr(type(value), "cache_clear"):
            return cache(copy(value.__wrapped__))
        if not isinstance(value, FunctionType) or value.__globals__ is not live:
            return value
        for name in _names(value.__code__):
            if name in live and name not in kept:
                kept[name] = None  # a function may call itself
                kept[name] = copy(live[name])
        twin = FunctionType(
            value.__code__, kept, value.__name__, value.__defaults__, value.__closure__
        )
        twin.__kwdefaults__ = value.__kwdefaults__
        return twin

    return copy(function)
