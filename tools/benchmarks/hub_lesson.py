"""What a student does in a class: Run All, use a lab, and keep their work."""

import json
import zlib

import nbformat
from hub_kernel import Kernel, Widget
from hub_server import Hub
from hub_student import Student


def _check_pictures(row: bytes) -> None:
    """tdteach/labs/strokes.py gives the format."""
    data = zlib.decompress(row)
    pictures = json.loads(data[4 : 4 + int.from_bytes(data[:4], "little")])["pictures"]
    errors = {picture["verdict"] for picture in pictures if picture["error"]}
    assert pictures and not errors, f"a lab could not draw: {errors}"


def run_all(kernel: Kernel, notebook: nbformat.NotebookNode) -> None:
    for cell in notebook.cells:
        if cell.cell_type == "code":
            kernel.execute(cell.source)
    for widget in kernel.widgets.values():
        if scene := widget.get("scene"):
            _check_pictures(scene["row"])


def _control(kernel: Kernel) -> tuple[str, str]:
    """The ids of the first menu in a lab, and of that lab's view. Failing a menu, a slider's."""

    def children(box: str) -> list[str]:
        return [child.removeprefix("IPY_MODEL_") for child in kernel.widgets[box]["children"]]

    found = []
    for lab, widget in kernel.widgets.items():
        if "tdlib-lab" in widget.get("_dom_classes", []):
            bar, view = children(lab)
            for control in children(bar):
                if not {"tdlib-main", "tdlib-time"} & set(kernel.widgets[control]["_dom_classes"]):
                    found.append((control, view))
    assert found, "no lab of this notebook has a control that asks the kernel"
    return min(found, key=lambda pair: "index" not in kernel.widgets[pair[0]])


def _moved(control: Widget) -> dict[str, float]:
    if "index" in control:
        return {"index": int(control["index"] == 0)}
    return {"value": control["value"] + control["step"]}


def use_a_lab(kernel: Kernel) -> None:
    """Change a menu, then ask for the missing rows until the whole sweep has arrived."""
    control, view = _control(kernel)
    before = kernel.widgets[view]["scene"]["id"]
    kernel.tell(control, method="update", state=_moved(kernel.widgets[control]))
    scene = kernel.widgets[view]["scene"]
    assert scene["id"] != before, "the control brought no new picture"
    missing = set(range(len(scene["positions"])))
    while missing:
        request = {"scene": scene["id"], "rows": sorted(missing)}
        (reply,) = kernel.tell(view, method="custom", content=request)
        sent = reply.content.data.content
        assert sent.scene == scene["id"] and missing & set(sent.rows), sent
        for index, row in zip(sent.rows, reply.buffers, strict=True):
            _check_pictures(row)
            missing.discard(index)


def check_work_is_kept(hub: Hub, student: Student) -> None:
    """Edit a notebook, restart, then upgrade to a course in which it and another have changed."""
    edited, untouched = (path.name for path in sorted(hub.course.glob("*.ipynb"))[:2])
    folder, notebook = hub.home(student.name) / "course", student.read(edited)
    notebook.cells.append(nbformat.v4.new_markdown_cell(f"Notes of {student.name}"))
    student.save(edited, notebook)
    saved, server = (folder / edited).read_bytes(), hub.server(student.name)

    student.restart_server()
    assert not server.is_running(), "the server was not restarted"
    assert (folder / edited).read_bytes() == saved, "a restart changed the student's notebook"

    for name in edited, untouched:
        newer = nbformat.read(hub.course / name, 4)
        newer.cells.append(nbformat.v4.new_markdown_cell("A newer course"))
        nbformat.write(newer, hub.course / name)
    student.restart_server()
    assert (folder / edited).read_bytes() == saved, "an upgrade changed the student's notebook"
    assert student.read(edited).cells[-1].source == f"Notes of {student.name}"
    renewed = (folder / untouched).read_bytes() == (hub.course / untouched).read_bytes()
    assert renewed, "an upgrade did not renew the untouched notebook"
