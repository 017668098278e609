"""A lecturer's own notebook: what JupyterLab shows reaches the export, or the command names it."""

import base64
import json
import os
import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from course import cells
from exports import exported, picture, save, tdlib, typeset
from jupyterlab_driver import expect
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from tdteach.publish import markup

each_kind = pytest.mark.parametrize("kind", ["site", "slides"])

INTERACT = """import matplotlib.pyplot as plt
from ipywidgets import interact
@interact(k=(1, 5))
def draw(k):
    plt.plot([0, k])
    plt.show()
    print("k is", k)"""
PLAYER = """import matplotlib.pyplot as plt
from IPython.display import HTML
from matplotlib.animation import FuncAnimation
figure = plt.figure(figsize=(2, 1))
film = FuncAnimation(figure, lambda k: figure.suptitle(k), 3)
plt.close()
HTML(film.to_jshtml())"""
# As to_html5_video() writes it, which needs ffmpeg.
VIDEO = """HTML('''<video width="200" height="100" controls autoplay loop>
<source type="video/mp4" src="data:video/mp4;base64,AAAA
BBBB">Your browser does not support the video tag.</video>''')"""
STYLED = """HTML('''<style>p { color: rgb(1, 2, 3) }</style><p>framed</p>
<script>try { parent.document.title = "changed" } catch {}</script>''')"""


@pytest.fixture
def screen():
    return {"viewport": {"width": 1280, "height": 720}}


def dot(path, width):
    path.parent.mkdir(parents=True, exist_ok=True)
    plt.imsave(path, np.zeros((2, width)))
    return {"image/png": base64.b64encode(path.read_bytes()).decode()}


def spoken(source, make=new_markdown_cell):
    return make(source, metadata={"slideshow": {"slide_type": "notes"}})


def everything_in(folder):
    return b"".join(file.read_bytes() for file in folder.rglob("*") if file.is_file())


def notes(kind, source, out):
    done = tdlib("export", kind, source, out)
    assert done.returncode == 0, done.stderr
    return done.stderr.splitlines()[1:]


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("<div>\nIf $0<a<1$ then $b>0$.\n</div>", "If $0<a<1$ then $b>0$."),
        ("<details><summary>Hint</summary>\nIf $0<a<1$ so\n</details>", "Hint\nIf $0<a<1$ so"),
        ("$a_1 * b_2 * c$ and $\\{x\\}$", "$a_1 * b_2 * c$ and $\\{x\\}$"),
        ("$$\na\n- b \\\\\n= c\n$$", "$$\na\n- b \\\\\n= c\n$$"),
        ("\\begin{align}a&<b\\\\\n\nc\\end{align}", "\\begin{align}a&<b\\\\\n\nc\\end{align}"),
        ("\\\\(a<b\\\\)", "\\(a<b\\)"),
        ("$x \\text{ if $y<z$}$", "$x \\text{ if $y<z$}$"),
        ("| a |\n|--|\n| $|x|<b$ |", "$|x|<b$"),
        ("`$` and *this* and `$`", "$ and this and $"),
        ("```\n$a\n```\n*b* $c<d$", "b $c<d$"),
        ("    '\\\\(a\\\\)' $b<c$", "'\\\\(a\\\\)' $b<c$"),
        ("5\\$ *or* 6\\$", "5\\$ or 6\\$"),
        ("5$\n\n*or* 6$", "5$\nor 6$"),
    ],
)
def test_formulas_are_taken_out_before_the_html_is_read(source, text):
    assert text in markup.from_markdown(source, pytest.fail).get_text()


@pytest.mark.parametrize(
    "table",
    [
        "- list\n\n  | a | b |\n  |--|--|\n  | 1 | 2 |",
        "> | a | b |\n> |--|--|\n> | 1 | 2 |",
        "a | b\n--|--\n| 1 | 2 |",
        "| a | b |\n|--|--|\n| 1 | 2 | 3",
    ],
)
def test_tables_as_people_type_them(table):
    soup = markup.from_markdown(table, pytest.fail)
    assert [cell.get_text() for cell in soup.find_all(["th", "td"])] == ["a", "b", "1", "2"]


def test_an_unknown_tag_takes_no_text_with_it():
    said = []
    assert "and more" in markup.from_markdown("A List<int> and more", said.append).get_text()
    assert said == ["left out the HTML tag <int>"]


def test_outputs_keep_their_order_and_size(tmp_path, offline):
    dot(tmp_path / "dot.png", 3)
    source = save(
        tmp_path / "a.ipynb",
        "from IPython.display import *\nfor k in 1, 2: print(k); display(HTML(f'figure {k}'))",
        r"print('0%\rabc\b\bX')",
        "len?",
        """display(Image("dot.png", height=40), SVG('<svg width="7" height="7"><g/></svg>'))""",
    )
    typeset(offline, exported("site", source, tmp_path / "out") / "a.html")
    shown = [text.strip() for text in offline.locator(".output").all_inner_texts()]
    assert shown[:5] == ["1", "figure 1", "2", "figure 2", "aX"] and "Signature" in shown[5]
    assert offline.locator("img").evaluate_all("all => all.map(one => one.height)") == [40, 7]


@pytest.mark.parametrize("kind", ["site", "student"])
def test_what_a_widget_hides_stays_hidden(tmp_path, kind):
    widgets = """import ipywidgets as w
word = "sec" + "ret"
w.VBox([w.Password(word), w.HTML(word, layout={"display": "none"}), w.Accordion([w.HTML(word)]),
        w.Stack([w.HTML(word), w.Label("sh" + "own")], selected_index=1)])"""
    said = notes(kind, save(tmp_path / "a.ipynb", widgets), tmp_path / "out")
    written = next((tmp_path / "out").glob("a.*")).read_text("utf-8")
    assert "secret" not in written + "".join(said) and " shown" in written


def test_slides_as_lecturers_mark_them(tmp_path, offline):
    def cell(kind, source, make=new_markdown_cell):
        return make(source, metadata={"slideshow": {"slide_type": kind}})

    source = save(
        tmp_path / "a.ipynb",
        cell("skip", r"Private. $\newcommand{\R}{\mathbb{R}}$"),
        cell("slide", "<center><h1>First</h1></center>"),
        cell("fragment", "x = 1", new_code_cell),
        cell("-", "<center>$\\R$</center>\nplain <b>bold</b> end"),
        cell("subslide", "<a id='s'></a>\n\n## Second"),
    )
    typeset(offline, exported("slides", source, tmp_path / "out") / "a.html")
    offline.wait_for_selector(".reveal.ready")
    assert offline.locator(".title").all_text_contents() == ["First", "Second"]
    assert "Private" not in offline.content()
    sentence = offline.locator("p", has_text="plain bold end")
    expect(sentence).to_be_hidden()
    offline.keyboard.press("Space")
    expect(sentence).to_be_visible()
    expect(offline.locator("section [data-c='211D']")).to_be_visible()


@each_kind
def test_prose_keeps_its_pictures_colours_and_formulas(tmp_path, offline, kind):
    attached = dot(tmp_path / "in/figures/schéma 1.png", 3)
    dot(tmp_path / "above.png", 4)
    (tmp_path / "in/a.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="5"/>')
    prose = new_markdown_cell(
        "![](<figures/schéma 1.png>) ![](figures/sch%C3%A9ma%201.png) ![](../above.png) ![](a.svg)"
        ' <img src="attachment:é.png"> ![](attachment:é.png)\n\n'
        '<div style="color: white; background: #123">\nIf $0<a<1$ then so.\n</div>\n\n'
        '<span style="display:none">secret</span> $\\href{javascript:alert(1)}{x}$',
        attachments={"é.png": attached},
    )
    source = save(tmp_path / "in/a.ipynb", prose, new_raw_cell("<b>raw</b>"))
    lost = ["a.ipynb, cell 1: left a.svg out of the notebook: hand it out beside it"]
    assert notes(kind, source, tmp_path / "out") == (lost if kind == "site" else [])
    typeset(offline, tmp_path / "out/a.html")
    widths = offline.locator("img").evaluate_all("all => all.map(one => one.naturalWidth)")
    assert widths == [3, 3, 4, 5, 3, 3]
    box = offline.locator("div[style*='color: white']")
    expect(box).to_have_css("background-color", "rgb(17, 34, 51)")
    expect(box).to_contain_text("then so.")
    expect(box.locator("mjx-container")).to_be_visible()
    expect(offline.get_by_text("secret")).to_be_hidden()
    expect(offline.locator("pre", has_text="<b>raw</b>")).to_be_visible()
    assert offline.locator("a[href^=javascript]").count() == 0


@each_kind
def test_widgets_players_and_films(tmp_path, offline, kind):
    headed = [[new_markdown_cell("# A"), code] for code in (PLAYER, INTERACT, VIDEO, STYLED)]
    source = save(tmp_path / "a.ipynb", *sum(headed, []))
    assert notes(kind, source, tmp_path / "out") == [
        "a.ipynb, cell 4: left out the control k, which needs Python: it stays at 3"
    ]
    typeset(offline, tmp_path / "out/a.html")
    player = offline.frame_locator("iframe >> nth=0")
    expect(player.locator("img")).to_have_attribute("src", re.compile("^data:"))
    first = player.locator("img").get_attribute("src")
    player.get_by_title("Next frame").click()
    expect(player.locator("img")).not_to_have_attribute("src", first)
    if kind == "slides":
        expect(offline.locator("iframe:focus")).to_have_count(0)
        offline.wait_for_function("document.activeElement === document.body")
        offline.keyboard.press("PageDown")
    expect(offline.locator("pre", has_text="k is 3")).to_be_visible()
    expect(offline.get_by_alt_text("Figure")).to_be_visible()
    assert offline.locator("video[controls] source[src^='data:video/mp4']").count() == 1
    framed = offline.frame_locator("iframe >> nth=1").get_by_text("framed")
    expect(framed).to_have_css("color", "rgb(1, 2, 3)")
    assert offline.title() == "A"


@each_kind
def test_what_is_left_out_is_named(tmp_path, kind):
    (tmp_path / "grades.csv").write_text("secret")
    raw = "from IPython.display import *\ndisplay({}, raw=True)".format
    losses = [
        (new_markdown_cell("![](gone.png)"), "gone.png"),
        (spoken("Smile"), "speaker notes"),
        (new_markdown_cell(r"See \eqref{gone}."), r"\eqref{gone}: no equation has that label"),
        (new_markdown_cell("![](grades.csv)"), "grades.csv"),
        (new_markdown_cell("![](attachment:gone.png)"), "attachment:gone.png"),
        (new_markdown_cell("![](https://example.org/a.png)"), "only with a network"),
        (new_markdown_cell("[data](data.csv)"), "data.csv"),
        (new_markdown_cell("[next](b.ipynb)"), "b.ipynb"),
        (new_markdown_cell("```mermaid\ngraph LR\n```"), "Mermaid"),
        (new_markdown_cell("<script>alert(1)</script>"), "<script>"),
        (new_markdown_cell("<p style='background: url(a.png)'>a</p>"), "style"),
        (raw({"application/vnd.vega.v5+json": {}, "text/plain": "chart"}), "vega"),
        ("Javascript('1')", "application/javascript"),
        ("IFrame('film.html', 100, 100)", "film.html"),
        ("HTML('<script src=https://example.org/a.js></script>')", "example.org/a.js"),
        ("HTML('<style></style>$x$')", "not typeset"),
        ("import ipywidgets\nipywidgets.Button()", "Button"),
        ("import ipywidgets\n_ = ipywidgets.interact(lambda: 1 / 0)", "ZeroDivisionError"),
        ("%%html\n<style>p { color: red }</style>", "style sheet"),
        ("import tdlib\ntdlib.lab(cells=25)", "cells = 25"),
    ]
    source = save(tmp_path / "a.ipynb", *(cell for cell, _ in losses))
    said = notes(kind, source, tmp_path / "out")
    for number, (_, words) in enumerate(losses, start=1):
        assert any(line.startswith(f"a.ipynb, cell {number}: ") and words in line for line in said)
    assert base64.b64encode(b"secret") not in everything_in(tmp_path / "out")


@pytest.mark.parametrize("kind", ["student", "site"])
def test_a_notebook_takes_its_pictures_along(tmp_path, offline, kind):
    attached = dot(tmp_path / "in/figures/schéma.png", 3)
    prose = '![a](figures/schéma.png "b") <img src="figures/schéma.png">\n\n![c][d]\n\n[d]: {}'
    source = save(tmp_path / "in/a.ipynb", new_markdown_cell(prose.format("figures/schéma.png")))
    assert notes(kind, source, tmp_path / "out") == []
    if kind == "site":
        with typeset(offline, tmp_path / "out/a.html").expect_download() as download:
            offline.get_by_text("Download the notebook").click()
        download.value.save_as(tmp_path / "out/a.ipynb")
    (cell,) = cells(tmp_path / "out/a.ipynb")
    shown = markup.from_markdown(cell.source, pytest.fail).find_all("img")
    assert [cell.attachments[i["src"].removeprefix("attachment:")] for i in shown] == [attached] * 3


def test_nbgrader_solutions_are_not_handed_out(tmp_path):
    saved = nbformat.v4.new_output("stream", text="secret")
    answer = {"nbgrader": {"solution": True}}
    source = save(
        tmp_path / "in/a.ipynb",
        "print('start')",
        "def f():\n    ### BEGIN SOLUTION\n    return 'secret'\n    ### END SOLUTION\n\nf()",
        "assert f()\n### BEGIN HIDDEN TESTS\nassert f() == 'secret'\n### END HIDDEN TESTS",
        new_code_cell("print('secret')", metadata=answer),
        new_markdown_cell(
            "Why?\n=== BEGIN MARK SCHEME ===\n![](attachment:secret.png)\n=== END MARK SCHEME ===",
            attachments={"secret.png": dot(tmp_path / "dot.png", 3)},
        ),
        new_markdown_cell("The secret.", metadata=answer),
        new_code_cell("### BEGIN HIDDEN TESTS\n1\n### END HIDDEN TESTS", outputs=[saved]),
        "# BEGIN SOLUTIONS\n'secret'\n# END SOLUTIONS",
        "### Begin Solution\n'secret'\n### End Solution",
        new_markdown_cell("We begin solution two."),
        new_code_cell(
            "# Write your answer here.\nraise NotImplementedError\n'secret'", metadata=answer
        ),
        new_markdown_cell("*Write your answer here.*\n\nThe secret.", metadata=answer),
        "print('end')",
    )
    edition = exported("student", source, tmp_path / "out") / "a.ipynb"
    assert "secret" not in edition.read_text("utf-8")
    assert [cell.source for cell in cells(edition)[1:3]] == [
        "def f():\n    # Write your answer here.\n    raise NotImplementedError\n\nf()",
        "assert f()",
    ]
    printed = [output.text for cell in cells(edition) for output in cell.get("outputs", [])]
    assert printed == ["start\n", "end\n"]
    assert "start" in (exported("site", edition, tmp_path / "site") / "a.html").read_text("utf-8")


@pytest.mark.parametrize("kind", ["site", "slides", "student"])
def test_speaker_notes_reach_no_student(tmp_path, kind):
    source = save(
        tmp_path / "a.ipynb",
        spoken(r"# Whispered $\newcommand{\R}{\mathbb{R}} \text{whispered}$"),
        spoken("print('whispered')", new_code_cell),
        new_markdown_cell('# Aloud $\\R$\n\n<aside class="notes">\n\nWhispered.\n\n</aside>'),
    )
    said = notes(kind, source, tmp_path / "out")
    assert said == [f"a.ipynb, cell {number}: left out speaker notes" for number in (1, 2, 3)]
    written = everything_in(tmp_path / "out")
    assert b"hispered" not in written and b"Aloud" in written
    assert rb"\mathbb{R}" in next((tmp_path / "out").glob("a.*")).read_bytes()


def test_mistyped_tags_are_named_and_solutions_are_counted(tmp_path):
    removed = ["Solution", "solutions", "soluton", "solutoin", "solution "]
    kept = ["evolution", "resolution", "no-solution", "answer"]
    made = [new_markdown_cell(f"<{tag}>", metadata={"tags": [tag]}) for tag in removed + kept]
    done = tdlib("export", "student", save(tmp_path / "a.ipynb", *made), tmp_path / "out")
    left = [cell.source for cell in cells(tmp_path / "out/a.ipynb")]
    assert left == ["", *(f"<{tag}>" for tag in kept)]
    assert "a.ipynb: removed the solutions of 5 cells." in done.stdout
    named = re.findall(r'(took|kept) the .*?tag "(.*?)"', done.stderr)
    assert named == [*(("took", tag) for tag in removed[1:]), *(("kept", tag) for tag in kept[2:])]
    for kind in ("site", "slides"):
        shown = tdlib("export", kind, tmp_path / "a.ipynb", tmp_path / kind)
        assert "This shows the solutions of 5 cells." in shown.stdout


def test_what_only_looks_like_a_solution_is_named(tmp_path):
    prose = ["<details><summary><b>Solution</b></summary>42</details>", "<!-- 42 -->", "A solution"]
    source = save(tmp_path / "a.ipynb", "y = 42  # SOLUTION", *map(new_markdown_cell, prose))
    assert notes("student", source, tmp_path / "out") == [
        f'a.ipynb, cell {number}: kept what follows "{mark}", which students can read'
        for number, mark in enumerate(["# SOLUTION", "<summary><b>Solution", "<!--"], start=1)
    ]


@pytest.mark.parametrize("kind", ["site", "student"])
def test_files_that_the_code_needs_are_named(tmp_path, kind):
    source = save(
        tmp_path / "in/a.ipynb",
        "import helper, numpy, tdlib",
        "numpy.loadtxt('../data é.csv')",
        "open('own.txt', 'w').write('1'); open('own.txt').read()",
    )
    (tmp_path / "in/helper.py").write_text("x = 1")
    (tmp_path / "data é.csv").write_text("1")
    for _ in range(2):  # the second time, Python reads helper.py's cache
        assert notes(kind, source, tmp_path / "out") == [
            f"a.ipynb, cell {number}: left {Path(file)} out of the notebook, whose code reads it: "
            "hand it out beside it"
            for number, file in [(1, "helper.py"), (2, "../data é.csv")]
        ]
    assert b"tdlib_files_read" not in everything_in(tmp_path / "out")


def test_a_macro_outlives_the_solution_that_defines_it(tmp_path):
    hidden = r"""$\newcommand{\R}{\mathbb{R}} \newcommand{\norm}[1]{\|{#1}\|_\R}
        \def\result{secret} \result = 42$"""
    solution = new_markdown_cell(hidden, metadata={"tags": ["solution"]})
    source = save(tmp_path / "a.ipynb", solution, new_markdown_cell(r"$\norm{u} \Rightarrow$"))
    edition = exported("student", source, tmp_path / "out") / "a.ipynb"
    nbformat.validate(nbformat.read(edition, 4))
    assert [cell.source for cell in cells(edition)[:2]] == [
        r"$\newcommand{\R}{\mathbb{R}} \newcommand{\norm}[1]{\|{#1}\|_\R}$",
        "",
    ]


@each_kind
def test_labels_give_numbers_and_references_show_them(tmp_path, offline, kind):
    source = save(
        tmp_path / "a.ipynb",
        new_markdown_cell(r"See \eqref{a}, \ref{b}, \eqref{c} and \eqref{d}, not `\ref{a}`."),
        new_markdown_cell(r"$$\begin{aligned} x &= 1 \label{a} \\ &= y \end{aligned}$$"),
        new_markdown_cell(r"\begin{align} x \label{b} \tag{1} \\ y \\ z \label{c} \end{align}"),
        new_markdown_cell(r"\begin{equation}\label{d} x \overset{\eqref{a}}{=} y \end{equation}"),
    )
    assert notes(kind, source, tmp_path / "out") == []
    typeset(offline, tmp_path / "out/a.html")
    expect(offline.get_by_text(r"See (2), 1, (3) and (4), not \ref{a}.")).to_be_visible()
    tags = offline.locator("[data-labels] [data-mml-node=mtd]").all_text_contents()
    assert tags == ["(2)", "(1)", "(3)", "(4)"] and not offline.locator("[data-mjx-error]").count()


def test_a_macro_works_where_a_link_lands(tmp_path, offline):
    filler = [new_markdown_cell(f"Paragraph ${k}$.") for k in range(100)]
    first, last = map(new_markdown_cell, [r"$\def\R{\mathbb{R}}$", "## End\n\n$\\R$"])
    site = exported("site", save(tmp_path / "a.ipynb", first, *filler, last), tmp_path / "out")
    offline.goto(f"{(site / 'a.html').as_uri()}#End")
    expect(offline.locator("main [data-c='211D']")).to_be_in_viewport()


@each_kind
def test_a_notebook_in_french(tmp_path, offline, kind):
    proof = """import tdlib as td
from tdlib.symbols import nu
td.derive(nu * (1 - nu), ("=", nu - nu**2, r"développer <b> \\(, à $\\nu$ fixé"))"""
    prose = new_markdown_cell(
        "# Schéma\n\nLe schéma est stable pour $\\nu \\text{ réel}$ dans ce cas."
    )
    source = save(tmp_path / "a.ipynb", prose, proof)
    typeset(offline, exported(kind, source, tmp_path / "out") / "a.html")
    expect(offline.locator("html")).to_have_attribute("lang", "fr")
    expect(offline.locator(".reason")).to_contain_text("développer <b> \\(, à")
    assert offline.locator("svg text").all_text_contents() == ["\xa0réel"]  # in one font
    edited(source, metadata={"lang": "fr-CA"})
    assert 'lang="fr-CA"' in (exported(kind, source, tmp_path / "out") / "a.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("kind", ["site", "slides", "student"])
def test_null_metadata_words_like_a_labs_and_subfolders(tmp_path, kind):
    source = save(tmp_path / "in/a.ipynb", "'see <lab: 3>'", new_markdown_cell("text")).parent
    save(source / "week 2/b.ipynb", "1")
    save(source / ".ipynb_checkpoints/a.ipynb", "1")
    unset = dict.fromkeys(["slideshow", "nbgrader", "jupyter", "tags"])
    saved = json.loads((source / "a.ipynb").read_text())["cells"]
    edited(source / "a.ipynb", cells=[cell | {"metadata": unset} for cell in saved])
    for _ in range(2):
        done = tdlib("export", kind, source, source / "out")
        assert done.stderr.splitlines() == [
            f"{source / 'week 2/b.ipynb'}: left out, since it is in a subfolder",
            "[1/1] a.ipynb",
        ]
    assert b"lab: 3" in everything_in(source / "out")


def test_a_lab_in_a_list_is_refused(tmp_path):
    source = save(tmp_path / "a.ipynb", "import tdlib\n[tdlib.lab(cells=25)]")
    done = tdlib("export", "site", source, tmp_path / "out")
    assert "a.ipynb, cell 1: a lab must be shown by itself" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_name_in_latin_1_is_refused(tmp_path):
    save(tmp_path / os.fsdecode(b"\xe9t\xe9.ipynb"), "1")
    done = tdlib("export", "site", tmp_path, tmp_path / "out")
    assert r"the name '\xe9t\xe9.ipynb' is not one line of UTF-8: rename" in done.stderr


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        (["### BEGIN SOLUTION\n1"], "cell 1: BEGIN SOLUTION has no END SOLUTION"),
        (["1\n### END SOLUTION"], "cell 1: END SOLUTION has no BEGIN SOLUTION"),
        (["# BEGIN SOLUTION 1 END SOLUTION"], "cell 1: each of nbgrader's marks needs a line"),
        (["1 / 0", "### BEGIN SOLUTION\n### END SOLUTION"], "cell 1: ZeroDivisionError"),
    ],
)
def test_a_faulty_assignment_is_refused(tmp_path, sources, message):
    done = tdlib("export", "student", save(tmp_path / "a.ipynb", *sources), tmp_path / "out")
    assert done.returncode == 1 and f"a.ipynb, {message}" in done.stderr


def edited(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return path


@pytest.mark.parametrize(
    "metadata",
    [
        {"kernelspec": {"name": "julia-1.10", "display_name": "Julia", "language": "julia"}},
        {"language_info": {"name": "julia"}},
    ],
)
def test_another_language_is_not_run_as_python(tmp_path, metadata):
    source = edited(save(tmp_path / "a.ipynb", "2^3"), metadata=metadata)
    done = tdlib("export", "site", source, tmp_path / "out")
    assert done.returncode == 1 and "a.ipynb is written in julia" in done.stderr


def test_format_4_4_with_cell_ids(tmp_path):
    source = edited(save(tmp_path / "a.ipynb", "6 * 7"), nbformat_minor=4)
    assert notes("student", source, tmp_path / "out") == []
    edition = nbformat.read(tmp_path / "out/a.ipynb", 4)
    nbformat.validate(edition)
    assert edition.cells[0].outputs[0].data["text/plain"] == "42"


def test_a_cell_that_is_meant_to_fail_shows_its_error(tmp_path):
    tags = ("nbval-raises-exception", "raises-exception")
    failing = [new_code_cell("1 / 0", metadata={"tags": [tag]}) for tag in tags]
    source = save(tmp_path / "a.ipynb", *failing, "# NBVAL_RAISES_EXCEPTION\n1 / 0")
    page = (exported("site", source, tmp_path / "out") / "a.html").read_text("utf-8")
    assert page.count("ZeroDivisionError: division by zero") == 3
    save(source, *failing, "1 / 0")
    assert "cell 3: ZeroDivisionError" in tdlib("export", "site", source, tmp_path / "out").stderr


def test_an_offered_setting_that_runs_for_longer_keeps_its_time_in_the_address(tmp_path, offline):
    lab = "td.lab(td.schemes.hll, flux=td.laws.shallow_water(), cells=25)"
    source = save(tmp_path / "a.ipynb", f"import tdlib as td\n{lab}.offer({{'boundary': 'wall'}})")
    typeset(offline, exported("site", source, tmp_path / "out") / "a.html")
    time = offline.get_by_role("slider", name="time")
    short = float(time.get_attribute("aria-valuetext"))
    offline.get_by_label("Setting").select_option(index=1)
    time.press("ArrowLeft")
    long, view = time.get_attribute("aria-valuetext"), offline.locator(".tdlib-view")
    assert float(long) > 2 * short
    expect(view).to_have_attribute("data-scene", "2")
    expect(view).to_have_attribute("data-complete", "true")
    before = picture(view)
    offline.reload()
    expect(view).to_have_attribute("data-complete", "true")
    assert time.get_attribute("aria-valuetext") == long and picture(view) == before
