"""A plain reference implementation of SEIRS with layers, a closure, doses, tracing and rewiring.

It works out every rate anew after every event. `links` is a list of (node, node, layer).
"""

import math


class Run:
    def __init__(self, links, ages, keys, rng):
        self.links, self.ages, self.keys, self.rng = list(links), ages, keys, rng
        self.step, self.until, self.now = keys.get("time_step"), keys["until"], 0.0
        self.state, self.infected_at = ["S"] * len(ages), {}
        self.susceptibility, self.isolations = [1.0] * len(ages), [[] for _ in ages]
        self.closure, self.roll_out, self.testing = keys["interventions"]
        self.agenda, self.line = [], sorted(range(len(ages)), key=lambda node: -ages[node])
        self.closed_since, self.traced = None, {}
        names = "doses isolations quarantines rewirings infections time_in_force_closure"
        self.totals = dict.fromkeys(names.split(), 0)
        time = self.roll_out["at"]
        while time < self.until:
            self.agenda.append((time, self.vaccinate, None))
            time += self.roll_out["every"]

    def wait(self, given):
        time = self.rng.expovariate(1 / given["mean"]) if isinstance(given, dict) else given
        return math.ceil(time / self.step) * self.step if self.step else time

    def later(self, wait, action, node=None):
        self.agenda.append((self.now + wait, action, node))

    def enter(self, node, new):
        old, self.state[node] = self.state[node], new
        if old == "S":
            self.totals["infections"] += 1
            self.infected_at[node] = self.now
            for time in self.keys["infectiousness_profile"]:
                self.later(time, lambda _: None)
        if new == "I" and self.rng.random() < self.testing["probability"]:
            self.later(self.wait(self.testing["delay"]), self.detect, node)

    def isolate(self, node, keys):
        length = self.wait(keys["duration"])
        self.isolations[node].append((self.now, self.now + length, keys))
        self.later(length, lambda _: None)

    def detect(self, node):
        self.totals["isolations"] += 1
        self.isolate(node, self.testing["isolate"])
        trace, day = self.testing["trace"], math.floor(self.now)
        self.traced[day] = self.traced.get(day, 0) + 1
        found = {
            a + b - node
            for a, b, layer in self.links
            if node in (a, b) and self.rng.random() < trace["probability"].get(layer, 0)
        }
        for other in sorted(found) if self.traced[day] <= trace["capacity"] else ():
            self.later(self.wait(trace["delay"]), self.quarantine, other)

    def quarantine(self, node):
        self.totals["quarantines"] += 1
        self.isolate(node, self.testing["trace"]["quarantine"])

    def vaccinate(self, _):
        count = self.roll_out["vaccinate"]["top"]
        for node in self.line[:count]:
            self.totals["doses"] += 1
            self.susceptibility[node] *= 1 - self.roll_out["efficacy"]
        self.line = self.line[count:]

    def watch(self):
        infected = sum(state in "EI" for state in self.state)
        if self.closed_since is None and infected > self.closure["when"]["infected"]["above"]:
            self.closed_since = self.now
        elif (
            self.closed_since is not None and infected < self.closure["until"]["infected"]["below"]
        ):
            self.totals["time_in_force_closure"] += self.now - self.closed_since
            self.closed_since = None

    def leak(self, node, layer):
        held = (keys for _, end, keys in self.isolations[node] if self.now < end)
        return min((k["leak"] for k in held if layer in k.get("layers", [layer])), default=1)

    def events(self):
        keys, leaving = (
            self.keys,
            {"E": ("I", "incubation"), "I": ("R", "recovery"), "R": ("S", "waning")},
        )
        for node, state in enumerate(self.state):
            if state != "S":
                yield keys[f"{leaving[state][1]}_rate"], node, leaving[state][0]
        for at, (a, b, layer) in enumerate(self.links):
            for source, target in ((a, b), (b, a)):
                if self.state[source] + self.state[target] != "IS":
                    continue
                profile = keys["infectiousness_profile"].items()
                factor = [f for time, f in profile if self.infected_at[source] + time <= self.now][
                    -1
                ]
                if self.closed_since is not None and layer in self.closure["layers"]:
                    factor *= self.closure["scale_transmission"]
                factor *= self.leak(source, layer) * self.leak(target, layer)
                yield (
                    keys["transmission_rate"][layer] * factor * self.susceptibility[target],
                    target,
                    "E",
                )
                if "rewiring" in keys and layer in keys["rewiring"]["layers"]:
                    yield keys["rewiring"]["rate"], target, at

    def rewire(self, node, at):
        layer = self.links[at][2]
        known = {a + b - node for a, b, own in self.links if node in (a, b) and own == layer}
        free = [n for n, state in enumerate(self.state) if state == "S" and n not in {node, *known}]
        if free:
            self.links[at] = node, self.rng.choice(free), layer
            self.totals["rewirings"] += 1

    def run_to(self, end):
        """In continuous time, one event at most. In steps, the first change of each node counts."""
        time, changes = self.now, {}
        while (events := list(self.events())) and (total := sum(each[0] for each in events)):
            if (time := time + self.rng.expovariate(total)) >= end:
                break
            _, node, new = self.rng.choices(events, [each[0] for each in events])[0]
            if isinstance(new, int):
                self.rewire(node, new)
            else:
                changes.setdefault(node, new)
            if not self.step:
                end = time
                break
        self.now = end
        for node, new in changes.items():
            self.enter(node, new)

    def run(self):
        for node in self.keys["initial_infected"]["nodes"]:
            self.enter(node, "I")
        while self.now < self.until:
            while due := [each for each in self.agenda if each[0] <= self.now]:
                self.agenda.remove(chosen := self.rng.choice(due))
                chosen[1](chosen[2])
            self.watch()
            coming = [self.now + self.step] if self.step else [each[0] for each in self.agenda]
            self.run_to(min([self.until, *coming]))
        if self.closed_since is not None:
            self.totals["time_in_force_closure"] += self.until - self.closed_since
        isolated = 0
        for spans in self.isolations:
            free = 0
            for start, end, _ in spans:
                isolated += max(min(end, self.until) - max(start, free), 0)
                free = max(free, end)
        return self.totals | {"time_isolated": isolated, "final_S": self.state.count("S")}
