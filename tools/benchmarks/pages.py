"""How soon a long page of the site can be read from a disk, beside an earlier commit's.

python tools/benchmarks/pages.py [the first digits of some notebooks]
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from playwright.sync_api import Browser

ROOT = Path(__file__).parents[2]
sys.path[:0] = [str(ROOT / "tests/helpers"), str(ROOT / "tools")]
import jupyterlab_driver as jl  # noqa: E402
from compare import check_out  # noqa: E402

EARLIER, LONGEST, ROUNDS = "836489b", ["01", "02", "05", "08"], 5
# A screen can be read once it has been painted with formulas, no LaTeX, and all its pictures.
WATCH = """window.readable = new Promise(resolve => {
    const seen = selector => [...document.querySelectorAll(selector)].filter(part => {
        const {top, bottom} = part.getBoundingClientRect();
        return bottom > 0 && top < innerHeight;
    });
    const isReadable = () => seen("mjx-container").length
        && seen(".cell").every(cell => !/\\$|\\\\\\(/.test(cell.innerText))
        && seen("img").every(image => image.naturalWidth);
    const look = () => isReadable()
        ? setTimeout(() => resolve(performance.now())) : requestAnimationFrame(look);
    requestAnimationFrame(look);
})"""


def exported(tree: Path, starts: list[str], out: Path) -> Path:
    """By that tree's own tdlib, which the kernels find beside the notebooks."""
    out.mkdir()
    for package in tree.glob("td*"):
        shutil.copytree(package, out / package.name)
    for start in starts:
        shutil.copy(next(tree.glob(f"notebooks/{start}*")), out)
    command = [sys.executable, "-m", "tdlib", "export", "site", ".", "site"]
    subprocess.run(command, cwd=out, check=True, capture_output=True)
    return out / "site"


def visit(browser: Browser, file: Path) -> tuple[float, float, float]:
    """The seconds until the first screen and until the whole page is typeset, and the MB read."""
    page, read = browser.new_page(viewport={"width": 1280, "height": 720}), set()
    page.on("request", lambda request: read.add(urlparse(request.url)))
    page.add_init_script(WATCH)
    page.goto(file.as_uri(), wait_until="commit")
    first = page.evaluate("readable")
    whole = page.evaluate("MathJax.startup.promise.then(() => performance.now())")
    page.close()
    files = {Path(url2pathname(url.path)) for url in read if url.scheme == "file"}
    return first / 1e3, whole / 1e3, sum(one.stat().st_size for one in files) / 1e6


def main() -> None:
    starts = sys.argv[1:] or LONGEST
    with tempfile.TemporaryDirectory() as scratch:
        trees = {"earlier": check_out(EARLIER, Path(scratch, "source")), "today": ROOT}
        sites = [exported(tree, starts, Path(scratch, name)) for name, tree in trees.items()]
        print(f"| Page | First screen, s | Whole page, s | MB read |, as {EARLIER} → today")
        with jl.chromium("--disable-gpu") as browser:
            for start in starts:
                files = [next(site.glob(f"{start}*.html")) for site in sites]
                rounds = [[visit(browser, file) for file in files] for _ in range(ROUNDS)]
                old, new = ([*map(statistics.median, zip(*runs))] for runs in zip(*rounds))
                shown = (f"{a:.2f} → {b:.2f} ({b / a:.2f}×)" for a, b in zip(old, new))
                print(f"| {start} | {' | '.join(shown)} |", flush=True)


if __name__ == "__main__":
    main()
