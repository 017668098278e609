import os
import re

import pytest
import warm
from course import NOTEBOOKS, ROOT, cells, run, tagged
from working import assert_curves_differ, work_through

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_saved_to_be_read_without_running(path):
    code = [cell for cell in cells(path) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "vnd.jupyter.widget" not in path.read_text(encoding="utf-8")
    for cell in code:
        assert cell.source.count("\n") < 30
        assert all(o.output_type != "error" and o.get("name") != "stderr" for o in cell.outputs)
        data = [output.get("data", {}) for output in cell.outputs]
        if re.search(r"td\.[lL]ab\(|plt\.show", cell.source):
            assert sum("image/png" in item for item in data) == 1
        for item in data:
            assert not re.search(r"Subs|Derivative|\\substack|\d\.\d", item.get("text/latex", ""))
    for cell in cells(path):
        if any(tagged(cell, tag) for tag in ("exercise", "hint")):
            assert cell.metadata.slideshow.slide_type == "skip"
        for link in re.findall(r"\]\(([^)]+\.ipynb)\)", cell.source):
            assert (path.parent / link).exists()


@each_notebook
def test_each_picture_has_a_description_and_one_is_the_cover(path):
    drawn = [
        c
        for c in cells(path)
        if any("image/png" in o.get("data", {}) for o in c.get("outputs", []))
    ]
    descriptions = {cell.metadata.get("alt", "") for cell in drawn}
    assert len(descriptions) == len(drawn) and min(map(len, descriptions)) > 100
    assert sum(tagged(cell, "cover") for cell in drawn) == 1


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_at_least_four_exercises_of_both_kinds(path):
    exercises = [cell.source for cell in cells(path) if tagged(cell, "exercise")]
    programs = sum("def " in source for source in exercises)
    assert len(exercises) >= 4 and 0 < programs < len(exercises)


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_every_prediction_is_answered_and_references_close_the_notebook(path):
    prose = [cell.source for cell in cells(path) if cell.cell_type == "markdown"]
    marks = re.findall(r"\*\*(Predict|Answer to the prediction)\.\*\*", " ".join(prose))
    assert marks and marks == ["Predict", "Answer to the prediction"] * (len(marks) // 2)
    assert prose[-1].startswith("## References") and prose[-1].count("\n- ") >= 2


@each_notebook
def test_no_lab_holds_a_run_at_an_earlier_time(path):
    for cell in cells(path):
        assert cell.source.count("td.film(") == cell.source.count("hold=False"), cell.source


def ends(control):
    if hasattr(control, "options"):
        return [("index", index) for index in range(len(control.options))]
    logarithmic = hasattr(control, "base")
    return [
        ("value", control.base**end if logarithmic else end) for end in (control.min, control.max)
    ]


@pytest.mark.slow
@each_notebook
def test_a_student_answers_and_moves_every_control(path):
    """With the cells of solutions too, it is worked through in test_exercises_are_earned.py."""
    names, all_cells = {"__name__": "__main__"}, cells(path)
    labs = work_through(all_cells, names, lambda cell: run(cell.source, names), student=True)
    assert len(labs) == sum("td.lab(" in c.source.lower() for c in all_cells if "outputs" in c) > 0
    assert next(iter(labs[0].controls.values())).description.startswith("CFL")
    for lab in labs:
        move_every_control(lab)
        lab.close()


def move_every_control(lab):
    for name, control in lab.controls.items():
        before = control.value
        for trait, end in ends(control) if name != "time" else ():
            setattr(control, trait, end)
            for index in (0, len(lab._positions) - 1):  # all the times, at both ends of the sweep
                for picture in lab._renderer.row(lab._values(index)).pictures:
                    assert not picture["error"], (lab, name, end, picture["verdict"])
                    assert not re.search(r"\b(nan|inf)\b", picture["verdict"]), picture["verdict"]
            assert lab.verdict
            assert_curves_differ(lab.figure)
        control.value = before


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="tools/flip_signs.py needs os.fork")
@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_a_flipped_sign_stops_every_derivation(path):
    done = warm.python(ROOT / "tools/flip_signs.py", path, "--first")
    assert done.returncode == 0, done.stderr
