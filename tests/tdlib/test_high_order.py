"""The schemes of second order and more, against plain loops, their orders and their bounds."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import brentq

import tdlib as td
from tdlib import schemes
from tdlib.schemes import engquist_osher, godunov, mc, minmod, muscl, rusanov, superbee, weno5

LIMITERS = [minmod, superbee, schemes.van_leer, mc]
CENTERED = [schemes.lax_wendroff, schemes.richtmyer, schemes.maccormack]
FLUXES = {
    "Burgers": lambda u: u**2 / 2,
    "traffic": lambda u: u * (1 - u),
    "cubic": lambda u: u**3 / 3 - u / 4,
    "Buckley–Leverett": lambda u: u**2 / (u**2 + (1 - u) ** 2 / 2),
}
each_flux = pytest.mark.parametrize("f", FLUXES.values(), ids=FLUXES)
NOISE = np.random.default_rng(0).uniform(-1, 1, 16)


def wave(x):
    return 0.5 + np.sin(2 * np.pi * x) / 2


def slope_of(f):
    w = sp.Symbol("w")
    return sp.lambdify(w, f(w).diff(w))


def one_step(scheme, values, f=td.laws.burgers, ratio=0.2, **options):
    problem = td.ConservationLaw(values, f, **options)
    return td.solve(problem, scheme, dt=ratio / len(values), steps=1).final


def ahead(v):
    return np.roll(v, -1)


def back(v):
    return v - np.roll(v, 1)


def burgers_godunov(left, right):
    return max(max(left, 0) ** 2, min(right, 0) ** 2) / 2


def eo(left, right):
    return (max(left, 0) ** 2 + min(right, 0) ** 2) / 2


def minmod_slope(p, q):
    return 0 if p * q <= 0 else min(p, q, key=abs)


@each_flux
def test_the_centered_schemes_as_the_books_write_them(f):
    v, rise = NOISE, f(ahead(NOISE)) - f(NOISE)
    taylor = (
        v - 0.1 * (rise + np.roll(rise, 1)) + 0.02 * back(slope_of(f)((v + ahead(v)) / 2) * rise)
    )
    half, star = (v + ahead(v)) / 2 - 0.1 * rise, v - 0.2 * rise
    by_hand = taylor, v - 0.2 * back(f(half)), (v + star - 0.2 * back(f(star))) / 2
    for scheme, new in zip(CENTERED, by_hand):
        assert np.allclose(one_step(scheme, v, f), new, 0, 1e-15), scheme


@pytest.mark.parametrize("speed", [2, -2])
@pytest.mark.parametrize("scheme", [*CENTERED, *LIMITERS, schemes.limited(np.tanh)], ids=repr)
def test_with_a_linear_flux_they_are_the_schemes_for_transport(scheme, speed):
    linear = schemes.lax_wendroff if scheme in CENTERED else scheme
    ours = one_step(scheme, NOISE, lambda u: speed * u)
    assert np.allclose(ours, linear.step(NOISE, 0.2 * speed), 0, 1e-15)


@each_flux
def test_engquist_osher_is_its_integral_and_is_entropic(f):
    slope, left, right = slope_of(f), 1.5 * NOISE, 1.5 * ahead(NOISE)
    falls = [
        quad(lambda w: min(slope(w), 0), *ends, points=[-0.5, 0, 0.5, 1], epsabs=1e-13)[0]
        for ends in zip(left, right)
    ]
    assert np.allclose(engquist_osher.numerical_flux(f)(left, right), f(left) + falls, 0, 1e-11)
    run = td.solve(td.ConservationLaw(left, f), engquist_osher, cfl=1, steps=8)
    assert run.entropy_residual().max() < 1e-10 and np.diff(run.total_variation()).max() < 1e-14
    broken = td.solve(td.ConservationLaw(left, f), engquist_osher, cfl=6, steps=0)
    assert broken.entropy_residual().max() > 0.1


def test_an_overshoot_meets_the_sonic_point_beyond_the_data():
    box = np.where(np.arange(16) < 8, 0.02, 1.0)
    runs = [
        td.solve(td.ConservationLaw(box), muscl(flux, lambda p, q: (p + q) / 2), cfl=0.4, steps=10)
        for flux in (godunov, burgers_godunov, engquist_osher, eo, schemes.murman_roe)
    ]
    assert not np.allclose(runs[0].values, runs[4].values, 0, 1e-6)
    assert np.allclose(runs[0].values, runs[1].values, 0, 1e-14)
    assert np.allclose(runs[2].values, runs[3].values, 0, 1e-14)


@pytest.mark.parametrize("f", [lambda u: 1 / u**2, lambda u: sp.log(u), lambda u: u / (u - 0.3)])
def test_a_pole_beyond_the_data_changes_nothing(f):
    values = 1.5 + NOISE * 0.9
    for scheme in (godunov, engquist_osher):
        assert np.allclose(
            one_step(scheme, values, f), one_step(schemes.upwind, values, f), 0, 1e-14
        )


def padded(v, width, boundary):
    return np.pad(v, width, "wrap" if boundary == "periodic" else "edge")


def euler_step(v, faces):
    return v - 0.2 * np.diff([burgers_godunov(*pair) for pair in faces])


@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
@pytest.mark.parametrize(
    ("flux", "limiter"),
    [
        (godunov, minmod),
        (burgers_godunov, minmod_slope),
        (schemes.finite_volume(burgers_godunov), lambda r: max(0, min(1, r))),
        (godunov, lambda r: np.array([max(0, min(1, each)) for each in r])),
        (godunov, lambda *jumps: minmod_slope(*jumps)),
        (godunov, np.vectorize(minmod_slope)),  # it cuts all to integers after a first 0
        (godunov, lambda p, q: (p * q > 0) * np.sign(p) * np.min([abs(p), abs(q)])),
    ],
)
def test_muscl_is_its_formula(flux, limiter, boundary):
    def euler(v):
        w = padded(v, 2, boundary)
        rise = np.array([minmod_slope(q - p, r - q) for p, q, r in zip(w, w[1:], w[2:])])
        return euler_step(v, zip(w[1:-1] + rise / 2, (w[1:-1] - rise / 2)[1:]))

    ours = one_step(muscl(flux, limiter), NOISE, boundary=boundary)
    assert np.allclose(ours, (NOISE + euler(euler(NOISE))) / 2, 0, 1e-15)


def weno_value(five):
    """From the definition: fit each parabola to three averages, and integrate its derivatives."""
    values, weights = [], []
    for first, linear in enumerate((0.1, 0.6, 0.3)):
        mass = np.append(0, np.cumsum(five[first : first + 3]))
        p = np.polynomial.Polynomial.fit(first - 2.5 + np.arange(4), mass, 3).deriv()
        beta = (p.deriv() ** 2 + p.deriv(2) ** 2).integ()
        values.append(p(0.5))
        weights.append(linear / (1e-6 + beta(0.5) - beta(-0.5)) ** 2)
    return np.average(values, weights=weights)


@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
@pytest.mark.parametrize("flux", [godunov, burgers_godunov])
def test_weno_is_its_definition(flux, boundary):
    def euler(v):
        six = np.lib.stride_tricks.sliding_window_view(padded(v, 3, boundary), 6)
        return euler_step(v, [(weno_value(w[:5]), weno_value(w[:0:-1])) for w in six])

    by_hand = NOISE / 3 + 2 / 3 * euler(3 / 4 * NOISE + euler(euler(NOISE)) / 4)
    assert np.allclose(one_step(weno5(flux), NOISE, boundary=boundary), by_hand, 0, 1e-12)


@pytest.mark.parametrize("f", [FLUXES["Burgers"], sp.exp], ids=["Burgers", "exp"])
@pytest.mark.parametrize(
    "scheme",
    [*CENTERED, *LIMITERS, muscl(godunov, mc), muscl(rusanov("local"), minmod)],
    ids=repr,
)
def test_order_two_before_the_shock(scheme, f):
    problem = td.ConservationLaw(wave, f)
    study = td.convergence(problem, scheme, [1280, 2560], cfl=0.4, t_final=0.1, norm="l1")
    assert study.orders[0] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("f", [FLUXES["Burgers"], lambda u: -u], ids=["Burgers", "linear"])
@pytest.mark.parametrize(("cfl", "order"), [(0.02, 5), (1, 3)])
def test_weno_has_order_five_with_a_small_step_and_three_without(f, cfl, order):
    problem = td.ConservationLaw(wave, f)
    study = td.convergence(problem, weno5(godunov), [160, 320], cfl=cfl, t_final=0.15, norm="l1")
    assert study.orders[0] == pytest.approx(order, abs=0.2)


def test_weno_works_on_averages_with_the_step_of_any_other_scheme():
    problem = td.ConservationLaw(wave)
    run, other = (td.solve(problem, s, 40, cfl=0.5, t_final=0.1) for s in (weno5(godunov), godunov))
    assert np.allclose(run.values[0], 0.5 + (wave(run.x) - 0.5) * np.sinc(1 / 40), 0, 1e-11)
    assert run.dt == other.dt and np.array_equal(run.exact(0), run.values[0])
    (frame,) = td.film(problem, weno5(godunov), 40, 0.5, [0], (-1, 2))
    assert np.array_equal(frame.values, run.values[0])

    def exact(x):
        return brentq(lambda v: v - wave(x - 0.1 * v), -1, 2, xtol=1e-15)

    assert np.allclose(other.exact(), [exact(x) for x in run.x], 0, 1e-13)
    averages = [40 * quad(exact, x - 1 / 80, x + 1 / 80)[0] for x in run.x]
    assert np.allclose(run.exact(), averages, 0, 1e-9)


@each_flux
@pytest.mark.parametrize("flux", [godunov, engquist_osher, rusanov()], ids=repr)
@pytest.mark.parametrize("limiter", LIMITERS, ids=repr)
def test_muscl_never_adds_variation_up_to_one_half(f, flux, limiter):
    random = np.random.default_rng(3)
    for values in (
        random.uniform(-1, 1, 30),
        random.random(30).cumsum() / 15,
        random.random(30) > 0.5,
    ):
        for boundary in ("periodic", "outflow"):
            problem = td.ConservationLaw(values, f, boundary=boundary)
            run = td.solve(problem, muscl(flux, limiter), cfl=0.5, steps=20)
            assert np.diff(run.total_variation()).max() < 1e-14 and run.notes == []
            assert np.diff(run.bounds()[1]).max() < 1e-15 > -np.diff(run.bounds()[0]).min()


@pytest.mark.parametrize(
    ("problem", "scheme", "cfl", "variation"),
    [
        (td.ConservationLaw([0, 0, 0, 3, 4, 3], lambda u: u), muscl(godunov, mc), 1, [8, 9]),
        (td.ConservationLaw([3, 3, 3, 2, 2, 2]), muscl(rusanov("local"), mc), 0.8, [2, 2.05]),
    ],
)
def test_beyond_one_half_the_variation_can_grow(problem, scheme, cfl, variation):
    run = td.solve(problem, scheme, cfl=cfl, steps=1)
    assert run.total_variation() == pytest.approx(variation, abs=0.01)
    assert run.notes == [
        f"The CFL condition is broken: max|f′| Δt/Δx = {cfl} > 0.5.",
        "The total variation may grow.",
    ]


@pytest.mark.parametrize(
    ("scheme", "cfl", "words"),
    [
        (muscl(godunov, lambda r: (1 + r) / 2), 0.4, "leaves Sweby's region"),
        (muscl(godunov, lambda p, q: abs(minmod_slope(p, q))), 0.4, "leaves Sweby's region"),
        (muscl(rusanov(2), mc), 0.4, "cΔt/Δx = 0.804 > 0.5"),
        (muscl(rusanov(0.1), mc), 0.4, "c = 0.1 is below"),
        (muscl(schemes.lax_friedrichs, mc), 0.4, "Lax–Friedrichs has cΔt/Δx = 1 > 0.5"),
        (muscl(schemes.richtmyer, mc), 0.4, "Richtmyer is not monotone"),
        (weno5(lambda p, q: p**2 / 4), 0.4, "your flux is not consistent"),
        (weno5(schemes.lax_wendroff), 0.4, "Lax–Wendroff is not monotone"),
        (weno5(godunov), 1.5, "1.5 > 1.43"),
        (mc, 1.1, "1.1 > 1"),
        (schemes.maccormack, 1.1, "1.1 > 1"),
    ],
)
def test_notes(scheme, cfl, words):
    assert words in " ".join(td.solve(td.ConservationLaw(NOISE), scheme, cfl=cfl, steps=1).notes)


def test_an_overshoot_out_of_the_domain_of_the_flux_is_named():
    problem = td.ConservationLaw([0, 0, 0, 1, 1, 1], lambda u: u**1.5)
    run = td.solve(problem, schemes.lax_wendroff, cfl=0.5, steps=5)
    assert run.blew_up_at and np.isfinite(run.values).all()
    assert run.notes[0].startswith("The flux has no value beyond u = 0, so an overshoot stops")


def test_a_datum_written_for_one_row_has_its_exact_solution():
    rows = td.ConservationLaw(lambda x: np.array([wave(point) for point in x]))
    for scheme in (godunov, weno5(godunov)):
        runs = [td.solve(p, scheme, 20, cfl=0.5, steps=4) for p in (rows, td.ConservationLaw(wave))]
        assert runs[0].error() == pytest.approx(runs[1].error(), abs=1e-14)


def test_a_vectorized_limiter_is_not_cut_to_integers_by_a_flat_cell():
    phi = np.vectorize(lambda r: 0 if r == 0 else (r + abs(r)) / (1 + abs(r)))
    values = np.array([0, 0, 0, 1, 3, 4, 4, 0])
    for ours, theirs in [
        (schemes.limited(phi), schemes.van_leer),
        (muscl(godunov, phi), muscl(godunov, schemes.van_leer)),
    ]:
        assert np.allclose(one_step(ours, values), one_step(theirs, values), 0, 1e-15)


ALL = [
    *CENTERED,
    mc,
    muscl(godunov, superbee),
    muscl(eo, minmod_slope),
    weno5(eo),
    weno5(rusanov()),
]


@pytest.mark.parametrize("scheme", ALL, ids=repr)
def test_mass_constants_tiny_grids_and_blow_up(scheme):
    assert np.ptp(td.solve(td.ConservationLaw(NOISE), scheme, cfl=0.5, steps=9).mass()) < 1e-15
    for values in ([2.0], [2.0, 2.0], [0.0] * 5):
        assert np.allclose(one_step(scheme, values), values, 0, 1e-15)
    problem = td.ConservationLaw(NOISE)
    run = td.solve(problem, scheme, cfl=9, steps=200)
    assert run.blew_up_at and np.isfinite(run.values).all()
    (frame,) = td.film(problem, scheme, None, 9, [100], (-2, 2), hold=False)
    assert "overflowed" in frame.verdict


def test_a_lab_of_them():
    lab = td.lab(godunov, schemes.lax_wendroff, muscl(godunov, mc), weno5(godunov), cells=50)
    said = lab.verdict.split(". ")
    assert ["no overshoot" in words for words in said[:3]] == [True, False, True]
    assert said[3].startswith("WENO5 (Godunov): L¹ error")
    assert {"Richtmyer", "MacCormack", "Engquist–Osher", "MC"} <= set(
        lab.controls["scheme"].options
    )


def test_a_speed_in_a_lab_is_a_linear_flux():
    lab = td.lab(godunov, speed=-2, cells=50, cfl=1, initial="bump")
    assert lab.verdict == "Godunov: exact."


def test_a_students_maccormack_step():
    def forward(v, ratio, f):
        star = v - ratio * ahead(back(f(v)))
        return (v + star - ratio * back(f(star))) / 2

    def backward(v, ratio, f):
        star = v - ratio * back(f(v))
        return (v + star - ratio * ahead(back(f(star)))) / 2

    assert td.check_step(forward, schemes.maccormack).ok
    assert td.check_step(forward, schemes.maccormack, flux=lambda u: u**1.5).ok
    assert td.solve(td.ConservationLaw(wave), forward, 50, cfl=0.8, t_final=0.1).notes == []
    assert "with a backward predictor" in td.check_step(backward, schemes.maccormack).message
    assert "step of MacCormack, not of" in td.check_step(forward, schemes.richtmyer).message


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: muscl(minmod, godunov), "Minmod has no numerical flux of two states"),
        (lambda: muscl(godunov, godunov), "limiter must be one such as"),
        (lambda: muscl(godunov, "minmod"), "limiter must be one such as"),
        (lambda: muscl(godunov, lambda r, beta: r), "any parameter a default"),
        (lambda: muscl(godunov, lambda p, q, r: p), r"slope\(behind, ahead\)"),
        (lambda: schemes.limited(minmod_slope), r"must be a function phi\(r\)"),
        (lambda: muscl("godunov", minmod), "flux must be a function F"),
        (lambda: muscl(rusanov, minmod), r"built first: write td.schemes.rusanov\("),
        (lambda: weno5(td.laws.burgers), "too few"),
        (lambda: weno5(schemes.centered), "Centered has no numerical flux"),
        (lambda: weno5(schemes.nonconservative("own")), "has no numerical flux"),
        (lambda: weno5(weno5(godunov)), "has no numerical flux"),
        (lambda: one_step(weno5, NOISE), "built first"),
        (lambda: one_step(muscl(godunov, lambda p, q: p * q / (p + q)), [0, 0]), "behind = 0"),
        (lambda: schemes.richtmyer.numerical_flux(abs), "depends on the step"),
        (lambda: td.solve(td.Transport(NOISE), weno5(godunov), cfl=1, steps=1), "lambda u: a"),
        (
            lambda: td.solve(td.ConservationLaw(NOISE), mc, cfl=1, steps=1).entropy_residual(),
            "three-point scheme",
        ),
    ],
)
def test_what_is_refused(attempt, words):
    with pytest.raises((TypeError, ValueError), match=words):
        attempt()
