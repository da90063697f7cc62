"""`contagio.simulate`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from contagio.base.errors import InputError
from contagio.networks.network import Network, require_network
from contagio.processes.outcome import Outcome
from contagio.processes.simulation import (
    Prepared,
    draws_of,
    fit_of,
    prepare_simulation,
    run_simulation,
)
from contagio.processes.threads import Call


def simulate(
    network: Network,
    model: str | Mapping[str, Any],
    *,
    seed: int = 0,
    threads: int = 1,
    after: Any = None,
    fitted: Any = None,
    sweep: Mapping[str, Any] | None = None,
    scenarios: Mapping[str, Mapping[str, Any] | None] | None = None,
    baseline: str | Mapping[str, Any] | None = None,
    **keys: Any,
) -> Any:
    """Simulate an epidemic, or another kind of contagion, on a network.

    The keywords are the keys of a simulation in a study, and give the same numbers.

    Args:
        network: The contact network.
        model: `SI`, `SIS`, `SIR`, `SIRS`, `SEIR`, `SEIRS`, or a mapping with `compartments` and
            `transitions`. The models `threshold`, `coordination`, `collective_action`,
            `innovation`, `axelrod` and `carriage` have keys of their own.
        seed: The same seed gives the same results, on any number of threads.
        threads: How many replicates run at once.
        after: An earlier result that recorded `final_states`. Each of its runs is the start of
            `replicates` new ones.
        fitted: The result of `fit` or `calibrate`, whose best values replace those given here. With
            `{"from": result, "draws": 100}`, the runs also carry the uncertainty of those values.
            After such runs, each run keeps its draw. With `"start": "last_count"` too, or an
            earlier time or date, each draw goes on from its own state then.
        sweep: Values to try for some keys, in all combinations, as in
            `{"transmissibility": [0.1, 0.2]}`. Dots reach inside a key, as in `immune.fraction`.
        scenarios: Named sets of changes to the keys, as in
            `{"none": {}, "vaccine": {"immune": {"fraction": 0.3}}}`.
        baseline: A scenario's name, or swept values. Every other point is compared with it,
            replicate by replicate, in columns that end in `_difference`.

    Returns:
        An `EpidemicOutcome`, or the `Outcome` of another model, with the tables as attributes. With
        `sweep` or `scenarios` it is a `Sweep`, whose `summary` is a DataFrame.

    Raises:
        InputError: A key is unknown, or cannot go with another. The message says how to fix it.

    Example:
        >>> town = contagio.generate("barabasi_albert", nodes=2000, mean_degree=8, seed=1)
        >>> out = contagio.simulate(
        ...     town,
        ...     "SIR",
        ...     transmissibility=0.2,
        ...     recovery_rate=1,
        ...     initial_infected=10,
        ...     replicates=100,
        ...     scenarios={"none": {}, "hubs": {"immune": {"top": 0.1, "by": "degree"}}},
        ...     baseline="none",
        ... )
        >>> out.summary[["scenario", "attack_rate", "attack_rate_difference"]].round(1)
          scenario  attack_rate  attack_rate_difference
        0     hubs          0.0                    -0.6
        1     none          0.6                     0.0
    """
    require_network(network)
    call, keys = Call.parse({"seed": seed, "threads": threads}), {"model": model, **keys}
    prepare: Callable[..., Prepared] = prepare_simulation
    if isinstance(fitted, Mapping) and fitted.get("start") is not None:
        # Only projections need the code of fits.
        from contagio.inference.projection.inheritance import with_keys_of_fit
        from contagio.inference.projection.process import Projection

        keys = with_keys_of_fit(
            keys, fit_of(fitted)[1], fitted["start"], (scenarios or {}).values(), sweep or ()
        )
        prepare = partial(prepare_simulation, projecting=Projection.over_draws)
    if not (sweep or scenarios) and (after is None or isinstance(after, Outcome)):
        if baseline:
            raise InputError("needs sweep or scenarios", "baseline")
        prepared = prepare(keys, fitted, network, draws_of([after]))
        return run_simulation(prepared, network, after, call)

    # Only sweeps need the code of studies, which takes a while to load.
    from contagio.api.simulated_sweeps import simulate_sweep

    return simulate_sweep(network, keys, call, after, fitted, (sweep, scenarios, baseline), prepare)
