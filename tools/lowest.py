"""Print the lowest version of each package that pyproject.toml allows, for pip to install.

pip install . $(python tools/lowest.py)
"""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    for line in tomllib.loads(text)["project"]["dependencies"]:
        print(line.partition(",")[0].replace(">=", "=="))
