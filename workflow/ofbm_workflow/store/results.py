"""The store's unit: the result of one call on one point, over a range of replicates."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..config.settings import Settings
from ..methods.calls import Call

Span = tuple[int, int]  # replicates start … stop − 1


def result_key(settings: Settings, call: Call) -> str:
    return f"{settings.point_digest}-{call.digest}"


def calls_behind(settings: Settings, call: Call) -> list[Call]:
    """Return the call, and all that it rests on."""
    return [*call.chain, *([settings.model.call] if settings.model else [])]


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """Where a result lies, and what made it."""

    key: str
    start: int
    stop: int
    batch: Path  # the folder of the job that made it
    code: str  # the digest of the project's own code
    file: str = ""  # empty while that job is still to run
    row: int = 0  # of replicate `start`
    seconds: float = 0.0  # that it took, if known
    prefix: str = ""  # of its columns
    functions: tuple[str, ...] = ()  # that had a part in it, its own first
    dependencies: dict[str, Any] = field(default_factory=dict)  # of those that are a user's
    revisions: dict[str, int] = field(default_factory=dict)  # of the built-in ones; none stands for 0
    truth_values: tuple[str, ...] = ()  # the names of the values that were returned as true or false

    @property
    def n_replicates(self) -> int:
        return self.stop - self.start

    @property
    def path(self) -> Path:
        return self.batch / self.file


def cover(results: Iterable[Result], start: int, stop: int) -> list[tuple[Result | None, int, int]]:
    """Split a range of replicates into spans, each with a result that holds it, or with None."""
    spans: list[tuple[Result | None, int, int]] = []
    for result in sorted(results, key=lambda result: (result.start, result.batch.name, -result.stop)):
        if start < min(result.stop, stop) and result.start < stop:
            if result.start > start:
                spans.append((None, start, result.start))
                start = result.start
            end = min(result.stop, stop)
            spans.append((result, start, end))
            start = end
    return [*spans, (None, start, stop)] if start < stop else spans


def gaps(results: Iterable[Result], start: int, stop: int) -> list[Span]:
    return [(first, last) for result, first, last in cover(results, start, stop) if result is None]
