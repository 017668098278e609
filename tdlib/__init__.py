"""Schemes, norms and live labs for a course on hyperbolic equations."""

from . import norms, schemes, symbols
from .numeric.conservation import ConservationLaw
from .numeric.linear import Scheme
from .numeric.relaxation import Relaxation
from .numeric.solver import solve
from .numeric.transport import Transport
from .teaching.check_formula import check_formula
from .teaching.check_step import check_step
from .teaching.convergence import convergence
from .teaching.feedback import check_function
from .teaching.film import film
from .teaching.growth import growth_plot
from .teaching.notebook import init_notebook, show, table
from .teaching.proofs import derive, theorem, verify
from .teaching.scheme_lab import lab
from .teaching.style import style
from .teaching.widget import Lab

__all__ = [
    "ConservationLaw",
    "Lab",
    "Relaxation",
    "Scheme",
    "Transport",
    "check_formula",
    "check_function",
    "check_step",
    "convergence",
    "derive",
    "film",
    "growth_plot",
    "init_notebook",
    "lab",
    "norms",
    "schemes",
    "show",
    "solve",
    "style",
    "symbols",
    "table",
    "theorem",
    "verify",
]
