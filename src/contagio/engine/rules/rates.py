"""A model's rates for every setting, class of node and layer."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from contagio.base.arrays import Ints
from contagio.base.errors import InputError
from contagio.engine.hazards import build_pieces
from contagio.engine.layout import FAMILIES
from contagio.engine.rules.layout import WAIT, Rates
from contagio.engine.rules.profile import profile_tables
from contagio.engine.setup import in_engine_order
from contagio.models.classes import node_classes
from contagio.models.compartments import CompartmentModel, Transition
from contagio.models.epidemic import Epidemic
from contagio.models.interventions import Intervention
from contagio.models.resolution import Change, Circumstances, forms_of
from contagio.networks.network import Network

_MOST_VARIANTS = 200_000


def _settings(
    interventions: Sequence[Intervention], layers: Sequence[str | None]
) -> tuple[Ints, list[list[tuple[Change, ...]]]]:
    """Parameters that the same interventions set form a group, which has a choice from each.

    Returns what each intervention adds to a setting's number for each group, and the choices.
    """
    changes = [each.changes() for each in interventions]
    by_layer = {min(forms_of(c.parameter)) for own in changes for c in own if c.layer}
    setters: dict[tuple[str, str | None], dict[int, Change]] = {}
    for row, own in enumerate(changes):
        for change in own:
            name = min(forms_of(change.parameter))
            is_spread = name in by_layer and not change.layer
            for layer in filter(None, layers) if is_spread else [change.layer]:
                setters.setdefault((name, layer), {})[row] = change._replace(layer=layer)
    groups: dict[tuple[int, ...], list[dict[int, Change]]] = {}
    for by_row in setters.values():
        groups.setdefault(tuple(by_row), []).append(by_row)
    choices = [
        [(), *(tuple(by_row[row] for by_row in members) for row in rows)]
        for rows, members in groups.items()
    ]
    terms = np.zeros((len(interventions), len(groups)), np.int64)
    for group, rows in enumerate(groups):
        stride = min(math.prod(map(len, choices[group + 1 :])), _MOST_VARIANTS)
        terms[list(rows), group] = stride * np.arange(1, len(rows) + 1)
    return terms, choices


def build_rates(epidemic: Epidemic, network: Network) -> tuple[Rates, Ints]:
    """With the terms of each rule in the number of a setting."""
    model, step = epidemic.compartment_model(), epidemic.time_step or 1.0
    layers, (classes, numbers) = epidemic.layers_on(network), node_classes(epidemic, network)
    terms, choices = _settings(epidemic.interventions, layers)
    varies_by_layer = any(epidemic.all_layers_named())
    distinct = math.prod(map(len, choices)) * len(numbers) * (len(layers) if varies_by_layer else 1)
    if distinct > _MOST_VARIANTS:
        raise InputError(
            f"the values that are set, the layers and the nodes' attributes give {distinct:,} "
            f"combinations of rates, and the limit is {_MOST_VARIANTS:,}. Round the attributes, "
            "or let fewer parameters change apart from each other"
        )
    settings = [sum(each, ()) for each in itertools.product(*choices)]
    order = in_engine_order(model)
    shape = len(settings), len(numbers), len(order)
    on_links, durations = np.zeros((*shape, len(layers))), np.zeros(shape, WAIT)
    shares = np.zeros((*shape[:2], sum(len(each.outcomes) for each in order)))
    places = [model.transitions.index(each) for each in order]
    for (setting, changes), (kind, own) in itertools.product(
        enumerate(settings), enumerate(numbers)
    ):
        for at, layer in enumerate(layers if varies_by_layer else [None]):
            variant = epidemic.compartment_model(Circumstances(own, layer, changes))
            transitions = [variant.transitions[place] for place in places]
            rates = [_rate_on_link(epidemic, each, layer) * step for each in transitions]
            on_links[setting, kind, :, at if varies_by_layer else slice(None)].T[:] = rates
        durations[setting, kind] = [_wait(epidemic, each) for each in transitions]
        shares[setting, kind] = [
            total
            for each in transitions
            for total in itertools.accumulate(s for _, s in each.outcomes)
        ]
        _require_an_end(epidemic, variant)
    imports = [
        next((c.value for c in changes if c.parameter == "import_rate"), epidemic.import_rate)
        for changes in settings
    ]
    _, times, factors = profile_tables(epidemic.infectiousness_profile, step)
    import_shares = np.array(imports) / (epidemic.highest_import_rate() or 1)
    flat = build_pieces(np.zeros(1), [1.0], 0, 1, 0)
    return Rates(classes, on_links, durations, shares, import_shares, times, factors, flat), terms


def _rate_on_link(epidemic: Epidemic, transition: Transition, layer: str | None) -> float:
    moving = epidemic.rewiring.layers if epidemic.rewiring and transition.rewires else None
    return 0 if transition.by is None or (moving and layer not in moving) else transition.rate


def _wait(epidemic: Epidemic, transition: Transition) -> tuple[float, float, int]:
    wait, step = transition.wait, epidemic.time_step or 1.0
    scale = epidemic.whole_steps(wait.mean) if wait.kind == "fixed" else wait.scale / step
    return scale, wait.shape, FAMILIES[wait.kind]


def _require_an_end(epidemic: Epidemic, model: CompartmentModel) -> None:
    for at, name in enumerate(model.names if epidemic.until is None else ()):
        exits = model.exits(at)
        if model.caused_by(at) and exits and not any(each.rate for each in exits):
            raise InputError(f"needs until, since some nodes may never leave {name}")
