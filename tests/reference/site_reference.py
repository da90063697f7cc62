"""Transmission by site: Gillespie's method, with every rate written out."""


def run(members, mosquitoes, state, keys, rng):
    """SIR with turnover. `members` lists each site's people, and `mosquitoes` their numbers.

    Returns the people ever infected, the infections, the peak, and the final I and R.
    """
    state, vectors, now = list(state), keys["vectors"], 0.0
    stay = [1 / sum(person in site for site in members) for person in range(len(state))]
    homes = [at for at, count in enumerate(mosquitoes) for _ in range(count)]
    carriers = [0] * len(members)
    for at in rng.sample(homes, vectors["infected"]):
        carriers[at] += 1
    ever = {person for person, compartment in enumerate(state) if compartment == "I"}
    infections = peak = len(ever)
    while True:
        rates = []
        for person, compartment in enumerate(state):
            rates.append((keys["turnover_rate"], person, "S"))
            rates.append((keys["recovery_rate"] * (compartment == "I"), person, "R"))
        for at, site in enumerate(members):
            bites = {p: vectors["biting_rate"] * stay[p] / sum(stay[q] for q in site) for p in site}
            sick = [person for person in site if state[person] == "I"]
            caught = vectors["infects_vector"] * sum(bites[person] for person in sick)
            rates.append((caught * (mosquitoes[at] - carriers[at]), at, 1))
            rates.append((vectors["death_rate"] * carriers[at], at, -1))
            for person in site:
                bitten = vectors["infects_person"] * bites[person] * carriers[at]
                hazard = bitten + keys["transmission_rate"] * len(sick)
                rates.append((hazard * (state[person] == "S"), person, "I"))
        weights = [rate for rate, _, _ in rates]
        now += rng.expovariate(sum(weights))
        if now > keys["until"]:
            return len(ever), infections, peak, state.count("I"), state.count("R")
        _, who, what = rng.choices(rates, weights)[0]
        if isinstance(what, int):
            carriers[who] += what
            continue
        state[who] = what
        if what == "I":
            ever.add(who)
            infections, peak = infections + 1, max(peak, state.count("I"))
