"""The store's unit: the result of one call on one point, over a range of replicates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..config.settings import Settings
from ..methods.calls import Call

Span = tuple[int, int]  # replicates start … stop − 1
Stored = Mapping[str, list["Result"]]  # by key
VALUE = "value."  # starts the name of each column that holds a function's values


def result_key(settings: Settings, call: Call) -> str:
    return f"{settings.point_digest}-{call.digest}"


def calls_behind(settings: Settings, call: Call) -> list[Call]:
    """Return the call, and all that it rests on."""
    return [*call.chain, settings.model.call] if settings.model else call.chain


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """Where a result lies, and what made it."""

    key: str
    start: int
    stop: int
    path: Path
    row: int  # of replicate `start`
    version: str = ""  # of the users' functions that had a part in it
    seconds: float = 0.0  # that it took
    prefix: str = VALUE  # of its columns
    truth_values: tuple[str, ...] = ()  # the names of the values that were returned as true or false

    @property
    def n_replicates(self) -> int:
        return self.stop - self.start


class Piece(NamedTuple):
    """A range of replicates, with a result that holds it, or None."""

    result: Result | None
    start: int
    stop: int


def cover(results: Iterable[Result], start: int, stop: int) -> list[Piece]:
    """Split a range of replicates into pieces. Where results overlap, the one that starts first is used."""
    pieces = []
    for result in sorted(results, key=lambda result: (result.start, -result.stop, result.path)):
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


def missing_spans(results: Iterable[Result], start: int, stop: int) -> list[Span]:
    """Return the parts of a range of replicates that no result holds."""
    return [(piece.start, piece.stop) for piece in cover(results, start, stop) if piece.result is None]


def union(spans: Iterable[Span]) -> list[Span]:
    """Return the same replicates as spans that are in order, and do not touch."""
    joined: list[Span] = []
    for start, stop in sorted(spans):
        if joined and start <= joined[-1][1]:
            start, earlier_stop = joined.pop()
            stop = max(stop, earlier_stop)
        joined.append((start, stop))
    return joined
