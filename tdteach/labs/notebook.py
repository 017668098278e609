"""`init_notebook`: the first line of each notebook."""

import matplotlib as mpl
import sympy as sp
from IPython import get_ipython

from tdlib.analysis.typeset import latex

from .style import RC


def init_notebook() -> None:
    """Set figures and sympy's formulas in the style of the course. Call it in the first cell.

    Returns
    -------
    Nothing.

    >>> with mpl.rc_context():
    ...     init_notebook()
    ...     mpl.rcParams["figure.figsize"]
    [9.0, 3.4]
    """
    if shell := get_ipython():
        shell.run_line_magic("matplotlib", "inline")
        shell.run_line_magic("config", "InlineBackend.figure_formats = ['retina']")
        for kind in (sp.Basic, sp.MatrixBase):
            typeset = shell.display_formatter.formatters["text/latex"]
            typeset.for_type(kind, lambda expr: rf"$\displaystyle {latex(expr)}$")
    mpl.rcParams.update(RC)
