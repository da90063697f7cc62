"""The exact distribution of a small process that remembers more than its nodes' compartments.

A state is (compartments, memory). `moves(states, memory, node, time)` lists a node's (new
compartment, rate) pairs, and `react(before, after, memory)` lists the (memory, chance) that follow.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import expm_multiply

from reference.master_equation import replaced


def evolve(chances, jumps, length):
    """`jumps(state)` lists (next state, rate). Only the states that can be reached are built."""
    index, entries = {state: at for at, state in enumerate(chances)}, []
    for state in (known := list(index)):
        for following, rate in jumps(state):
            if rate:
                if following not in index:
                    index[following] = len(known)
                    known.append(following)
                entries += [(rate, index[following], index[state]), (-rate, *[index[state]] * 2)]
    rates, rows, columns = np.transpose(entries or [(0, 0, 0)])
    matrix = coo_array((rates, (rows.astype(int), columns.astype(int))), (len(known),) * 2)
    start = np.array([chances.get(state, 0.0) for state in known])
    return dict(zip(known, expm_multiply(matrix.tocsc() * length, start), strict=True))


def branch(chances, choices):
    after = defaultdict(float)
    for state, chance in chances.items():
        for following, share in choices(state):
            after[following] += chance * share
    return {state: chance for state, chance in after.items() if chance}


def advance(chances, moves, react, start, length, *, stepped):
    def jumps(state):
        states, memory = state
        for node in range(len(states)):
            for new, rate in moves(states, memory, node, start):
                after = replaced(states, node, new)
                for following, share in react(states, after, memory):
                    yield (after, following), rate * share

    def in_one_step(state):
        states, memory = state
        options = []
        for node, old in enumerate(states):
            own = [each for each in moves(states, memory, node, start) if each[1]]
            total = sum(rate for _, rate in own)
            stays = math.exp(-total * length)
            options.append([(old, stays), *((new, (1 - stays) * r / total) for new, r in own)])
        for picks in itertools.product(*options):
            after = tuple(new for new, _ in picks)
            for following, share in react(states, after, memory):
                yield (after, following), share * math.prod(chance for _, chance in picks)

    return branch(chances, in_one_step) if stepped else evolve(chances, jumps, length)
