"""A lecturer's site with Python in it, in Chromium on the loopback address."""

import json
import re
import shutil
from urllib.parse import urlencode

import nbformat
import pytest
from course import ROOT
from exports import run_in_a_kernel, save, serious_faults, tdlib, typeset
from hosting import PATIENCE, hosted, settled, submit, visitor
from jupyterlab_driver import expect
from nbformat.v4 import new_code_cell, new_markdown_cell

import tdlib as td
from tdteach.publish import folder, runtime, scheme_page

pytestmark = pytest.mark.xdist_group("pyodide")

FIRST = """%matplotlib inline
import matplotlib.pyplot as plt, numpy as np, sympy as sp, tdlib as td
from tdlib.symbols import nu"""
HIDDEN = """def check_gain(answer):
    return td.check_formula(answer, 1 - weight * nu)"""
WITH_SCIPY = """def check_area(answer):
    from scipy.integrate import quad
    return td.check_formula(answer, quad(np.sin, 0, np.pi)[0])"""
STEP = "def step(u, cfl):\n    return ...\n\ntd.check_step(step, td.schemes.left)"
RIGHT_STEP = STEP.replace("...", "u - cfl * (u - np.roll(u, 1))")
CELLS, RIGHT_CELLS = (f'steps = {one}\ntd.check("ten-cells", steps)' for one in ("...", "10 / nu"))
KEY = "tdlib:/own.ipynb#ten-cells"


def code(source, *tags, **more):
    return new_code_cell(source, metadata={"tags": list(tags)}, **more)


def notebook(path, weight=2):
    return save(
        path,
        FIRST,
        new_markdown_cell("Aside", metadata={"slideshow": {"slide_type": "notes"}}),
        new_markdown_cell("### Exercise 1: ten cells"),
        code(CELLS, "exercise"),
        code(STEP, "exercise", id="step"),
        f"weight = {weight}",
        code(f"{HIDDEN}\n{WITH_SCIPY}", "check"),
        code("gain = ...\ncheck_gain(gain)", "exercise", id="gain"),
        code("area = ...\ncheck_area(area)", "exercise"),
        code("print(weight + 1)", "exercise"),
    )


@pytest.fixture(scope="module")
def own(pyodide, tmp_path_factory):
    here = tmp_path_factory.mktemp("own")
    source = notebook(here / "own.ipynb")
    done = tdlib("export", "site", source, here / "site", "--pyodide", pyodide)
    assert done.stderr.splitlines()[1:] == [
        "own.ipynb, cell 2: left out speaker notes",
        "own.ipynb, cell 9: the page offers the notebook for this exercise: "
        "it needs scipy, which the site's Python lacks",
    ]
    return here / "site"


@pytest.fixture(scope="module")
def server(own):
    with hosted(own) as running:
        yield running


@pytest.fixture
def page(browser, server):
    with visitor(browser) as context:
        server.asked.clear()
        (opened := context.new_page()).goto(f"{server.address}own.html")
        yield opened


def forms(page):
    return page.locator("form.code-form").all()


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return nbformat.read(download.value.path(), 4)


def test_answers_are_checked_kept_counted_and_downloaded(page, server, tmp_path):
    cells, step, gain, area, plain = forms(page)
    count, box = page.locator(".side .count"), page.get_by_label("Your answer to Exercise 1")
    expect(box).to_have_value(CELLS)
    expect(count).to_have_text("0 of 3 exercises done")
    page.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
    assert not re.search("worker|pyodide|zip|code", "".join(server.asked)) and not page.workers

    cells.get_by_role("button", name="Check").click()
    expect(cells.get_by_role("status").first).to_contain_text(re.compile("Loading|Starting"))
    expect(cells.get_by_role("progressbar")).to_be_visible()
    expect(settled(cells)).to_have_text("○ This exercise is not attempted yet.")
    expect(submit(cells, "steps = 10 / nu").last).to_have_text("✓ Right.")
    expect(cells.locator(".is-formula mfrac")).to_have_text("10ν")
    expect(submit(step, RIGHT_STEP)).to_have_text("✓ Right: this is the step of Left.")
    expect(submit(gain, "gain = 1 - 2 * nu\ncheck_gain(gain)").last).to_have_text("✓ Right.")
    expect(submit(plain, "print(steps, weight)")).to_have_text("10/nu 2")
    expect(plain.locator(".run")).to_have_text("Run")
    expect(area.locator(".notice")).to_contain_text("This needs scipy")
    expect(area.locator(".run")).to_be_disabled()
    area.get_by_role("textbox").fill("area = 2\ncheck_area(area)")
    assert serious_faults(page) == []
    assert all(request.startswith("GET /") and "?" not in request for request in server.asked)

    page.reload()
    expect(count).to_have_text("3 of 3 exercises done")
    expect(cells.locator(".is-right")).to_be_visible()
    expect(cells.locator("mjx-container")).to_be_visible()
    box.fill("steps = 11 / nu")  # the tick is for the text that was checked
    expect(count).to_have_text("2 of 3 exercises done")
    box.fill("steps = 10 / nu")
    expect(count).to_have_text("3 of 3 exercises done")

    mine = downloaded(page, page.get_by_role("button", name="notebook with your answers"))
    nbformat.validate(mine)
    run_in_a_kernel(mine, tmp_path / "mine.ipynb")
    said = [o.data["text/plain"][0] for c in mine.cells[2:-1] for o in c.outputs]
    assert said == ["✓"] * 4 and mine.cells[3].source == RIGHT_STEP
    assert downloaded(page, area.locator(".notice button")).cells[3].source == RIGHT_STEP


def test_a_loop_is_stopped_and_what_is_printed_stays_text(page):
    cells, step, *_ = forms(page)
    step.get_by_role("textbox").fill("while True:\n    print('again')")
    step.get_by_role("textbox").press("Shift+Enter")
    expect(step.get_by_role("status").first).to_contain_text("Running", timeout=PATIENCE)
    cells.locator(".run").click()
    expect(cells.get_by_role("status").first).to_contain_text("busy")
    step.get_by_role("button", name="Stop").click()
    for form in (cells, step):
        expect(settled(form)).to_contain_text("Stopped.")
    expect(submit(step, RIGHT_STEP)).to_contain_text("✓")

    typed = r"</textarea><img src=x onerror=alert(1)> $\href{x}{y}$ <b>"
    name = r"\class{side}{x}\href{x}{y}"
    source = f"print({typed!r})\nsteps = sp.Symbol({name!r})"
    for shown in (submit(cells, source), page.reload() and cells.locator(".result .output")):
        expect(shown.first).to_have_text(typed)
        expect(shown.nth(1)).to_contain_text(name)
        assert cells.locator(".result :is(img, b, a, mjx-container)").count() == 0
    expect(cells.get_by_role("textbox")).to_have_value(source)

    endless = submit(step, STEP.replace("...", "step(u, cfl)"))
    expect(endless).to_contain_text("✗ Your code raised RecursionError on line 2")
    with_scipy = submit(step, f"import scipy.linalg\n{STEP.replace('...', 'scipy.linalg.solve')}")
    expect(with_scipy.first).to_contain_text("Line 1 was left out: it needs scipy")
    expect(step.locator(".notice")).to_contain_text("This needs scipy, which")
    assert step.locator(".is-wrong, .is-right").count() == 0


def test_the_keys_of_a_box(page):
    form = forms(page)[1]
    box, keys = form.get_by_role("textbox"), page.keyboard
    box.click()
    keys.press("Control+a")
    keys.type("def f(u):\nif u:\nreturn 1\n")
    keys.press("Backspace")
    keys.type("x\n")
    keys.press("Shift+Tab")
    keys.press("Tab")
    keys.press("Tab")
    typed = "def f(u):\n    if u:\n        return 1\n    x\n        "
    expect(box).to_have_value(typed)
    keys.press("Escape")
    keys.press("Tab")
    expect(form.locator(".run")).to_be_focused()
    keys.press("Shift+Tab")
    keys.press("Tab")  # it passes through a box that is not being edited
    expect(form.locator(".run")).to_be_focused()
    box.click()
    keys.press("Control+a")
    keys.press("Tab")
    expect(box).to_have_value(re.sub("(?m)^", "    ", typed))
    keys.press("Control+z")
    for key in ("Control+Home", "ArrowDown", "Shift+Tab"):
        keys.press(key)
    expect(box).to_have_value(typed.replace("    if", "if"))
    keys.press("Control+z")
    form.get_by_role("button", name="Start again").click()
    expect(box).to_have_value(STEP)
    keys.type("#")
    page.reload()
    form.get_by_role("button", name="Bring back my answer").click()
    expect(box).to_have_value(typed)
    form.get_by_role("button", name="Start again").click()
    for earlier in (typed, f"{STEP}#", typed):  # none is lost
        form.get_by_role("button", name="Bring back").click()
        expect(box).to_have_value(earlier)


@pytest.mark.parametrize(
    "hidden", ["# {}", '"""\n{}\n"""', 'td.check("wide-difference", steps)'], ids=range(3)
)
def test_a_download_has_the_exercises_own_check(page, hidden):
    check = CELLS.partition("\n")[2]
    forms(page)[0].get_by_role("textbox").fill(f"steps = 1\n{hidden.format(check)}")
    mine = downloaded(page, page.get_by_role("button", name="notebook with your answers"))
    assert mine.cells[2].source.endswith("\n\ntd.check('ten-cells', steps)")


def test_a_stored_answer_of_version_1_opens_and_a_later_one_is_left_alone(page):
    outputs = [{"kind": "right", "text": "✓ Right."}]
    checked = {"code": RIGHT_CELLS, "question": "", "ok": True, "outputs": outputs}
    store = "([key, text]) => localStorage.setItem(key, text)"
    (tab := page.context.new_page()).goto(page.url)
    tab.evaluate(store, [KEY, json.dumps({"version": 1, "code": RIGHT_CELLS, "checked": checked})])
    form = forms(page)[0]
    expect(form.get_by_role("textbox")).to_have_value(RIGHT_CELLS)  # from the other tab
    expect(form.locator(".is-right")).to_have_text("✓ Right.")
    expect(form.locator(".count")).to_have_text("1 of 3 exercises done")

    page.evaluate(store, [KEY, later := '{"version": 2, "text": "mine"}'])
    page.reload()
    form.get_by_role("textbox").fill("steps = 1")
    expect(form.locator(".notice")).to_contain_text("a later edition")
    assert page.evaluate("key => localStorage.getItem(key)", KEY) == later


def test_a_browser_that_stores_nothing_says_so(page):
    page.add_init_script(
        """for (const name of ["localStorage", "sessionStorage"])
        Object.defineProperty(window, name, {get() { throw new DOMException("denied"); }})"""
    )
    page.reload()
    (form := forms(page)[0]).get_by_role("textbox").fill(RIGHT_CELLS)
    expect(form.locator(".notice")).to_contain_text("will not store your answer")
    assert downloaded(page, form.locator(".notice button")).cells[2].source == RIGHT_CELLS


def test_a_changed_question_keeps_the_text_and_drops_the_tick(browser, own, pyodide, tmp_path):
    site = shutil.copytree(own, tmp_path / "site")
    with hosted(site) as server, visitor(browser) as context:
        context.route(re.compile("own"), lambda route: route.continue_())  # no cache
        (page := context.new_page()).goto(f"{server.address}own.html")
        _, step, gain, *_ = forms(page)
        submit(step, RIGHT_STEP)
        expect(submit(gain, "gain = 1 - 2 * nu").last).to_have_text("✓ Right.")
        source = notebook(tmp_path / "own.ipynb", weight=3)
        assert tdlib("export", "site", source, site, "--pyodide", pyodide).returncode == 0
        page.reload()
        expect(gain.get_by_role("textbox")).to_have_value("gain = 1 - 2 * nu")
        expect(page.locator(".is-right")).to_have_text("✓ Right: this is the step of Left.")


def test_from_a_disk_an_exercise_offers_the_notebook(own, offline):
    form = forms(typeset(offline, own / "own.html"))[0]
    expect(form.locator(".notice")).to_contain_text("opened from a disk")
    form.get_by_role("textbox").fill(RIGHT_CELLS)
    offline.reload()
    assert downloaded(offline, form.locator(".notice button")).cells[2].source == RIGHT_CELLS
    typeset(offline, own / scheme_page.NAME).get_by_role("button", name="Analyse").click()
    expect(offline.locator(".is-note")).to_contain_text("opened from a disk")


@pytest.mark.parametrize(
    "lost",
    ["worker.js", "tdlib.zip", "pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "sympy"],
)
def test_a_file_that_does_not_come_is_named(browser, own, tmp_path, lost):
    site = shutil.copytree(own, tmp_path / "site", ignore=shutil.ignore_patterns(f"{lost}*"))
    with hosted(site) as server, visitor(browser) as context:
        (page := context.new_page()).goto(f"{server.address}own.html")
        expect(submit(form := forms(page)[0], RIGHT_CELLS)).to_have_count(0)
        expect(form.locator(".notice")).to_contain_text(re.compile(f"Python could not .*{lost}"))


def test_the_default_source_without_a_network_and_then_with_a_stand_in(
    browser, own, pyodide, tmp_path
):
    site, default = shutil.copytree(own, tmp_path / "site"), runtime.Runtime()
    shutil.rmtree(site / "pyodide")
    folder.write(site, default.files())
    with hosted(site) as server, visitor(browser) as context:
        context.route(f"{default.address}*", lambda route: route.abort())
        (page := context.new_page()).goto(f"{server.address}own.html")
        submit(form := forms(page)[0], RIGHT_CELLS)
        expect(form.locator(".notice")).to_contain_text("did not come from cdn.jsdelivr.net")
        context.route(
            f"{default.address}*",
            lambda route: route.fulfill(
                path=pyodide / route.request.url.rpartition("/")[2],
                headers={"Access-Control-Allow-Origin": "*"},
            ),
        )
        expect(submit(form, RIGHT_CELLS).last).to_have_text("✓ Right.")
        expect(form.locator(".notice")).to_be_empty()


def test_the_default_source_is_the_one_that_pyodide_names(pyodide):
    template = re.search(r"https://cdn[^`]*", (pyodide / "pyodide.mjs").read_text("utf-8"))[0]
    version = json.loads((pyodide / "package.json").read_bytes())["version"]
    assert re.sub(r"\$\{.*?\}", version, template) == runtime.Runtime().address
    assert f"Pyodide {version} " in (ROOT / "docs/answers.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("kind", "lost", "message"),
    [
        ("slides", "nothing", "--pyodide is for a site"),
        ("site", "*", "there is no "),
        ("site", "numpy*", "lacks numpy-"),
    ],
)
def test_a_wrong_folder_is_refused_at_once(pyodide, tmp_path, kind, lost, message):
    copy = shutil.copytree(pyodide, tmp_path / "copy", ignore=shutil.ignore_patterns(lost))
    source = save(tmp_path / "a.ipynb", "1")
    done = tdlib("export", kind, source, tmp_path / "out", "--pyodide", copy)
    assert done.returncode == 1 and message in done.stderr and "[1/" not in done.stderr
    assert not (tmp_path / "out").exists()


def verdict(scheme, **settings):
    return td.lab(td.Scheme(scheme.equation), **settings).verdict


def test_type_a_scheme(page, server):
    page.get_by_role("link", name="Type a scheme").click()
    (form,), lab = forms(page), page.locator(".scheme-lab")
    slider, said = page.get_by_role("slider", name="CFL"), lab.locator("output")
    wendroff = (
        "u[j,n+1] = u[j,n] - ν/2*(u[j+1,n] - u[j-1,n])\n + ν^2/2*(u[j+1,n]-2*u[j,n]+u[j-1,n])"
    )
    expect(submit(form, wendroff)).to_have_count(0)
    expect(page.locator("tr", has_text="Order")).to_contain_text("2 at fixed")
    expect(page.locator("tr", has_text="Stable").first.locator("math").last).to_have_text(
        "ν∈[−1,1]"
    )
    assert "$" not in page.locator("main").inner_text()
    expect(said).to_have_text(verdict(td.schemes.lax_wendroff))
    slider.fill("1")
    expect(said).to_have_text("Your scheme: exact.")
    curve, exact = (lab.locator(f"svg svg .{one}").first for one in ("computed", "exact"))
    assert curve.get_attribute("d") == exact.get_attribute("d")
    page.get_by_label("Datum").select_option("box")
    slider.press("ArrowRight")
    slider.press("ArrowRight")
    unstable = verdict(td.schemes.lax_wendroff, cfl=1.02, initial="box")
    expect(said).to_have_text(unstable)
    expect(lab).to_have_attribute("data-complete", "true", timeout=PATIENCE)
    assert serious_faults(page) == [] and page.locator("[data-mjx-error]").count() == 0

    address = page.url
    assert page.get_by_role("link", name="Link").get_attribute("href") in address
    server.asked.clear()
    page.reload()
    expect(form.get_by_role("textbox")).to_have_value(wendroff)
    expect(form.locator(".is-note")).to_contain_text("Press Analyse")
    assert not page.workers and not re.search("worker|scheme=", "".join(server.asked))
    form.locator(".run").click()
    settled(form)
    expect(said).to_have_text(unstable)

    form.get_by_role("textbox").fill("unfinished")
    expect(page).to_have_url(re.compile("scheme=unfinished"))
    page.reload()
    for example in ("Upwind", "Leapfrog"):  # the second while Python loads
        page.get_by_role("button", name=example, exact=True).click()
    settled(form)
    expect(page.locator("th").last).to_have_text("Explicit, 3 time levels.")
    typed = "__import__('os').remove('<b>')"
    page.goto(f"{address.partition('#')[0]}#{urlencode({'scheme': typed, 'cfl': 'x'})}")
    expect(form.get_by_role("textbox")).to_have_value(typed)
    expect(lab).to_be_hidden()
    form.locator(".run").click()
    expect(settled(form)).to_contain_text(f'"{typed}" is not understood')

    manual = re.search(r"type-a-scheme\.html#\S+", (ROOT / "docs/answers.md").read_text("utf-8"))
    page.goto(server.address + manual[0])
    expect(form.locator(".is-note")).to_be_visible()
    form.locator(".run").click()
    expect(said).to_have_text(verdict(td.schemes.left, cfl=1.02, initial="box"))
