"""The one function that the site's worker calls."""

import json
from collections.abc import Callable

from . import exercise, scheme_page

_TASKS: dict[str, Callable[..., object]] = {
    "exercise": exercise.run,
    "report": scheme_page.report,
    "film": scheme_page.film,
}


def reply(request: str) -> str:
    """A request holds the name of a `task`, and its arguments. It is JSON, as is the reply."""
    arguments = json.loads(request)
    return json.dumps(_TASKS[arguments.pop("task")](**arguments))
