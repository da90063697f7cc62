"""Lazer and Friedman's search, written plainly, on a landscape that is listed in full."""

from itertools import product


def listed_landscape(rng, bits, interactions):
    fitness = dict.fromkeys(product((0, 1), repeat=bits), 0.0)
    for bit in range(bits):
        inputs = [bit, *rng.sample([b for b in range(bits) if b != bit], interactions)]
        worth = {setting: rng.random() for setting in product((0, 1), repeat=len(inputs))}
        for solution in fitness:
            fitness[solution] += worth[tuple(solution[b] for b in inputs)] / bits
    return fitness


def flipped(solution, bit):
    return (*solution[:bit], 1 - solution[bit], *solution[bit + 1 :])


def search(rng, graph, bits, interactions, stop):
    fitness = listed_landscape(rng, bits, interactions)
    held = {node: rng.choice(list(fitness)) for node in graph}

    def settled():
        one, *others = set(held.values())
        peak = all(fitness[flipped(one, bit)] < fitness[one] for bit in range(bits))
        return not others and (peak or stop == "agreement")

    def step(node):
        best = max((held[other] for other in graph[node]), key=fitness.get)
        if fitness[best] > fitness[held[node]]:
            return best
        return max(held[node], flipped(held[node], rng.randrange(bits)), key=fitness.get)

    duration = 0
    while not settled():
        held, duration = {node: step(node) for node in graph}, duration + 1
    reached, highest = fitness[held[0]], max(fitness.values())
    return {
        "performance": (reached / highest) ** 8,
        "fitness": reached,
        "optimal_share": reached == highest,
        "duration": duration,
    }
