"""Writing files into a folder without harming what a user has there."""

import hashlib
import tempfile
from collections.abc import Collection
from pathlib import Path

from .notebooks import ExportError

# What we wrote, in the format of sha256sum. A file that no longer matches is the user's.
RECORD = ".tdlib.sha256"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _recorded(out: Path) -> dict[str, str]:
    record = out / RECORD
    lines = record.read_text("utf-8", "replace").splitlines() if record.is_file() else []
    return {name: digest for digest, _, name in (line.partition("  ") for line in lines)}


def changed(out: Path, names: Collection[str], inputs: list[Path]) -> list[str]:
    """Which of these files are in `out` and are not as we left them."""
    folders = [*out.parents, out, *sorted({(out / name).parent for name in names})]
    if blocking := [path for path in folders if path.exists() and not path.is_dir()]:
        raise ExportError(f"{blocking[0]} is a file, not a folder")
    recorded, found = _recorded(out), []
    for name in names:
        target = out / name
        if target.exists() and any(map(target.samefile, inputs)):
            raise ExportError(f"{target} is one of the inputs: choose another folder")
        ours = target.is_file() and recorded.get(name) == _digest(target.read_bytes())
        if target.is_symlink() or target.exists() and not ours:
            found.append(name)
    return found


def write(out: Path, files: dict[str, bytes]) -> None:
    """All the files are written aside first, so that a full disk leaves none of them in part."""
    record = _recorded(out) | {name: _digest(data) for name, data in files.items()}
    lines = "".join(f"{digest}  {name}\n" for name, digest in sorted(record.items()))
    files = files | {RECORD: lines.encode()}
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".tdlib-") as aside:
        for name, data in files.items():
            Path(aside, name).parent.mkdir(exist_ok=True)
            Path(aside, name).write_bytes(data)
        for name in files:
            (out / name).parent.mkdir(exist_ok=True)
            Path(aside, name).replace(out / name)
