"""Whether an intervention fits the model that it is applied to."""

from collections.abc import Iterable, Sequence

from contagio.base.errors import InputError, under, unknown
from contagio.models.calendar import days_from
from contagio.models.compartments import CompartmentModel
from contagio.models.interventions import Intervention, intervention_names
from contagio.models.parameters import Parameters
from contagio.models.resolution import STANDARD_KEYS, Change, Circumstances, forms_of
from contagio.models.selectors import ActionSelector


def _require_among(names: Iterable[str], known: Iterable[str], what: str, key: str) -> None:
    if strange := [name for name in names if name not in known]:
        raise unknown(what, strange[0], known, key)


def names_compartments(selector: ActionSelector, model: CompartmentModel) -> bool:
    """Other values under `compartment` can only be those of a node attribute of that name."""
    named = selector.compartments()
    return named is not None and {*named} <= {*model.names, "infected"}


def check_weekdays(intervention: Intervention, start_date: str | None, step: float | None) -> None:
    if not intervention.weekdays:
        return
    if not start_date:
        problem = "needs the simulation's start_date, which says what day it is at time 0"
        raise InputError(problem, "weekdays")
    if step and abs(1 / step - round(1 / step)) > 1e-7:
        raise InputError(
            "needs a time_step that fits into a day a whole number of times", "weekdays"
        )
    if not intervention.every or intervention.every % 7:
        return
    days, delay = days_from(start_date, intervention.weekdays), intervention.delay
    if intervention.when or not isinstance(delay, int | float):
        problem = "would skip all rounds whenever the first falls on another day"
    elif int(intervention.at + delay) % 7 not in days:
        problem = "leaves out the day on which all rounds fall"
    elif len(days) > 1:
        problem = "lists several days, but all rounds fall on one"
    else:
        return
    raise InputError(f"{problem}; write every: 1", "weekdays")


def check_intervention(
    intervention: Intervention,
    parameters: Parameters,
    model: CompartmentModel,
    until: float | None,
    *,
    temporal: bool,
) -> None:
    if until is not None and intervention.at >= until:
        raise InputError(f"is not before the end, {until:g}", "at")
    for path, time in intervention.times_named():
        parameters.whole_steps(time, *path)
    for key, condition in intervention.conditions().items():
        _require_among(condition, [*model.names, "infected", "infections"], "count", key)
    entered = intervention.on_entering or ()
    _require_among(entered, [*model.names, "infected"], "compartment", "on_entering")
    if intervention.test and isinstance(listed := intervention.test.sensitivity, dict):
        with under("test"):
            _require_among(listed, [*model.names, "infected"], "compartment", "sensitivity")
    if intervention.move:
        _require_among([intervention.to], model.names, "compartment", "to")
        _require_among(intervention.source or (), model.names, "compartment", "from")
    elif intervention.vaccinate and not intervention.dose.leaky:
        targets = [name for at, name in enumerate(model.names) if at and at not in model.infected]
        _require_among([intervention.to], targets, "compartment for the protected", "to")
    for key, search in (("trace", intervention.trace), ("reach", intervention.reach)):
        if search and search.look_back and not temporal:
            raise InputError("is for timed contacts, and needs temporal: true", key, "look_back")
    with under("set"):
        for change in intervention.changes():
            _check_change(change, parameters)


def _check_change(change: Change, parameters: Parameters) -> None:
    name = change.parameter
    if name == "import_rate" and not change.layer:
        return
    given = {form for key in parameters.values() for form in forms_of(key)}
    if name.endswith("_period") and name in STANDARD_KEYS:
        raise InputError("is a period, and only rates, probabilities and shares can change", name)
    if name not in given:
        choices = [*sorted(parameters.values()), "import_rate"]
        if name in type(parameters).key_names():
            raise InputError(f"cannot change during a run; these can: {', '.join(choices)}", name)
        raise unknown("parameter", name, choices, name)
    before = parameters.resolver(Circumstances()).resolve(0).transitions
    try:
        # With two values, it shows which transitions the parameter acts on.
        after = [
            parameters.resolver(Circumstances(changes=(Change(name, None, value),))).resolve(0)
            for value in (change.value, change.value / 2 or 0.5)
        ]
    except InputError as error:
        raise InputError(error.problem, name) from None
    for old, new, other in zip(before, *(model.transitions for model in after), strict=True):
        waits = {old.wait, new.wait, other.wait}
        if len(waits) > 1 and any(wait.kind != "exponential" for wait in waits):
            raise InputError(
                "would change a duration that is not exponential, which has no rate to change for "
                "those already waiting; make it exponential, or add a second way out with a rate",
                name,
            )
        if change.layer and (new.outcomes != other.outcomes or (len(waits) > 1 and old.by is None)):
            raise InputError("cannot differ by layer, since it is no rate along links", name)


def warnings_on_second_doses(
    interventions: Sequence[Intervention], model: CompartmentModel
) -> list[str]:
    """Of those that are meant for nodes who have left the first compartment."""
    found, earlier = [], list[Intervention]()
    for name, each in zip(intervention_names(interventions), interventions, strict=True):
        if not (chosen := each.vaccinate) or each.dose.leaky:
            continue
        passes_by = names_compartments(chosen, model) and model.names[0] not in (
            chosen.compartments() or ()
        )
        takes_same = chosen.count is None and chosen.fraction in (None, 1) and not each.reach
        repeats = takes_same and any(e.vaccinate == chosen and e.to != each.to for e in earlier)
        if passes_by or repeats:
            found.append(
                f'The doses of "{name}" are counted, but take effect only in nodes that are in '
                f"{model.names[0]}. To move those who have had an earlier dose, use `move` with "
                "`from` and `to`, and count them by an outcome such as `entered(V2)`."
            )
        earlier.append(each)
    return found
