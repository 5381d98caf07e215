"""A method with its parameters, and the name under which a study shows it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..digests import digest
from .kinds import Function, Method
from .seam import KNOWN


@dataclass(frozen=True)
class Call:
    """What is computed on a realization. With the point, it identifies a stored result."""

    role: str
    use: str
    parameters: dict[str, Any] = field(default_factory=dict)  # those that the config sets
    own: bool = False  # whether the function is a user's
    estimator: "Call | None" = None  # the one behind `sample.fit`

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Call":
        estimator = values["estimator"] and cls.from_dict(values["estimator"])
        return cls(values["role"], values["use"], values["parameters"], bool(values["code"]), estimator)

    def as_dict(self) -> dict[str, Any]:
        fields = {"role": self.role, "use": self.use, "parameters": self.parameters, "code": "own" if self.own else ""}
        return fields | {"estimator": self.estimator and self.estimator.as_dict()}

    @cached_property
    def digest(self) -> str:
        return digest(self.as_dict())

    @property
    def callee(self) -> Function:
        return KNOWN[self.role, self.use, self.own]

    @property
    def method(self) -> Method:
        """The callee of an estimator's or a method's call."""
        assert isinstance(self.callee, Method)
        return self.callee

    @property
    def function(self) -> str:
        return f"{self.role}-{self.use}"

    @property
    def chain(self) -> list["Call"]:
        """This call, and the estimators under it."""
        return [self, *(self.estimator.chain if self.estimator else ())]

    def at(self, alpha: float) -> "Call":
        """Return the call whose result decides at this level."""
        return replace(self, parameters=self.parameters | {"alpha": alpha}) if self.method.called_per_alpha else self


@dataclass(frozen=True)
class Variant:
    """An entry of `estimators`, `methods` or `model`."""

    name: str
    call: Call
    correction: str | None = None  # in place of the scenario's

    @classmethod
    def plain(cls, role: str, name: str, estimator: Call | None = None) -> "Variant":
        """Return a built-in method that is listed by its bare name."""
        known = KNOWN.get((role, name, False))  # a store may hold results of a method that has since been removed
        uses_fit = isinstance(known, Method) and known.uses_fit
        return cls(name, Call(role, name, estimator=estimator if uses_fit else None))

    @classmethod
    def from_value(cls, value: str | dict[str, Any], role: str, estimator: Call | None = None) -> "Variant":
        if isinstance(value, str):
            return cls.plain(role, value, estimator)
        return cls(value["name"], Call.from_dict(value["call"]), value["correction"])

    def as_value(self, estimator: Call | None = None) -> str | dict[str, Any]:
        if self == Variant.plain(self.call.role, self.name, estimator):
            return self.name
        return {"name": self.name, "call": self.call.as_dict(), "correction": self.correction}

    @property
    def method(self) -> Method:
        return self.call.method
