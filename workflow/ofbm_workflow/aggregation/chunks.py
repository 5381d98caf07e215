"""Cut a study's replicates into chunks, so that no job needs much memory, whatever the study's size."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..config.studies import Cell, Study

HELD_BYTES = 2**25  # of replicates that a job holds at once
# A part is the work of one gathering job. Shorter ones would spend their time starting, and longer ones hold up a run.
SHORTEST_PART, LONGEST_PART = 10, 300  # in seconds
_USUAL_PARTS = 200  # Snakemake slows down with many more

# These costs were measured. They size the jobs, and with them the chunks, whose cuts decide how sums are rounded.
_BYTES_PER_CHUNK, _SECONDS_PER_CHUNK = 20_000, 2e-3
_BYTES_PER_STORED_VALUE, _BYTES_PER_ESTIMATE = 32, 150
_BYTES_PER_DECISION, _BYTES_PER_LABEL, _BYTES_PER_PAIR = 200, 60, 16
_SECONDS_PER_ESTIMATE, _SECONDS_TO_DRAW_EXPONENTS = 1e-6, 4e-5


@dataclass(frozen=True)
class Chunk:
    """This holds the replicates start … stop − 1 of one cell."""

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
    def replicates(self) -> range:
        return range(self.start, self.stop)

    @property
    def bytes(self) -> float:
        return _BYTES_PER_CHUNK + len(self.replicates) * _bytes_per_replicate(self.cell)

    @property
    def seconds(self) -> float:
        settings = self.cell.settings
        per_alpha = sum(variant.method.decide_seconds(settings.shape) for variant in settings.methods)
        per_replicate = _SECONDS_PER_ESTIMATE * settings.n_components * len(settings.estimators)
        per_replicate += len(self.cell.alphas) * per_alpha
        if settings.draw:
            per_replicate += _SECONDS_TO_DRAW_EXPONENTS
        return _SECONDS_PER_CHUNK + len(self.replicates) * per_replicate


def chunks_of(number: int, cell: Cell, start: int, stop: int) -> Iterator[Chunk]:
    """Cut some replicates into chunks. The cuts depend on the cell alone, so that sums always round alike."""
    step = max(1, int(HELD_BYTES / _bytes_per_replicate(cell)))
    for first in range(start, stop, step):
        yield Chunk(number, cell, first, min(first + step, stop))


def parts_of(study: Study) -> list[list[Chunk]]:
    """Return the chunks of each gathering job."""
    chunks: list[Chunk] = []
    for number, cell in enumerate(study.cells):
        chunks += chunks_of(number, cell, 0, cell.replicates)
    total_seconds = sum(chunk.seconds for chunk in chunks)
    seconds = float(np.clip(total_seconds / _USUAL_PARTS, SHORTEST_PART, LONGEST_PART))
    return list(_runs(chunks, lambda chunk: chunk.seconds, seconds))


def held_together(chunks: Iterable[Chunk]) -> Iterator[list[Chunk]]:
    """Yield as many chunks at a time as may be in memory."""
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
