"""Decide how many replicates a cell needs to reach its precision.

A cell is looked at after fixed numbers of replicates. It stops at the first look at which all the standard errors that
`precision` names are small enough. So its size depends on those replicates alone, and not on how they were simulated.
An error that has too little evidence behind it counts as too large.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..config.studies import Cell
from ..store.results import Stored
from .chunks import Chunk, chunks_of
from .gather import sum_stored
from .summaries import BOUNDED, RATES, CellSums, SummaryRow, is_users_statistic, quantities_of

_GROWTH = 1.2  # of the replicates between looks; larger steps bias a rate more
_FIRST_LOOK = 500  # replicates, which miss an event of 1 in 100 less than once in a hundred runs
_FIRST_LOOK_AT_RATE = 10  # divided by the precision, which keeps the bias from stopping below a tenth of it
_FEWEST_USED = 30  # replicates, from which a standard error is itself known to about an eighth
_AHEAD = 0.9  # of the replicates that a cell seems to need, the share that is simulated before it is looked at again


@dataclass(frozen=True)
class Review:
    """What a cell's replicates so far show."""

    replicates: int  # that it needs. It is finished if no more than those were reviewed.
    at_cap: bool
    quantities: list[str]  # that its methods have given
    has_answers: bool  # whether each of the user's statistics has
    rates: list[Sequence[Any]]  # the summary's rows that `solve` names, each without the number of the cell


def looks(cell: Cell) -> list[int]:
    """Return the numbers of replicates after which the cell is looked at."""
    if not cell.precision:
        return [cell.replicates]
    sizes = [max(_first_look(name, target) for name, target in cell.precision.items())]
    while sizes[-1] < cell.replicates:
        sizes.append(math.ceil(round(sizes[-1] * _GROWTH, 6)))
    return [*sizes[:-1], cell.replicates]


def review_cells(cells: Sequence[Cell], simulated: Sequence[int], stored: Stored) -> list[Review]:
    """Look at each cell's `simulated` replicates. All take their next look together, so that they share the reading."""
    waiting = dict(enumerate(map(looks, cells)))  # each cell's further looks
    sums = [CellSums() for _ in cells]
    reviews = {}
    while waiting:
        chunks: list[Chunk] = []
        for number, further in waiting.items():
            chunks += chunks_of(number, cells[number], sums[number].replicates, further.pop(0))
        for number, own in sum_stored(chunks, stored):
            sums[number].add(own)
        for number, further in list(waiting.items()):
            cell = cells[number]
            size = sums[number].replicates
            excess = _largest_excess(cell, sums[number]) if cell.precision else 0
            if excess <= 1 or not further:
                reviews[number] = _make_review(cell, sums[number], size, at_cap=excess > 1)
            elif further[0] > simulated[number]:
                reviews[number] = _make_review(cell, sums[number], _grow(size, excess, further), at_cap=False)
            if number in reviews:
                del waiting[number]
    return [reviews[number] for number in range(len(cells))]


def _grow(size: int, excess: float, further_looks: Sequence[int]) -> int:
    """Return the replicates to simulate next: up to the first look near those that the cell seems to need."""
    needed = size * excess**2 if excess < math.inf else 2 * size  # a standard error falls as 1/√n
    far_enough = [look for look in further_looks if look >= _AHEAD * needed]
    return min(far_enough, default=further_looks[-1])


def _make_review(cell: Cell, sums: CellSums, replicates: int, *, at_cap: bool) -> Review:
    statistics = [variant.name for variant in cell.settings.methods if is_users_statistic(variant)]
    has_answers = all(sums.used[name, None] for name in statistics)
    quantities = sorted({key.quantity for key in sums.quantities})
    rates: list[Sequence[Any]] = [row[1:] for row in sums.summary_rows(0, only=cell.solve)]
    return Review(replicates, at_cap, quantities, has_answers, rates)


def _first_look(quantity: str, target: float) -> int:
    """Return the fewest replicates at which a quantity may stop. Only its sums will show whether it is a share."""
    as_share = _fewest(target, is_share=True)
    return as_share if quantity in RATES else min(as_share, _FIRST_LOOK)


def _fewest(target: float, *, is_share: bool) -> int:
    """Return the replicates before which a quantity may not stop. A share needs no more than its worst case, 1/2."""
    if not is_share:
        return _FIRST_LOOK
    worst_case = (0.5 / target) ** 2
    return math.ceil(round(min(_FIRST_LOOK_AT_RATE / target, worst_case), 6))


def _largest_excess(cell: Cell, sums: CellSums) -> float:
    """Return the largest standard error over its target. It is infinite if a quantity lacks the evidence for one."""
    rows = list(sums.summary_rows(0, only=cell.precision))
    possible = {name for variant in cell.settings.variants for name in quantities_of(cell, variant)}
    has_statistics = any(is_users_statistic(variant) for variant in cell.settings.methods)
    # A name that only the methods of other scenarios give sets no target here.
    expected = {name for name in cell.precision if has_statistics or name in possible}
    if not rows or expected - {row.quantity for row in rows}:
        return math.inf
    # At an α that a method cannot reach, there is nothing to make precise.
    decided = [row for row in rows if (row.method, row.alpha) not in sums.empty]
    return max((_excess(row, cell.precision[row.quantity]) for row in decided), default=0)


def _excess(row: SummaryRow, target: float) -> float:
    if row.n_replicates < _FEWEST_USED or math.isnan(row.standard_error):
        return math.inf
    never_varied = row.standard_error == 0
    counts_as_share = row.is_share or (never_varied and row.quantity in BOUNDED)
    if never_varied and not counts_as_share:  # without bounds, that says nothing about a rare value that differs
        return math.inf
    n_run = row.n_replicates + row.n_failed
    too_few = math.sqrt(_fewest(target, is_share=counts_as_share) / n_run)
    return max(row.standard_error / target, too_few)
