"""Collective action by its definition: assume that all act, and strike out until that is stable."""


def sure_to_act(seen, thresholds):
    """`seen` has the set of nodes that each node sees, itself included."""
    everyone = frozenset(seen)
    acting, waiting = {}, [everyone]
    while waiting:
        if (known := waiting.pop()) not in acting:
            acting[known] = known
            waiting += [known & seen[node] for node in known]
    while True:
        revised = {
            known: {node for node in known if len(acting[known & seen[node]]) >= thresholds[node]}
            for known in acting
        }
        if revised == acting:
            return acting[everyone]
        acting = revised


def with_followers(seen, thresholds, acting):
    """The round in which each node acts."""
    rounds = dict.fromkeys(acting, 0)
    for time in range(1, len(seen)):
        waiting = seen.keys() - rounds.keys()
        rounds |= {n: time for n in waiting if len(seen[n] & rounds.keys()) + 1 >= thresholds[n]}
    return rounds
