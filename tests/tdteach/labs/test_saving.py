"""`lab.save`: the files themselves are read back."""

import ipywidgets
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageSequence

import tdlib as td


def level(with_time, top=4):
    """A red line at the height k + time."""
    figure = Figure(figsize=(4, 2))
    ax = figure.add_axes((0, 0, 1, 1), ylim=(-1, top + 6), xlim=(0, 1))
    (line,) = ax.plot([0, 1], [0, 0], color="red", linewidth=3)

    def update(k, time=0):
        line.set_ydata([k + time] * 2)
        return line, "verdict"

    clock = {"time": ipywidgets.IntSlider(1, max=5)} if with_time else {}
    return td.Lab(figure, update, k=ipywidgets.IntSlider(2, max=top), **clock)


def height(picture, pixels):
    """Of the line, in a figure that is so many pixels high."""
    red, green, _ = np.asarray(picture.convert("RGB"), int).transpose(2, 0, 1)
    return round(10 - 11 * np.nonzero(red - green > 150)[0].mean() / pixels)


@pytest.mark.parametrize("name", ["figure.png", "é 1.PNG", "figure.pdf", "figure.svg"])
def test_the_present_picture(tmp_path, request, name):
    lab, file = level(with_time=True), tmp_path / name
    lab.controls["k"].value = 4
    lab.save(str(file))
    if name.endswith("pdf"):
        (page,) = pytest.importorskip("pypdfium2").PdfDocument(file)
        picture = page.render(scale=2).to_pil()
    elif name.endswith("svg"):
        page = request.getfixturevalue("browser").new_page()
        page.goto(file.as_uri())
        box = page.locator("svg").bounding_box()
        page.screenshot(path=tmp_path / "seen.png", clip=box)
        picture = Image.open(tmp_path / "seen.png")
    else:
        picture = Image.open(file)
    assert height(picture, picture.height) == 5


@pytest.mark.parametrize(("with_time", "heights"), [(True, range(2, 8)), (False, range(5))])
def test_the_film_is_what_play_shows(tmp_path, monkeypatch, with_time, heights):
    monkeypatch.setenv("PATH", "")  # no ffmpeg
    lab = level(with_time)
    before = lab._repr_mimebundle_()["image/png"]
    lab.save(tmp_path / "film.gif")
    with Image.open(tmp_path / "film.gif") as film:
        assert [height(frame, 200) for frame in ImageSequence.Iterator(film)] == list(heights)
    assert lab._repr_mimebundle_()["image/png"] == before


def test_a_long_film_is_thinned(tmp_path):
    level(with_time=False, top=5000).save(tmp_path / "film.gif")
    with Image.open(tmp_path / "film.gif") as film:
        assert film.n_frames == 100


@pytest.mark.parametrize(
    ("name", "error", "words"),
    [
        ("film.mp4", ValueError, "must end in .pdf, .svg, .png or .gif"),
        ("figure", ValueError, "must end in"),
        ("nowhere/film.gif", FileNotFoundError, "there is no folder .*nowhere"),
        (None, TypeError, "the name of a file"),
    ],
)
def test_a_wrong_name_is_refused(tmp_path, name, error, words):
    with pytest.raises(error, match=words):
        level(with_time=True).save(name and tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_a_lab_that_fails_leaves_the_old_file(tmp_path):
    (file := tmp_path / "film.gif").write_text("old")
    lab = td.Lab(Figure(), lambda k: str(1 / (k - 3)), k=ipywidgets.IntSlider(max=5))
    with pytest.raises(ZeroDivisionError):
        lab.save(file)
    assert file.read_text() == "old"


def test_a_legend_made_from_a_hidden_line_shows_its_key():
    figure = Figure()
    (line,) = figure.subplots().plot([0, 1], label="line")

    def update(k, name):
        line.axes.legend()
        return line

    lab = td.Lab(figure, update, k=ipywidgets.IntSlider(), name=ipywidgets.Dropdown(options="ab"))
    lab.controls["name"].value = "b"
    assert [key.get_visible() for key in line.axes.get_legend().legend_handles] == [True]
