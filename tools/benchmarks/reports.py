"""The time that report() takes on nine-point stencils, from an empty cache."""

import sys
import time
from pathlib import Path

import sympy as sp

import tdlib as td
from tdlib.symbols import a, dt, dx, j, n, nu, u

sys.path.insert(0, str(Path(__file__).parents[2] / "tests/helpers"))
from textbook import IN_TIME, at, lagrange, runge_kutta  # noqa: E402

points = range(-4, 5)
slope = (
    sum(w * u[j + k, n] for k, w in zip(points, sp.finite_diff_weights(1, points, 0)[1][-1])) / dx
)
half = (u[j, n + 1] - lagrange(*points)).subs(nu, nu / 2)
EQUATIONS = {
    "Interpolation": lagrange(*points),
    "A blend of two interpolations": lagrange(*points) + 2 * lagrange(*range(-4, 2)),
    "Runge–Kutta 4, centered": runge_kutta(4),
    "Leapfrog, eighth order in space": (u[j, n + 1] - u[j, n - 1]) / (2 * dt) + a * slope,
    "Implicit, with an irrational weight": IN_TIME
    + a * (slope + (at(1, slope) - slope) / sp.sqrt(2)),
    "Half a step explicit, half implicit": at(1, half.subs(nu, -nu)) - half,
}

print("| Nine points | `report()` |\n|:--|--:|")
for name, equation in EQUATIONS.items():
    sp.core.cache.clear_cache()
    scheme, start = td.Scheme(equation), time.perf_counter()
    scheme.report()
    print(f"| {name} | {time.perf_counter() - start:.1f} s |")
