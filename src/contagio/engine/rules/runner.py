"""Driving the loop with rules from Python, which it returns to for callbacks and new rates."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array
from contagio.base.errors import InputError, under
from contagio.base.streams import stream
from contagio.base.user_functions import call_users
from contagio.engine.layout import Setup, Workspace
from contagio.engine.mixing_groups.layout import MixingGroups
from contagio.engine.queue import Queue
from contagio.engine.rules import layout
from contagio.engine.rules.callbacks import State
from contagio.engine.rules.dispatch import most_events_at_once
from contagio.engine.rules.layout import Rates, Rules, new_ledger
from contagio.engine.rules.links import Links, build_links, own_copy
from contagio.engine.rules.loop import advance_with_rules
from contagio.engine.rules.rates import RateTable
from contagio.engine.rules.records import NONE, PERIOD, TOTALS
from contagio.engine.rules.routes import Routes, build_routes, linked_by_sites, most_pace
from contagio.engine.rules.table import RuleTable
from contagio.models.epidemic import Epidemic
from contagio.networks.layers import by_layer
from contagio.networks.network import Network

# After so many callbacks, the caller may look whether the run was cancelled.
_CALLS_AT_ONCE = 100


class RuledEpidemic(NamedTuple):
    """What all threads share."""

    epidemic: Epidemic
    network: Network
    stream: tuple[int, ...]
    rules: Rules
    rates: Rates
    rate_table: RateTable
    links: Links
    routes: Routes | None


def build_rules(
    epidemic: Epidemic,
    network: Network,
    setup: Setup,
    sites: MixingGroups | None,
    names: tuple[int, ...],
    *,
    rehearsal: bool,
) -> tuple[Setup, RuledEpidemic]:
    network = epidemic.with_sites_as_layers(network)
    if epidemic.rewiring and network.directed:
        raise InputError("needs an undirected network; set directed to false", "rewiring")
    if epidemic.rewiring and 2 * len(setup.neighbours) + network.node_count >= 2**31:
        raise InputError("takes networks of up to 500 million links", "rewiring")
    rate_table = RateTable(epidemic, network)
    rates, sets = rate_table.first_rates(), rate_table.sets()
    rules = RuleTable(epidemic, network, names, rehearsal=rehearsal).rules(setup, rates, sets)
    links = build_links(setup, by_layer(network).link_layers, rewired=bool(epidemic.rewiring))
    routes = build_routes(epidemic, network, sites, float(rules.settings["pace"][0]))
    if routes:
        rules.settings["pace"] *= most_pace(routes)
        rules.settings["drops_hopeless"] = False
    if sites:
        setup, links = linked_by_sites(setup, links, sites)
    return setup, RuledEpidemic(epidemic, network, names, rules, rates, rate_table, links, routes)


class RuleRunner:
    """One thread's. It is a recorder too, of what the interventions did."""

    def __init__(self, shared: RuledEpidemic, setup: Setup, keeps_links: bool) -> None:
        self.shared, self.rates, self.keeps_links = shared, shared.rates, keeps_links
        self.ledger, self.links = new_ledger(shared.rules), own_copy(shared.links)
        self.status = self.ledger.status[0]
        most_links, self.routes = int(np.diff(setup.offsets).max()), shared.routes
        if routes := shared.routes:
            self.routes = routes._replace(groups=routes.groups.copy())
            most_links += len(routes.table) * int(np.diff(routes.membership_offsets).max())
        spans = self.links.spans
        most_links += int((spans["stop"] - spans["first"]).sum(axis=1).max(initial=0))
        self.status["firing"] = NONE
        self.status["burst"] = (
            setup.settings["burst"][0] + most_links + most_events_at_once(shared.rules)
        )

    def begin(self, replicates: range) -> None:
        arcs = len(self.links.arcs) if self.keeps_links else 0
        self.ledger = self.ledger._replace(totals=np.zeros(len(replicates), TOTALS))
        self.links = self.links._replace(final_heads=np.zeros((len(replicates), arcs), np.int32))
        self.status["run"] = 0
        self.periods = [np.zeros(0, PERIOD)]
        self.states: dict[int, State] = {}
        self.tallies = np.zeros((len(replicates), len(self.shared.epidemic.tally_names())))

    def read(self, changes: Array) -> None: ...

    def results(self) -> dict[str, Array]:
        heads = {"final_heads": self.links.final_heads.ravel()} if self.keeps_links else {}
        tallies = {"tallies": self.tallies} if self.tallies.shape[1] else {}
        logged = {"totals": self.ledger.totals, "periods": np.concatenate(self.periods)}
        return logged | heads | tallies

    def burst(self) -> int:
        return int(self.status["burst"])

    def advance(self, setup: Setup, work: Workspace, queue: Queue, changes: Array) -> int:
        shared, written = self.shared, 0
        for _ in range(_CALLS_AT_ONCE):
            written += advance_with_rules(
                shared.rules,
                self.rates,
                self.ledger,
                self.links,
                self.routes,
                setup,
                work,
                queue,
                changes[written:],
            )
            if self.serve(setup, work) == layout.CARRY_ON:
                break
        return written

    def serve(self, setup: Setup, work: Workspace) -> int:
        """Do what the loop has returned for, and say what that was."""
        shared, status = self.shared, self.status
        if status["logged"]:
            self.periods.append(self.ledger.periods[: status["logged"]].copy())
        interrupt, row = status["interrupt"], int(status["firing"])
        status["logged"] = 0
        if interrupt == layout.PAUSED:
            return layout.CARRY_ON
        status["interrupt"] = layout.CARRY_ON
        if interrupt == layout.ENDLESS:
            time = status["now"] * (shared.epidemic.time_step or 1)
            problem = f"fires again and again at time {time:g}, as it sets itself or another off"
            raise InputError(f"{problem}; give it a delay", "interventions", row)
        if interrupt == layout.NEW_SETTING:
            status["setting"] = len(self.rates.setters)
            setting = tuple(self.ledger.setters.tolist())
            self.rates = shared.rate_table.with_setting(self.rates, setting)
        if interrupt == layout.CALLBACK:
            self._call(row, setup, work)
        return int(interrupt)

    def _call(self, row: int, setup: Setup, work: Workspace) -> None:
        epidemic, network, names = self.shared[:3]
        if row not in self.states:
            engine = setup, work, self.ledger, self.links, self.tallies
            self.states[row] = State(epidemic, network, engine, row)
        state, replicate = self.states[row], int(self.status["replicate"])
        if state.replicate != replicate:
            key = int(self.shared.rules.table["key"][row])
            state._begin(replicate, stream(names[0], "callback", key, replicate))
        intervention = epidemic.interventions[row]
        with under("interventions", row, "call"):
            call_users(intervention.callback(), state, **intervention.arguments)
        state._finish()
