"""What a job computes at one point of a sweep."""

from dataclasses import dataclass
from typing import Any

from ..config.settings import Settings
from ..methods.calls import Call
from ..store.results import calls_behind, result_key


@dataclass(frozen=True)
class Task:
    """Some calls on one point."""

    settings: Settings
    calls: tuple[Call, ...]
    versions: dict[str, str]  # of the users' functions behind each call, by the key of its result
    place: str  # the words that start a message about it

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Task":
        calls = tuple(map(Call.from_dict, values["calls"]))
        return cls(Settings.from_dict(values["settings"]), calls, values["versions"], values["place"])

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"settings": self.settings.point, "calls": [call.as_dict() for call in self.calls]}

    def key_of(self, call: Call) -> str:
        return result_key(self.settings, call)

    @property
    def users_calls(self) -> list[Call]:
        """The calls of users' functions that it makes, each after those that it rests on."""
        behind = [each for call in self.calls for each in reversed(calls_behind(self.settings, call))]
        return list({call.digest: call for call in behind if call.own}.values())
