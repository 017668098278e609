"""Draw the README's pictures again, from the labs of the notebooks.

python tools/pictures.py
"""

from pathlib import Path

from nbformat.v4 import new_code_cell

from tdteach.labs.widget import LAB_MARK
from tdteach.publish import notebooks

ROOT = Path(__file__).parents[1]
# The file, the notebook, the title of its lab, and the controls to move.
PICTURES = [
    ("blow_up.gif", "00", "Upwind + Lax–Wendroff", {"cfl": 1.02}),
    ("characteristics.png", "05", "Characteristics crossing", {}),
    ("dam_break.png", "10", "Two wave curves meet", {}),
]


def draw(file: Path, path: Path, title: str, settings: dict[str, float]) -> None:
    """Runs the notebook as far as that lab, and then saves it."""
    notebook = notebooks.read(path)
    shown = [str(cell.get("outputs")) for cell in notebook.cells]
    index = next(k for k, outputs in enumerate(shown) if f"{LAB_MARK}{title}>" in outputs)
    moves = "".join(f"_.controls[{name!r}].value = {value}\n" for name, value in settings.items())
    notebook.cells[index + 1 :] = [new_code_cell(f"{moves}_.save({str(file)!r})")]
    notebooks.run(notebook, path)


if __name__ == "__main__":
    for name, start, title, settings in PICTURES:
        draw(ROOT / "docs" / name, next(ROOT.glob(f"notebooks/{start}*")), title, settings)
