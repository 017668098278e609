"""Students keep the notebooks that they have copied and answered. Those run on every later release.

The file holds the code cells of each notebook, and a right answer by the number of its cell.
"""

import json

import matplotlib.pyplot as plt
import pytest
from course import NOTEBOOKS, ROOT, assert_lab_answers, cells, run, solution_of, tagged

import tdlib as td

COPIES = json.loads((ROOT / "tests/promises/notebooks_836489b.json").read_text(encoding="utf-8"))


def as_copied(path):
    every = cells(path)
    code = [index for index, cell in enumerate(every) if cell.cell_type == "code"]
    exercises = [index for index in code if tagged(every[index], "exercise")]
    return {
        "code": [every[index].source for index in code],
        "answers": {str(code.index(index)): solution_of(every, index) for index in exercises},
    }


TODAY = [as_copied(path) for path in NOTEBOOKS]
# tests/notebooks runs a copy that is still today's notebook, with its answers and its labs.
# The first notebook is short, and runs here in any case.
TO_RUN = [name for name, copy in COPIES.items() if copy not in TODAY or name.startswith("00")]


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("name", TO_RUN)
def test_an_answered_copy_still_runs(name):
    labs, names, answers = [], {"__name__": "__main__"}, COPIES[name]["answers"]
    for number, source in enumerate(COPIES[name]["code"]):
        result = run(source, names)
        plt.close("all")
        if isinstance(result, td.Lab):
            labs.append(result)
        if str(number) in answers:
            assert run(answers[str(number)], names).ok, source
    assert labs and answers
    for lab in labs:
        assert_lab_answers(lab)
        lab.close()
