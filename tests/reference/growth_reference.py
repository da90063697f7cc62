"""Growth by activity and triadic closure, written plainly: every choice lists its candidates."""

import random
from collections import Counter


def target_chances(around, source, closure, by_walk):
    """Each possible target of a link from this source, with its chance."""
    strangers = set(range(len(around))) - around[source] - {source}
    near = Counter()
    for middle in around[source]:
        for target in around[middle] & strangers:
            near[target] = near[target] + 1 / len(around[middle]) if by_walk else 1
    closure, total = closure if near else 0, sum(near.values()) or 1
    return {
        target: closure * near[target] / total + (1 - closure) / len(strangers)
        for target in sorted(strangers)
    }


def grow(seed, activity, initial_nodes, steps, deletions, closure, by_walk):
    """The links left, in their order of making. The network must never be complete."""
    draws, links = random.Random(seed), []
    around = [set() for _ in range(initial_nodes)]
    arrivals, deleted = len(activity) - initial_nodes, 0

    def link(one, other):
        links.append((one, other))
        around[one].add(other)
        around[other].add(one)

    for step in range(1, steps + 1):
        able = [node for node in range(len(around)) if len(around[node]) < len(around) - 1]
        source = draws.choices(able, [activity[node] for node in able])[0]
        chances = target_chances(around, source, closure, by_walk)
        link(source, draws.choices(list(chances), list(chances.values()))[0])
        while deleted < step * deletions // steps:
            one, other = links.pop(draws.randrange(len(links)))
            around[one].remove(other)
            around[other].remove(one)
            deleted += 1
        while len(around) < initial_nodes + step * arrivals // steps:
            around.append(set())
            link(len(around) - 1, draws.randrange(len(around) - 1))
    return links
