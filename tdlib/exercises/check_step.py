"""`check_step`: the numbers first, then the style."""

from dataclasses import replace

import numpy as np

from tdlib import laws
from tdlib.inputs import Formula
from tdlib.numeric.contract import Method
from tdlib.numeric.finite_volume.problem import ConservationLaw, scalar_flux
from tdlib.numeric.own_code.arguments import Unfilled
from tdlib.numeric.own_code.function import Function, OwnFunction
from tdlib.numeric.solver import method_for
from tdlib.numeric.systems.law import Law
from tdlib.numeric.transport.problem import Transport

from . import system_step
from .assumptions import fitted
from .bench import Bench
from .calls import OVERWRITES, require_written
from .diagnosis import diagnosis
from .feedback import Feedback, Mistake

_CFLS = (0.3, 0.5, 0.8, 0.9, 1.0, 1.3)


def check_step(my_step: Function, scheme: Method, flux: Formula | Law | None = None) -> Feedback:
    """Is my_step one step of this scheme on a periodic grid?

    Its arguments are filled as in `solve`. With `flux`, the equation is that conservation law.

    >>> import tdlib as td
    >>> check_step(lambda u, cfl: u - cfl * (u - np.roll(u, 1)), td.schemes.left).ok
    True
    """
    if not isinstance(scheme, Method) or scheme.kind not in (Transport.kind, ConservationLaw.kind):
        raise TypeError(f"scheme must be one for transport or a conservation law, not {scheme!r}")
    if not isinstance(flux, Law) or len(flux.variables) == 1:
        scheme, flux = _reference(scheme, flux)
    if isinstance(my_step, Method):
        return Feedback(
            False,
            "That is a scheme, and your own step is wanted. To check a numerical flux F, use "
            "td.check_function(F, scheme.numerical_flux(f), left=[…], right=[…]).",
        )
    try:
        require_written(my_step)
        if isinstance(flux, Law):
            return system_step.compared(OwnFunction(my_step, states=1, linear=False), scheme, flux)
        bench = fitted(_bench(OwnFunction(my_step, states=1, linear=flux is None), scheme, flux))
        refused = _refused(bench)
        bench = replace(bench, cfls=tuple(cfl for cfl in bench.cfls if cfl not in refused))
        if bench.failed:
            return Feedback(False, diagnosis(bench))
        if bench.size:
            return Feedback(
                False,
                f"Right on a grid of {bench.size} points only. Use len(values) for its size.",
            )
        remarks = _remarks(bench, refused)
        return Feedback(True, " ".join([f"Right: this is the step of {scheme.name}.", *remarks]))
    except Unfilled as error:
        return Feedback(False, str(error))
    except Mistake as mistake:
        return mistake.feedback


def _reference(scheme: Method, flux: Formula | Law | None) -> tuple[Method, Formula | None]:
    """The scheme as it runs on the equation, and the flux; that of Burgers if it needs one."""
    if flux is None and scheme.kind == Transport.kind:
        scheme.weights_at(0.5)  # refuses one with three levels or a free parameter
        return scheme, None
    flux = scalar_flux(laws.burgers if flux is None else flux).expr
    return method_for(ConservationLaw(0, flux), scheme), flux


def _bench(step: OwnFunction, scheme: Method, flux: Formula | None) -> Bench:
    if flux is None and (step.takes("cfl") or step.takes("speed")):
        cfls = (*_CFLS, -0.3, -0.8) if scheme.is_for_both_signs() else _CFLS
        # A speed other than 1 shows where it was forgotten.
        return Bench(step, scheme, flux, cfls, speed=2.0 if step.takes("speed") else 1.0)
    bench = Bench(step, scheme, flux, _CFLS)
    if not bench.data:
        raise ValueError("flux must be finite and continuous on [0, 1] or on [1, 2], to be tried")
    return bench


def _refused(bench: Bench) -> list[float]:
    """The CFL numbers past 1, if the step runs below 1 and raises an error of its own there."""
    past = [cfl for cfl in bench.cfls if abs(cfl) > 1]
    return past if bench.runs() and not replace(bench, cfls=tuple(past)).runs() else []


def _remarks(bench: Bench, refused: list[float]) -> list[str]:
    """On the style of a step whose numbers are right."""
    remarks, step = [], bench.step
    if bench.dx or bench.length != 1:
        grid = f"Δx = {bench.dx:.4g}" if bench.dx else f"a domain of length {bench.length:.4g}"
        remarks.append(f"It holds for {grid}: take dx as an argument, to run on any grid.")
    if bench.flux is None and not step.takes("cfl") and not step.takes("speed"):
        speed = bench.speed * np.sign(bench.cfls[0])
        remarks.append(f"It holds for a = {speed:g}: take a as an argument, for any speed.")
    if refused:
        remarks.append(f"It refuses cfl = {refused[0]:g}, so a lab cannot show it blow up.")
    cfl, kind = bench.trials[0]
    if not np.array_equal(bench.call(bench.data[kind], cfl)[1], bench.data[kind]):
        remarks.append(OVERWRITES)
    return remarks
