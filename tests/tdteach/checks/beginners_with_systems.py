"""Steps and fluxes for systems as beginners write them. They were written by a model.

Those for water have g = 1, unless they take g.
"""

import math

import numpy as np

from tdlib.symbols import a, dt, n

N = 40
dx = 1 / N


def water(q, g=1):
    h, m = q
    return np.array([m, m**2 / h + g * h**2 / 2])


def friedrichs(q, ratio, f=water):
    behind, ahead = np.roll(q, 1, axis=1), np.roll(q, -1, axis=1)
    return (behind + ahead) / 2 - ratio / 2 * (f(ahead) - f(behind))


def rusanov(left, right, g=1):
    c = np.maximum(*(abs(m / h) + np.sqrt(g * h) for h, m in (left, right)))
    return (water(left, g) + water(right, g) - c * (right - left)) / 2


# Right steps


def takes_g(U, dt, dx, g):
    F = rusanov(U, np.roll(U, -1, axis=1), g)
    return U - dt / dx * (F - np.roll(F, 1, axis=1))


def finds_its_own_dt(q, cfl):
    return friedrichs(q, cfl / np.max(abs(q[1] / q[0]) + np.sqrt(q[0])))


def reads_a_global_dx(q, dt):
    return friedrichs(q, dt / dx)


def transposes_by_itself(q, lam, f):
    U = q.T
    F = np.array([f(list(state)) for state in U])
    new = np.roll(U + lam * F, 1, axis=0) + np.roll(U - lam * F, -1, axis=0)
    return new.T / 2


def two_steps_of_richtmyer(q, r, f):
    ahead = np.roll(q, -1, axis=1)
    F = f((q + ahead) / 2 - r / 2 * (f(ahead) - f(q)))
    return [row for row in q - r * (F - np.roll(F, 1, axis=1))]


def in_float32(q, ratio):
    return friedrichs(q.astype(np.float32), np.float32(ratio))


def keeps_its_flux_in_float32(q, ratio):
    F = rusanov(q, np.roll(q, -1, axis=1)).astype(np.float32)
    return q - ratio * (F - np.roll(F, 1, axis=1))


# Steps that are right when they are called otherwise


def takes_cfl_for_the_ratio(q, cfl):
    return friedrichs(q, cfl)


def takes_sigma_for_the_cfl(q, sigma):
    return finds_its_own_dt(q, sigma)


def forgets_dx(q, dt):
    return friedrichs(q, dt)


def has_a_row_for_each_cell(U, ratio):
    h, m = U[:, 0], U[:, 1]
    F = np.column_stack([m, m**2 / h + h**2 / 2])
    behind, ahead = np.roll(U + ratio * F, 1, axis=0), np.roll(U - ratio * F, -1, axis=0)
    return (behind + ahead) / 2


def loops_over_rows(U, ratio, f):
    new = np.zeros_like(U)
    for j in range(len(U)):
        behind, ahead = U[j - 1], U[(j + 1) % len(U)]
        new[j] = (behind + ahead) / 2 - ratio / 2 * (f(ahead) - f(behind))
    return new


def has_rows_and_takes_cfl(U, cfl):
    return has_a_row_for_each_cell(U, cfl)


def in_depth_and_velocity(w, ratio):
    h, u = w
    h, m = friedrichs(np.array([h, h * u]), ratio)
    return h, m / h


def rolls_without_an_axis(q, ratio):
    F = water(q)
    return (np.roll(q + ratio * F, 1) + np.roll(q - ratio * F, -1)) / 2


def keeps_the_gravity_of_the_earth(q, ratio, g=9.81):
    return friedrichs(q, ratio, lambda q: water(q, g))


def returns_the_change(q, ratio):
    return friedrichs(q, ratio) - q


def hll_with_the_speeds_of_davis(q, ratio):
    ahead = np.roll(q, -1, axis=1)
    speeds = [m / h + sign * np.sqrt(h) for h, m in (q, ahead) for sign in (1, -1)]
    low, high = np.minimum(np.min(speeds, axis=0), 0), np.maximum(np.max(speeds, axis=0), 0)
    F = (high * water(q) - low * water(ahead) + low * high * (ahead - q)) / (high - low)
    return q - ratio * (F - np.roll(F, 1, axis=1))


def fills_ghost_cells(q, ratio):
    q[:, 0], q[:, -1] = q[:, -2], q[:, 1]
    q[:, 1:-1] = friedrichs(q, ratio)[:, 1:-1]
    return q


def loops_to_a_global(q, ratio):
    new = np.zeros((2, N))
    for j in range(N):
        new[:, j] = friedrichs(q[:, [j - 1, j, (j + 1) % N]], ratio)[:, 1]
    return new


# Wrong steps


def counts_the_components(q, ratio):
    new = q.copy()
    for j in range(len(q)):
        new[:, j] = friedrichs(q, ratio)[:, j]
    return new


def updates_in_place(q, ratio):
    for j in range(q.shape[1]):
        q[:, j] = friedrichs(q, ratio)[:, j]
    return q


def repeats_its_ends(q, ratio):
    return friedrichs(np.pad(q, [(0, 0), (1, 1)], "edge"), ratio)[:, 1:-1]


def forgets_the_half_of_the_pressure(q, ratio):
    return friedrichs(q, ratio, lambda q: water(q, 2))


def has_half_the_viscosity(q, ratio):
    return friedrichs(q, ratio) - (np.roll(q, 1, axis=1) - 2 * q + np.roll(q, -1, axis=1)) / 4


def is_not_conservative(q, ratio):
    (h, m), (h_x, m_x) = q, (np.roll(q, -1, axis=1) - np.roll(q, 1, axis=1)) / 2
    u = m / h
    return friedrichs(q, 0) - ratio * np.array([m_x, (h - u**2) * h_x + 2 * u * m_x])


def takes_the_root_of_the_discharge(q, ratio):
    return friedrichs(q, ratio) + 0 * np.sqrt(q[1] - 1)


def reads_the_symbol_dt(q, cfl, dx):
    return friedrichs(q, dt / dx)


def stores_the_symbol_a(q, ratio):
    new = np.zeros_like(q)
    new[:] = q - a * ratio * (q - np.roll(q, 1, axis=1))
    return new


def counts_to_the_symbol_n(q, ratio):
    return [q[:, j] for j in range(n)]


# Numerical fluxes


def flux_with_gamma(left, right, gamma):
    def flux_and_speed(rho, m, E):
        u = m / rho
        p = (gamma - 1) * (E - m * u / 2)
        return np.array([m, m * u + p, (E + p) * u]), abs(u) + math.sqrt(gamma * p / rho)

    (f_l, c_l), (f_r, c_r) = flux_and_speed(*left), flux_and_speed(*right)
    return (f_l + f_r - max(c_l, c_r) * (right - left)) / 2


def flux_with_gravity(qL, qR, gravity):
    return rusanov(qL, qR, gravity)


def flux_in_float32(left, right):
    return rusanov(left.astype(np.float32), right.astype(np.float32))


def flux_of_wendroff(left, right, lam, f):
    return f((left + right) / 2 - lam / 2 * (f(right) - f(left)))


def flux_for_rows(left, right):
    h_l, m_l, h_r, m_r = left[:, 0], left[:, 1], right[:, 0], right[:, 1]
    return np.column_stack(rusanov(np.array([h_l, m_l]), np.array([h_r, m_r])))


def flux_of_depth_and_velocity(left, right):
    return rusanov(*(np.array([h, h * u]) for h, u in (left, right)))


def flux_with_smax(left, right, smax):
    return (water(left) + water(right) - smax * (right - left)) / 2


def flux_with_cfl_for_the_ratio(left, right, cfl):
    return (water(left) + water(right) - (right - left) / cfl) / 2


def flux_with_the_symbol_a(left, right):
    return (water(left) + water(right) - a * (right - left)) / 2


def flux_that_divides_by_the_jump(left, right):
    s = (right[1] - left[1]) / (right[0] - left[0])
    return (water(left) + water(right) - abs(s) * (right - left)) / 2
