import codecs
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from course import NOTEBOOKS, ROOT, cells, python, tagged
from exports import exported, save, tdlib
from jupyterlab_driver import expect
from nbformat.v4 import new_code_cell, new_markdown_cell

from tdteach.publish import markup

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
MARKUP = "</script><img src=x onerror=document.title=1> & <i>"


@pytest.fixture(scope="module")
def student(tmp_path_factory):
    return exported("student", ROOT / "notebooks", tmp_path_factory.mktemp("student"))


@pytest.mark.slow
@pytest.mark.xdist_group("student")
@each_notebook
def test_the_student_edition_holds_no_solution(student, path):
    original, edition = cells(path), cells(student / path.name)
    kept = [cell for cell in original if not tagged(cell, "solution")]
    assert [cell.source for cell in edition if cell.source] == [cell.source for cell in kept]
    assert any(not cell.source for cell in edition)

    def shown(some):
        outputs = [output for cell in some for output in cell.get("outputs", [])]
        return [output.get("text") or output.data["text/plain"] for output in outputs]

    assert shown(edition) == shown(kept)
    text = (student / path.name).read_text(encoding="utf-8")
    assert "Solution</summary>" not in text and "vnd.jupyter.widget" not in text


def test_a_lecturers_own_file(tmp_path, offline):
    lab = f"""import matplotlib.pyplot as plt, tdlib as td
from ipywidgets import IntSlider
text = {MARKUP!r}
k, n = IntSlider(max=2, description=text), IntSlider(description=text)
td.Lab(plt.figure(), lambda k, n: text, text, k=k, n=n)"""
    secret = new_code_cell("print(6 * 7)", metadata={"tags": ["solution"]})
    secret.outputs = [nbformat.v4.new_output("stream", text="42")]
    file = save(
        tmp_path / "in/Équations d'été #1.ipynb", new_markdown_cell(f"# {MARKUP}"), lab, secret
    )
    saved = json.loads(file.read_text(encoding="utf-8"))
    saved["metadata"]["kernelspec"] = {"name": "another-machine", "display_name": "Mine"}
    saved["metadata"]["widgets"] = {"application/vnd.jupyter.widget-state+json": {"state": {}}}
    file.write_bytes(codecs.BOM_UTF8 + json.dumps(saved, indent=1).replace("\n", "\r\n").encode())

    edition = exported("student", file.parent, tmp_path / "student") / file.name
    assert cells(edition)[2].source == "" and cells(edition)[2].outputs == []
    assert "widget-state" not in edition.read_text(encoding="utf-8")
    offline.goto((exported("site", file.parent, tmp_path / "site") / "index.html").as_uri())
    offline.get_by_text(MARKUP).click()
    expect(offline.locator("output")).to_have_text(MARKUP)
    expect(offline.locator(".lab label")).to_contain_text(MARKUP)
    assert offline.title() == MARKUP


def test_headings_titles_and_a_lab_in_a_box(tmp_path):
    save(tmp_path / "in/a.ipynb", new_markdown_cell("```\n# a comment\n```\n\n# Top"))
    page = (exported("site", tmp_path / "in", tmp_path / "out") / "a.html").read_text("utf-8")
    assert "<title>Top</title>" in page and 'id="Top"' in page
    save(tmp_path / "in/a.ipynb", "import ipywidgets, tdlib\nipywidgets.VBox([tdlib.lab()])")
    done = tdlib("export", "site", tmp_path / "in", tmp_path / "out")
    assert "a.ipynb, cell 1: a lab must be shown by itself" in done.stderr


@pytest.mark.parametrize("kind", ["site", "slides", "student"])
def test_a_failed_export_names_the_cell_and_writes_nothing(tmp_path, kind):
    save(tmp_path / "in/a.ipynb", "1")
    save(tmp_path / "in/b.ipynb", new_markdown_cell("text"), "1 / 0")
    done = tdlib("export", kind, tmp_path / "in", tmp_path / "out")
    assert done.returncode == 1 and "b.ipynb, cell 2: ZeroDivisionError" in done.stderr
    assert "Traceback" not in done.stderr and not (tmp_path / "out").exists()


def test_the_kernel_does_not_write_on_the_terminal(tmp_path):
    noise = "import atexit, os\nfor fd in 1, 2: atexit.register(os.write, fd, b'Traceback')"
    unflushed = "file = open('kept.txt', 'w'); file.write('kept'); atexit.register(file.close)"
    source = save(tmp_path / "a.ipynb", noise, unflushed)
    done = python("-m", "tdlib", "export", "student", source, tmp_path / "out")  # to Python's exit
    assert done.stderr == "[1/1] a.ipynb\n" and "Traceback" not in done.stdout
    assert (tmp_path / "kept.txt").read_text() == "kept"  # the kernel ends in an orderly way


@pytest.mark.parametrize("where", ["before cell 1", "cell 2"])
def test_a_kernel_that_dies_is_reported_in_one_line(tmp_path, where):
    crash = "import os; os.write(2, b'no memory\\n'); import time; time.sleep(1); os._exit(1)"
    save(tmp_path / "in/a.ipynb", "1", crash)
    if where == "before cell 1":
        (tmp_path / "in/ipykernel_launcher.py").write_text(crash)
    done = tdlib("export", "student", tmp_path / "in", tmp_path / "out")
    assert done.returncode == 1 and done.stderr.splitlines()[1:] == [
        f"Nothing was written. a.ipynb, {where}: the kernel stopped. Its last line: no memory"
    ]


@pytest.mark.parametrize("losses", [1, 100])
def test_a_kernel_that_loses_its_port_is_started_again(tmp_path, losses):
    source = save(tmp_path / "in/a.ipynb", "6 * 7").parent
    (source / "ipykernel_launcher.py").write_text(f"""import os, sys
with open("starts", "a") as file:
    file.write("x")
if os.path.getsize("starts") <= {losses}:
    sys.exit("zmq.error.ZMQError: Address already in use")
from ipykernel.kernelapp import launch_new_instance
launch_new_instance()""")
    done = tdlib("export", "student", source, tmp_path / "out")
    if losses == 1:
        assert cells(tmp_path / "out/a.ipynb")[0].outputs[0].data["text/plain"] == "42"
    else:
        assert done.returncode == 1 and done.stderr.endswith("Address already in use\n")


def test_output_that_arrives_late_is_kept(tmp_path):
    late = """import sys, time
sys.stdout.flush = sys.stderr.flush = lambda: None  # the cell ends before its output has left
get_ipython().kernel.iopub_thread.schedule(lambda: time.sleep(6))
6 * 7"""
    out = exported("student", save(tmp_path / "a.ipynb", late), tmp_path / "out")
    assert [o.data["text/plain"] for o in cells(out / "a.ipynb")[0].outputs] == ["42"]


BUSY = """import time
from nbclient.output_widget import OutputWidget
from tdteach.publish.commands import main, notebooks
send = OutputWidget.send
OutputWidget.send = lambda *words: (time.sleep(1), send(*words))
notebooks.CELL_SECONDS = 10**6  # a reply that goes unnoticed is now never read
main()"""


def test_a_reply_that_comes_while_a_widget_is_answered_is_noticed(tmp_path):
    cell = """import time, ipywidgets
display(out := ipywidgets.Output())
with out:
    print(6 * 7, flush=True)
time.sleep(0.3)"""
    source = save(tmp_path / "a.ipynb", cell)
    python("-c", BUSY, "export", "student", source, tmp_path / "out", timeout=120)
    assert [output.text for output in cells(tmp_path / "out/a.ipynb")[0].outputs] == ["42\n"]


@pytest.mark.parametrize(
    ("cell", "limit", "reason"),
    [("while True: pass", 5, "no answer in 5 s\n"), ("input()", 300, "StdinNotImplementedError")],
)
def test_a_cell_that_would_never_end_is_named(tmp_path, cell, limit, reason):
    hurried = f"from tdteach.publish.commands import *; notebooks.CELL_SECONDS = {limit}; main()"
    path = save(tmp_path / "a.ipynb", new_markdown_cell("text"), cell)
    done = python("-c", hurried, "export", "student", path, tmp_path / "out")
    assert done.stderr.startswith(f"[1/1] a.ipynb\nNothing was written. a.ipynb, cell 2: {reason}")
    assert done.stderr.count("\n") == 2


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_ends_an_export_and_its_kernel(tmp_path):
    wait = "import os, time\nos.mkdir(f'{os.getpid()}.pid')\ntime.sleep(200)"
    source = save(tmp_path / "a.ipynb", wait)
    command = [sys.executable, "-m", "tdlib", "export", "student", source, tmp_path / "out"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background ignores Ctrl-C, and the command would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as export:
        while not (started := list(tmp_path.glob("*.pid"))):
            assert export.poll() is None
            time.sleep(0.1)
        export.send_signal(signal.SIGINT)
        assert export.communicate(timeout=100)[1] == "[1/1] a.ipynb\nInterrupted.\n"
    assert export.returncode == 1 and not (tmp_path / "out").exists()
    with pytest.raises(ProcessLookupError):
        os.kill(int(started[0].stem), 0)  # signal 0 only asks whether it is there


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "not a valid notebook"), (b"[1]", "not a valid notebook"), (b'"\xe9"', "not UTF-8")],
)
def test_a_file_that_is_no_notebook(tmp_path, content, message):
    (tmp_path / "bad.ipynb").write_bytes(content)
    done = tdlib("export", "site", tmp_path, tmp_path / "out")
    assert done.returncode == 1 and f"bad.ipynb is {message}" in done.stderr


def test_a_site_from_the_student_edition_shows_no_answer(tmp_path):
    roles = [("solution", "print(6 * 7)"), ("check", "known = 6 * 7"), ("check", "print(6 * 9)")]
    source = save(
        tmp_path / "a.ipynb",
        *(new_code_cell(code, metadata={"tags": [tag]}) for tag, code in roles),
    )
    site = exported("site", exported("student", source, tmp_path / "student"), tmp_path / "site")
    shown = markup.parsed((site / "a.html").read_text("utf-8")).select("main pre")
    assert [part.get_text().strip() for part in shown] == ["print(6 * 9)", "54"]


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_without_a_clone(tmp_path, route):
    source, target = tmp_path / "source", tmp_path / "target"
    for name in ("tdlib", "tdteach", "notebooks"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = ["--no-deps", "--no-build-isolation", "--no-index"]
    if route == "wheel":
        assert python("-m", "pip", "wheel", *pip, "-w", tmp_path, source).returncode == 0
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in (["init"], ["add", "."], ["commit", "-m", "The course"]):
            subprocess.run([*git, *words], check=True, capture_output=True)
        package = f"git+{source.as_uri()}"
    assert python("-m", "pip", "install", *pip, "--target", target, package).returncode == 0
    assert str(target) in python("-c", "import tdlib; print(tdlib.__file__)", cwd=target).stdout
    assert python("-m", "tdlib", "copy", tmp_path / "course", cwd=target).returncode == 0
    for path in NOTEBOOKS:
        assert (tmp_path / "course" / path.name).read_bytes() == path.read_bytes()
    assert not {"view.js", "lab.js", "slides.css", "frame.html"} - {
        p.name for p in target.rglob("*")
    }
    assert (target / "share/jupyter/lab/settings/overrides.d/tdlib.json").exists()
    assert (target / "etc/jupyter/jupyter_server_config.d/tdlib.json").exists()
