"""Define the unit of which jobs are made."""

from dataclasses import dataclass
from typing import Any

from ..config.settings import Settings
from ..methods.calls import Call
from ..store.results import calls_behind


@dataclass(frozen=True)
class Task:
    """This is some calls on one point, over replicates start … stop − 1."""

    settings: Settings
    calls: tuple[Call, ...]
    start: int
    stop: int
    study: str  # these name a cell that needs it, for the job's name and for messages
    cell: int
    scenario: str
    swept: str  # such as "gap = 0.1"

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Task":
        calls = tuple(map(Call.from_dict, values["calls"]))
        parsed: dict[str, Any] = values | {"settings": Settings.from_dict(values["settings"]), "calls": calls}
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"settings": self.settings.point, "calls": [call.as_dict() for call in self.calls]}

    @property
    def n_replicates(self) -> int:
        return self.stop - self.start

    @property
    def place(self) -> str:
        parts = f"Study '{self.study}'", f"scenario '{self.scenario}'", f"N = {self.settings.n_samples}", self.swept
        return ", ".join(filter(None, parts)) + ". "

    @property
    def users_calls(self) -> list[Call]:
        """The calls of users' functions that it makes, each after those that it rests on."""
        behind = [each for call in self.calls for each in reversed(calls_behind(self.settings, call))]
        return list({call.digest: call for call in behind if call.own}.values())
