"""Cut a study's replicates into chunks, so that no job needs much memory, whatever the study's size."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..config.studies import Cell, Study

HELD_BYTES = 2**25  # of replicates that a job holds at once
SHORTEST_PART, LONGEST_PART, _USUAL_PARTS = 10, 300, 200  # the first two in seconds


@dataclass(frozen=True)
class Chunk:
    """Replicates start … stop − 1 of one cell."""

    number: int
    cell: Cell
    start: int
    stop: int

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Chunk":
        parsed: dict[str, Any] = values | {"cell": Cell.from_dict(values["cell"])}
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"cell": self.cell.as_dict()}

    @property
    def bytes(self) -> float:
        return 20_000 + (self.stop - self.start) * _bytes_per_replicate(self.cell)

    @property
    def seconds(self) -> float:
        s = self.cell.settings
        deciding = len(self.cell.alphas) * sum(variant.method.decide_seconds(s.shape) for variant in s.methods)
        each = 1e-6 * s.n_components * len(s.estimators) + deciding + (4e-5 if s.draw else 0)
        return 2e-3 + (self.stop - self.start) * each


def chunks_of(number: int, cell: Cell, start: int, stop: int) -> Iterator[Chunk]:
    """The cuts depend on the cell alone, so that sums round alike however the work was shared out."""
    step = max(1, int(HELD_BYTES / _bytes_per_replicate(cell)))
    return (Chunk(number, cell, first, min(first + step, stop)) for first in range(start, stop, step))


def parts_of(study: Study) -> list[list[Chunk]]:
    """The chunks of each gathering job."""
    chunks = [chunk for i, cell in enumerate(study.cells) for chunk in chunks_of(i, cell, 0, cell.replicates)]
    seconds = min(max(sum(chunk.seconds for chunk in chunks) / _USUAL_PARTS, SHORTEST_PART), LONGEST_PART)
    return list(_runs(chunks, lambda chunk: chunk.seconds, seconds))


def held_together(chunks: Iterable[Chunk]) -> Iterator[list[Chunk]]:
    return _runs(chunks, lambda chunk: chunk.bytes, HELD_BYTES)


def _runs(chunks: Iterable[Chunk], size: Callable[[Chunk], float], most: float) -> Iterator[list[Chunk]]:
    """Yield consecutive chunks together, for as long as their sizes add up to no more than `most`."""
    run: list[Chunk] = []
    total = 0.0
    for chunk in chunks:
        if run and total + size(chunk) > most:
            yield run
            run = []
            total = 0.0
        run.append(chunk)
        total += size(chunk)
    if run:
        yield run


def _bytes_per_replicate(cell: Cell) -> float:
    s, m = cell.settings, cell.settings.n_components
    stored = sum(call.method.stored_values(s.shape) for call in cell.calls.values())
    stored += 2 * len(s.estimators) * sum(np.size(s.declared_truth[name]) for name in s.other_parameters)
    return (
        32 * max(stored, 1)
        + 16 * m * m
        + 150 * m * len(s.estimators)
        + (200 + 60 * m) * len(cell.alphas) * len(s.methods)
    )
