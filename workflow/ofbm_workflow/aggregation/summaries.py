"""Reduce a cell's replicates to quantities, each with its Monte Carlo standard error."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ofbm_core import InputError, MultivariateFBM, cramer_rao_bound
from ofbm_core._types import Floats, Ints
from ofbm_core.scores import n_distinct

from .. import montecarlo as mc
from ..config.settings import Settings
from ..config.studies import Cell
from ..methods.calls import Variant
from .decisions import Outcome, Score
from .measures import measured, measured_difference

SCORES = {  # by kind: those that are means over the replicates, and so can be paired
    "estimator": ("rmse", "coverage"),
    "test": ("rejection_rate",),
    "clustering": ("rejection_rate", "ari", "nmi", "rmse", "correct_count_rate", "mean_count"),
    "statistic": (),
}
_OTHERS = {
    "estimator": ("singular_share", "any_singular_rate", "ascending_rate", "mean_rmse", "bias", "sd"),
    "test": ("size_corrected_power",),
    "clustering": ("count_rate", "size_corrected_power"),
    "statistic": (),
}
_SHARES = ("rejection_rate", "correct_count_rate")
_ABOUT_EXPONENTS = ("rmse", "coverage", "coverage_when_right", "coverage_when_firm", "cramer_rao_bound")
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
    """All that a summary may hold for this method. A user's statistic shows its own only when it has run."""
    method = variant.method
    return (*paired_quantities(cell, variant), *_OTHERS[method.kind], *method.diagnostics, *method.diagnostics_at)


@dataclass
class CellSums:
    """What the summary needs to know of some replicates of one cell. Those of other replicates can be added."""

    replicates: int = 0
    failed: int = 0  # replicates in which anything failed
    used: Counter[Source] = field(default_factory=Counter)
    empty: dict[Source, str] = field(default_factory=dict)
    quantities: dict[Key, Any] = field(default_factory=dict)  # sums, or counts by index
    contrasts: dict[tuple[Source, str, Score], mc.Sums] = field(default_factory=dict)
    pvalues: dict[str, list[Floats]] = field(default_factory=dict)

    def add(self, other: "CellSums") -> None:
        self.replicates += other.replicates
        self.failed += other.failed
        self.used.update(other.used)
        self.empty |= other.empty
        for name in ("quantities", "contrasts", "pvalues"):
            mine = getattr(self, name)
            for key, value in getattr(other, name).items():
                mine[key] = mine[key] + value if key in mine else value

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
            for place, estimate, n_used in _estimates(sums, index, n_answers):
                if parameter and n_answers and not n_used and source not in self.empty:
                    continue  # a chunk in which all failed did not know that the estimator never returns this
                reason = getattr(estimate, "reason", failure)
                yield SummaryRow(cell, *source, parameter, name, place, *estimate, n_used, n_failed, reason)

    def contrast_rows(self, cell: int) -> Iterator[ContrastRow]:
        for ((method, alpha), baseline, score), sums in self.contrasts.items():
            estimate = sums.estimate() or mc.UNKNOWN
            n_failed = self.replicates - sums.n
            yield ContrastRow(
                cell, method, baseline, alpha, score.parameter, score.quantity, *estimate, sums.n, n_failed
            )


def _estimates(sums: Any, index: int | None, n_answers: int) -> Iterator[tuple[int | None, mc.Estimate, int]]:
    """Yield a quantity's estimates, each with its index and the number of replicates that went into it."""
    if isinstance(sums, np.ndarray):  # how often each count was found
        yield from ((count, mc.rate(hits, n_answers), n_answers) for count, hits in enumerate(sums) if hits)
    elif isinstance(sums, mc.Estimate):  # a fact about the model
        yield index, sums, n_answers
    else:
        estimate = sums.estimate()
        if estimate:
            yield index, estimate, sums.n


def summed(cell: Cell, outcomes: Sequence[Outcome], baselines: Sequence[str], *, first: bool) -> CellSums:
    """`first` marks one chunk of each cell, which carries the facts that do not depend on the replicates."""
    all_answered = np.all([each.rows.good for each in outcomes], axis=0)
    cell_sums = CellSums(replicates=len(all_answered), failed=int(np.sum(~all_answered)))
    statistics = [variant.name for variant in cell.settings.methods if is_users_statistic(variant)]

    def put(source: Source, n: int, quantities: Iterable[tuple[str, Any]], parameter: str | None = None) -> None:
        cell_sums.used[source] = n
        for name, result in quantities:
            about = parameter or ("hurst" if name in _ABOUT_EXPONENTS and source[0] not in statistics else None)
            by_index: dict[int | None, Any] = dict(enumerate(result)) if isinstance(result, list) else {None: result}
            for index, sums in by_index.items():
                if sums is not None:
                    cell_sums.quantities[Key(source, about, name, index)] = sums

    of_estimators = [each for each in outcomes if each.alpha is None]
    of_methods = [each for each in outcomes if each.alpha is not None]
    for outcome in of_estimators:
        for parameter in outcome.parameters:
            put((outcome.variant.name, None), len(outcome.data.truth), _estimator(cell, outcome, parameter), parameter)
    put(("model", None), cell_sums.replicates, _model(cell, outcomes[0].truth, first))
    for outcome in of_methods:
        name, method, data = outcome.variant.name, outcome.variant.method, outcome.data
        n = len(data.truth)
        put((name, outcome.alpha), n, _method(cell, outcome))
        if outcome.empty:
            cell_sums.empty[name, outcome.alpha] = outcome.empty
        if outcome.alpha == cell.alphas[0]:
            put((name, None), n, ((key, compute(data)) for key, compute in method.diagnostics.items() if n))
            if method.kind == "statistic" and method.averaged:
                put((name, None), n, _means(data.evidence, outcome.rows.truth_values))
        if "pvalue" in outcome.values:
            cell_sums.pvalues[name] = [outcome.values["pvalue"]]
    bases = [each for each in outcomes if each.variant.name in baselines]
    for base, outcome in product(bases, outcomes):
        is_alike = outcome.variant.method.kind == base.variant.method.kind and outcome.alpha == base.alpha
        if outcome is not base and is_alike:
            for score, sums in _differences(cell, outcome, base):
                cell_sums.contrasts[(outcome.variant.name, outcome.alpha), base.variant.name, score] = sums
    return cell_sums


def _reduced(name: str, terms: Floats) -> mc.Moments:
    reduce: Any = mc.root_mean if name == "rmse" else mc.proportion if name in _SHARES else mc.mean
    return reduce(terms[~np.isnan(terms)])


def _estimator(cell: Cell, outcome: Outcome, parameter: str) -> Iterator[tuple[str, Any]]:
    """Yield the quantities of one parameter of an estimator."""
    variant = outcome.variant
    resamples = cell.settings.resamples
    none = np.empty(0)
    estimates = outcome.parameters[parameter]
    values = estimates.values[estimates.is_given]
    truth = estimates.truth[estimates.is_given]
    errors = (values - truth).T
    is_resampled = resamples and variant.method.bootstrap

    yield "rmse", _reduced("rmse", outcome.scores[Score("rmse", parameter)])
    if estimates.standard_errors is not None or is_resampled:
        yield "coverage", _reduced("coverage", outcome.scores.get(Score("coverage", parameter), none))
    if is_resampled:
        singular = outcome.data.evidence.get("n_singular", none)
        yield "singular_share", mc.mean(singular / resamples)
        yield "any_singular_rate", mc.proportion(singular > 0)
    if parameter == "hurst":
        if variant.call.own and not variant.method.per_channel:  # its errors mean little otherwise
            yield "ascending_rate", mc.proportion(np.all(np.diff(values) >= 0, axis=1))
        yield "mean_rmse", mc.root_mean(errors.mean(axis=0) ** 2)
    for name, reduce in (("bias", mc.mean), ("sd", mc.deviation)):
        by_component = [reduce(component) for component in errors]
        yield name, by_component[0] if estimates.is_scalar else by_component
    for measure in cell.measures:
        yield measure.name, measured(measure.call, _place(cell, outcome), truth, values)


def _place(cell: Cell, outcome: Outcome) -> str:
    return f"For '{outcome.variant.name}' at {', '.join(f'{name} = {value}' for name, value in cell.place.items())}, "


def _means(fields: Mapping[str, Floats], truth_values: Collection[str]) -> Iterator[tuple[str, Any]]:
    """Yield the mean of each of a statistic's values. An array has a mean for each of its places.

    The mean of a value that is true or false is a share of the replicates. A value of 0 or 1 counts as one too, if its
    name declares it a rate.
    """
    for name, values in fields.items():
        is_declared = name in truth_values or name.endswith("_rate")
        is_share = is_declared and np.isin(values[~np.isnan(values)], [0, 1]).all()
        reduce: Any = mc.proportion if is_share else mc.mean
        means = [reduce(column[~np.isnan(column)]) for column in np.atleast_2d(values.T)]
        yield name, means if values.ndim > 1 else means[0]


def _model(cell: Cell, truth: Floats, first: bool) -> Iterator[tuple[str, Any]]:
    s = cell.settings
    if first and s.n_components == 2 and s.has_one_mixing and not (s.draw or s.model or s.sensors):
        mixing = s.mixing_matrix()
        (one, shared), (_, other) = mixing @ s.correlation_matrix() @ mixing.T
        yield "channel_correlation", mc.Estimate(shared / np.sqrt(one * other), 0.0)
    if first and (bound := _bound(s)):
        yield "cramer_rao_bound", mc.Estimate(bound, 0.0)
    if s.draw and any(variant.method.kind == "clustering" for variant in s.methods):
        yield "true_count_rate", _histogram(n_distinct(truth), s.n_components)


def _bound(s: Settings) -> float | None:
    """The least RMSE per component of an unbiased estimator. Only a fixed, reversible Gaussian fBm has one."""
    has_other_model = s.model and s.model.call.use != "fbm"
    if s.draw or s.noise or s.asymmetry or s.innovations != "gaussian" or has_other_model:
        return None
    return _least_error(s.hurst, s.correlation, s.n_samples)


@lru_cache(1024)
def _least_error(hurst: tuple[float, ...], correlation: Any, n_samples: int) -> float | None:
    try:
        bounds = cramer_rao_bound(MultivariateFBM(hurst, correlation), n_samples)
    except InputError:  # perfectly correlated sources, or too many unlike ones
        return None
    return float(np.sqrt(np.average(bounds**2, weights=np.unique(hurst, return_counts=True)[1])))


def _method(cell: Cell, outcome: Outcome) -> Iterator[tuple[str, Any]]:
    method = outcome.variant.method
    for name in SCORES[method.kind]:
        if name != "nmi" or cell.settings.n_groups > 1:
            score = Score(name, "hurst" if name in _ABOUT_EXPONENTS else None)
            yield name, _reduced(name, outcome.scores.get(score, np.empty(0)))
    if "n_clusters" in outcome.values:
        yield "count_rate", _histogram(outcome.values["n_clusters"], cell.settings.n_components)
    if outcome.values and outcome.alpha:
        yield from ((name, compute(outcome.data, outcome.alpha)) for name, compute in method.diagnostics_at.items())


def _histogram(counts: Ints, m: int) -> Ints:
    return np.bincount(counts, minlength=m + 1)


def _differences(cell: Cell, outcome: Outcome, base: Outcome) -> Iterator[tuple[Score, mc.Sums]]:
    """Yield the paired differences, over the replicates in which both have an answer."""
    both = outcome.rows.good & base.rows.good
    in_ours = both[outcome.rows.good]  # among this method's answers
    in_theirs = both[base.rows.good]
    for score in outcome.scores:
        if score not in base.scores:
            continue
        ours = outcome.scores[score][in_ours]
        theirs = base.scores[score][in_theirs]
        defined = ~np.isnan(ours - theirs)
        if defined.any():
            ours, theirs = ours[defined], theirs[defined]
            yield score, mc.root_mean_difference(ours, theirs) if score.quantity == "rmse" else mc.mean(ours - theirs)
    for measure, name in product(cell.measures, outcome.parameters):
        if name not in base.parameters:
            continue
        own, other = outcome.parameters[name], base.parameters[name]
        given = own.is_given[in_ours] & other.is_given[in_theirs]
        first = own.values[in_ours][given], own.truth[in_ours][given]
        second = other.values[in_theirs][given], other.truth[in_theirs][given]
        yield Score(measure.name, name), measured_difference(measure.call, _place(cell, outcome), first, second)
