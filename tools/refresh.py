"""Run notebooks from a fresh kernel and save them without widget state, ready to commit.

python tools/refresh.py notebooks/01_td_transport.ipynb
"""

import sys
from pathlib import Path

from tdteach.publish import notebooks

if __name__ == "__main__":
    paths = [Path(name) for name in sys.argv[1:]]
    try:
        for index, path in enumerate(paths):
            notebooks.progress(index, paths)
            notebook = notebooks.run(notebooks.read(path), path)
            done = notebooks.written(notebooks.without_widgets(notebook))
            scratch = path.with_suffix(".tmp")
            scratch.write_bytes(done)
            scratch.replace(path)
    except (notebooks.ExportError, OSError) as error:
        sys.exit(str(error))
    sys.exit(None if paths else __doc__)
