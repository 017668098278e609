"""The notebooks in real JupyterLab and Chromium."""

import shutil

import jupyterlab_driver as jl
import nbformat
import numpy as np
import pytest
from course import NOTEBOOKS, ROOT, cells
from pixels import assert_upwind_is_drawn
from playwright.sync_api import expect

OFF_SCREEN = """() => [...document.querySelectorAll('.jp-deck-mod-onscreen')].filter(cell => {
    const box = cell.getBoundingClientRect();
    const parts = cell.querySelectorAll('.cm-scroller, .jp-OutputArea-output, .jp-MarkdownOutput');
    return box.top < 0 || box.bottom > innerHeight + 1
        || [...parts].some(part => part.scrollWidth > part.clientWidth + 2);
}).map(cell => cell.innerText.slice(0, 80))"""
FRAGILE = """
import matplotlib.pyplot as plt, tdlib as td
from ipywidgets import IntSlider
fig, ax = plt.subplots(figsize=(6, 2))
td.Lab(fig, lambda k, n: f"{1 / (k * n):.2f}", k=IntSlider(2, max=4), n=IntSlider(1, max=2))
"""


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    shutil.copytree(ROOT / "notebooks", folder, dirs_exist_ok=True)
    fragile = nbformat.read(NOTEBOOKS[0], 4)
    fragile.cells = [nbformat.v4.new_code_cell(FRAGILE)]
    nbformat.write(fragile, folder / "fragile.ipynb")
    with jl.server(folder) as running:
        yield running


@pytest.fixture
def opened(browser, address):
    pages = []
    yield (
        lambda name, **size: (
            pages.append(jl.open_notebook(browser, address, name, **size)) or pages[-1]
        )
    )
    for page in pages:
        jl.close_notebook(page)


@pytest.mark.parametrize("deck", [False, True], ids=["notebook", "deck"])
def test_dragging_draws_the_curve_of_that_cfl(opened, deck):
    page = opened("00_start_here.ipynb", scale=2)
    jl.run_all(page)
    if deck:
        jl.start_deck(page)
    view, slider = jl.ready(page)
    for target in (0.2, 0.9, 1):
        jl.drag(page, slider, (target - 0.1) / 1.4)
        readout = page.locator(".widget-readout").first
        expect(readout).to_have_text(f"{target:.2f}")
        assert_upwind_is_drawn(view, target)
    expect(view.locator("output")).to_have_text("Upwind: exact. Lax–Wendroff: exact.")
    jl.drag(page, slider, 1)
    expect(view.locator("output")).to_contain_text("unstable")


def test_the_picture_follows_before_the_slider_is_let_go(opened):
    page = opened("00_start_here.ipynb")
    jl.run_all(page)
    view, slider = jl.ready(page)
    jl.drag(page, slider, 0.5, release=False)
    assert_upwind_is_drawn(view, 0.8)


def test_other_controls_and_the_play_button(opened):
    page = opened("00_start_here.ipynb")
    jl.run_all(page)
    view, slider = jl.ready(page)
    page.locator(".tdlib-controls select").last.select_option("50")
    expect(view).to_have_attribute("data-scene", "2")
    jl.ready(page)
    jl.drag(page, slider, 0.5)
    assert_upwind_is_drawn(view, 0.8, cells=50)
    time = page.locator(".widget-readout").nth(1)
    view.locator("button").click()
    expect(time).not_to_have_text("1.00")
    expect(view.locator("button")).to_have_text("▶ Play")
    expect(time).to_have_text("1.00")


def test_an_error_shows_in_the_lab_until_the_next_move(opened):
    page = opened("fragile.ipynb")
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


def assert_typeset(page):
    page.wait_for_function(
        """() => [...document.querySelectorAll('.jp-RenderedLatex, .jp-RenderedMarkdown')]
                 .every(part => !part.textContent.includes('$'))"""
    )
    assert page.locator("mjx-container").count() > 20
    assert page.locator("mjx-merror, [data-mjx-error]").count() == 0


def off_screen(page):
    """The cells that stick out of a slide, once its layout has had time to settle."""
    for _ in range(40):
        page.wait_for_timeout(150)
        if not (found := page.evaluate(OFF_SCREEN)):
            break
    return found


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_unrun_then_presented(opened, path):
    page, saved = opened(path.name), cells(path)
    pictures = sum("image/png" in o.get("data", {}) for c in saved for o in c.get("outputs", []))
    expect(page.locator(".jp-RenderedImage img")).to_have_count(pictures)
    assert_typeset(page)
    assert "model not found" not in page.content()

    jl.run_all(page)
    labs = sum("td.lab(" in c.source.lower() for c in saved if c.cell_type == "code")
    expect(page.locator(".tdlib-view[data-main]")).to_have_count(labs)
    assert_typeset(page)
    jl.start_deck(page)
    kinds = np.array([cell.metadata.slideshow.slide_type for cell in saved])
    shown = np.flatnonzero(kinds != "skip")
    for here, after in zip(shown, [*kinds[shown[1:]], "slide"]):
        assert page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex") == here
        if after == "slide":  # the whole slide is now on the screen
            assert off_screen(page) == []
        jl.command(page, "deck:forward")
    assert page.locator(".tdlib-error").count() == 0
