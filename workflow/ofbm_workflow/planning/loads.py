"""Cut a study into gathering jobs that need little memory, whatever its size."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..aggregation.gather import Load, Piece
from ..config.studies import Cell, Study
from . import cost

_SHORTEST_SECONDS = 3


@dataclass(frozen=True)
class Gathering:
    """One job."""

    study: Study
    loads: list[Load]
    seconds: float


def pieces_of(number: int, cell: Cell, start: int, stop: int) -> Iterator[Piece]:
    """The cuts depend on the cell alone, so that sums round alike however the work was shared out."""
    step = max(1, int(cost.LOAD_BYTES / cost.gathered_bytes(cell)))
    return (Piece(number, cell, first, min(first + step, stop)) for first in range(start, stop, step))


def loads_of(pieces: Iterable[Piece], most_seconds: float = math.inf) -> Iterator[tuple[Load, float]]:
    """Each with its time."""
    load: list[Piece] = []
    held = seconds = 0.0
    for piece in pieces:
        size = (piece.stop - piece.start) * cost.gathered_bytes(piece.cell) + 20_000
        if load and (held + size > cost.LOAD_BYTES or seconds > most_seconds):
            yield load, seconds
            load, held, seconds = [], 0.0, 0.0
        load.append(piece)
        held, seconds = held + size, seconds + _seconds(piece)
    if load:
        yield load, seconds


def gatherings(study: Study, job_seconds: float, slots: int) -> list[Gathering]:
    pieces = [piece for i, cell in enumerate(study.cells) for piece in pieces_of(i, cell, 0, cell.replicates)]
    budget = min(job_seconds, max(sum(map(_seconds, pieces)) / slots, _SHORTEST_SECONDS))
    jobs: list[list[tuple[Load, float]]] = []
    elapsed = math.inf
    for load, seconds in loads_of(pieces, budget):
        if elapsed >= budget:
            jobs.append([])
            elapsed = 0.0
        jobs[-1].append((load, seconds))
        elapsed += seconds
    return [Gathering(study, [load for load, _ in job], cost.START_SECONDS + sum(s for _, s in job)) for job in jobs]


def _seconds(piece: Piece) -> float:
    return cost.PIECE_SECONDS + (piece.stop - piece.start) * cost.gathered_seconds(piece.cell)
