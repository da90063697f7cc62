"""Validated options: one model gives a study's keys, a function's keywords and their schema."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any, ClassVar, Self, cast

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from contagio.base.errors import InputError, unknown


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"expected a number, not {str(value).lower()}")
    return value


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


NUMERIC = BeforeValidator(_not_boolean)
Number = Annotated[float, NUMERIC]
Positive = Annotated[float, Field(gt=0), NUMERIC]
NonNegative = Annotated[float, Field(ge=0), NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), NUMERIC]
Whole = Annotated[int, Field(ge=0), NUMERIC]
Count = Annotated[int, Field(ge=1), NUMERIC]
Names = Annotated[list[str], BeforeValidator(as_list)]
Scalar = bool | int | float | str
# For columns of a table: a value, one of several, or {min, max}.
Conditions = dict[str, Scalar | list[Scalar] | dict[str, float] | None]


class Options(BaseModel):
    """A frozen set of keys that refuses unknown ones. Attribute docstrings are its reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
        defer_build=True,
    )

    key_aliases: ClassVar[Mapping[str, str]] = {}
    """Other names for keys, where the field has a more usual term. A subclass adds its own."""

    @classmethod
    @cache
    def all_aliases(cls) -> dict[str, str]:
        own = (vars(base).get("key_aliases", {}) for base in cls.__mro__)
        return {alias: key for aliases in own for alias, key in aliases.items()}

    @classmethod
    @cache
    def _defaults(cls) -> dict[str, Any]:
        return {name: field.default for name, field in cls.model_fields.items()}

    @classmethod
    @cache
    def _key_names(cls) -> tuple[str, ...]:
        names = [field.alias or name for name, field in cls.model_fields.items()]
        return *names, *cls.all_aliases()

    @classmethod
    def key_names(cls) -> list[str]:
        return list(cls._key_names())

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            known = cls.key_names()
            for key in given:
                if key not in known:
                    raise unknown("key", key, known, str(key))
            for alias, key in cls.all_aliases().items():
                if alias in given and key in given:
                    raise InputError(f"is another name for {key}; keep one of the two", alias)
                if alias in given:
                    given = {key if name == alias else name: v for name, v in given.items()}
        return given

    @classmethod
    def parse(cls, given: Any) -> Self:
        """Validate plain data, raising InputError for the first mistake."""
        try:
            return cls.model_validate(plain(given))
        except ValidationError as error:
            raise _explain(error.errors(), plain(given)) from None

    def dump(self) -> dict[str, Any]:
        """Plain data without the defaults: equal for equal options, and accepted by `parse`."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def given(self, *names: str) -> list[str]:
        """Those of these keys that differ from their default."""
        defaults, values = self._defaults(), self.__dict__
        return [name for name in names if values[name] != defaults[name]]

    def one_of(self, *names: str, required: bool = True) -> str | None:
        """The one key that is set among alternatives."""
        given = self.given(*names)
        if len(given) > 1:
            raise InputError(f"contradicts {given[0]}; keep one of the two", given[1])
        if required and not given:
            raise InputError(f"needs {' or '.join(names)}")
        return given[0] if given else None


def with_value(data: Any, path: Sequence[str], value: Any) -> Any:
    """A copy of nested plain data with one value set. Lists are entered by position, from 0."""
    if not path:
        return value
    if isinstance(data, list):
        if not path[0].isdecimal() or int(path[0]) >= len(data):
            raise InputError(f"'{path[0]}' is no position in a list of {len(data)}; count from 0")
        at = int(path[0])
        return [*data[:at], with_value(data[at], path[1:], value), *data[at + 1 :]]
    data = {} if data is None else data
    if not isinstance(data, Mapping):
        raise InputError(f"would replace the value {data}; write that as a mapping, or remove it")
    return {**data, path[0]: with_value(data.get(path[0]), path[1:], value)}


def plain(value: Any) -> Any:
    """NumPy values, tuples and sets as the lists and numbers that YAML would give."""
    if type(value) in (str, int, float):
        return value
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((plain(item) for item in value), key=str)
    return value


def _path_in(given: Any, location: tuple[str | int, ...]) -> list[str | int]:
    """Pydantic's location without the names that it gives to the branches of a union."""
    path = []
    for key in location:
        if (isinstance(given, Mapping) and key in given) or (
            isinstance(given, list) and isinstance(key, int) and key < len(given)
        ):
            path.append(key)
            given = cast(Any, given)[key]
    return path


def _explain(errors: list[ErrorDetails], given: Any) -> InputError:
    def informativeness(error: ErrorDetails) -> tuple[bool, int]:
        wrong_branch = error["type"].endswith(("_type", "_parsing"))
        return not wrong_branch, len(_path_in(given, error["loc"]))

    error = max(errors, key=informativeness)
    path = _path_in(given, error["loc"])
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(cause.problem, *path, *cause.path)
    if error["type"] == "missing":
        return InputError(f"needs the key '{error['loc'][-1]}'", *path)
    shown = repr(error["input"])
    shown = {"None": "empty", "True": "true", "False": "false"}.get(shown, shown)
    shown = shown if len(shown) <= 60 else f"{shown[:60]}…"
    if error["type"] in ("model_type", "dict_type"):
        return InputError(f"should be a mapping of keys to values, but is {shown}", *path)
    problem = error["msg"].removeprefix("Input ").replace("a valid ", "a ")
    problem = problem.replace("a integer", "a whole number")
    wanted = problem if error["type"] == "literal_error" else problem.split(", ")[0]
    return InputError(f"{wanted[0].lower()}{wanted[1:]}, but is {shown}{_fix(error)}", *path)


def _fix(error: ErrorDetails) -> str:
    given = error["input"]
    if not error["type"].startswith(("float_", "int_")):
        return ""
    if isinstance(given, list):
        return " (to try several values, put them under sweep)"
    if isinstance(given, str) and re.fullmatch(r"[\d.]+ ?(%|[/,] ?[\d.,]+)", given):
        return " (write it like 0.25 or 10000, without %, / or commas)"
    return ""
