"""Every lab beside `interact`, and Run All of every notebook, in real JupyterLab and Chromium.

python benchmarks/labs.py [the first digits of some notebooks]
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import nbformat
import psutil
from delay import delayed
from playwright.sync_api import Browser, Locator, Page

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests/helpers"))
import jupyterlab_driver as jl  # noqa: E402

# The picture of the first lab, made the usual way.
PEER = """
import matplotlib.pyplot as plt, numpy as np, tdlib as td
from ipywidgets import FloatSlider, interact
problem = td.Transport(lambda x: np.exp(-300 * (x - 0.25) ** 2) + (abs(x - 0.675) < 0.126))
angles = np.linspace(0.05, 3.1, 65)
@interact(cfl=FloatSlider(0.5, min=0.1, max=1, step=0.01), cells=[200, 100, 400])
def draw(cfl, cells):
    fig, axes = plt.subplot_mosaic("AB;AC", width_ratios=[2.3, 1], figsize=(9, 3.9))
    for scheme in td.schemes.upwind, td.schemes.lax_wendroff:
        run, g = td.solve(problem, scheme, cells, cfl=cfl, t_final=1), scheme.gain(cfl, angles)
        axes["A"].plot(run.x, run.final, label=scheme.name)
        axes["B"].plot(angles, abs(g))
        axes["C"].plot(angles, -np.unwrap(np.angle(g)) / (cfl * angles))
    axes["A"].plot(run.x, run.exact(), "k", label="Exact")
    axes["A"].set(xlabel="x", ylabel="u", ylim=(-0.5, 1.5))
    axes["A"].legend(loc="upper left", ncols=3)
    axes["B"].set(title="Damping", ylim=(0, 1.6))
    axes["C"].set(title="Wave speed", ylim=(0, 1.6), xlabel="θ")
    plt.show()
"""
# At each screen refresh: is there a new picture, and is there a picture at all?
WATCH = """box => {
    const state = () => {
        const view = box.querySelector('.tdlib-view'), image = box.querySelector('img');
        if (!image?.complete || !image.naturalHeight) return null;
        return view ? `${view.dataset.scene} ${view.dataset.main}` : image.src;
    };
    const seen = window.seen = {times: [], blank: 0, touched: 0};
    for (const name of ['change', 'keydown'])
        box.addEventListener(name, () => seen.touched = performance.now(), true);
    let last = state();
    (function look() {
        const now = state();
        if (now === null) seen.blank++;
        else if (now !== last) { seen.times.push(performance.now()); last = now; }
        if (window.seen === seen) requestAnimationFrame(look);
    })();
}"""
# A mouse reports 125 times a second, and does not wait for the page as Playwright's does.
SWEEP = """async ([left, width, clientY, seconds]) => {
    const start = performance.now(), mouse = setInterval(() => {
        const clientX = left + width * Math.abs((performance.now() - start) / 300 % 2 - 1);
        const move = {clientX, clientY, buttons: 1, bubbles: true};
        document.body.dispatchEvent(new MouseEvent('mousemove', move));
    }, 8);
    await new Promise(done => setTimeout(done, 1000 * seconds));
    clearInterval(mouse);
    return [1000 * seen.times.length / (performance.now() - start), seen.blank];
}"""
SECONDS = 3


def drag_rate(page: Page, box: Locator) -> tuple[float, int]:
    """Pictures per second, and refreshes without a picture, as the mouse goes to and fro."""
    slider = box.locator(".noUi-target").first
    track, handle = slider.bounding_box(), slider.locator(".noUi-handle").bounding_box()
    y = handle["y"] + handle["height"] / 2
    page.mouse.move(handle["x"] + handle["width"] / 2, y)
    page.mouse.down()
    box.evaluate(WATCH)
    rate, blank = page.evaluate(SWEEP, [track["x"], track["width"], y, SECONDS])
    page.mouse.move(handle["x"] + handle["width"] / 2, y)
    assert rate, "the mouse missed the slider"
    page.mouse.up()
    page.wait_for_timeout(1500)
    return rate, blank


def other_controls(page: Page, box: Locator) -> Iterator[float]:
    """For each control that asks the kernel: the median of three waits for the picture, in ms."""
    sliders = box.locator(".widget-slider").filter(has_not_text="time t").all()[1:]
    for control in [*box.locator("select").all(), *sliders]:
        waits = []
        for _ in range(3):
            box.evaluate(WATCH)
            if control in sliders:
                handle = control.locator(".noUi-handle")
                low = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemin")
                handle.press("ArrowRight" if low else "ArrowLeft")
            else:
                control.select_option(index=int(control.evaluate("e => e.selectedIndex") == 0))
            page.wait_for_function("seen.times.length")
            waits.append(page.evaluate("seen.times[0] - seen.touched"))
            page.wait_for_timeout(300)
        yield median(waits)


def peer(browser: Browser, address: tuple[int, str]) -> tuple[float, float]:
    page = jl.open_notebook(browser, address, "peer.ipynb")
    jl.command(page, "notebook:run-all-cells")
    page.wait_for_selector(".widget-interact img")
    box = page.locator(".widget-interact")
    box.locator(".noUi-target").scroll_into_view_if_needed()
    page.wait_for_timeout(2000)
    result = drag_rate(page, box)[0], next(other_controls(page, box))
    jl.close_notebook(page)
    return result


ALL_RUN = """() => [...jupyterapp.shell.currentWidget.content.model.cells]
    .every(cell => cell.type !== 'code' || cell.executionCount)"""


def memory(kind: str) -> float:
    """The resident memory, in MB, of our child process with this in its command."""
    children = psutil.Process().children(recursive=True)
    children = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
    return max(child.memory_info().rss for child in children if kind in child.cmdline()) / 1e6


def notebook(browser: Browser, address: tuple[int, str], name: str, slow: bool) -> Iterator[tuple]:
    page = jl.open_notebook(browser, address, name)
    start = time.perf_counter()
    jl.run_all(page)  # which returns at the first lab
    page.wait_for_function(ALL_RUN)
    seconds = time.perf_counter() - start
    page.wait_for_timeout(3000)
    for index in range(page.locator(".tdlib-view").count()):
        start = time.perf_counter()
        view, _ = jl.ready(page, index)
        sweep = time.perf_counter() - start
        jl.ready(page, index)
        page.wait_for_timeout(500)
        box = view.locator("xpath=ancestor::*[contains(@class, 'widget-vbox')][1]")
        title = view.locator("canvas").get_attribute("aria-label")
        yield title, sweep, *drag_rate(page, box), [] if slow else list(other_controls(page, box))
    yield seconds, memory("ipykernel_launcher")
    jl.close_notebook(page)


def main(folder: Path) -> None:
    shutil.copytree(ROOT / "notebooks", folder, dirs_exist_ok=True)
    paths = [
        p for p in sorted(folder.glob("*.ipynb")) if p.name.startswith(tuple(sys.argv[1:]) or "")
    ]
    usual = nbformat.read(paths[0], 4)
    usual.cells = [nbformat.v4.new_code_cell(PEER)]
    nbformat.write(usual, folder / "peer.ipynb")
    with jl.server(folder) as near, delayed(near[0], 0.08) as port, jl.chromium() as browser:
        far = port, near[1]
        (rate, wait), (far_rate, _) = peer(browser, near), peer(browser, far)
        print(
            f"interact: {rate:.1f} pictures/s, {far_rate:.1f} at 80 ms; a menu takes {wait:.0f} ms"
        )
        print("\n| Lab | Pictures/s | Ratio | At 80 ms | Ratio | Blank | Other control | Sweep |")
        print("|:--|--:|--:|--:|--:|--:|--:|--:|")
        totals = []
        for path in paths:
            *here, total = notebook(browser, near, path.name, False)
            *there, _ = notebook(browser, far, path.name, True)
            totals.append(f"| {path.stem} | {total[0]:.1f} s | {total[1]:.0f} MB |")
            for (title, sweep, ours, blank, waits), (_, _, slow, far_blank, _) in zip(here, there):
                other = f"{max(waits):.0f} ms, {wait / max(waits):.1f}×" if waits else "none"
                print(
                    f"| {path.name[:2]} {title} | {ours:.0f} | {ours / rate:.1f}× | {slow:.0f} | "
                    f"{slow / far_rate:.1f}× | {blank + far_blank} | {other} | {sweep:.1f} s |",
                    flush=True,
                )
        print("\n| Notebook | Run All | Kernel memory |\n|:--|--:|--:|", *totals, sep="\n")
        print(f"\nThe JupyterLab server: {memory('jupyterlab'):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
