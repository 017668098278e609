"""The notebooks in real JupyterLab and Chromium."""

import jupyterlab_driver as jl
import numpy as np
import pytest
from course import NOTEBOOKS, cells, write
from jupyterlab_driver import expect
from pixels import assert_upwind_is_drawn

pytestmark = pytest.mark.xdist_group("jupyterlab")  # one server and one page serve them all

OFF_SCREEN = """() => [...document.querySelectorAll('.jp-deck-mod-onscreen')].filter(cell => {
    const box = cell.getBoundingClientRect();
    const parts = cell.querySelectorAll('.cm-scroller, .jp-OutputArea-output, .jp-MarkdownOutput');
    return box.top < 0 || box.bottom > innerHeight + 1
        || [...parts].some(part => part.scrollWidth > part.clientWidth + 2);
}).map(cell => cell.innerText.slice(0, 80))"""
FIRST_LAB = "import tdlib as td\n(lab := td.lab(td.schemes.upwind, td.schemes.lax_wendroff))"
FRAGILE = """
import matplotlib.pyplot as plt, tdlib as td
from ipywidgets import IntSlider
fig, ax = plt.subplots(figsize=(6, 2))
td.Lab(fig, lambda k, n: f"{1 / (k * n):.2f}", k=IntSlider(2, max=4), n=IntSlider(1, max=2))
"""
HELD_BACK = """
import pathlib, time as clock, matplotlib.pyplot as plt, tdlib as td
from ipywidgets import IntSlider
def draw(k, time):
    clock.sleep(0.05)  # so that each answer holds one position
    while k == 7 and not pathlib.Path("go").exists():
        pathlib.Path("held").touch()
        clock.sleep(0.05)
    return f"{k} at {time}"
td.Lab(plt.figure(figsize=(6, 2)), draw, k=IntSlider(0, max=8), time=IntSlider(1, max=2))
"""
SQUARES = """
import pathlib, time, matplotlib.pyplot as plt, tdlib as td
from ipywidgets import IntSlider
td.Lab(plt.figure(figsize=(6, 2)), lambda k: f"{k} squared is {k * k}", k=IntSlider(0, max=4))
"""
BUSY = "while not pathlib.Path('done').exists(): time.sleep(0.05)"
OWN_WIDGET = """
from ipywidgets import IntSlider
class Pictured(IntSlider):
    def _repr_mimebundle_(self, **options):
        return lab._repr_mimebundle_() | super()._repr_mimebundle_()
Pictured(description="mine")
"""


@pytest.fixture
def fine_page(browser, address):
    """Notebook 0, opened by its address, on a HiDPI screen."""
    page = jl.open_notebook(browser, address, NOTEBOOKS[0].name, scale=2)
    yield page
    jl.close_notebook(page)


def test_dragging_draws_the_curve_of_that_cfl(fine_page):
    page = fine_page
    jl.run_all(page)
    for deck in (False, True):
        if deck:
            jl.start_deck(page)
        view, slider = jl.ready(page)
        for target in (0.2, 0.9, 1):
            jl.drag(page, slider, (target - 0.1) / 1.4, release=False)
            assert_upwind_is_drawn(view, target)  # before the slider is let go
            page.mouse.up()
            readout = page.locator(".widget-readout").first
            expect(readout).to_have_text(f"{target:.2f}")
            assert_upwind_is_drawn(view, target)
        expect(view.locator("output")).to_have_text("Upwind: exact. Lax–Wendroff: exact.")
        jl.drag(page, slider, 1)
        expect(view.locator("output")).to_contain_text("unstable")


def test_the_keys_of_the_deck(page):
    jl.open_tab(page, NOTEBOOKS[0].name)
    jl.run_all(page)
    jl.start_deck(page)
    page.keyboard.press("Space")
    view, slider = jl.ready(page)
    for forward, back in (("PageDown", "PageUp"), ("Space", "Shift+Space")):
        jl.drag(page, slider, 0.5)
        page.keyboard.press(forward)
        jl.expect_cell(page, 2)
        page.keyboard.press(back)
        jl.expect_cell(page, 1)
        assert_upwind_is_drawn(view, 0.8)

    editor = page.locator(".jp-deck-mod-onscreen .cm-content:visible")
    editor.get_by_text("import", exact=True).click()
    for key in ("End", "Space", "#", "Space", "a", "Escape"):
        page.keyboard.press(key)
    expect(editor).to_contain_text("import tdlib as td # a")
    page.keyboard.press("PageDown")
    jl.expect_cell(page, 2)
    page.get_by_title("Exit Deck").click()
    expect(page.locator(".jp-Deck")).to_have_count(0)
    page.locator(".jp-NotebookPanel:visible h2").first.click()
    page.keyboard.press("PageDown")
    page.wait_for_timeout(500)
    jl.expect_cell(page, 2)  # outside the deck, the keys are JupyterLab's


def test_every_control_answers_with_two_notebooks_open(page, folder):
    names = [NOTEBOOKS[0].name, write(folder / "second.ipynb", FIRST_LAB).name]
    for name in names:
        jl.open_tab(page, name)
        jl.run_all(page)
    for name, count in zip(names, (100, 50)):
        page.get_by_role("tab", name=name).click()
        view, slider = jl.in_view(page)
        page.locator(".tdlib-controls:visible select").last.select_option(str(count))
        expect(view).to_have_attribute("data-scene", "2")
        jl.drag(page, slider, 0.5, release=False)  # while the new sweep is on its way
        assert_upwind_is_drawn(view, 0.8, cells=count)
        page.mouse.up()
        assert_upwind_is_drawn(view, 0.8, cells=count)
    expect(view).to_have_attribute("data-complete", "true")
    time = page.locator(".widget-readout:visible").nth(1)
    view.locator("button").click()
    expect(time).not_to_have_text("1.00")
    expect(view.locator("button")).to_have_text("▶ Play")
    expect(time).to_have_text("1.00")


def test_an_error_shows_in_the_lab_until_the_next_move(page, folder):
    jl.open_tab(page, write(folder / "fragile.ipynb", FRAGILE).name)
    jl.run_all(page)
    view, main = jl.ready(page)
    other = page.locator(".noUi-target").nth(1)
    for slider, fraction, text in (
        (main, 0, "ZeroDivisionError"),
        (main, 1, "0.25"),
        (other, 0, "ZeroDivisionError"),
        (other, 1, "0.12"),
    ):
        jl.drag(page, slider, fraction)
        expect(view.locator("output")).to_contain_text(text)


def test_the_nearest_picture_stands_in_until_the_sliders_own_has_come(page, folder):
    unseen = SQUARES.rstrip() + ";"  # a kernel's first lab would not wait to be asked
    jl.open_tab(page, write(folder / "held_back.ipynb", unseen, HELD_BACK).name)
    jl.run_all(page)
    view, slider = jl.in_view(page)
    verdict = view.locator("output")
    for _ in range(600):
        if not (folder / "held").exists():  # 7 is asked for last
            page.wait_for_timeout(100)
    jl.drag(page, slider, 1)
    expect(verdict).to_have_text("8 at 1")
    slider.locator(".noUi-handle").press("ArrowLeft")
    expect(verdict).to_have_css("opacity", "0.4")
    expect(verdict).to_have_text("6 at 1")
    (folder / "go").touch()
    expect(verdict).to_have_text("7 at 1")
    expect(verdict).to_have_css("opacity", "1")
    jl.drag(page, page.locator(".noUi-target").nth(1), 1)
    expect(verdict).to_have_text("7 at 2")


def test_the_first_lab_answers_while_run_all_goes_on(page, folder):
    jl.open_tab(page, write(folder / "busy.ipynb", SQUARES, BUSY).name)
    for _ in range(2):  # on a new kernel, and on a warm one
        (folder / "done").unlink(missing_ok=True)
        jl.run_all(page)
        expect(page.locator(".jp-NotebookPanel:visible")).to_contain_text("0 squared is 0")
        view, slider = jl.in_view(page)
        jl.drag(page, slider, 1)
        expect(view.locator("output")).to_have_text("4 squared is 16")
        (folder / "done").touch()
        jl.wait_for_the_end(page)


def test_a_saved_lab_is_a_picture_until_it_is_run_again(page, folder):
    path = write(folder / "saved.ipynb", FIRST_LAB, OWN_WIDGET)
    jl.open_tab(page, path.name)
    jl.run_all(page)
    expect(page.get_by_text("mine", exact=True)).to_be_visible()
    jl.save(page)
    view, slider = jl.in_view(page)
    jl.drag(page, slider, 0.5)
    assert_upwind_is_drawn(view, 0.8)  # saving has left the open notebook live
    ours, theirs = (cell.outputs[0].data for cell in cells(path))
    assert set(ours) == {"text/plain", "image/png"}
    assert set(theirs) == {"text/plain", "image/png", "application/vnd.jupyter.widget-view+json"}
    jl.close_tabs(page)

    jl.open_tab(page, path.name)
    output = page.locator(".jp-Cell-outputArea")
    expect(output.last).to_contain_text("model not found")  # the fate of any other widget
    expect(output.first.locator(".jp-RenderedImage img")).to_be_visible()
    expect(output.first).not_to_contain_text("model not found")
    jl.run_all(page)
    view, slider = jl.in_view(page)
    jl.drag(page, slider, 0.5)
    assert_upwind_is_drawn(view, 0.8)


def assert_typeset(page):
    # More than 20 formulas come first: text that is not on the page yet has no dollar sign either.
    expect(page.locator("mjx-container").nth(20)).to_be_attached()
    page.wait_for_function(
        """() => [...document.querySelectorAll('.jp-RenderedLatex, .jp-RenderedMarkdown')]
                 .every(part => !part.textContent.includes('$'))"""
    )
    assert page.locator("mjx-merror, [data-mjx-error]").count() == 0


def off_screen(page):
    """The cells that stick out of a slide, once its layout has had time to settle."""
    for _ in range(40):
        page.wait_for_timeout(150)
        if not (found := page.evaluate(OFF_SCREEN)):
            break
    return found


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_unrun_then_presented(page, path):
    jl.open_tab(page, path.name)
    saved = cells(path)
    pictures = sum("image/png" in o.get("data", {}) for c in saved for o in c.get("outputs", []))
    expect(page.locator(".jp-RenderedImage img")).to_have_count(pictures)
    assert_typeset(page)
    assert "model not found" not in page.content()

    jl.run_all(page)
    labs = sum("td.lab(" in c.source.lower() for c in saved if c.cell_type == "code")
    expect(page.locator(".tdlib-view[data-main]")).to_have_count(labs)
    assert_typeset(page)
    jl.start_deck(page)
    page.mouse.move(-1, -1)  # or after each key, the browser would search for what lies under it
    kinds = np.array([cell.metadata.slideshow.slide_type for cell in saved])
    shown = np.flatnonzero(kinds != "skip")
    for here, after in zip(shown, [*kinds[shown[1:]], "slide"]):
        jl.expect_cell(page, here)
        if after == "slide":  # the whole slide is now on the screen
            assert off_screen(page) == []
        page.keyboard.press("Space")
    assert page.locator(".tdlib-error").count() == 0
