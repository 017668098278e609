"""What the page "Type a scheme" asks: the report, and a run at each stop of the CFL slider."""

import numpy as np

from tdlib.details.inputs import Array
from tdlib.problems import Transport
from tdteach.labs.film import FrameSource
from tdteach.labs.ready_made import DATA, axis_limits, past_the_limit, verdict

from . import outputs
from .typed_scheme import scheme_from

CELLS, TIMES = 200, np.linspace(0, 1, 21)


def report(text: str) -> dict[str, object]:
    """With the sign of the speed at which the lab should open, and the end of its slider."""
    try:
        scheme = scheme_from(text)
        shown = [outputs.shown(scheme.report())]
    except (TypeError, ValueError) as error:
        text = f"This gives no scheme: {str(error).rstrip('.')}."
        return {"outputs": [{"kind": "wrong", "text": text}]}
    if free := scheme.parameter_names():
        advice = f"To see the solution, add a line such as {free[0]} = 1/2."
        return {"outputs": [outputs.note(advice), *shown]}
    is_backward = not scheme.is_stable_at(0.5) and scheme.is_stable_at(-0.5)
    top = max(past_the_limit(scheme, sign) for sign in (1, -1))
    return {"outputs": shown, "speed": -1 if is_backward else 1, "top": top}


def film(text: str, datum: str, speed: float, cfl: float) -> dict[str, object]:
    """The same frames and verdicts as in `td.lab`. `gain` is |g| for θ from 0 to π."""
    problem = Transport(DATA[datum], speed)
    start = problem.grid(CELLS).start
    low, high = float(start.min()), float(start.max())
    source = FrameSource(problem, scheme_from(text), CELLS, cfl, TIMES, axis_limits(low, high))
    frames = [
        {
            "values": _drawn(frame.values) if np.isfinite(frame.values).all() else [],
            "exact": _drawn(frame.exact),
            "verdict": verdict(source.scheme.name, frame, low, high),
        }
        for frame in source.frames(hold=False)
    ]
    gain = _drawn(np.abs(source.gains.g).max(axis=0)) if source.gains else []
    return {"x": _drawn(source.grid.x), "frames": frames, "gain": gain, "notes": source.warnings}


def _drawn(values: Array) -> list[float]:
    """What lies far outside the axes need only point the right way."""
    return np.nan_to_num(values, nan=9).clip(-9, 9).round(4).tolist()
