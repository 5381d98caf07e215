"""How many replicates a cell needs to reach its precision.

A cell is looked at after fixed numbers of replicates. It stops at the first look at which all the standard errors that
`precision` names are small enough. So its size depends on those replicates alone, and not on how they were simulated.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..config.studies import Cell, Study
from ..store.results import gaps, result_key
from .chunks import chunks_of, held_together
from .gather import Stored, decide
from .summaries import CellSums, summed

_FIRST_LOOK, _GROWTH = 100, 1.2
_RULE_OF_THREE = 3  # a rate that is 0 in n replicates may still be 3 / n
_AHEAD = 0.9  # of the replicates that a cell seems to need, the share that is simulated before it is looked at again


def looks(cell: Cell) -> list[int]:
    """A rate of 0 must rule out one of twice the precision, or stopping on it would bias small rates."""
    rates = [_RULE_OF_THREE / (2 * error) for name, error in cell.precision.items() if name.endswith("_rate")]
    sizes = [math.ceil(round(max([_FIRST_LOOK, *rates]), 6))]
    while sizes[-1] < cell.replicates:
        sizes.append(math.ceil(round(sizes[-1] * _GROWTH, 6)))
    return [*sizes[:-1], cell.replicates]


def sized(study: Study, stored: Stored) -> tuple[Study, bool]:
    """The study with the replicates that each cell needs, as far as the store can tell, and whether those are final."""
    cells, is_final = list(study.cells), True
    waiting = {i: looks(cell) for i, cell in enumerate(cells) if cell.precision}
    sums, needed = {i: CellSums() for i in waiting}, dict.fromkeys(waiting, 0.0)
    while waiting:
        for i in [i for i, sizes in waiting.items() if not _is_stored(cells[i], sizes[0], stored)]:
            enough = (size for size in waiting.pop(i) if size >= _AHEAD * needed[i])
            cells[i] = replace(cells[i], replicates=next(enough, cells[i].replicates))
            is_final = False
        chunks = (
            chunk for i, sizes in waiting.items() for chunk in chunks_of(i, cells[i], sums[i].replicates, sizes[0])
        )
        for held in held_together(list(chunks)):
            for chunk, _, outcomes in decide(held, stored):
                sums[chunk.number].add(summed(chunk.cell, outcomes, (), first=False))
        for i in list(waiting):
            size, excess = waiting[i].pop(0), max(_errors_over_targets(cells[i], sums[i]), default=0)
            needed[i] = size * excess**2
            if excess <= 1 or not waiting[i]:
                cells[i] = replace(cells[i], replicates=size, at_cap=excess > 1)
                del waiting[i]
    return (replace(study, cells=tuple(cells)) if sums else study), is_final


def _is_stored(cell: Cell, size: int, stored: Stored) -> bool:
    return not any(gaps(stored[result_key(cell.settings, call)], 0, size) for call in cell.calls.values())


def _errors_over_targets(cell: Cell, sums: CellSums) -> Iterator[float]:
    for _, _, _, name, _, _, error, used, _, _ in sums.summary_rows(0, only=cell.precision):
        if used:  # a method that always fails, or cannot reach its α, has nothing to make precise
            yield math.inf if math.isnan(error) else error / cell.precision[name]
