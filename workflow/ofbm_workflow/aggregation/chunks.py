"""Cut a study's replicates into chunks, so that no job needs much memory, whatever the study's size."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..config.studies import Cell

HELD_BYTES = 2**25  # of replicates that a job holds at once

# These costs were measured. They size the chunks, whose cuts decide how sums are rounded.
_BYTES_PER_CHUNK = 20_000
_BYTES_PER_STORED_VALUE, _BYTES_PER_ESTIMATE = 32, 150
_BYTES_PER_DECISION, _BYTES_PER_LABEL, _BYTES_PER_PAIR = 200, 60, 16


@dataclass(frozen=True)
class Chunk:
    """The replicates start … stop − 1 of one cell."""

    number: int
    cell: Cell
    start: int
    stop: int

    @property
    def replicates(self) -> range:
        return range(self.start, self.stop)

    @property
    def bytes(self) -> float:
        return _BYTES_PER_CHUNK + len(self.replicates) * _bytes_per_replicate(self.cell)


def chunks_of(number: int, cell: Cell, start: int, stop: int) -> Iterator[Chunk]:
    """Cut some replicates into chunks. The cuts depend on the cell alone, so that sums always round alike."""
    step = max(1, int(HELD_BYTES / _bytes_per_replicate(cell)))
    for first in range(start, stop, step):
        yield Chunk(number, cell, first, min(first + step, stop))


def held_together(chunks: Iterable[Chunk]) -> Iterator[list[Chunk]]:
    """Yield as many consecutive chunks at a time as may be in memory."""
    held: list[Chunk] = []
    total = 0.0
    for chunk in chunks:
        if held and total + chunk.bytes > HELD_BYTES:
            yield held
            held = []
            total = 0.0
        held.append(chunk)
        total += chunk.bytes
    if held:
        yield held


def _bytes_per_replicate(cell: Cell) -> float:
    settings = cell.settings
    n_components = settings.n_components
    n_estimators = len(settings.estimators)
    n_decisions = len(cell.alphas) * len(settings.methods)
    n_other_parameters = sum(np.size(settings.declared_truth[name]) for name in settings.other_parameters)
    n_stored = sum(call.method.stored_values(settings.shape) for call in cell.calls.values())
    n_stored += 2 * n_estimators * n_other_parameters  # a value and its standard error
    return (
        _BYTES_PER_STORED_VALUE * max(n_stored, 1)
        + _BYTES_PER_PAIR * n_components**2  # a partition is scored by its pairs
        + _BYTES_PER_ESTIMATE * n_components * n_estimators
        + (_BYTES_PER_DECISION + _BYTES_PER_LABEL * n_components) * n_decisions
    )
