"""What a setting may consult while one point of a scenario is being resolved."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..methods.seam import Functions
from . import expressions
from .files import Files

Label = int | float | str


class Variables(dict[str, Any]):
    """The swept names' values, and notes which are read, so that an unused sweep can be refused."""

    def __init__(self, values: dict[str, Any], used: set[str]) -> None:
        super().__init__(values)
        self.used = used

    def __getitem__(self, name: str) -> Any:
        self.used.add(name)
        return super().__getitem__(name)


@dataclass
class Point:
    variables: Variables
    methods: Functions
    files: Files
    values: dict[str, Any]  # the settings resolved so far
    labels: dict[str, Label] = field(default_factory=dict)  # for values that do not read well in a table
    ignored: set[str] = field(default_factory=set)  # settings that have no effect here
    has_octaves: bool = True
    rounds_down: bool = False  # at a sample size that `solve` chose, log2(N) need not be whole

    @property
    def m(self) -> int:
        """The number of exponents. It is 0 for a model that declares none."""
        declared = dict(self.values.get("truth", ())).get("hurst", ())
        return self.values["draw"] or len(self.values["hurst"] or declared)

    def number(self, value: Any) -> float:
        return expressions.number(value, self.variables)

    def parameter(self, value: Any) -> float:
        return expressions.parameter(value, self.variables)

    def whole(self, value: Any) -> int:
        return math.floor(self.number(value)) if self.rounds_down else expressions.whole(value, self.variables)
