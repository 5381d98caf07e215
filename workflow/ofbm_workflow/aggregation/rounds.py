"""Say which replicates a study needs, round by round.

Most studies have one round. With `precision` or `solve`, the cells are reviewed after each round, and the next adds
replicates or sample sizes. A round follows from the reviews before it alone, so every run takes the same path.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ofbm_core.errors import InputError, suggestion

from ..config.places import located
from ..config.studies import Cell, Study
from .crossings import sizes_to_bracket, sizes_to_refine
from .precision import Review, looks
from .summaries import SummaryRow, is_users_statistic, quantities_of
from .thresholds import Curve, RateInCell, find_curves, is_solved, why_not_searched

_FEWEST_SAMPLES = 8


class NeededSpan(NamedTuple):
    """The replicates start … stop − 1 of a cell."""

    cell: Cell  # as the config has it, so that with a precision its `replicates` are the most
    start: int
    stop: int


class Rounds:
    """A study's rounds, as far as they are known."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._cells = list(study.cells)
        self._reviews: dict[tuple[object, ...], Review] = {}  # the latest of each cell
        self.latest = [_first_need(cell) for cell in study.cells]

    @property
    def to_review(self) -> list[NeededSpan]:
        """What the next round depends on. It is empty after the last."""
        return [need for need in self.latest if need.cell.precision or need.cell.solve]

    @property
    def study(self) -> Study:
        """The study with the cells and the replicates that are known to be needed."""
        return replace(self._study, cells=tuple(map(self._sized, self._cells)))

    def advance(self, reviews: Sequence[Review]) -> None:
        """Go on to the next round, given a review of each of `to_review`."""
        following = []
        for need, review in zip(self.to_review, reviews, strict=True):
            self._reviews[need.cell.identity] = review
            if review.replicates > need.stop:
                following.append(NeededSpan(need.cell, need.stop, review.replicates))
        self._check_precision()
        if not following:
            added = self._choose_cells()
            self._cells = _in_order([*self._cells, *added]) if added else self._cells
            following = [_first_need(cell) for cell in added]
        self.latest = following

    def _sized(self, cell: Cell) -> Cell:
        if not cell.precision:
            return cell
        review = self._reviews.get(cell.identity)
        if review is None:
            return replace(cell, replicates=looks(cell)[0])
        return replace(cell, replicates=review.replicates, at_cap=review.at_cap)

    def _choose_cells(self) -> list[Cell]:
        """Return the cells that `solve` adds next. The methods and levels of a scenario share them."""
        cells = [cell for cell in self._cells if cell.solve]
        rows = []
        for number, cell in enumerate(cells):
            rows += [SummaryRow(number, *rate) for rate in self._reviews[cell.identity].rates]
        self._check_rates(cells, rows)
        chosen: dict[tuple[object, ...], Cell] = {}
        for curve, points in find_curves(cells, rows).items():
            if is_solved(curve, points):
                chosen |= {cell.identity: cell for cell in _next_cells(curve, points)}
        return [cell for identity, cell in chosen.items() if identity not in self._reviews]

    def _list_given(self) -> set[str]:
        return {name for review in self._reviews.values() for name in review.quantities}

    def _check_precision(self) -> None:
        """Refuse a name that no cell gives. What a user's statistic returns is known only once it has given answers."""
        cells = [cell for cell in self._cells if cell.precision]
        if not all(self._reviews[cell.identity].has_answers for cell in cells):
            return
        given = self._list_given()
        given |= {name for cell in cells for variant in cell.settings.variants for name in quantities_of(cell, variant)}
        unknown = {name for cell in cells for name in cell.precision} - given
        if unknown:
            name = min(unknown)
            with located("studies", self._study.name, "precision"):
                raise InputError(f"No replicate so far has a quantity '{name}'. {suggestion(name, sorted(given))}")

    def _check_rates(self, cells: Sequence[Cell], rows: Sequence[SummaryRow]) -> None:
        """Refuse a name that is no rate. What a user's statistic returns is known only once it has run."""
        users = {each.name for cell in cells for each in cell.settings.methods if is_users_statistic(each)}
        is_rate = defaultdict(list)
        for row in rows:
            if row.index is None:
                is_out_of_range = row.value < 0 or row.value > 1
                is_rate[row.quantity].append(not is_out_of_range if row.method in users else row.is_share)
        with located("studies", self._study.name, "solve"):
            for name in sorted({name for cell in cells for name in cell.solve}):
                if name not in is_rate:
                    hint = suggestion(name, sorted(self._list_given() - {name}))
                    raise InputError(f"No method gives one number '{name}'. {hint}")
                if not all(is_rate[name]):
                    raise InputError(f"'{name}' is no rate, which is a share from 0 to 1. Name one that is.")


def _first_need(cell: Cell) -> NeededSpan:
    return NeededSpan(cell, 0, looks(cell)[0])


def _next_cells(curve: Curve, points: Sequence[RateInCell]) -> list[Cell]:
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


def _in_order(cells: Sequence[Cell]) -> list[Cell]:
    """Return the cells by scenario and then by sample size, as a config that listed those sizes would give them."""
    scenarios = list(dict.fromkeys(cell.scenario for cell in cells))
    return sorted(cells, key=lambda cell: (scenarios.index(cell.scenario), cell.settings.n_samples))
