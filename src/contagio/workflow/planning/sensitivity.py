"""Planning a sensitivity analysis: its design, as batches of trials."""

from dataclasses import asdict

from contagio.inference.sensitivity import Sensitivity
from contagio.workflow.planning.context import Context, PlannedPoint, only_point
from contagio.workflow.planning.networks import seed_of
from contagio.workflow.planning.trials import batches_of, mean_cost, tried_simulation
from contagio.workflow.steps.stored_tables import SUMMARY
from contagio.workflow.study.entries import SensitivityEntry, refuse_unknown, split_entry


def plan_sensitivity(context: Context, name: str) -> None:
    entry, rest = split_entry(SensitivityEntry, context.study.sensitivity[name])
    refuse_unknown(rest, Sensitivity.key_names(), entry)
    point = only_point(
        context.planned("simulations", entry.simulation, "simulation"), entry.where, "simulation"
    )
    asked = Sensitivity.parse({"replicates": max(point.simulation.replicates, 2)} | rest)
    asked.require_columns(point.parts[SUMMARY])
    model = tried_simulation(
        context, entry.simulation, point, seed_of(context, entry), asked.keys()
    )
    cost, network = mean_cost(asked, asked.replicates or 2, model, point.network), point.network
    each, address = cost.seconds + 2 * cost.network_seconds, None
    if network.addresses:
        shared = {"sensitivity": asked.dump(), "seed": model.seed}
        batches = [
            context.graph.add(
                "sensitivity_trials",
                shared | {"calibrated": asdict(model), "part": part},
                [] if model.network else network.addresses[:1],
                seconds=0.1 + each * (part[1] - part[0]),
                megabytes=cost.megabytes,
                process=type(point.simulation),
                origin=context.origin(),
            )
            for part in batches_of(asked.point_count(), each)
        ]
        address = context.graph.add(
            "sensitivity", shared, batches, seconds=1, origin=context.origin()
        )
    context.gather(name, [PlannedPoint({}, address, {SUMMARY: asked.empty_table()})])
