"""Students keep their copies of the first notebooks. Their code must run on every later release."""

import json
import linecache

import matplotlib.pyplot as plt
import pytest
from course import ROOT, assert_lab_answers

import tdlib as td

CODE = json.loads((ROOT / "tests/promises/notebooks_version_1.json").read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("name", CODE)
def test_a_copied_notebook_still_runs(name, tmp_path, monkeypatch):
    labs, names = [], {"__name__": "__main__"}
    build = td.Lab.__init__
    monkeypatch.setattr(td.Lab, "__init__", lambda s, *a, **k: labs.append(s) or build(s, *a, **k))
    for number, source in enumerate(CODE[name]):
        file = tmp_path / f"cell_{number}.py"  # as in a notebook, td.verify can read its own call
        file.write_text(source, encoding="utf-8")
        exec(compile(source, str(file), "exec"), names)
        plt.close("all")
    linecache.clearcache()
    assert labs
    for lab in labs:
        assert_lab_answers(lab)
        lab.close()
