"""A Jupyter server extension: a saved notebook holds the picture of each lab, not its widget.

A widget dies with its kernel, and JupyterLab then shows an error in its place. Nothing here imports
tdlib, so that the server does not have to load numpy, sympy and matplotlib.
"""

from jupyter_server.serverapp import ServerApp
from nbformat import NotebookNode

WIDGET = "application/vnd.jupyter.widget-view+json"


def keep_pictures(model: NotebookNode, **unused: object) -> None:
    """Runs before each save, on the copy that goes to the disk: the open notebook stays live."""
    if model.get("type") != "notebook":
        return
    for cell in model.get("content", {}).get("cells", []):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            text = "".join(data.get("text/plain", ""))  # a string, or a list of lines
            if text.startswith("<lab: ") and "image/png" in data:
                data.pop(WIDGET, None)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: ServerApp) -> None:
    server.contents_manager.register_pre_save_hook(keep_pictures)
