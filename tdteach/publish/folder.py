"""Writing files into a folder without harming what a user has there."""

import hashlib
import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from .notebooks import ExportError

# What we wrote, in the format of sha256sum. A file that no longer matches is the user's. While
# files are being replaced, each has two lines: what it holds, and what it is about to hold.
RECORD = ".tdlib.sha256"
_ASIDE = ".tdlib-partial-"


class Unfinished(Exception):
    """Some of the files may be in place. Writing them all again finishes the job."""


def own_folder(page: str) -> str:
    """Where a page keeps its pictures."""
    return f"files/{page.removesuffix('.html')}-files"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def recorded(out: Path) -> dict[str, list[str]]:
    """The digests that each of our files may have."""
    record, digests = out / RECORD, dict[str, list[str]]()
    for line in record.read_text("utf-8", "replace").splitlines() if record.is_file() else []:
        digest, _, name = line.partition("  ")
        if name:
            digests.setdefault(name, []).append(digest)
    return digests


def _matches(file: Path, digests: list[str]) -> bool:
    return file.is_file() and not file.is_symlink() and _digest(file.read_bytes()) in digests


def changed(out: Path, files: Mapping[str, bytes | None], inputs: list[Path]) -> list[str]:
    """Which of these files are in `out`, neither as we left them nor as we would write them."""
    folders = {folder for name in files for folder in (out / name).parents}
    if blocking := [path for path in sorted(folders) if path.exists() and not path.is_dir()]:
        raise ExportError(f"{blocking[0]} is a file, not a folder")
    record, found = recorded(out), []
    for name, data in files.items():
        target = out / name
        if target.exists() and any(map(target.samefile, inputs)):
            raise ExportError(f"{target} is one of the inputs: choose another folder")
        ours = record.get(name, []) + ([] if data is None else [_digest(data)])
        if os.path.lexists(target) and not _matches(target, ours):
            found.append(name)
    return found


def write(out: Path, files: dict[str, bytes]) -> None:
    """All the files are written aside first, so that a full disk leaves none of them in part.

    Then the record takes in the new digests beside the old, and only then is any file replaced.
    So wherever this stops, even by a kill, the record still knows all our files for ours.
    """
    old, new = recorded(out), {name: [_digest(data)] for name, data in files.items()}
    during = old | {name: old.get(name, []) + digest for name, digest in new.items()}
    outdated = _outdated(out, files, old)
    after = {name: digests for name, digests in (old | new).items() if name not in outdated}
    steps = [(RECORD, _lines(during)), *files.items(), (RECORD, _lines(after))]
    out.mkdir(parents=True, exist_ok=True)
    aside = out / f"{_ASIDE}{os.getpid()}"
    try:
        for abandoned in out.glob(f"{_ASIDE}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        aside.mkdir()
        for number, (_, data) in enumerate(steps):
            (aside / str(number)).write_bytes(data)
        try:
            for name in outdated:
                (out / name).unlink()
            for number, (name, _) in enumerate(steps):
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                (aside / str(number)).replace(out / name)
        except (OSError, KeyboardInterrupt) as error:
            raise Unfinished(str(error) or "Interrupted") from error
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _outdated(out: Path, files: dict[str, bytes], record: dict[str, list[str]]) -> list[str]:
    """Our files that a new page no longer has. One might be the picture of a solution."""
    folders = [out / own_folder(name) for name in files if name.endswith(".html")]
    present = [file.relative_to(out).as_posix() for one in folders for file in one.glob("*")]
    return [n for n in present if n not in files and _matches(out / n, record.get(n, []))]


def _lines(record: dict[str, list[str]]) -> bytes:
    pairs = ((name, digest) for name in sorted(record) for digest in dict.fromkeys(record[name]))
    return "".join(f"{digest}  {name}\n" for name, digest in pairs).encode()
