"""Schemes, norms and live labs for a course on hyperbolic equations."""

from . import laws, norms, schemes, symbols
from .exercises.check_formula import check_formula
from .exercises.check_function import check_function
from .exercises.check_step import check_step
from .labs.convergence import convergence
from .labs.film import film
from .labs.growth import growth_plot
from .labs.notebook import init_notebook
from .labs.scheme_lab import lab
from .labs.style import style
from .labs.widget import Lab
from .numeric.finite_volume.problem import ConservationLaw
from .numeric.finite_volume.relaxation import Relaxation
from .numeric.solver import solve
from .numeric.systems.law import Law
from .numeric.transport.problem import Transport
from .numeric.transport.runge_kutta import runge_kutta
from .numeric.transport.scheme import Scheme
from .symbolic.proofs.derive import derive, theorem, verify
from .symbolic.typesetting.display import show, table

__all__ = [
    "ConservationLaw",
    "Lab",
    "Law",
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
    "laws",
    "norms",
    "runge_kutta",
    "schemes",
    "show",
    "solve",
    "style",
    "symbols",
    "table",
    "theorem",
    "verify",
]
