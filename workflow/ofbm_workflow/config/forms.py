"""The forms of a config's values. Any number may arrive as text, since the command line gives no other."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, StrictStr, model_validator

from ofbm_core.errors import InputError, suggestion

from .expressions import unrounded, whole


class UnknownKeyError(ValueError):
    def __init__(self, key: str, known: list[str]) -> None:
        super().__init__(f"Unknown key '{key}'. {suggestion(key, known)}")
        self.key = key


class Form(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping) and cls.model_config["extra"] == "forbid":
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in known:
                    raise UnknownKeyError(key, known)
        return values

    def given(self) -> set[str]:
        """Return the keys that the config sets."""
        return {type(self).model_fields[name].alias or name for name in self.model_fields_set}


def key(default: Any, doc: str, expected: str, *, shown: str | None = None, **checks: Any) -> Any:
    """Declare a key. `expected` completes an error's "Expected …", and `shown` is the default in the manual's words."""
    return Field(default, description=doc, json_schema_extra={"expected": expected, "shown": shown}, **checks)


def as_text(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool | int | float) else value


def _expression(value: Any) -> float | str:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise InputError("not a number")
    return value


def _whole(value: Any) -> int:
    exact = type(value) is int or (isinstance(value, str) and value.isdecimal())  # a seed may exceed 2^53
    return int(value) if exact else whole(value, {})


def _as_list(value: Any) -> Any:
    if isinstance(value, Mapping) and "use" not in value:
        return value  # a mistyped range, which must not pass for a list of one
    return value if isinstance(value, list | tuple) else [value]


def _as_names(value: Any) -> Any:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else _as_list(value)


T = TypeVar("T")
Text = Annotated[StrictStr, BeforeValidator(as_text)]
# A Number may be an expression in swept names. It is kept as it was typed, also where that is a whole number.
Number = Annotated[Any, PlainValidator(_expression, json_schema_input_type=float | str)]
Real = Annotated[float, BeforeValidator(lambda value: unrounded(value, {}), json_schema_input_type=float | str)]
Whole = Annotated[int, BeforeValidator(_whole, json_schema_input_type=int | str)]
Count = Annotated[Whole, Field(ge=1)]
Level = Annotated[Real, Field(gt=0, le=0.5)]
Filled = Annotated[list[T], Field(min_length=1)]
OneOrMore = Annotated[Filled[T], BeforeValidator(_as_list, json_schema_input_type=Any)]
Names = Annotated[list[T], BeforeValidator(_as_names, json_schema_input_type=Any)]  # also: `chi2, graph`
Rows = Filled[list[Real]]
Correction = Literal["bh", "by", "bonferroni"]


class Exponents(Form):
    values: Filled[Number] = []
    sizes: Filled[Number] = []
    draw: Number = 0
    probabilities: Filled[Number] = []
    uniform: Annotated[list[Number], Field(min_length=2, max_length=2)] = []
    start: Number = Field(0, alias="from")
    to: Number = 0
    count: Number = 0


class Correlations(Form):
    toeplitz: Number = 0
    within: Number = 0
    between: Number = 0
    sizes: Filled[Number] = []
    file: Text = ""


class MatrixFile(Form):
    file: Text


class Mixing(Form):
    condition: Number = 1
    file: Text = ""


class Use(Form):
    """A method with options. Any other key is one of its parameters."""

    model_config = ConfigDict(extra="allow")

    use: Text
    name: Text | None = None
    estimator: Text | None = None


class Range(Form):
    start: Real = Field(alias="from")
    to: Real
    step: Real = Field(gt=0)
