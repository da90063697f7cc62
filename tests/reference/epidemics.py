"""Plain reference implementations of the engine.

`following` maps a compartment to (next compartment, rate or duration).
"""

import heapq
import math


def exact(graph, rate, first, following, index_cases, until, rng):
    """Every link of an infectious node fires as a Poisson process; durations are drawn on entry."""
    state, events = dict.fromkeys(graph, "S"), []
    ever, infected, peak, peak_time, emptied = set(), 0, 0, 0.0, until

    def enter(node, compartment, now):
        state[node] = compartment
        leaves = math.inf
        if compartment in following:
            after, draw_stay = following[compartment]
            leaves = now + draw_stay(rng)
            heapq.heappush(events, (leaves, node, compartment, after))
        for other in graph[node] if compartment == "I" else ():
            time = now + rng.expovariate(rate)
            while time < min(leaves, until):
                heapq.heappush(events, (time, other, "S", first))
                time += rng.expovariate(rate)

    events += [(0.0, node, "S", "I") for node in sorted(index_cases)]
    while events and events[0][0] <= until:
        time, node, old, new = heapq.heappop(events)
        if state[node] == old:
            enter(node, new, time)
            infected += (new in "EI") - (old in "EI")
            ever.add(node)
            if infected > peak:
                peak, peak_time = infected, time
            if not infected and old in "EI":
                emptied = time
    return len(ever), peak, peak_time, infected, emptied


def stepped(graph, chance, first, following, index_cases, steps, rng):
    """Every node is visited at every step, and sees only the state at the step's start."""
    state = {node: "I" if node in index_cases else "S" for node in graph}
    ever, counts = set(index_cases), [len(index_cases)]
    for _ in range(steps):
        new = dict(state)
        for node, compartment in state.items():
            if compartment == "S":
                if any(state[other] == "I" and rng.random() < chance for other in graph[node]):
                    new[node] = first
                    ever.add(node)
            elif compartment in following and rng.random() < following[compartment][1]:
                new[node] = following[compartment][0]
        state = new
        counts.append(sum(compartment in "EI" for compartment in state.values()))
    duration = counts.index(0) if 0 in counts else steps
    return len(ever), max(counts), counts.index(max(counts)), counts[-1], duration
