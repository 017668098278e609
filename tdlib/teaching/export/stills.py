"""Widgets that are not labs, such as `interact`'s, as the outputs that they showed at the end."""

from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_output

from . import notebooks
from .notebooks import WIDGET, Note

_STATE = "application/vnd.jupyter.widget-state+json"
_TEXTS = {"HTMLModel": "text/html", "HTMLMathModel": "text/html", "LabelModel": "text/plain"}


def freeze(notebook: NotebookNode, path: Path, tell: bool) -> None:
    """Replace the widgets of a notebook that has just run. `tell` names what no longer moves."""
    models = notebook.metadata.get("widgets", {}).get(_STATE, {}).get("state", {})
    for number, cell in enumerate(notebook.cells, start=1):
        if cell.cell_type == "code":
            with notebooks.working_on(path, number) as note:
                cell.outputs = list(_frozen(cell.outputs, models, note if tell else lambda _: None))
    notebooks.without_widgets(notebook)


def _frozen(
    outputs: list[NotebookNode], models: NotebookNode, note: Note
) -> Iterator[NotebookNode]:
    for output in outputs:
        data = output.get("data", {})
        if WIDGET not in data or "<lab: " in data.get("text/plain", ""):
            yield output
        elif "image/png" in data:  # it brings its own picture
            note("left out the controls of a widget: its picture is shown")
            yield output
        else:
            yield from _shown(data[WIDGET]["model_id"], models, note)


def _shown(name: str, models: NotebookNode, note: Note) -> Iterator[NotebookNode]:
    model = models.get(name.removeprefix("IPY_MODEL_"), {})
    kind, state = model.get("model_name", "closed"), model.get("state", {})
    if "tdlib-lab" in state.get("_dom_classes", []):
        yield new_output("display_data", {"text/plain": "<lab: inside another widget>"})
    elif kind == "OutputModel":
        yield from _frozen(from_dict(state["outputs"]), models, note)
    elif "children" in state:
        titles = state.get("titles", [])
        for index, child in enumerate(state["children"]):
            if index < len(titles) and titles[index]:
                yield new_output("display_data", {"text/plain": titles[index]})
            yield from _shown(child, models, note)
    elif kind in _TEXTS:
        yield new_output("display_data", {_TEXTS[kind]: state["value"]})
    elif kind == "ImageModel" and state["format"] in ("png", "jpeg", "gif"):
        yield new_output("display_data", {f"image/{state['format']}": model["buffers"][0]["data"]})
    elif (value := _value(state)) is not None:
        label = state.get("description") or kind.removesuffix("Model")
        note(f"left out the control {label}, which needs Python: it stays at {value}")
        yield new_output("display_data", {"text/plain": f"{label} = {value}"})
    else:
        note(f"left out a widget ({kind.removesuffix('Model')}), which needs Python")


def _value(state: NotebookNode) -> object:
    if isinstance(state.get("index"), int):
        return state["_options_labels"][state["index"]]
    return state.get("value")
