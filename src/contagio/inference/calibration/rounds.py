"""The keys of a calibration, and its rounds. Each has a fixed number of trials."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from contagio.base.errors import InputError
from contagio.base.options import NUMERIC, Count
from contagio.inference.calibration.space import Space

_MOST_ACCEPTED = 2000


class Round(NamedTuple):
    kind: Literal["search", "finals", "checks"]
    first: int
    """The number of its first trial, which names that trial's random streams."""
    trials: int


class Calibration(Space):
    method: Literal["latin_hypercube", "abc", "abc_smc", "likelihood"]
    """One even spread of samples; rounds that narrow in on the best point; or rounds that give a
    posterior, whose intervals can be trusted. likelihood fits counts, and has keys of its own."""
    samples: Annotated[int, Field(ge=4, le=1_000_000), NUMERIC]
    """Sets of parameters to try, in all rounds together."""
    rounds: Annotated[int, Field(ge=2, le=100), NUMERIC] | None = None
    """With abc or abc_smc. Default: 5."""
    accepted: Annotated[int, Field(ge=2, le=_MOST_ACCEPTED), NUMERIC] | None = None
    """How many of the best samples are accepted. Default: a twentieth, or with abc_smc a fifth, but
    at least twice as many as there are parameters."""
    replicates: Count = 1
    """Runs or networks that are averaged in each trial."""
    finalists: Count = 1
    """So many of the best samples are tried `checks` times more, and the best on average wins."""
    checks: Annotated[int, Field(ge=2, le=10_000), NUMERIC] = 20
    """Fresh trials of the best point, and as many of accepted ones for the predictive band."""
    check_with: dict[str, Any] = {}  # noqa: RUF012
    """Changes for the fresh trials of the best point, such as {network.nodes: 1000000}."""

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        if self.rounds and self.method == "latin_hypercube":
            raise InputError("is used with abc only, or abc_smc; remove it", "rounds")
        if self.finalists > 1 and self.is_adjusted:
            raise InputError("abc_smc takes the posterior's median; remove it", "finalists")
        if self.kept() > (first := self.schedule()[0].trials):
            problem = f"the first round has {first} samples, too few to accept {self.kept()}"
            raise InputError(problem, "accepted" if self.accepted else "samples")
        if self.finalists > self.kept():
            raise InputError(f"should be at most the {self.kept()} accepted", "finalists")
        if both := set(self.check_with) & set(self.keys()):
            raise InputError("is calibrated; remove it here", "check_with", min(both))
        return self

    @property
    def is_adjusted(self) -> bool:
        return self.method == "abc_smc"

    def kept(self) -> int:
        one_in = max(self.rounds or 5, 5) if self.is_adjusted else 20
        usual = max(self.samples // one_in, 2 * len(self.parameters))
        return self.accepted or min(usual, _MOST_ACCEPTED)

    def schedule(self) -> list[Round]:
        count = 1 if self.method == "latin_hypercube" else self.rounds or 5
        edges = [self.samples * at // count for at in range(count + 1)]
        rounds = [Round("search", edges[at], edges[at + 1] - edges[at]) for at in range(count)]
        finals = self.finalists * self.checks * (self.finalists > 1)
        if finals:
            rounds.append(Round("finals", self.samples, finals))
        return [*rounds, Round("checks", self.samples + finals, 2 * self.checks)]

    def bearing_on(self, round_: Round) -> dict[str, Any]:
        """The keys that decide a round, so that other checks leave the search cached."""
        later = {"search": ("finalists", "checks", "check_with"), "finals": ("check_with",)}
        return {k: v for k, v in self.dump().items() if k not in later.get(round_.kind, ())}
