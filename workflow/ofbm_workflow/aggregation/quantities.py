"""Work out which quantities a chunk of replicates gives, and their sums."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ofbm_core import InputError, MultivariateFBM, cramer_rao_bound
from ofbm_core._types import Floats, Ints
from ofbm_core.scores import n_distinct

from .. import montecarlo as mc
from ..config.settings import Settings
from ..config.studies import Cell
from ..methods.kinds import Tester, is_bootstrapped, is_per_channel
from .decisions import Outcome, Score
from .measures import keep_for_measure
from .summaries import RATES, SCORES, CellSums, is_users_statistic

_SUMS: dict[str, Callable[[Floats], mc.Moments]] = {  # of the scores that are no plain means
    "rmse": mc.root_mean,
    "coverage": mc.mean_share,
}
_ABOUT_EXPONENTS = ("rmse", "coverage", "coverage_when_right", "coverage_when_firm", "cramer_rao_bound")
_MODEL = ("model", None)  # the source of what describes the data, and not a method


def sum_outcomes(cell: Cell, outcomes: Sequence[Outcome], baselines: Sequence[str], *, with_facts: bool) -> CellSums:
    """Return the sums of one chunk. Only one chunk of a cell carries the facts that do not depend on the replicates."""
    has_failed = np.any([outcome.failures.astype(bool) for outcome in outcomes], axis=0)
    sums = CellSums(replicates=len(has_failed), failed=int(np.sum(has_failed)))
    for outcome in outcomes:
        if outcome.alpha is None:
            _put_estimator(sums, cell, outcome)
    sums.used[_MODEL] = sums.replicates
    for quantity, result in _model(cell, outcomes[0].truth, with_facts):
        sums.put(_MODEL, _parameter_of(quantity), quantity, result)
    for outcome in outcomes:
        if outcome.alpha is not None:
            _put_method(sums, cell, outcome)
    for base in outcomes:
        if base.variant.name in baselines:
            _put_contrasts(sums, cell, outcomes, base)
    return sums


def _parameter_of(quantity: str) -> str | None:
    return "hurst" if quantity in _ABOUT_EXPONENTS else None


def _put_estimator(sums: CellSums, cell: Cell, outcome: Outcome) -> None:
    source = outcome.variant.name, None
    sums.estimators.add(source)
    for parameter in outcome.parameters:
        sums.used[source] = len(outcome.data.truth)
        for quantity, result in _estimator(cell, outcome, parameter):
            sums.put(source, parameter, quantity, result)


def _put_method(sums: CellSums, cell: Cell, outcome: Outcome) -> None:
    name = outcome.variant.name
    source = name, outcome.alpha
    sums.used[source] = len(outcome.data.truth)
    for quantity, result in _method(cell, outcome):
        sums.put(source, _parameter_of(quantity), quantity, result)
    if outcome.empty:
        sums.empty[source] = outcome.empty
    if "pvalue" in outcome.values:
        sums.pvalues[name] = [outcome.values["pvalue"]]

    if outcome.alpha == cell.alphas[0]:  # what does not depend on the level is summed once
        sums.used[name, None] = len(outcome.data.truth)
        for quantity, result in _without_level(outcome):
            # A user's own names mean what the user says, even "rmse".
            parameter = None if is_users_statistic(outcome.variant) else _parameter_of(quantity)
            sums.put((name, None), parameter, quantity, result)


def _without_level(outcome: Outcome) -> Iterator[tuple[str, Any]]:
    method = outcome.variant.method
    if len(outcome.data.truth):
        for name, compute in method.diagnostics.items():
            yield name, compute(outcome.data)
    if is_users_statistic(outcome.variant):
        yield from _means(outcome.data.evidence, outcome.rows.truth_values)


def _put_contrasts(sums: CellSums, cell: Cell, outcomes: Sequence[Outcome], base: Outcome) -> None:
    """Compare a baseline with each other method of its kind, at the same level."""
    for outcome in outcomes:
        is_alike = outcome.variant.method.kind == base.variant.method.kind and outcome.alpha == base.alpha
        if is_alike and outcome is not base:
            source = outcome.variant.name, outcome.alpha
            for score, difference in _differences(cell, outcome, base):
                sums.contrasts[source, base.variant.name, score] = difference


def _reduce(quantity: str, terms: Floats) -> mc.Moments:
    """Return the sums of a quantity's terms, in the replicates where it is defined."""
    defined = terms[~np.isnan(terms)]
    if quantity in RATES:
        return mc.proportion(defined == 1)
    return _SUMS.get(quantity, mc.mean)(defined)


def _estimator(cell: Cell, outcome: Outcome, parameter: str) -> Iterator[tuple[str, Any]]:
    """Yield the quantities of one parameter of an estimator."""
    variant = outcome.variant
    resamples = cell.settings.resamples
    none = np.empty(0)
    estimates = outcome.parameters[parameter]
    values = estimates.values[estimates.is_given]
    truth = estimates.truth[estimates.is_given]
    errors = (values - truth).T
    is_resampled = resamples and is_bootstrapped(variant.method)

    yield "rmse", _reduce("rmse", outcome.scores[Score("rmse", parameter)])
    # Where every replicate failed, a figure of the coverage must still count them.
    if estimates.standard_errors is not None or is_resampled or not len(values):
        yield "coverage", _reduce("coverage", outcome.scores.get(Score("coverage", parameter), none))
    if is_resampled:
        singular = outcome.data.evidence.get("n_singular", none)
        yield "singular_share", mc.mean(singular / resamples)
        yield "any_singular_rate", mc.proportion(singular > 0)
    if parameter == "hurst":
        if variant.call.own and not is_per_channel(variant.method):  # its errors mean little otherwise
            yield "ascending_rate", mc.proportion(np.all(np.diff(values) >= 0, axis=1))
        yield "mean_rmse", mc.root_mean(errors.mean(axis=0) ** 2)
    by_component = {
        "bias": list(map(mc.mean, errors)),
        "sd": list(map(mc.deviation, errors)),
        "mean": list(map(mc.mean, values.T)),
        "variance": list(map(mc.variance, errors)),
    }
    measured = {measure.name for measure in cell.measures}  # a user's `variance` replaces ours
    for name, own in by_component.items():
        if name not in measured:
            yield name, own[0] if estimates.is_scalar else own
    for measure in cell.measures:
        yield measure.name, keep_for_measure(measure.call, _place(cell, outcome), (values, truth))


def _place(cell: Cell, outcome: Outcome) -> str:
    """Return the words with which an error in a user's measure begins."""
    where = ", ".join(f"{name} = {value}" for name, value in cell.place.items())
    return f"For '{outcome.variant.name}' at {where}, "


def _means(fields: Mapping[str, Floats], truth_values: Collection[str]) -> Iterator[tuple[str, Any]]:
    """Yield the mean of each of a statistic's values, or of each place of an array. That of truth values is a share."""
    for name, values in fields.items():
        is_share = name in truth_values and np.isin(values[~np.isnan(values)], [0, 1]).all()
        reduce: Any = mc.proportion if is_share else mc.mean
        means = [reduce(column[~np.isnan(column)]) for column in np.atleast_2d(values.T)]
        yield name, means if values.ndim > 1 else means[0]


def _model(cell: Cell, truth: Floats, with_facts: bool) -> Iterator[tuple[str, Any]]:
    settings = cell.settings
    if with_facts:
        facts = {"channel_correlation": _channel_correlation(settings), "cramer_rao_bound": _bound(settings)}
        for name, value in facts.items():
            if value is not None:
                yield name, mc.Estimate(value, 0.0)
    if settings.draw and any(variant.method.kind == "clustering" for variant in settings.methods):
        yield "true_count_rate", _histogram(n_distinct(truth), settings.n_components)


def _channel_correlation(settings: Settings) -> float | None:
    """Return the correlation of the two channels of a fixed bivariate fBm."""
    if settings.n_components != 2 or not settings.has_one_mixing or settings.draw or settings.model or settings.sensors:
        return None
    mixing = settings.mixing_matrix()
    covariance = mixing @ settings.correlation_matrix() @ mixing.T
    return covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])


def _bound(settings: Settings) -> float | None:
    """Return the least RMSE per component of an unbiased estimator. Only a fixed, reversible Gaussian fBm has one."""
    has_other_model = settings.model and settings.model.call.use != "fbm"
    is_disturbed = settings.noise or settings.innovations != "gaussian"
    if settings.draw or settings.asymmetry or is_disturbed or has_other_model:
        return None
    return _least_error(settings.hurst, settings.correlation, settings.n_samples)


@lru_cache(1024)
def _least_error(hurst: tuple[float, ...], correlation: Any, n_samples: int) -> float | None:
    try:
        bounds = cramer_rao_bound(MultivariateFBM(hurst, correlation), n_samples)
    except InputError:  # perfectly correlated sources, or too many unlike ones
        return None
    _, group_sizes = np.unique(hurst, return_counts=True)
    return float(np.sqrt(np.average(bounds**2, weights=group_sizes)))


def _method(cell: Cell, outcome: Outcome) -> Iterator[tuple[str, Any]]:
    method = outcome.variant.method
    for name in SCORES[method.kind]:
        if name != "nmi" or cell.settings.n_groups > 1:
            score = Score(name, _parameter_of(name))
            yield name, _reduce(name, outcome.scores.get(score, np.empty(0)))
    if "n_clusters" in outcome.values:
        yield "count_rate", _histogram(outcome.values["n_clusters"], cell.settings.n_components)
    if outcome.values and outcome.alpha and isinstance(method, Tester):
        for name, compute in method.diagnostics_at.items():
            yield name, compute(outcome.data, outcome.alpha)


def _histogram(counts: Ints, n_components: int) -> Ints:
    return np.bincount(counts, minlength=n_components + 1)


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
        yield Score(measure.name, name), keep_for_measure(measure.call, _place(cell, outcome), first, second)
