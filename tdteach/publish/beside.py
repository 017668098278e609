"""An IPython extension for the kernel of an export: it lists the files that a notebook reads.

They are those that lie beside the notebook, and that a student who has only the notebook lacks.
"""

import os
import re
import sys
from pathlib import Path

VARIABLE = "TDLIB_FILES_READ"  # names the list, which gets a line for each file


def load_ipython_extension(shell: object) -> None:
    listing = os.open(os.environ[VARIABLE], os.O_WRONLY | os.O_APPEND)
    folder, root, seen = Path.cwd(), Path(__file__).parents[2], set[Path]()
    installed = [Path(sys.prefix), Path(sys.base_prefix), root / "tdlib", root / "tdteach"]

    def watch(event: str, arguments: tuple[object, ...]) -> None:
        if event != "open" or not isinstance(name := arguments[0], str | bytes | os.PathLike):
            return
        name = re.sub(r"__pycache__.(\w+)\..*\.pyc$", r"\1.py", os.fsdecode(name))
        file = Path(os.path.abspath(name))
        if file in seen or os.path.isabs(name) and not _is_near(file, folder):
            return
        seen.add(file)  # one that the notebook first writes is its own
        is_read = isinstance(flags := arguments[2], int) and not flags & (os.O_WRONLY | os.O_TRUNC)
        if is_read and os.path.isfile(file) and not any(map(file.is_relative_to, installed)):
            os.write(listing, os.fsencode(os.path.relpath(file, folder)) + b"\n")

    sys.addaudithook(watch)


def _is_near(file: Path, folder: Path) -> bool:
    """In the notebook's folder, or in one that it has put on the path, as with ".."."""
    added = [Path(os.path.abspath(entry)) for entry in sys.path if str(entry).startswith("..")]
    near = [one for one in (folder, *added) if file.is_relative_to(one)]
    hidden = any(part.startswith(".") for one in near for part in file.relative_to(one).parts)
    return bool(near) and not hidden
