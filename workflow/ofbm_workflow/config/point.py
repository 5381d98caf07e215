"""What a setting may consult while one point of a scenario is being resolved."""

from dataclasses import dataclass, field
from typing import Any

from ..methods.seam import Method
from . import expressions
from .files import Files

Label = int | float | str


class Variables(dict[str, Any]):
    """Swept names with their values. It notes which are read, so that a sweep that nothing uses can be refused."""

    def __init__(self, values: dict[str, Any], used: set[str]) -> None:
        super().__init__(values)
        self.used = used

    def __getitem__(self, name: str) -> Any:
        self.used.add(name)
        return super().__getitem__(name)


@dataclass
class Point:
    variables: Variables
    methods: dict[tuple[str, str], Method]  # by role and name
    files: Files
    values: dict[str, Any]  # the settings resolved so far
    labels: dict[str, Label] = field(default_factory=dict)  # for values that do not read well in a table
    ignored: set[str] = field(default_factory=set)  # settings that have no effect here

    @property
    def m(self) -> int:
        return self.values["draw"] or len(self.values["hurst"])

    def number(self, value: Any) -> float:
        return expressions.number(value, self.variables)

    def parameter(self, value: Any) -> float:
        return expressions.parameter(value, self.variables)

    def whole(self, value: Any) -> int:
        return expressions.whole(value, self.variables)
