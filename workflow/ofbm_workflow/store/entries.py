"""The store's unit: one call on one point, over a range of replicates."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..config.settings import Settings
from ..methods.calls import Call

Span = tuple[int, int]  # replicates start … stop − 1


def result_key(settings: Settings, call: Call) -> str:
    """A result's identity: its point, its parameters, and the code of any user's function in it."""
    return f"{settings.point_digest}-{call.digest}"


@dataclass(frozen=True, slots=True)
class Entry:
    """Where a result lies."""

    key: str
    start: int
    stop: int
    code: str  # the digest of the project's own code when it was made
    path: Path
    row: int  # of replicate `start`
    seconds: float = 0.0  # that it took, if known
    prefix: str = ""  # of its columns

    @classmethod
    def from_list(cls, values: list[Any]) -> "Entry":
        key, start, stop, code, path, *rest = values
        return cls(key, start, stop, code, Path(path), *rest)

    def as_list(self) -> list[Any]:
        return [self.key, self.start, self.stop, self.code, str(self.path), self.row, self.seconds, self.prefix]


def cover(entries: Iterable[Entry], start: int, stop: int) -> list[tuple[Entry | None, int, int]]:
    """Split a range of replicates into spans, each with an entry that holds it, or with None."""
    spans: list[tuple[Entry | None, int, int]] = []
    for entry in sorted(entries, key=lambda entry: (entry.start, -entry.stop)):
        if entry.stop > start and entry.start < stop and start < stop:
            if entry.start > start:
                spans.append((None, start, start := entry.start))
            spans.append((entry, start, start := min(entry.stop, stop)))
    return [*spans, (None, start, stop)] if start < stop else spans


def gaps(entries: Iterable[Entry], start: int, stop: int) -> list[Span]:
    return [(first, last) for entry, first, last in cover(entries, start, stop) if entry is None]
