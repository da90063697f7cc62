"""Carriage as it is described: everyone ages, may die and may get a dose, and every link draws.

Ages are in months. `death_rate`, `coverage` and the rest are functions of arrays of them.
"""

import numpy as np

from contagio.networks.network import tails


def carriage_run(network, rng, *, until, ages, carrying, protected, death_rate, coverage, efficacy,
                 protection, transmission, period):  # fmt: skip
    """For each month from 0: everyone's age, who carries, and the doses and the deaths."""
    nodes, sources, targets = network.node_count, tails(network), network.neighbours

    def chance(probability):
        return rng.random(nodes) < probability

    def whole(months):
        return np.floor(months + rng.random(nodes)).astype(int)

    age = rng.choice(len(ages), nodes, p=ages / ages.sum())
    carriage_left = chance(carrying(age)) * whole(period(rng, nodes))
    protection_left = chance(protected(age)) * whole(protection(rng, age))
    yield age, carriage_left > 0, 0, 0
    for month in range(1, until + 1):
        dies = chance(1 - np.exp(-death_rate(age, month) / 12)) | (age == 1439)
        age = np.where(dies, 0, age + 1)
        carriage_left[dies] = 0
        protection_left = np.where(dies, 0, protection_left - 1)

        dosed = chance(coverage(age, month))
        gained = (dosed & chance(efficacy(age))) * whole(protection(rng, age))
        protection_left = np.maximum(protection_left, gained)

        carries = carriage_left > 0
        transmits = rng.random(len(sources)) < transmission(age[sources], age[targets])
        reached = np.bincount(targets[transmits & carries[sources]], minlength=nodes) > 0
        infected = reached & ~carries & (protection_left <= 0)
        carriage_left = np.where(infected, whole(period(rng, nodes)), carriage_left - carries)
        yield age, carriage_left > 0, dosed.sum(), dies.sum()
