"""`contagio.mean_field` and `contagio.fit`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from contagio.base.results import Result
from contagio.inference.estimates import Search
from contagio.inference.fitting import fit_to_counts
from contagio.inference.preparation import FIT_KEYS
from contagio.models.epidemic import Epidemic
from contagio.networks.network import Network
from contagio.theory.closures import CLOSURES
from contagio.theory.solution import solve


def mean_field(
    network: Network | int | Mapping[int, float],
    model: str | Mapping[str, Any],
    *,
    closure: str = "edge_based",
    sweep: Mapping[str, Any] | None = None,
    scenarios: Mapping[str, Mapping[str, Any] | None] | None = None,
    **keys: Any,
) -> Any:
    """Solve the equations that approximate an epidemic on a network.

    Args:
        network: The contact network, a number of well-mixed people, or `{degree: people}`.
        model: The compartment model, as for `simulate`.
        closure: Which approximation, such as `homogeneous`, `degree_block` (heterogeneous mean
            field), `individual` (quenched mean field), `pairwise` or `edge_based`.
            `message_passing` gives final sizes and each node's risk, but no curves.
        sweep: Values to try for some keys, in all combinations. `closure` may be one of them.
        scenarios: Named sets of changes to the keys.

    Returns:
        A `Solution`, with `curves` and a `summary` that holds `r0`, `attack_rate` and the peak.
        With `sweep` or `scenarios` it is a `Sweep`.

    Example:
        >>> ode = contagio.mean_field(
        ...     1_000_000, "SIR", closure="homogeneous", transmission_rate=2, recovery_rate=1
        ... )
        >>> round(ode.summary["r0"], 2), round(ode.summary["attack_rate"], 3)
        (2.0, 0.797)
    """
    return _at_each_point(partial(solve, network), model, closure, sweep, scenarios, keys, [])


def fit(
    network: Network | int | Mapping[int, float],
    model: str | Mapping[str, Any],
    *,
    data: Any,
    closure: str = "homogeneous",
    seed: int = 0,
    sweep: Mapping[str, Any] | None = None,
    scenarios: Mapping[str, Mapping[str, Any] | None] | None = None,
    **keys: Any,
) -> Any:
    """Fit an epidemic model to case counts, and forecast from it.

    It warns unless the summary's `status` is `converged`. A `failed` fit has no estimate.

    Args:
        network: The contact network, a number of well-mixed people, or `{degree: people}`.
        model: The compartment model, as for `simulate`.
        data: The counts: a file, a pandas Series or DataFrame, a dict of columns, or a list of the
            counts at times 1, 2, and so on.
        closure: The equations to fit, as for `mean_field`.
        seed: The same seed gives the same starting points and the same posterior draws.
        sweep: Values to try for some keys, such as `likelihood`, in all combinations.
        scenarios: Named sets of changes to the keys.

    Returns:
        A `Solution`. Its `summary` holds the estimates with their 95% intervals, and `predictions`
        the counts with their bands. With `sweep` or `scenarios` it is a `Sweep`.

    Example:
        >>> in_bed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
        >>> flu = contagio.fit(
        ...     763,
        ...     "SIR",
        ...     data=in_bed,
        ...     observed="prevalence",
        ...     parameters={"transmission_rate": [0, 5], "recovery_rate": [0, 2]},
        ...     likelihood="least_squares",
        ... )
        >>> round(flu.summary["r0"], 1)
        3.8
    """
    call = partial(fit_to_counts, network, data=data, seed=seed)
    own = [*Search.key_names(), *FIT_KEYS]
    return _at_each_point(call, model, closure, sweep, scenarios, keys, own)


def _at_each_point(
    call: Any, model: Any, closure: str, sweep: Any, scenarios: Any, keys: Any, own: list[str]
) -> Result:
    keys = {"model": model, **keys}
    if not (sweep or scenarios):
        return call(closure=closure, **keys)  # type: ignore[no-any-return]

    from contagio.api.sweeps import swept

    of_closures = [key for kind in CLOSURES.values() for key in kind.key_names()]
    known = ["closure", *Epidemic.key_names(), *of_closures, *own]
    return swept(partial(call, closure=closure), sweep, scenarios, keys, known)
