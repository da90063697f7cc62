"""Planning a fit of the simulation itself to counts."""

from contagio.base.errors import InputError, under
from contagio.base.table import Table
from contagio.entries.keys import refuse_unknown, split_entry
from contagio.entries.network_fit import NetworkFitEntry, plan_network_fit
from contagio.entries.tables import only_point
from contagio.inference.estimates import Search
from contagio.inference.network.model import NetworkModel, prepare_target
from contagio.inference.network.results import columns_of
from contagio.inference.preparation import FIT_KEYS
from contagio.workflow.planning.context import Context
from contagio.workflow.planning.fitted import FitPoint, PlannedFit
from contagio.workflow.planning.inputs import counts_of
from contagio.workflow.planning.planned_network import seed_of
from contagio.workflow.planning.simulations import PlannedSimulation, lacks_degrees, on_network


def _simulation(context: Context, entry: NetworkFitEntry) -> PlannedSimulation:
    points = context.planned("simulations", entry.simulation, "simulation")
    point: PlannedSimulation = only_point(points, entry.where, "simulation")
    for key in ("after", "fitted"):
        if context.study.simulations[entry.simulation].get(key):
            raise InputError(f"has {key}, which a fit by likelihood cannot take", "simulation")
    if len(point.network.addresses) > 1:
        problem = "has several replicates of its network, and the counts come from one"
        raise InputError(f"{problem}; remove the network's replicates", "simulation")
    return point


def plan_fit_by_likelihood(context: Context, name: str) -> PlannedFit:
    keys = context.study.fits[name]
    if others := [key for key in ("mean_field", "network", "match", "samples") if key in keys]:
        raise InputError(
            "is not for method: likelihood, which fits a simulation to counts", others[0]
        )
    entry, rest = split_entry(NetworkFitEntry, keys)
    search, rest = split_entry(Search, rest)
    refuse_unknown(rest, [*FIT_KEYS, *Search.key_names()], entry)
    point, seed = _simulation(context, entry), seed_of(context, entry)
    files, path, sha256 = counts_of(context, f"The fit {name}", entry.data, optional=entry.optional)
    assert files
    has_data = path or not isinstance(entry.data, str)
    own = {k: v for k, v in point.simulation.dump().items() if has_data or k != "start_date"}
    target, network, address = prepare_target(own | rest, search, files), point.network, None
    if network.addresses and has_data:
        if network.preview:
            with under("simulation"), on_network(network) as preview:
                if not lacks_degrees(preview, target.typical):
                    NetworkModel(target.keys, target.asked, preview, seed).check()
        size = network.nodes, network.links, network.megabytes
        address = plan_network_fit(context, target, network.addresses[0], seed, size)
    parts = {part: Table.schema(*names) for part, names in columns_of(target).items()}
    planned = FitPoint({}, address, parts, target.typical_values(), [])
    context.gather(name, [planned])
    return PlannedFit([planned], path, sha256)
