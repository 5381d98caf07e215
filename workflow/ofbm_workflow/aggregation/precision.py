"""Decide how many replicates a cell needs to reach its precision.

A cell is looked at after fixed numbers of replicates. It stops at the first look at which all the standard errors that
`precision` names are small enough. So its size depends on those replicates alone, and not on how they were simulated.
An error that has too little evidence behind it counts as too large.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ofbm_core.errors import InputError, suggestion

from .. import montecarlo as mc
from ..config.places import located
from ..config.studies import Cell, Study
from ..store.results import gaps, result_key
from .chunks import Chunk, chunks_of
from .gather import Stored, sum_stored
from .summaries import CellSums, SummaryRow, is_users_statistic, quantities_of

_FIRST_LOOK, _GROWTH = 100, 1.2
_RULE_OF_THREE = 3  # an event that was not seen in n replicates may still have the probability 3 / n
_FEWEST_USED = 30  # replicates, from which a standard error is itself known to about an eighth
_BOUNDED = ("ari", "nmi", "coverage", "coverage_when_right", "coverage_when_firm", "singular_share")  # as a rate is
_AHEAD = 0.9  # of the replicates that a cell seems to need, the share that is simulated before it is looked at again


def looks(cell: Cell) -> list[int]:
    """Return the numbers of replicates after which the cell is looked at. No rate could stop it before the first."""
    for_rates = [_fewest_for_rate(target) for name, target in cell.precision.items() if name.endswith("_rate")]
    sizes = [max([_FIRST_LOOK, *for_rates])]
    while sizes[-1] < cell.replicates:
        sizes.append(math.ceil(round(sizes[-1] * _GROWTH, 6)))
    return [*sizes[:-1], cell.replicates]


def size_cells(study: Study, stored: Stored) -> tuple[Study, bool]:
    """Return the study with the replicates that each cell needs as far as is known, and whether that is final.

    All cells take their next look together, so that a batch is read once for all of them.
    """
    cells = list(study.cells)
    waiting = {number: looks(cell) for number, cell in enumerate(cells) if cell.precision}  # each cell's further looks
    if not waiting:
        return study, True
    sums = {number: CellSums() for number in waiting}
    needed = dict.fromkeys(waiting, 0.0)  # the replicates, as the latest look suggests
    is_final = True
    while waiting:
        next_looks = {number: further.pop(0) for number, further in waiting.items()}
        stored_looks = {}
        for number, size in next_looks.items():
            if is_stored(cells[number], size, stored):
                stored_looks[number] = size
            else:
                cells[number] = _grow(cells[number], [size, *waiting.pop(number)], needed[number])
                is_final = False
        _add_up(cells, stored_looks, sums, stored)
        for number, size in stored_looks.items():
            excess = _largest_excess(cells[number], sums[number])
            # A standard error falls as 1/√n. Without one, the guess is twice as many.
            needed[number] = size * excess**2 if excess < math.inf else 2 * size
            if excess <= 1 or not waiting[number]:
                cells[number] = replace(cells[number], replicates=size, at_cap=excess > 1)
                del waiting[number]
    _check_names(study, sums)
    return replace(study, cells=tuple(cells)), is_final


def _grow(cell: Cell, further_looks: Sequence[int], needed: float) -> Cell:
    """Return the cell with the replicates to simulate next: up to the first look near those it seems to need."""
    far_enough = [size for size in further_looks if size >= _AHEAD * needed]
    return replace(cell, replicates=min(far_enough, default=cell.replicates))


def _fewest_for_rate(target: float) -> int:
    """Return the replicates with which a rate of 0 rules out one of twice the target. Fewer would bias small rates."""
    return math.ceil(round(_RULE_OF_THREE / (2 * target), 6))


def is_stored(cell: Cell, size: int, stored: Stored) -> bool:
    return not any(gaps(stored.get(result_key(cell.settings, call), ()), 0, size) for call in cell.calls.values())


def _add_up(cells: Sequence[Cell], sizes: Mapping[int, int], sums: Mapping[int, CellSums], stored: Stored) -> None:
    """Add stored replicates to each of these cells' sums, until they cover its size."""
    chunks: list[Chunk] = []
    for number, size in sizes.items():
        chunks += chunks_of(number, cells[number], sums[number].replicates, size)
    for chunk, own in sum_stored(chunks, stored):
        sums[chunk.number].add(own)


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
    is_share = mc.is_share(row.value, row.standard_error, row.n_replicates)
    if row.n_replicates < _FEWEST_USED or math.isnan(row.standard_error):
        return math.inf
    if is_share or (row.standard_error == 0 and row.quantity in _BOUNDED):
        too_few = math.sqrt(_fewest_for_rate(target) / row.n_replicates)
        return max(row.standard_error / target, too_few)
    # Values that are all the same, and have no bounds, say nothing about a rare one that is not.
    return row.standard_error / target if row.standard_error > 0 else math.inf


def _check_names(study: Study, sums: Mapping[int, CellSums]) -> None:
    """Refuse a name that no cell gives. What a user's statistic returns is known only once it has given answers."""
    given = set()
    for number, own in sums.items():
        cell = study.cells[number]
        statistics = [variant.name for variant in cell.settings.methods if is_users_statistic(variant)]
        if not all(own.used[name, None] for name in statistics):
            return
        given |= {key.quantity for key in own.quantities}
        given |= {name for variant in cell.settings.variants for name in quantities_of(cell, variant)}
    unknown = {name for cell in study.cells for name in cell.precision} - given
    if unknown:
        name = min(unknown)
        with located("studies", study.name, "precision"):
            raise InputError(f"No replicate so far has a quantity '{name}'. {suggestion(name, sorted(given))}")
