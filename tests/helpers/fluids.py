"""Laws and jumps that the tests of systems share."""

import numpy as np

import tdlib as td

SOUND, WATER, GAS = td.laws.acoustics(1, 4), td.laws.shallow_water(1), td.laws.euler()
P_SYSTEM = td.Law(lambda v, u: [-u, v**-1.4])
TYPED_WATER = td.Law(lambda h, m: [m, m**2 / h + h**2 / 2])
TYPED_GAS = td.Law(
    lambda rho, m, E: [m, 0.8 * m**2 / rho + 0.4 * E, (1.4 * E - 0.2 * m**2 / rho) * m / rho]
)


def jump(law, left, right, boundary="outflow", at=0.5, domain=(0, 1)):
    """The problem of two states in primitive variables."""

    def initial(x):
        return law.conserved(*(np.where(x < at, *pair) for pair in zip(left, right)))

    return td.ConservationLaw(initial, law, domain, boundary)


def sod(boundary="outflow"):
    return jump(GAS, (1, 0, 1), (0.125, 0, 0.1), boundary)


def dam(boundary="outflow"):
    return jump(WATER, (2, 0), (1, 0), boundary)


def random_states(law, count, seed, decades=2):
    """Depths, densities and pressures over that many decades on each side of 1."""
    random = np.random.default_rng(seed)
    w = 10 ** random.uniform(-decades, decades, (len(law.variables), count))
    w[1] = random.normal(0, 3, count)
    return law.conserved(*w)
