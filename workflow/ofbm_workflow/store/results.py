"""Define the store's unit: the result of one call on one point, over a range of replicates."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..config.settings import Settings
from ..methods.calls import Call

Span = tuple[int, int]  # replicates start … stop − 1


def result_key(settings: Settings, call: Call) -> str:
    return f"{settings.point_digest}-{call.digest}"


def calls_behind(settings: Settings, call: Call) -> list[Call]:
    """Return the call, and all that it rests on."""
    return [*call.chain, settings.model.call] if settings.model else call.chain


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """This says where a result lies, and what made it."""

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

    @property
    def own_function(self) -> str:
        return self.functions[0]


class Piece(NamedTuple):
    """This is a range of replicates, with a result that holds it, or None."""

    result: Result | None
    start: int
    stop: int


def cover(results: Iterable[Result], start: int, stop: int) -> list[Piece]:
    """Split a range of replicates into pieces. Where results overlap, the one that starts first is used."""
    pieces = []
    for result in sorted(results, key=lambda result: (result.start, result.batch.name, -result.stop)):
        first = max(start, result.start)
        last = min(stop, result.stop)
        if first < last:
            if start < first:
                pieces.append(Piece(None, start, first))
            pieces.append(Piece(result, first, last))
            start = last
    if start < stop:
        pieces.append(Piece(None, start, stop))
    return pieces


def gaps(results: Iterable[Result], start: int, stop: int) -> list[Span]:
    """Return the parts of a range of replicates that no result holds."""
    return [(piece.start, piece.stop) for piece in cover(results, start, stop) if piece.result is None]
