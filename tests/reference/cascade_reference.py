"""Thresholds, the coordination game and the greedy choice, literally and in exact fractions.

`seen[node]` maps each neighbour that a node sees to the weight of their link.
"""

from fractions import Fraction


def exact(number):
    return Fraction(str(number))


def threshold_rule(thresholds, *, share):
    def rule(node, state, seen):
        adopting = sum(weight for other, weight in seen if other == "adopter")
        whole, needed = sum(weight for _, weight in seen), exact(thresholds[node])
        reached = adopting / whole if share and whole else adopting
        return "adopter" if reached >= needed else state

    return rule


def game_rule(a, b, cost):
    """Nothing here keeps a node from going back."""
    a, b = exact(a), exact(b)
    earns = {
        "A": {"A": a, "AB": a, "B": 0},
        "AB": {"A": a, "AB": max(a, b), "B": b},
        "B": {"A": 0, "AB": b, "B": b},
    }

    def rule(node, state, seen):
        def payoff(own):
            gross = sum(weight * earns[own][other] for other, weight in seen)
            return gross - (exact(cost) if own == "AB" else 0)

        choices = ["A", "B"] if cost is None else ["A", "AB", "B"]
        return max(choices, key=payoff) if any(weight for _, weight in seen) else state

    return rule


def cascade(seen, rule, index, old, new):
    """Every change as (round, node, state), and the final states."""
    states = {node: new if node in index else old for node in seen}
    changes = [(0, node, new) for node in sorted(index)]
    for time in range(1, 3 * len(seen) + 2):
        moves = {
            node: rule(node, states[node], [(states[k], exact(w)) for k, w in seen[node].items()])
            for node in seen
            if node not in index
        }
        moved = [(time, node, state) for node, state in moves.items() if state != states[node]]
        if not moved:
            return changes, states
        changes, states = changes + moved, states | moves
    raise AssertionError("it never settles")


def greedy(seen, rule, index, old, new, most):
    """Each choice, with the number of adopters that it leads to."""

    def adopters(chosen):
        return {k for k, state in cascade(seen, rule, chosen, old, new)[1].items() if state == new}

    def merit(node):
        return len(adopters(index | {node})), sum(node in row for row in seen.values()), -node

    choices = []
    while len(choices) < most and (left := set(seen) - adopters(index)):
        index = index | {best := max(left, key=merit)}
        choices.append((best, len(adopters(index))))
    return choices
