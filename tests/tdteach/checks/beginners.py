"""Steps and fluxes as beginners write them, right and wrong. They were written by a model."""

import math

import numpy as np

# What a first script has at its top.
N, L, a = 50, 1.0, 1.0
dx = L / N
x = np.arange(N) * dx


def f(u):
    return u * u / 2


# Right, for transport


def loop_with_a_negative_index(u, cfl):
    new = np.zeros(len(u))
    for j in range(len(u)):
        new[j] = u[j] - cfl * (u[j] - u[j - 1])
    return new


def appends_to_a_list(u, a, dt, dx):
    new = []
    for j in range(len(u)):
        new.append(u[j] - a * dt / dx * (u[j] - u[j - 1]))
    return new


def copies_then_overwrites(u, c, dt, dx):
    un = u.copy()
    for i in range(len(u)):
        u[i] = un[i] - c * dt / dx * (un[i] - un[i - 1])
    return u


def runs_backwards_in_place(u, nu):
    last = u[-1]
    for j in range(len(u) - 1, 0, -1):
        u[j] -= nu * (u[j] - u[j - 1])
    u[0] -= nu * (u[0] - last)
    return u


def slices_and_two_ends(U, sigma):
    V = np.empty_like(U)
    V[1:-1] = (U[2:] + U[:-2]) / 2 - sigma / 2 * (U[2:] - U[:-2])
    V[0] = (U[1] + U[-1]) / 2 - sigma / 2 * (U[1] - U[-1])
    V[-1] = (U[0] + U[-2]) / 2 - sigma / 2 * (U[0] - U[-2])
    return V


def makes_its_own_ghosts(q, k, h, a):
    g, nu = np.hstack([q[-1], q, q[0]]), a * k / h
    return g[1:-1] - nu / 2 * (g[2:] - g[:-2]) + nu**2 / 2 * (g[2:] - 2 * g[1:-1] + g[:-2])


def branches_on_the_speed(u, speed, delta_t, delta_x):
    if speed > 0:
        return tuple(u - speed * delta_t / delta_x * (u - np.roll(u, 1)))
    return tuple(u - speed * delta_t / delta_x * (np.roll(u, -1) - u))


def reads_its_globals(u, dt):
    return u - a * dt / dx * (u - np.roll(u, 1))


def has_dx_written_in(u, dt):
    return u - dt / 0.02 * (u - np.roll(u, 1))


def works_out_dx(u, a, dt):
    h = 1 / len(u)
    return [u[j] - a * dt / h * (u[j] - u[j - 1]) for j in range(len(u))]


def guards_the_cfl(u, cfl):
    assert cfl <= 1, "unstable"
    return (1 - cfl) * u + cfl * np.roll(u, 1)


def fills_a_matrix(u, cfl):
    n = len(u)
    A = np.eye(n)
    for i in range(n):
        A[i, (i + 1) % n] += cfl / 2
        A[i, i - 1] -= cfl / 2
    return np.linalg.solve(A, u)


def goes_through_fourier(u, cfl):
    theta = 2 * np.pi * np.fft.fftfreq(len(u))
    return np.fft.ifft(np.fft.fft(u) / (1 + 1j * cfl * np.sin(theta)))


# Right, but for values that come in another form


def wraps_at_200(u, cfl):
    return [u[j] - cfl * (u[j] - u[(j - 1) % 200]) for j in range(len(u))]


def loops_to_a_global(u, cfl):
    new = np.zeros(N)
    for j in range(N):
        new[j] = u[j] - cfl / 2 * (u[(j + 1) % N] - u[j - 1])
    return new


def allocates_like_x(u, dt):
    new = np.zeros_like(x)
    new[:] = u - dt / dx * (u - np.roll(u, 1))
    return new


def fills_the_ghosts(u, cfl):
    u[0], u[-1] = u[-2], u[1]
    new = u.copy()
    new[1:-1] = u[1:-1] - cfl * (u[1:-1] - u[:-2])
    return new


def returns_the_inside(u, cfl):
    return u[1:-1] - cfl / 2 * (u[2:] - u[:-2])


def has_two_ghosts(u, cfl):
    new = u.copy()
    for j in range(2, len(u) - 2):
        new[j] = u[j] - cfl * (u[j] - u[j - 1])
    return new


def has_ghosts_and_a_global(u, cfl):
    new = np.zeros(N + 2)
    for j in range(1, N + 1):
        new[j] = u[j] - cfl * (u[j] - u[j - 1])
    return new


def closes_the_grid(u, cfl):
    new = u.copy()
    new[1:] = u[1:] - cfl * (u[1:] - u[:-1])
    new[0] = new[-1]
    return new


def joins_lists(u, cfl):
    behind = u[-1:] + u[:-1]
    return [v - cfl * (v - w) for v, w in zip(u, behind)]


def copies_by_a_slice(u, cfl):
    new = u[:]
    for j in range(len(u)):
        new[j] = u[j] - cfl * (u[j] - u[j - 1])
    return new


def only_updates(u, cfl):
    u -= cfl * (u - np.roll(u, 1))


def only_globals(u):
    return u - 0.5 * (u - np.roll(u, 1))


# Wrong, for transport


def shares_its_array(u, cfl):
    new = u
    for j in range(len(u)):
        new[j] = u[j] - cfl * (u[j] - u[j - 1])
    return new


def starts_at_one(u, cfl):
    new = u.copy()
    for j in range(1, len(u)):
        new[j] = u[j] - cfl * (u[j] - u[j - 1])
    return new


def runs_off_the_end(u, cfl):
    return [u[j] - cfl / 2 * (u[j + 1] - u[j - 1]) for j in range(len(u))]


def misspells_an_index(u, cfl):
    return u[100] - cfl * u


def forgets_the_half(u, dt):
    return u - a * dt / dx * (np.roll(u, -1) - np.roll(u, 1))


def forgets_the_speed(u, a, dt, dx):
    return u - dt / dx * (u - np.roll(u, 1))


def divides_by_two_times_dx(u, a, dt, dx):
    return u - a * dt / 2 * dx * (np.roll(u, -1) - np.roll(u, 1))


def rolls_the_wrong_way(u, cfl):
    return u - cfl * (u - np.roll(u, -1))


def returns_inside_the_loop(u, cfl):
    new = u.copy()
    for j in range(len(u)):
        new[j] = u[j] - cfl * (u[j] - u[j - 1])
        return new


def counts_intervals_as_points(u, a, dt):
    return u - a * dt * (len(u) - 1) * (u - np.roll(u, 1))


def keeps_integers(u, cfl):
    new = np.array([0] * len(u))
    new[:] = u - cfl * (u - np.roll(u, 1))
    return new


def clips(u, cfl):
    return np.clip(u - cfl * (u - np.roll(u, 1)), 0, 1)


# Steps for Burgers


def godunov_by_cases(u, dt, dx):
    n = len(u)
    F = [0.0] * n
    for j in range(n):
        ul, ur = u[j], u[(j + 1) % n]
        if ul > ur:
            F[j] = max(f(ul), f(ur))
        elif ul < 0 < ur:
            F[j] = 0
        else:
            F[j] = min(f(ul), f(ur))
    return [u[j] - dt / dx * (F[j] - F[j - 1]) for j in range(n)]


def friedrichs_with_rolls(u, lam):
    up, um = np.roll(u, -1), np.roll(u, 1)
    return 0.5 * (up + um) - 0.5 * lam * (f(up) - f(um))


def rusanov_with_a_global_dx(u, dt):
    ur = np.roll(u, -1)
    F = (f(u) + f(ur)) / 2 - np.maximum(abs(u), abs(ur)) / 2 * (ur - u)
    return u - dt / dx * (F - np.roll(F, 1))


def forgets_the_sonic_point(u, r):
    ur = np.roll(u, -1)
    F = np.where(u + ur > 0, f(u), f(ur))
    return u - r * (F - np.roll(F, 1))


def looks_left_only(u, r):
    return u - r * (f(u) - f(np.roll(u, 1)))


def is_not_conservative(u, dt, dx):
    return u - dt / dx * u * (u - np.roll(u, 1))


def takes_cfl_for_the_ratio(u, cfl):
    return friedrichs_with_rolls(u, cfl)


def squares_without_halving(u, r):
    return u - r * (u**2 - np.roll(u, 1) ** 2)


def has_a_viscosity_named_nu(u, dt, dx, nu):
    return godunov_by_cases(u, dt, dx) + nu * dt * (np.roll(u, 1) - 2 * u + np.roll(u, -1))


def keeps_a_default_flux(u, dt, dx, f=lambda u: u - u * u):
    return u - dt / dx * (f(u) - f(np.roll(u, 1)))


# Numerical fluxes for Burgers


def flux_by_cases(uL, uR):
    if uL >= uR:
        return f(uL) if uL + uR > 0 else f(uR)
    if uL > 0:
        return f(uL)
    return f(uR) if uR < 0 else 0


def flux_by_sampling(left, right):
    values = [f(w) for w in sorted([left, right, min(max(0, min(left, right)), max(left, right))])]
    return min(values) if left <= right else max(values)


def flux_with_math(a, b):
    return (a**2 + b**2) / 4 - max(math.fabs(a), math.fabs(b)) * (b - a) / 2


def flux_with_dt_and_a_global_dx(ul, ur, dt):
    return (f(ul) + f(ur)) / 2 - dx / (2 * dt) * (ur - ul)


def flux_without_the_half(ul, ur):
    return f(ul) + f(ur) - (ur - ul)


def flux_with_a_missing_case(ul, ur):
    if ul > 0:
        return f(ul)


def flux_with_zero_over_zero(ul, ur):
    s = (f(ur) - f(ul)) / (ur - ul)
    return (f(ul) + f(ur)) / 2 - abs(s) * (ur - ul) / 2


flux_vectorised = np.vectorize(flux_by_cases)
