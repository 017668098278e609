"""Set the course up in .venv, then open it or test it.

python start.py [JupyterLab options]
python start.py test [pytest options]
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up() -> None:
    """Install once, and again when the requirements change or the folder has moved."""
    stamp = VENV / "installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing the course in {VENV}; this takes a few minutes, once.", flush=True)
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    if subprocess.call([str(PYTHON), "-m", "pip", "install", "-q", "-e", ".[test]"], cwd=ROOT):
        sys.exit("The installation failed: see pip's message above, then run this again.")
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        command = ["pytest", "--nbval", "--nbval-current-env", *arguments[1:]]
    elif not arguments or arguments[0].startswith("--") and arguments[0] != "--help":
        first_page = "--LabApp.default_url=/lab/tree/00_start_here.ipynb"
        command = ["jupyterlab", "notebooks", first_page, *arguments]
    else:
        print(__doc__)
        return 0 if arguments[0] in ("-h", "--help") else 2
    set_up()
    env = dict(os.environ, PATH=str(PYTHON.parent) + os.pathsep + os.environ.get("PATH", ""))
    process = subprocess.Popen([str(PYTHON), "-m", *command], cwd=ROOT, env=env)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # Ctrl+C reaches the child too; let it shut down
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
