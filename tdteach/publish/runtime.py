"""The Python of the site: where Pyodide comes from, and the part of our code that it runs."""

import io
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from tdteach.browser.namespace import PACKAGES

from .notebooks import ExportError

VERSION = "314.0.8"
LOCK = "pyodide-lock.json"  # its list of packages
INTERPRETER = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip"]

_ROOT = Path(__file__).parents[2]
_WORKER, _ARCHIVE, _FOLDER = "worker.js", "tdlib.zip", "pyodide"
_LEFT_OUT = ("tdteach/publish/", "tdteach/server/", "tdteach/notebooks/")


@dataclass(frozen=True)
class Runtime:
    """The address of Pyodide, and its files if the site holds them."""

    address: str = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
    copied: dict[str, bytes] = field(default_factory=dict)

    def names(self) -> list[str]:
        return [_WORKER, _ARCHIVE, *self.copied]

    def files(self) -> dict[str, bytes]:
        settings = json.dumps({"pyodide": self.address, "packages": PACKAGES, "ours": _ARCHIVE})
        script = (Path(__file__).parent / "web" / _WORKER).read_text(encoding="utf-8")
        worker = f"const SOURCES = {settings};\n{script}".encode()
        return {_WORKER: worker, _ARCHIVE: _archive()} | self.copied


def copied_from(source: Path) -> Runtime:
    """Of a whole distribution, only what the site loads is taken."""
    advice = f"Build a folder of Pyodide {VERSION} with tools/gather_pyodide.py"
    if not (source / LOCK).is_file():
        raise ExportError(f"--pyodide: there is no {source / LOCK}. {advice}")
    try:
        listed = json.loads((source / LOCK).read_bytes())["packages"]
        wheels = [Path(listed[name]["file_name"]).name for name in PACKAGES]
    except (ValueError, LookupError, TypeError):
        wanted = ", ".join(PACKAGES)
        raise ExportError(f"--pyodide: {source / LOCK} does not list {wanted}. {advice}") from None
    needed = [*INTERPRETER, LOCK, *wheels]
    if missing := [name for name in needed if not (source / name).is_file()]:
        raise ExportError(f"--pyodide: {source} lacks {', '.join(missing)}. {advice}")
    files = [source / name for name in (*needed, "package.json") if (source / name).is_file()]
    return Runtime(f"{_FOLDER}/", {f"{_FOLDER}/{file.name}": file.read_bytes() for file in files})


def _archive() -> bytes:
    """It holds no date, so the same code gives the same file."""
    paths = [path for top in ("tdlib", "tdteach") for path in (_ROOT / top).rglob("*.py")]
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in sorted(path.relative_to(_ROOT).as_posix() for path in paths):
            if not name.startswith(_LEFT_OUT) and "/." not in name:
                content = (_ROOT / name).read_bytes()
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()
