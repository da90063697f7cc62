"""The keys of a ranking."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from contagio.base.errors import InputError, look_up, under
from contagio.base.options import NUMERIC, Count, Names
from contagio.models.definition import Definition
from contagio.models.transmission import Transmission, links_as_asked
from contagio.models.vaccination import Vaccination
from contagio.models.variation import FromAttribute, node_factors
from contagio.networks.layers import with_layers_summed
from contagio.networks.network import Network
from contagio.processes.registry import PROCESSES
from contagio.processes.spreaders.hazards import PERCOLATING, obstacle_to_percolation
from contagio.topology.centrality import CENTRALITIES
from contagio.topology.targeting import require_strategy

_RECOVERY = {"recovery_rate", "recovery_probability", "infectious_period"}
_FEATURES = {*PERCOLATING, "replicates", "centralities", "top", "vaccination"}


class Spreading(Transmission):
    """Outbreaks from every node. Unless a recovery is given, infection lasts one step."""

    model: str | Definition = "SIR"
    """SIR, SEIR, or a model of one's own in which nobody is infected twice."""
    replicates: Annotated[int, Field(ge=1, le=10_000_000), NUMERIC] = 100
    """Percolation realisations, each of which gives every node one outbreak."""
    centralities: Names = [name for name in CENTRALITIES if name not in ("strength", "in_degree")]  # noqa: RUF012
    """Those to set against spreading power."""
    top: Count = 20
    """How many nodes the table `top` lists."""
    vaccination: Vaccination | None = None
    """Compare vaccination strategies, in the table `vaccination`."""

    @model_validator(mode="before")
    @classmethod
    def _one_step(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        if isinstance(model := given.get("model"), str) and model in PROCESSES:
            problem = "is no epidemic, so it cannot be ranked; simulate it from each node instead"
            raise InputError(f"{model} {problem}", "model")
        keys = {key for key, value in given.items() if value is not None}
        defaults: dict[str, Any] = {}
        if given.get("model", "SIR") == "SIR" and not keys & {*_RECOVERY, "transmission_rate"}:
            defaults = {"recovery_probability": 1, "time_step": 1}
        elif {"transmission_probability", "recovery_probability"} <= keys:
            defaults = {"time_step": 1}
        return {**given, **{key: value for key, value in defaults.items() if key not in keys}}

    @model_validator(mode="after")
    def _check_spreading(self) -> Self:
        for at, name in enumerate(self.centralities):
            look_up("centrality", name, CENTRALITIES, "centralities", at)
        if turnover := self.given("turnover_rate", "turnover_probability"):
            raise InputError("cannot go in a ranking, where nobody is infected twice", turnover[0])
        if others := [each for each in self.features() if each not in _FEATURES]:
            raise InputError(f"a ranking cannot take {others[0]}; simulate it instead")
        if obstacle := obstacle_to_percolation(self):
            raise InputError(f"cannot be ranked, since {obstacle}; simulate it instead", "model")
        return self

    def links(self, network: Network) -> Network:
        """The network to spread on. Whatever it cannot give is refused here."""
        if self.immune:
            with under("immune"):
                self.immune.check(network)
        for key in ("susceptibility", "infectiousness"):
            if isinstance(trait := getattr(self, key), FromAttribute | str):
                with under(key):
                    node_factors(trait, network)
        for at, name in enumerate(self.vaccination.strategies if self.vaccination else ()):
            with under("vaccination", "strategies", at):
                require_strategy(name, network)
        if self.replicates * float(network.node_count) ** 2 > 9e18:
            raise InputError("is too many for a network of this size", "replicates")
        if self.vaccination:
            with under("vaccination"):
                self.vaccination.vaccine.efficacies(network)
        network = links_as_asked(network, directed=self.directed, weighted=self.weighted)
        if network.parallel is None:
            return network
        return with_layers_summed(network, weighted=bool(self.weighted))

    def scored(self) -> list[str]:
        """The centralities to compute: the heat map needs two, and vaccination may need more."""
        strategies = self.vaccination.strategies if self.vaccination else ()
        wanted = {"degree", "k_shell", *self.centralities, *strategies}
        return [name for name in CENTRALITIES if name in wanted]
