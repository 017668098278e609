import contextlib
import io
import os
import re
import shutil

import pytest
from course import NOTEBOOKS, ROOT, python

from tdteach.publish import folder, notebooks, pages
from tdteach.publish import slides as slides_edition
from tdteach.publish.site import Site


@pytest.fixture(scope="session")
def course():
    """Each notebook is run once, for both editions. Their tests are in the group "course"."""
    return pages.course(NOTEBOOKS, [notebooks.read(path) for path in NOTEBOOKS])


def written(edition, course, out):
    """It must lose nothing: the export says no more than which notebook it is at."""
    with contextlib.redirect_stderr(io.StringIO()) as said:
        folder.write(out, edition.rendered(course))
    assert re.fullmatch(r"(\[\d+/\d+\] \S+\n)*", said.getvalue()), said.getvalue()
    return out


@pytest.fixture(scope="session")
def site(course, tmp_path_factory):
    return written(Site(), course, tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="session")
def pyodide(tmp_path_factory):
    if not shutil.which("npm"):
        assert not os.environ.get("CI"), "CI must have npm"
        pytest.skip("no npm on PATH")
    out = tmp_path_factory.mktemp("pyodide")
    done = python(ROOT / "tools/gather_pyodide.py", out)
    assert done.returncode == 0, done.stderr
    return out


@pytest.fixture(scope="session")
def slides(course, tmp_path_factory):
    return written(slides_edition, course, tmp_path_factory.mktemp("slides"))
