"""Add sample sizes to a study until each rate that `solve` names is located.

Each step looks only at the cells that the steps before it chose. So the search takes the same path in every run,
whatever else the store holds, and a run that is repeated finds all of it stored.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ofbm_core.errors import InputError, suggestion

from ..config.places import located
from ..config.studies import Cell, Study
from .chunks import chunks_of
from .crossings import sizes_to_bracket, sizes_to_refine
from .gather import Stored, sum_stored
from .precision import is_stored, size_cells
from .summaries import CellSums, SummaryRow
from .thresholds import Curve, Point, find_curves, is_solved, why_not_searched

_FEWEST_SAMPLES = 8


class Search:
    """The search of one study. It remembers the sums of the cells that it has read."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._sums: dict[tuple[object, ...], CellSums] = {}

    def follow(self, stored: Stored) -> tuple[Study, bool]:
        """Return the study with its cells and replicates as far as the store tells, and whether they are final."""
        study = self._study
        while True:
            with_replicates, is_final = size_cells(study, stored)
            searched = [cell for cell in with_replicates.cells if cell.solve]
            if not is_final or not all(is_stored(cell, cell.replicates, stored) for cell in searched):
                return with_replicates, False
            added = self._choose_cells(searched, stored)
            if not added:
                return with_replicates, True
            study = replace(study, cells=_in_order([*study.cells, *added]))

    def _choose_cells(self, cells: Sequence[Cell], stored: Stored) -> list[Cell]:
        """Return the cells of the next step. The methods and levels of a scenario share them."""
        curves = find_curves(cells, self._read_rates(cells, stored))
        chosen = {}
        for curve, points in curves.items():
            if is_solved(curve, points):
                for cell in _next_cells(curve, points):
                    chosen[_identify(cell)] = cell
        known = set(map(_identify, cells))
        return [cell for name, cell in chosen.items() if name not in known]

    def _read_rates(self, cells: Sequence[Cell], stored: Stored) -> list[SummaryRow]:
        unread = [cell for cell in cells if _identify(cell) not in self._sums]
        chunks = [chunk for cell in unread for chunk in chunks_of(0, cell, 0, cell.replicates)]
        for chunk, own in sum_stored(chunks, stored):
            self._sums.setdefault(_identify(chunk.cell), CellSums()).add(own)
        rows: list[SummaryRow] = []
        for number, cell in enumerate(cells):
            rows += self._sums[_identify(cell)].summary_rows(number, only=cell.solve)
        self._check_rates(cells, rows)
        return rows

    def _check_rates(self, cells: Sequence[Cell], rows: Sequence[SummaryRow]) -> None:
        """Refuse a name that is no rate. What a user's statistic returns is known only once it has run."""
        rates = defaultdict(list)
        for row in rows:
            if row.index is None:
                rates[row.quantity].append(row.value)
        with located("studies", self._study.name, "solve"):
            for name in sorted({name for cell in cells for name in cell.solve}):
                if name not in rates:
                    given = {key.quantity for sums in self._sums.values() for key in sums.quantities}
                    raise InputError(f"No method gives one number '{name}'. {suggestion(name, sorted(given - {name}))}")
                if any(value < 0 or value > 1 for value in rates[name]):
                    raise InputError(f"'{name}' leaves the range from 0 to 1, so it is no rate. Name one that is.")


def _next_cells(curve: Curve, points: Sequence[Point]) -> list[Cell]:
    """Return the cells that widen the curve, or if it needs none or can have none, those that refine it."""
    if why_not_searched(curve, points):
        return []
    first = points[0].cell
    assert first.at_size
    rates = [point.rate for point in points]
    tried = {rate.x for rate in rates}
    for choose_sizes in (sizes_to_bracket, sizes_to_refine):
        sizes = choose_sizes(rates, first.solve[curve.quantity])
        offered = [first.at_size(size) for size in sizes if size >= _FEWEST_SAMPLES]
        cells = [cell for cell in offered if cell and cell.settings.n_samples not in tried]
        if cells:
            return [replace(cell, null_at=first.null_at) for cell in cells]
    return []


def _identify(cell: Cell) -> tuple[object, ...]:
    return cell.settings.digest, *cell.place.items()


def _in_order(cells: Sequence[Cell]) -> tuple[Cell, ...]:
    """Return the cells by scenario and then by sample size, as a config that listed those sizes would give them."""
    scenarios = list(dict.fromkeys(cell.scenario for cell in cells))
    return tuple(sorted(cells, key=lambda cell: (scenarios.index(cell.scenario), cell.settings.n_samples)))
