"""Compartment models as a kind of simulation."""

from typing import Any, Self

from contagio.base.batches import Batch
from contagio.base.errors import under
from contagio.base.estimates import with_intervals
from contagio.base.table import Table
from contagio.engine.methods.uniformisation import PAST_STATES
from contagio.engine.shortcuts import obstacles
from contagio.models.definition import IMMUNE
from contagio.networks.history import warnings_if_lasting, warnings_if_outlasted
from contagio.networks.network import Network
from contagio.processes.epidemics.endemic import EndemicOutcome, endemic_schemas
from contagio.processes.epidemics.events import other_events
from contagio.processes.epidemics.final_sizes import FinalSizes, final_size_schemas
from contagio.processes.epidemics.measures import (
    count_columns,
    lasting_interventions,
    lost_after,
    measure_columns,
)
from contagio.processes.epidemics.outcome import EpidemicOutcome, epidemic_schemas
from contagio.processes.epidemics.paths import epidemic_path
from contagio.processes.epidemics.replicates import prepare, run_replicates
from contagio.processes.epidemics.rewired import rewired_network
from contagio.processes.epidemics.run_time import seconds_per_run
from contagio.processes.epidemics.settings import Simulation
from contagio.processes.formulas import Vocabulary, require_new_column
from contagio.processes.outcome import Source
from contagio.processes.paths import Path
from contagio.processes.process import Cost, Process, Stream, main_sweep


class Compartments(Simulation, Process):
    """SI, SIS, SIR, SIRS, SEIR, SEIRS, and models of one's own."""

    @classmethod
    def parse(cls, given: Any) -> Self:
        process = super().parse(given)
        process._check_tallies()
        return process

    def _check_tallies(self) -> None:
        if not self.tally_names():
            return
        plain = [each.model_copy(update={"tallies": []}) for each in self.interventions]
        untallied = self.model_copy(update={"interventions": plain})
        for at, each in enumerate(self.interventions):
            for name in each.tallies:
                with under("interventions", at, "tallies"):
                    others = with_intervals(*(n for n in self.tally_names() if n != name))
                    require_new_column(name, untallied.vocabulary(), others)

    def states(self) -> tuple[str, ...]:
        return self.compartment_model().names

    def check(self, network: Network) -> None:
        prepare(self, network, (0,), rehearsal=True)

    def cost(self, nodes: int, links: float) -> Cost:
        seconds = seconds_per_run(self, nodes, links, other_events(self, nodes, links))
        per_node = 1e-4 * ("tree" in self.record) + 1e-6 * ("final_states" in self.record)
        kept = 2e-4 + (0 if self.only else 1e-3 * len(self.states())) + per_node * nodes
        if self.persistence and self.window:
            kept += 2e-5 * self.persistence.intervals(self.window)
        kept += 2e-5 * len(self.outcomes) * (10 if self.count_by else 1)
        megabytes = 150e-6 * nodes
        if obstacles("plain_loop", self.features()):
            megabytes = 2 * megabytes + 100e-6 * links * bool(self.rewiring)
        if self.chosen_algorithm() != "events":
            megabytes += 16e-6 * links + 8e-6 * PAST_STATES * nodes * self.quasi_stationary
        if self.rewiring and "final_states" in self.record:
            kept += 16e-6 * links
        return Cost(seconds, megabytes, kept)

    def run(self, network: Network, stream: Stream, replicates: range, threads: int) -> Batch:
        return run_replicates(self, network, stream, replicates, threads, self.measures())

    def own_schemas(self, origins: list[str]) -> dict[str, Table]:
        if self.only:
            return final_size_schemas(origins)
        return (endemic_schemas if self.window else epidemic_schemas)(self, origins)

    def counts(self) -> tuple[str, ...]:
        # Final sizes leave out what was counted, which is then not 0.
        return () if self.only and measure_columns(self) else count_columns(self)

    def path(self) -> Path:
        return epidemic_path(self)

    def vocabulary(self) -> Vocabulary:
        known, immune = super().vocabulary(), f"final_{IMMUNE}"
        lacks_immune = IMMUNE not in self.states()
        return known._replace(zeros=[*known.zeros, immune]) if lacks_immune else known

    def outcome(self, source: Source) -> FinalSizes:
        if self.only:
            return FinalSizes(source)
        return (EndemicOutcome if self.window else EpidemicOutcome)(source)

    def final_network(self, network: Network, batch: Batch, run: int) -> Network:
        network = rewired_network(network, batch, run) if self.rewiring else network
        return super().final_network(network, batch, run)

    def warnings(self, network: Network) -> list[str]:
        found = self.warnings_on_links(network) + self.warnings_on_model()
        found += self.warnings_on_index_cases()
        if not self.temporal:
            return found + warnings_if_lasting(network)
        if self.loop or self.start_time == "random":
            return found
        return found + warnings_if_outlasted(network, self.start_time, self.until)

    def warnings_after(self, earlier: Process, batch: Batch) -> list[str]:
        if not isinstance(earlier, Compartments):
            return []
        return lost_after(earlier, self, batch.get("totals"))

    def reinfects(self) -> bool:
        return self.compartment_model().is_recurrent()

    def figures(self, name: str, summary: Table) -> dict[str, dict[str, Any]]:
        figures: dict[str, dict[str, Any]] = {
            "curves": {"kind": "curves", "simulation": name},
            "sizes": {"kind": "outbreak_sizes", "simulation": name},
        }
        along, others = main_sweep(summary)
        if along:
            # Measures act by keeping outbreaks from becoming major, so then all runs count.
            compared = self.interventions or "scenario" in (along, *others)
            y = "attack_rate" if compared else "major_attack_rate"
            figures["sweep"] = sweep = {
                "kind": "sweep",
                "simulation": name,
                "x": along,
                "y": "survival_probability" if "survival_probability" in summary.frame else y,
                "panel": ["network"] if others else [],
            }
        if self.only:
            return {end: keys for end, keys in figures.items() if end != "curves"}
        if along and self.quasi_stationary:
            del figures["sizes"], figures["sweep"]
            return figures | ({"prevalence": sweep | {"y": "prevalence"}} if self.window else {})
        if along and self.window:
            figures["prevalence"] = figures["sweep"] | {"y": "prevalence"}
        if self.persistence:
            lines = {"kind": "sweep", "panel": summary.varying_keys()}
            cases = {"x": "time", "y": "new_cases", "where": {"replicate": self.first_replicate}}
            figures["incidence"] = lines | cases | {"table": f"{name}.incidence"}
            power = {"x": "period", "y": ["power", "noise_limit"], "log": ["x", "y"]}
            figures["spectrum"] = lines | power | {"table": f"{name}.spectrum", "y_label": "Power"}
        curves = {"kind": "curves", "simulation": name, "runs": "all"}
        if (self.interventions or "rt" in self.record) and not self.persistence:
            figures["incidence"] = curves | {"show": "incidence"}
        if "rt" in self.record:
            figures["rt"] = {"kind": "rt", "simulation": name}
        if lasting_interventions(self):
            figures["in_force"] = {"kind": "in_force", "simulation": name}
        if "tree" in self.record:
            figures["tree"] = {"kind": "tree", "simulation": name}
        return figures
