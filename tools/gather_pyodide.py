"""Build a folder for `export site --pyodide`, from the packages of its makers. It needs Node.js.

python tools/gather_pyodide.py DIR

The interpreter comes from npm, and numpy, sympy and mpmath from pip, as these two are set up.
The modules that every check imports are then compiled, or each page would compile them again.
"""

import argparse
import hashlib
import io
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from tdteach.publish import folder
from tdteach.publish.notebooks import ExportError
from tdteach.publish.runtime import INTERPRETER, LOCK, VERSION

TARGET = ["--python-version=3.14", "--platform=pyemscripten_2026_0_wasm32", "--only-binary=:all:"]
WHEELS = {"numpy": "2.6.0rc1", "sympy": "1.14.0", "mpmath": "1.3.0"}  # numpy's first for Pyodide
SHA256 = {
    "pyodide": "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb",
    "numpy": "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
    "sympy": "e091cc3e99d2141a0ba2847328f5479b05d94a6635cb96148ccb3f34671bd8f5",
    "mpmath": "a0b2b9fe80bbcd81a6647ff13108738cfb482d481d826cc0e02f5b35e5c88d2c",
}

# Bytecode is particular to a version of Python, so Pyodide itself must write it.
IN_NODE = """
import { readFileSync } from "node:fs";
import { loadPyodide } from "./pyodide.mjs";
const pyodide = await loadPyodide({ packages: ["numpy", "sympy"], packageCacheDir: "." });
pyodide.mountNodeFS("/here", ".");
pyodide.runPython(readFileSync("compile.py", "utf8"));
"""
IN_PYODIDE = """
import difflib, html, importlib.util, marshal, numpy.random, pkgutil, sympy, symtable, sys, zipfile

header = importlib.util.MAGIC_NUMBER + bytes(12)  # with no source, no date is compared
with zipfile.ZipFile("/here/bytecode.zip", "w") as archive:
    for module in list(sys.modules.values()):
        path = getattr(module, "__file__", None) or ""
        name = path.partition("site-packages/")[2] or path.partition(".zip/")[2]
        is_read = name.endswith(".py") and hasattr(module.__loader__, "get_data")
        if is_read and name + "c" not in archive.namelist():
            code = compile(module.__loader__.get_data(path), path, "exec", dont_inherit=True)
            archive.writestr(name + "c", header + marshal.dumps(code))
"""


def run(tool: str, arguments: list[str], scratch: Path) -> None:
    if not (program := shutil.which(tool)):
        raise ExportError(f"{tool} is not on PATH: install Node.js, with npm")
    if subprocess.run([program, *arguments], cwd=scratch, stdout=subprocess.DEVNULL).returncode:
        raise ExportError(f"{' '.join([tool, *arguments])} failed: see its message above")


def download(scratch: Path) -> dict[str, Path]:
    """The file of each package."""
    pins = [f"{name}=={version}" for name, version in WHEELS.items()]
    run("npm", ["pack", "--loglevel=error", f"pyodide@{VERSION}"], scratch)
    run(sys.executable, ["-m", "pip", "download", "-q", "--no-deps", *TARGET, *pins], scratch)
    files = {name: next(scratch.glob(f"{name}-*")) for name in SHA256}
    for name, file in files.items():
        if hashlib.sha256(file.read_bytes()).hexdigest() != SHA256[name]:
            raise ExportError(f"{file.name} is not the file that was tested: its SHA-256 differs")
    return files


def unpacked(packages: dict[str, Path]) -> dict[str, bytes]:
    with tarfile.open(packages["pyodide"]) as archive:
        names = [*INTERPRETER, LOCK, "package.json"]  # the last names its licence
        files = {n: file.read() for n in names if (file := archive.extractfile(f"package/{n}"))}
    return files | {packages[name].name: packages[name].read_bytes() for name in WHEELS}


def locked(files: dict[str, bytes]) -> dict[str, bytes]:
    """With Pyodide's list of packages cut down to these wheels."""
    lock, listed = json.loads(files[LOCK]), {}
    for name, version in WHEELS.items():
        wheel = next(file for file in files if file.startswith(f"{name}-"))
        digest = hashlib.sha256(files[wheel]).hexdigest()
        listed[name] = lock["packages"][name]
        listed[name] |= {"version": version, "file_name": wheel, "sha256": digest}
    return files | {LOCK: json.dumps(lock | {"packages": listed}, indent=1).encode()}


def compiled(files: dict[str, bytes], scratch: Path) -> dict[str, bytes]:
    scripts = {"compile.mjs": IN_NODE.encode(), "compile.py": IN_PYODIDE.encode()}
    for name, content in (files | scripts).items():
        (scratch / name).write_bytes(content)
    run("node", ["compile.mjs"], scratch)
    with zipfile.ZipFile(scratch / "bytecode.zip") as archive:
        bytecode = {name: archive.read(name) for name in archive.namelist()}
    archives = [name for name in files if name.endswith((".whl", ".zip"))]
    return files | {name: repacked(files[name], bytecode) for name in archives}


def repacked(content: bytes, bytecode: dict[str, bytes]) -> bytes:
    """An archive without its tests, and with bytecode in place of the source where there is any."""
    source, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            if "/tests/" not in name:
                member = zipfile.ZipInfo(f"{name}c" if f"{name}c" in bytecode else name)
                data = bytecode.get(f"{name}c") or source.read(name)
                archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", metavar="DIR", type=Path)
    out = parser.parse_args().out
    try:
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            files = locked(compiled(locked(unpacked(download(scratch))), scratch))
        if changed := folder.changed(out, files, []):
            raise ExportError(f"{out} holds your own {', '.join(changed)}: choose another folder")
        folder.write(out, files)
    except (ExportError, OSError, folder.Unfinished) as error:
        sys.exit(str(error))
    print(f"Pyodide {VERSION} is in {out}: {sum(map(len, files.values())) / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()
