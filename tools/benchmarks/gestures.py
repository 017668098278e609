"""A hand on a lab, or on `interact`, and what the screen then shows."""

from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from playwright.sync_api import Locator, Page

# At each screen refresh: is there a new picture, is it the slider's own, and is there one at all?
WATCH = """box => {
    const state = () => {
        const view = box.querySelector('.tdlib-view'), image = box.querySelector('img');
        if (!image?.complete || !image.naturalHeight) return null;
        return view ? `${view.dataset.scene} ${view.dataset.main}` : image.src;
    };
    const seen = window.seen = {times: [], own: [], blank: 0, touched: 0};
    for (const name of ['change', 'keydown'])
        box.addEventListener(name, () => seen.touched = performance.now(), true);
    let last = state();
    (function look() {
        const now = state();
        if (now === null) seen.blank++;
        else if (now !== last) {
            seen.times.push(performance.now());
            if (!box.querySelector('.tdlib-behind')) seen.own.push(performance.now());
            last = now;
        }
        if (window.seen === seen) requestAnimationFrame(look);
    })();
}"""
# A mouse reports 125 times a second, and does not wait for the page as Playwright's does.
TO_AND_FRO = """async ([left, width, clientY, seconds]) => {
    await new Promise(done => setTimeout(done, seen.touched + 400 - performance.now()));
    const start = performance.now(), mouse = setInterval(() => {
        const clientX = left + width * Math.abs((performance.now() - start) / 300 % 2 - 1);
        const move = {clientX, clientY, buttons: 1, bubbles: true};
        document.body.dispatchEvent(new MouseEvent('mousemove', move));
    }, 8);
    await new Promise(done => setTimeout(done, 1000 * seconds));
    clearInterval(mouse);
    const rate = times => 1000 * times.filter(t => t > start).length / (performance.now() - start);
    return [rate(seen.times), rate(seen.own), seen.blank];
}"""


class Drag(NamedTuple):
    rate: float  # new pictures a second
    own: float  # those that are not a neighbour's, standing in
    blank: int  # refreshes without a picture


def drag(page: Page, box: Locator, seconds: float, after: "Control | None" = None) -> Drag:
    """The main slider goes to and fro, from 0.4 s after the move of another control."""
    slider = box.locator(".noUi-target").first
    track, handle = slider.bounding_box(), slider.locator(".noUi-handle").bounding_box()
    x, y = handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2
    box.evaluate(WATCH)
    if after:
        after.toggle()
    page.mouse.move(x, y)
    page.mouse.down()
    found = Drag(*page.evaluate(TO_AND_FRO, [track["x"], track["width"], y, seconds]))
    page.mouse.move(x, y)
    page.mouse.up()
    page.wait_for_timeout(1000)
    return found


class Control:
    """A menu or a slider that asks the kernel. It goes to another value and back, in turn."""

    def __init__(self, element: Locator, is_a_menu: bool) -> None:
        self._element, self._is_a_menu = element, is_a_menu
        if is_a_menu:
            index = element.evaluate("e => e.selectedIndex")
            self._moves = [int(index == 0), index]
        else:
            low = element.get_attribute("aria-valuenow") == element.get_attribute("aria-valuemin")
            self._moves = ["ArrowRight", "ArrowLeft"][:: 1 if low else -1]

    def toggle(self) -> None:
        if self._is_a_menu:
            self._element.select_option(index=self._moves[0])
        else:
            self._element.press(self._moves[0])
        self._moves.reverse()


def other_controls(page: Page, box: Locator) -> Iterator[tuple[float, Drag]]:
    """For each: the median of three waits for the picture, in ms, and a drag after a fourth."""
    sliders = box.locator(".widget-slider").filter(has_not_text="time t").all()[1:]
    controls = [Control(menu, True) for menu in box.locator("select").all()]
    for control in controls + [Control(s.locator(".noUi-handle"), False) for s in sliders]:
        waits = []
        for _ in range(3):
            box.evaluate(WATCH)
            control.toggle()
            page.wait_for_function("seen.times.length")
            waits.append(page.evaluate("seen.times[0] - seen.touched"))
            page.wait_for_timeout(300)
        yield median(waits), drag(page, box, 1.5, after=control)
