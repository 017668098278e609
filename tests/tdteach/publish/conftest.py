import contextlib
import io
import re

import pytest
from course import NOTEBOOKS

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
def slides(course, tmp_path_factory):
    return written(slides_edition, course, tmp_path_factory.mktemp("slides"))
