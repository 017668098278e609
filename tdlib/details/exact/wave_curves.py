"""The waves of a law of two components, from its flux alone (Lax 1957).

A family k is *genuinely nonlinear* if its speed λ changes along its eigenvector r. We scale r so
that ∇λ·r = 1. A fan then solves dq/dξ = r(q), with ξ = x/t = λ(q). A shock obeys the
Rankine–Hugoniot condition, and has a faster λ on its left than on its right.

The first wave starts from the left state, and the second from the right one. Each is called the
*outer* state of its wave. Here the families are 0 and 1, and a state is an array (2, problems).
"""

from itertools import count

import numpy as np

from tdlib.details.inputs import Array, Field
from tdlib.details.interfaces import NoWaves, State, Waves
from tdlib.details.tracing import SystemFlux

_IDENTITY = np.eye(2)[..., np.newaxis]
_POINTS = 100  # of a wave curve, as its speed changes by the gap between the two families
_MOST_READINGS = 2000  # of the eigenvector, along a fan
_OUTWARD = (-1, 1)  # the way in which λ changes through a fan, towards its outer state


def _speeds(f: SystemFlux, q: State) -> Array:
    return _eigenvalues(f.matrices(q).transpose(1, 2, 0))


def _eigenvalues(matrices: Array) -> Array:
    """They are NaN where the law is not strictly hyperbolic."""
    (a, b), (c, d) = matrices
    square = (a - d) ** 2 / 4 + b * c
    root = np.sqrt(np.where(square > 0, square, np.nan))
    return np.array([(a + d) / 2 - root, (a + d) / 2 + root])


def _eigenvector(f: SystemFlux, q: State, k: int) -> State:
    """r, which is NaN where the family is not genuinely nonlinear.

    P = (f′ − λ_other)/(λ − λ_other) projects on it, and λ changes along v by trace(P f″v).
    """
    jacobians = f.matrices(q).transpose(1, 2, 0)
    speeds = _eigenvalues(jacobians)
    projector = (jacobians - speeds[1 - k] * _IDENTITY) / (speeds[k] - speeds[1 - k])
    vector = np.where(projector[0, 0] > 0.5, projector[:, 0], projector[:, 1])
    terms = projector[:, :, None] * f.second_derivatives(q).swapaxes(0, 1) * vector
    growth = terms.sum(axis=(0, 1, 2))
    return vector / np.where(abs(growth) > 1e-11 * abs(terms).sum(axis=(0, 1, 2)), growth, np.nan)


def _basis(f: SystemFlux, q: State) -> Array:
    return np.array([_eigenvector(f, q, 0), _eigenvector(f, q, 1)])


def _cross(first: State, second: State) -> Array:
    return first[0] * second[1] - first[1] * second[0]


def _parts(vector: State, basis: Array) -> Array:
    """The vector as a sum of multiples of the two in the basis."""
    return np.array([_cross(vector, basis[1]), _cross(basis[0], vector)]) / _cross(*basis)


def _is_near(basis: Array, other: Array) -> Array:
    """Have the eigenvectors changed by less than a factor of 3, from one state to another?"""
    area = np.cbrt(_cross(*other) / _cross(*basis))
    ratios = np.array([area, *(_parts(other[k], basis)[k] for k in (0, 1))])
    return np.all((ratios > 1 / 3) & (ratios < 3), axis=0)


def _along_a_fan(f: SystemFlux, q: State, k: int, change: Array, fractions: Array) -> Array:
    """The states where λ has made these fractions of its change: as many as can be reached."""
    from scipy.integrate import solve_ivp

    readings = count()

    def rate(_: float, flat: Array) -> Array:
        if next(readings) > _MOST_READINGS:
            return flat * np.nan  # it makes the solver give up
        return (change * _eigenvector(f, flat.reshape(2, -1), k)).ravel()

    sizes = abs(q) + abs(_basis(f, q) * change).sum(axis=0) + 1e-300
    tolerances = {"rtol": 1e-10, "atol": 1e-13 * sizes.ravel(), "first_step": 1}
    path = solve_ivp(rate, (0, 1), q.ravel(), "DOP853", fractions, **tolerances)
    return np.reshape(path.y, (*q.shape, len(path.t)))


def _to_the_speed(f: SystemFlux, q: State, k: int, speed: Array) -> State:
    """The state of that λ on the fan through q."""
    change = speed - _speeds(f, q)[k]
    if np.isfinite(change * _basis(f, q)).all():
        end = _along_a_fan(f, q, k, change, np.ones(1))
        if end.size:
            return end[..., 0]
    if len(speed) == 1:
        return q * np.nan
    halves = np.array_split(np.arange(len(speed)), 2)  # one fan must not spoil the others
    return np.hstack([_to_the_speed(f, q[:, half], k, speed[half]) for half in halves])


def _is_a_fan(f: SystemFlux, outer: State, q: State, k: int) -> Array:
    return _OUTWARD[k] * (_speeds(f, outer)[k] - _speeds(f, q)[k]) > 0


def _shock(f: SystemFlux, outer: State, q: State, k: int) -> tuple[Array, Array]:
    """The speed that suits a shock between the two, and by how much it misses Rankine–Hugoniot."""
    basis, ends = _basis(f, (outer + q) / 2), [_speeds(f, state)[k] for state in (outer, q)]
    jump, rise = _parts(q - outer, basis), _parts(f(q) - f(outer), basis)
    speed = np.clip(np.nan_to_num(rise[k] / jump[k]), *np.sort(ends, axis=0))
    return speed, (rise[1 - k] - speed * jump[1 - k]) / (_speeds(f, outer)[1 - k] - ends[0])


def _miss(f: SystemFlux, outer: State, q: State, k: int, is_a_fan: Array) -> Array:
    """A speed that measures how far q is from the wave curve of the outer state."""
    miss = _shock(f, outer, q, k)[1]
    if is_a_fan.any():
        outer = outer[:, is_a_fan]
        reached = _to_the_speed(f, q[:, is_a_fan], k, _speeds(f, outer)[k])
        miss[is_a_fan] = _parts(reached - outer, _basis(f, outer))[1 - k]
    return miss


def _newton_step(f: SystemFlux, left: State, right: State, q: State) -> tuple[State, Array]:
    """Towards the state on both wave curves. Gives the step, and whether it is the last."""
    basis, gap = _basis(f, q), np.ptp(_speeds(f, q), axis=0)
    trials = np.hstack([q, *(q + 1e-7 * gap * basis)])
    misses = [
        _miss(f, np.tile(outer, 3), trials, k, np.tile(_is_a_fan(f, outer, q, k), 3))
        for k, outer in enumerate((left, right))
    ]
    miss, *beside = np.reshape(misses, (2, 3, -1)).swapaxes(0, 1)
    slopes = (beside - miss) / 1e-7
    # Far from a strong shock, the determinant has the wrong sign, and so would the step (Branin).
    amounts = np.sign(_cross(*slopes)) * _parts(miss, slopes)
    step = gap * (amounts[0] * basis[0] + amounts[1] * basis[1])
    for _ in range(30):  # a step must not leave the states that the law allows
        if not (is_long := ~_is_near(basis, _basis(f, q + step)) & np.isfinite(step[0])).any():
            break
        step = np.where(is_long, step / 2, step)
    return step, abs(amounts).max(axis=0) < 1e-8


def _middle_state(f: SystemFlux, left: State, right: State) -> State:
    """By Newton's method, for all the problems at once."""
    q, is_open = (left + right) / 2, (left != right).any(axis=0)
    least_gap = 1e-4 * np.minimum(*(np.ptp(_speeds(f, outer), axis=0) for outer in (left, right)))
    for _ in range(40):
        if not is_open.any():
            return q
        step, is_last = _newton_step(f, left[:, is_open], right[:, is_open], q[:, is_open])
        q[:, is_open] += step
        if (is_lost := is_open & ~(np.ptp(_speeds(f, q), axis=0) > least_gap)).any():
            raise _not_found(f, left, right, is_lost)
        is_open[is_open] = ~is_last
    raise _not_found(f, left, right, is_open)


def _not_found(f: SystemFlux, left: State, right: State, failed: Array) -> NoWaves:
    first, last = (_text(q[:, failed.argmax()]) for q in (left, right))
    return NoWaves(
        f"no exact Riemann solution was found from ({f.names}) = {first} to {last}: the wave "
        "curves were not seen to meet, as at a vacuum or where genuine nonlinearity is lost"
    )


def _require_lax(f: SystemFlux, first: State, last: State, points: int) -> None:
    """The hypotheses of Lax's theorem, on the segment between two states."""
    q = np.linspace(first, last, points, axis=1).reshape(2, -1)
    basis, size = _basis(f, q), first.shape[1]
    faults = {"the law is not strictly hyperbolic": np.isnan(_speeds(f, q)[0])}
    for k in (0, 1):  # where ∇λ·r changes sign, our r turns round
        parts = _parts(basis[k][:, size:], basis[:, :, :-size])
        turns = np.append(-parts[k] > abs(parts[1 - k]), np.zeros(size, bool))
        faults[f"its family {k + 1} is not genuinely nonlinear"] = np.isnan(basis[k][0]) | turns
    for what, is_so in faults.items():
        if is_so.any():
            state = f"({f.names}) = {_text(q[:, is_so.argmax()])}"
            raise NoWaves(f"no exact Riemann solution is known: {what} near {state}")


def _text(state: Array) -> str:
    return f"({state[0]:.4g}, {state[1]:.4g})"


class LaxWaves(Waves):
    @np.errstate(all="ignore")
    def __init__(self, f: SystemFlux, left: State, right: State) -> None:
        self._f, differ = f, (left != right).any(axis=0)
        _require_lax(f, left[:, differ], right[:, differ], 9)
        middle = _middle_state(f, left, right)
        self.states, self.edges = [left, middle, right], []
        for k, outer in enumerate((left, right)):
            ends = np.sort([_speeds(f, outer)[k], _speeds(f, middle)[k]], axis=0)
            is_a_shock = ~_is_a_fan(f, outer, middle, k) & differ
            slow, quick = np.where(is_a_shock, _shock(f, outer, middle, k)[0], ends)
            self.edges.append((slow, quick))
        if (failed := differ & ~self._is_a_solution(differ)).any():
            raise _not_found(f, left, right, failed)
        for outer in (left, right):
            _require_lax(f, outer[:, differ], middle[:, differ], 9)

    def _is_a_solution(self, differ: Array) -> Array:
        """Newton's method also comes to rest at a point of inflection, where r is infinite."""
        f, (left, middle, right) = self._f, self.states
        holds, fastest = self.edges[0][1] <= self.edges[1][0], np.abs(self.edges).max(axis=(0, 1))
        size = abs(middle - left) + abs(middle - right) + 1e-6 * abs(middle)
        for k, outer in enumerate((left, right)):
            miss = (f(middle) - f(outer) - self.edges[k][0] * (middle - outer)) / fastest
            if (is_a_fan := _is_a_fan(f, outer, middle, k) & differ).any():
                reached = _to_the_speed(f, middle[:, is_a_fan], k, _speeds(f, outer)[k, is_a_fan])
                miss[:, is_a_fan] = reached - outer[:, is_a_fan]
            noise = 1e-12 * fastest * abs(_basis(f, outer)).sum(axis=0)
            holds &= (abs(miss) <= 1e-6 * size + noise).all(axis=0)
        return holds

    @np.errstate(all="ignore")
    def at(self, xi: Field) -> State:
        left, middle, right = self.states
        q = np.where(xi <= self.edges[0][0], left, np.where(xi <= self.edges[1][0], middle, right))
        for k, (slow, quick) in enumerate(self.edges):
            if (in_fan := (slow < xi) & (xi < quick)).any():
                outer = np.broadcast_to((left, right)[k], q.shape)[:, in_fan]
                speed = np.broadcast_to(xi, in_fan.shape)[in_fan]
                q[:, in_fan] = _to_the_speed(self._f, outer, k, speed)
        return q


@np.errstate(all="ignore")
def wave_curve(f: SystemFlux, outer: State, k: int, reach: float) -> State:
    """The shocks from the strongest, the outer state, and the fans. Each half stops at its end."""
    _require_lax(f, outer, outer, 2)
    change, points = _OUTWARD[k] * reach * np.ptp(_speeds(f, outer)), int(_POINTS * max(reach, 1))
    fans = _along_a_fan(f, outer, k, -change, np.linspace(0, 1, points + 1))[:, 0]
    shocks = _shocks(f, outer, k, change / points, points)
    return np.hstack((_unbroken(f, shocks)[:, :0:-1], _unbroken(f, fans)))


def _shocks(f: SystemFlux, outer: State, k: int, change: float, points: int) -> State:
    """From the outer state, each faster than the last by this change, while they obey Lax."""
    found, step = [outer], 2 * change * _eigenvector(f, outer, k)
    for speed in _speeds(f, outer)[k] + change * np.arange(1, points + 1):
        q = found[-1] + step
        for _ in range(6):
            columns = (f.matrices(q)[0] - speed * np.eye(2)).T[..., np.newaxis]
            correction = _parts(f(q) - f(outer) - speed * (q - outer), columns)
            q = q - correction
        speeds, basis = _speeds(f, q)[:, 0], _basis(f, q)
        has_converged = abs(_parts(correction, basis)).max() < 1e-8 * abs(change)
        if not (has_converged and speeds[0] < speed < speeds[1]):
            break
        step = q - found[-1]
        found.append(q)
    return np.hstack(found)


def _unbroken(f: SystemFlux, curve: State) -> State:
    """Up to where the eigenvectors change abruptly: at a vacuum, or a point of inflection."""
    basis = _basis(f, curve)
    goes_on = np.append(_is_near(basis[..., :-1], basis[..., 1:]), False)
    return curve[:, : goes_on.argmin() + 1]
