"""Widgets that are not labs, such as `interact`'s, as the outputs that they showed at the end."""

import html
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_output

from tdteach.labs.widget import LAB_MARK

from . import notebooks
from .notebooks import WIDGET, ExportError, Note

_STATE = "application/vnd.jupyter.widget-state+json"
_ENCLOSED = f"{LAB_MARK}inside another widget>"


def freeze(notebook: NotebookNode, path: Path, tell: bool) -> None:
    """Replace the widgets of a notebook that has just run. `tell` names what no longer moves."""
    models = notebook.metadata.get("widgets", {}).get(_STATE, {}).get("state", {})
    for number, cell in enumerate(notebook.cells, start=1):
        if cell.cell_type == "code":
            with notebooks.working_on(path, number) as note:
                say = note if tell else notebooks.unsaid
                cell.outputs = list(_frozen(cell.outputs, models, say))
                if tell and any(_holds_a_lab(output, models) for output in cell.outputs):
                    raise ExportError(
                        "a lab must be shown by itself, not inside another widget or a list"
                    )
    notebooks.without_widgets(notebook)


def _holds_a_lab(output: NotebookNode, models: NotebookNode) -> bool:
    """Whether it shows only the name of one of the notebook's labs, in place of that lab."""
    scenes = [model["state"].get("scene") for model in models.values()]
    names = [f"{LAB_MARK}{scene.get('title')}>" for scene in scenes if isinstance(scene, dict)]
    data = output.get("data", {})
    text = data.get("text/plain", "")
    return "image/png" not in data and any(name in text for name in [*names, _ENCLOSED])


def _frozen(
    outputs: list[NotebookNode], models: NotebookNode, note: Note
) -> Iterator[NotebookNode]:
    for output in outputs:
        data = output.get("data", {})
        if WIDGET not in data or data.get("text/plain", "").startswith(LAB_MARK):
            yield output
        elif "image/png" in data:  # it brings its own picture
            note("left out the controls of a widget: its picture is shown")
            yield output
        else:
            yield from _shown(data[WIDGET]["model_id"], models, note)


def _shown(name: str, models: NotebookNode, note: Note) -> Iterator[NotebookNode]:
    model = _model(name, models)
    kind, state = model.get("model_name", "closed").removesuffix("Model"), model.get("state", {})
    layout = _model(state.get("layout", ""), models).get("state", {})
    label, value = state.get("description", ""), _value(state)
    if layout.get("display") == "none" or layout.get("visibility") == "hidden":
        return
    if "tdlib-lab" in state.get("_dom_classes", []):
        yield new_output("display_data", {"text/plain": _ENCLOSED})
    elif kind == "Output":
        for output in _frozen(from_dict(state["outputs"]), models, note):
            if output.output_type == "error":
                note(f"a widget shows the error {output.ename}: {output.evalue}")
            yield output
    elif "children" in state:
        parts = zip_longest(state["children"], state.get("titles", []))
        for index, (child, title) in enumerate(parts):
            if kind in ("Accordion", "Stack") and index != state["selected_index"]:
                note(f"left out the closed parts of a widget ({kind})")
                continue
            if title:
                yield _words(title)
            yield from _shown(child, models, note)
    elif kind in ("HTML", "HTMLMath"):
        yield new_output("display_data", {"text/html": f"{html.escape(label)} {state['value']}"})
    elif kind == "Label":
        yield _words(f"{label} {state['value']}")
    elif kind == "Image" and state["format"] in ("png", "jpeg", "gif"):
        picture = f"image/{state['format']}"
        size = {side: int(state[side]) for side in ("width", "height") if state[side].isdigit()}
        content = model["buffers"][0]["data"]
        yield new_output("display_data", {picture: content}, metadata={picture: size})
    elif kind != "Password" and isinstance(value, str | float | int | list | tuple):
        note(f"left out the control {label or kind}, which needs Python: it stays at {value}")
        yield _words(f"{label or kind} = {value}")
    else:
        note(f"left out a widget ({kind}), which needs Python")


def _model(name: str, models: NotebookNode) -> NotebookNode:
    return models.get(name.removeprefix("IPY_MODEL_"), {})


def _words(text: str) -> NotebookNode:
    """As HTML, in which formulas are typeset."""
    return new_output("display_data", {"text/html": html.escape(text), "text/plain": text})


def _value(state: NotebookNode) -> object:
    if isinstance(state.get("index"), int):
        return state["_options_labels"][state["index"]]
    return state.get("value")
