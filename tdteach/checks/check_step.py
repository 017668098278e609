"""`check_step`: the numbers first, then the style."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tdlib import laws
from tdlib.details.inputs import Formula, Function
from tdlib.details.interfaces import Method
from tdlib.details.law import Law, scalar_flux, system_of
from tdlib.details.own_code.arguments import Unfilled
from tdlib.details.own_code.function import OwnFunction, constants_of
from tdlib.details.own_code.step import method_for
from tdlib.problems import ConservationLaw, Transport

from .assumptions import fitted
from .calls import OVERWRITES, require_written
from .comparison import StepComparison
from .diagnosis import diagnosis
from .feedback import Feedback, Mistake

_CFLS = (0.3, 0.5, 0.8, 0.9, 1.0, 1.3)


def check_step(my_step: Function, scheme: Method, flux: Formula | Law | None = None) -> Feedback:
    """Is your function one step of this scheme, on a periodic grid?

    Parameters
    ----------
    my_step : such as step(values, cfl). Its arguments are filled by their names, as in `solve`.
    scheme : the scheme that it should be.
    flux : that of a conservation law, or a `Law`. By default the equation is transport.

    Returns
    -------
    Feedback, which has `ok` and `message`. It names a mistake that an experiment confirms.

    >>> import tdlib as td
    >>> check_step(lambda u, cfl: u - cfl * (u - np.roll(u, 1)), td.schemes.left).ok
    True
    """
    if not isinstance(scheme, Method) or scheme.kind not in (Transport.kind, ConservationLaw.kind):
        raise TypeError(f"scheme must be one for transport or a conservation law, not {scheme!r}")
    scheme, flux = _reference(scheme, flux)
    if isinstance(my_step, Method):
        return Feedback(
            False,
            "That is a scheme, and your own step is wanted. To check a numerical flux F, use "
            "td.check_function(F, scheme.numerical_flux(f), left=[…], right=[…]).",
        )
    try:
        require_written(my_step)
        step = OwnFunction(my_step, 1, flux is None, constants_of(system_of(flux)))
        comparison = _comparison(step, scheme, flux)
        refused = _refused(comparison)
        comparison = replace(
            comparison, cfls=tuple(cfl for cfl in comparison.cfls if cfl not in refused)
        )
        if comparison.failed:
            return Feedback(False, diagnosis(comparison))
        if comparison.size:
            return Feedback(
                False,
                f"Right on a grid of {comparison.size} points only. Use "
                f"{comparison.length_in_code} for its size.",
            )
        remarks = _remarks(comparison, refused)
        return Feedback(True, " ".join([f"Right: this is the step of {scheme.name}.", *remarks]))
    except Unfilled as error:
        return Feedback(False, str(error))
    except Mistake as mistake:
        return mistake.feedback


def _reference(scheme: Method, flux: Formula | Law | None) -> tuple[Method, Formula | Law | None]:
    """The scheme as it runs on the equation, and the flux; that of Burgers if it needs one."""
    if flux is None and scheme.kind == Transport.kind:
        scheme.weights_at(0.5)  # refuses one with three levels or a free parameter
        return scheme, None
    if flux is not None and (system := system_of(flux)):
        return method_for(ConservationLaw([1] * system.components, flux), scheme), flux
    flux = scalar_flux(laws.burgers if flux is None else flux).expr
    return method_for(ConservationLaw(0, flux), scheme), flux


def _comparison(step: OwnFunction, scheme: Method, flux: Formula | Law | None) -> StepComparison:
    if flux is None and (step.takes("cfl") or step.takes("speed")):
        cfls = (*_CFLS, -0.3, -0.8) if scheme.is_for_both_signs() else _CFLS
        # A speed other than 1 shows where it was forgotten.
        return fitted(
            StepComparison(step, scheme, flux, cfls, speed=2.0 if step.takes("speed") else 1.0)
        )
    comparison = StepComparison(step, scheme, flux, (0.3, 0.8) if isinstance(flux, Law) else _CFLS)
    if not comparison.data:
        raise ValueError(
            "flux must be finite, continuous and hyperbolic over a range of positive states, "
            "to be tried"
        )
    return fitted(comparison)


def _refused(comparison: StepComparison) -> list[float]:
    """The CFL numbers past 1, if the step runs below 1 and raises an error of its own there."""
    past = [cfl for cfl in comparison.cfls if abs(cfl) > 1]
    return (
        past
        if past and comparison.runs() and not replace(comparison, cfls=tuple(past)).runs()
        else []
    )


def _remarks(comparison: StepComparison, refused: list[float]) -> list[str]:
    """On the style of a step whose numbers are right."""
    remarks, step = [], comparison.step
    if comparison.is_in_single_precision:
        remarks.append("It is right to single precision only, which keeps about seven digits.")
    if comparison.dx or comparison.length != 1:
        grid = (
            f"Δx = {comparison.dx:.4g}"
            if comparison.dx
            else f"a domain of length {comparison.length:.4g}"
        )
        remarks.append(f"It holds for {grid}: take dx as an argument, to run on any grid.")
    if comparison.flux is None and not step.takes("cfl") and not step.takes("speed"):
        speed = comparison.speed * np.sign(comparison.cfls[0])
        remarks.append(f"It holds for a = {speed:g}: take a as an argument, for any speed.")
    if refused:
        remarks.append(f"It refuses cfl = {refused[0]:g}, so a lab cannot show it blow up.")
    cfl, kind = comparison.trials[0]
    if not np.array_equal(comparison.call(comparison.data[kind], cfl)[1], comparison.data[kind]):
        remarks.append(OVERWRITES)
    return remarks
