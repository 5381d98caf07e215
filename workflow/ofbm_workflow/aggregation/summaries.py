"""Add up a cell's sums, and turn them into rows of the summary, each with its Monte Carlo standard error."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ofbm_core._types import Floats

from .. import montecarlo as mc
from ..config.studies import Cell
from ..methods.calls import Variant
from ..methods.kinds import Tester
from .decisions import Score

SCORES = {  # by kind: those that are means over the replicates, and so can be paired
    "estimator": ("rmse", "coverage"),
    "test": ("rejection_rate",),
    "clustering": ("rejection_rate", "ari", "nmi", "rmse", "correct_count_rate", "mean_count"),
    "statistic": (),
}
RATES = ("rejection_rate", "correct_count_rate")  # the scores that are true or false in each replicate
BOUNDED = (*RATES, "coverage", "ari", "nmi", "singular_share")  # those that no replicate can move by much more than 1
_BY_COMPONENT = ("bias", "sd", "mean", "variance")
_OTHERS = {
    "estimator": (*_BY_COMPONENT, "singular_share", "any_singular_rate", "ascending_rate", "mean_rmse"),
    "test": ("size_corrected_power",),
    "clustering": ("count_rate", "size_corrected_power"),
    "statistic": (),
}
Source = tuple[str, float | None]  # a method and a level


class SummaryRow(NamedTuple):
    cell: int
    method: str
    alpha: float | None
    parameter: str | None  # the one that is estimated, if the quantity is about one
    quantity: str
    index: int | None  # type: ignore[assignment]  # it hides a method of tuples
    value: float
    standard_error: float
    n_replicates: int  # those that the value rests on
    n_failed: int
    failure: str | None
    is_share: bool


class ContrastRow(NamedTuple):
    cell: int
    method: str
    baseline: str
    alpha: float | None
    parameter: str | None
    quantity: str
    value: float
    standard_error: float
    n_replicates: int  # in which both have an answer
    n_failed: int


class Key(NamedTuple):
    """What tells one of a cell's rows from the others."""

    source: Source
    parameter: str | None
    quantity: str
    place: int | None  # its index


def paired_quantities(cell: Cell, variant: Variant) -> tuple[str, ...]:
    measures = [each.name for each in cell.measures if variant.method.kind == "estimator"]
    return *SCORES[variant.method.kind], *measures


def is_users_statistic(variant: Variant) -> bool:
    return variant.call.own and variant.method.kind == "statistic"


def quantities_of(cell: Cell, variant: Variant) -> tuple[str, ...]:
    """Return all that a summary may hold for this method. A user's statistic shows its own only when it has run."""
    method = variant.method
    at_each_level = method.diagnostics_at if isinstance(method, Tester) else ()
    return (*paired_quantities(cell, variant), *_OTHERS[method.kind], *method.diagnostics, *at_each_level)


@dataclass
class CellSums:
    """What the summary needs of some replicates of one cell. Those of other replicates can be added."""

    replicates: int = 0
    failed: int = 0  # replicates in which anything failed
    used: Counter[Source] = field(default_factory=Counter)
    estimators: set[Source] = field(default_factory=set)
    empty: dict[Source, str] = field(default_factory=dict)
    quantities: dict[Key, Any] = field(default_factory=dict)  # sums, or counts by index
    contrasts: dict[tuple[Source, str, Score], mc.Sums] = field(default_factory=dict)
    pvalues: dict[str, list[Floats]] = field(default_factory=dict)

    def add(self, other: "CellSums") -> None:
        self.replicates += other.replicates
        self.failed += other.failed
        self.used.update(other.used)
        self.estimators |= other.estimators
        self.empty |= other.empty
        _add_by_key(self.quantities, other.quantities)
        _add_by_key(self.contrasts, other.contrasts)
        _add_by_key(self.pvalues, other.pvalues)

    def put(self, source: Source, parameter: str | None, quantity: str, result: Any) -> None:
        """Keep the sums of a quantity. A list has sums for each index, and None stands for no sums."""
        by_index: dict[int | None, Any] = dict(enumerate(result)) if isinstance(result, list) else {None: result}
        for index, sums in by_index.items():
            if sums is not None:
                self.quantities[Key(source, parameter, quantity, index)] = sums

    def summary_rows(self, cell: int, only: Collection[str] | None = None) -> Iterator[SummaryRow]:
        for (source, parameter, name, index), sums in self.quantities.items():
            if only is not None and name not in only:
                continue
            n_answers = self.used[source]
            if source in self.empty:
                n_failed = 0
                failure: str | None = self.empty[source]
            else:
                n_failed = self.replicates - n_answers
                failure = None if n_answers else "Every replicate failed."
            for place, estimate, n_used, is_share in _estimates(sums, index, n_answers):
                if parameter and n_answers and not n_used and source not in self.empty:
                    continue  # a chunk in which all failed did not know that the estimator never returns this
                if source in self.estimators:  # which fail too where they leave out a parameter, or its error
                    n_failed = self.replicates - n_used
                reason = getattr(estimate, "reason", failure)
                yield SummaryRow(cell, *source, parameter, name, place, *estimate, n_used, n_failed, reason, is_share)

    def contrast_rows(self, cell: int) -> Iterator[ContrastRow]:
        for ((method, alpha), baseline, score), sums in self.contrasts.items():
            estimate = sums.estimate() or mc.UNKNOWN
            n_failed = self.replicates - sums.n
            yield ContrastRow(
                cell, method, baseline, alpha, score.parameter, score.quantity, *estimate, sums.n, n_failed
            )


def _add_by_key(total: dict[Any, Any], more: Mapping[Any, Any]) -> None:
    for key, value in more.items():
        total[key] = total[key] + value if key in total else value


def _estimates(sums: Any, index: int | None, n_answers: int) -> Iterator[tuple[int | None, mc.Estimate, int, bool]]:
    """Yield a quantity's estimates, each with its index, its number of replicates, and whether it is a share."""
    if isinstance(sums, np.ndarray):  # how often each count was found
        for count in np.flatnonzero(sums).tolist():
            yield count, mc.rate(sums[count], n_answers), n_answers, True
        return
    n_used = getattr(sums, "n", n_answers)  # a fact about the model has no replicates of its own
    found = sums.finish() if isinstance(sums, mc.Kept) else sums
    if isinstance(found, mc.Moments):
        yield index, found.estimate(), n_used, found.is_share
    elif found:
        yield index, found, n_used, False
