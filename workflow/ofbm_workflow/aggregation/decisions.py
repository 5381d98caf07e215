"""Take the decisions of one cell, on a whole array of replicates at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.clustering import group_means
from ofbm_core.scores import n_distinct, scores

from ..config.settings import Settings
from ..config.studies import Cell
from ..methods.calls import Call, Variant
from ..methods.returns import error_name
from ..methods.seam import Partitions, Replicates
from ..montecarlo import Z95
from ..store.batches import Rows

EXPONENT_FIELDS = ("hurst", "standard_error", "n_singular")  # the table `estimates` has them, and `evidence` the rest


class Score(NamedTuple):
    quantity: str
    parameter: str | None = None


@dataclass(frozen=True)
class Estimates:
    """One parameter's values in the replicates that did not fail, each shaped (replicates, components).

    A replicate that did not return it, or gave no standard error, has NaN.
    """

    values: Floats
    standard_errors: Floats | None
    truth: Floats
    is_scalar: bool  # so that its rows of the summary have no index

    @property
    def is_given(self) -> Bools:
        return ~np.isnan(self.values[:, 0])


@dataclass
class Outcome:
    """An estimator's answers, or a method's at one level. `values` and `scores` leave out the failed replicates."""

    variant: Variant
    alpha: float | None
    rows: Rows
    truth: Floats  # of every replicate, in the order of this method's exponents
    data: Replicates
    empty: str | None = None  # why there is no decision at this level
    values: dict[str, np.ndarray] = field(default_factory=dict)  # columns of the estimates or the decisions
    scores: dict[Score, Floats] = field(default_factory=dict)  # each replicate's term in a quantity; NaN if undefined
    parameters: dict[str, Estimates] = field(default_factory=dict)  # of an estimator, by name


def outcomes(cell: Cell, replicates: range, rows: Mapping[str, Rows]) -> Iterator[Outcome]:
    """`rows` holds each of the cell's calls, by digest."""
    s = cell.settings
    if s.draw:
        exponents = np.array([s.exponents(replicate) for replicate in replicates])
    else:
        exponents = np.tile(s.true_hurst, (len(replicates), 1))

    def start(variant: Variant, call: Call, estimator: Call | None) -> tuple[Rows, Floats, Replicates]:
        # Estimates by rank are matched with the exponents in ascending order.
        truth = exponents if estimator and estimator.method.per_channel else np.sort(exponents)
        own = rows[call.digest]
        hurst = rows[estimator.digest].fields.get("hurst") if estimator else None
        if estimator and call.method.called_per_alpha:
            own = own.failed_with(rows[estimator.digest])  # its labels are scored on the estimates
        good = own.good
        evidence = {name: values[good] for name, values in own.fields.items()}
        hurst = np.full(truth.shape, np.nan) if hurst is None else hurst
        return own, truth, Replicates(evidence, hurst[good], truth[good], variant.correction or cell.correction)

    for variant in s.estimators:
        yield _score_estimator(s, Outcome(variant, None, *start(variant, variant.call, variant.call)))
    for variant in s.methods:
        if variant.method.kind == "statistic":
            if variant.method.diagnostics or variant.method.averaged:
                yield Outcome(variant, cell.alphas[0], *start(variant, variant.call, variant.call.estimator))
            continue
        shared = None
        for alpha in cell.alphas:
            if shared is None or variant.method.called_per_alpha:
                shared = start(variant, variant.call.at(alpha), variant.call.estimator)
            outcome = Outcome(variant, alpha, *shared, empty=cell.unreachable(variant, alpha))
            can_decide = len(outcome.data.truth) and not outcome.empty
            yield _decide(outcome, alpha) if can_decide else outcome


def true_labels(truth: Floats) -> Ints:
    return (truth[:, None] < truth[:, :, None]).sum(axis=2)


def _score_estimator(settings: Settings, outcome: Outcome) -> Outcome:
    data = outcome.data
    names = settings.other_parameters
    if settings.n_components:
        names = ["hurst", *names]
    if len(data.truth):  # if every replicate failed, it is not known which of them the estimator returns
        names = [name for name in names if name in data.evidence]
    for name in names:
        estimates = _estimates_of(name, settings, data)
        outcome.parameters[name] = estimates
        errors = estimates.values - estimates.truth
        outcome.scores[Score("rmse", name)] = (errors**2).mean(axis=1)
        if estimates.standard_errors is not None:
            covered = (np.abs(errors) <= Z95 * estimates.standard_errors).mean(axis=1)
            has_error = ~np.isnan(estimates.standard_errors[:, 0])
            outcome.scores[Score("coverage", name)] = np.where(has_error, covered, np.nan)
    outcome.values = {name: data[name] for name in EXPONENT_FIELDS if name in data.evidence}
    return outcome


def _estimates_of(name: str, settings: Settings, data: Replicates) -> Estimates:
    declared = settings.declared_truth.get(name, ())
    truth = data.truth if name == "hurst" else np.tile(np.ravel(declared), (len(data.truth), 1))
    values = data.evidence.get(name, truth).reshape(truth.shape)  # it is absent only if there is no replicate
    errors = data.evidence.get(error_name(name))
    if errors is not None:
        errors = errors.reshape(truth.shape)
    return Estimates(values, errors, truth, is_scalar=isinstance(declared, float))


def _decide(outcome: Outcome, alpha: float) -> Outcome:
    method, data = outcome.variant.method, outcome.data
    if method.kind == "test":
        reject: Bools = data["pvalue"] <= alpha
        outcome.values = {"pvalue": data["pvalue"]}
    else:
        found = method.decide(data, alpha) if method.decide else Partitions(data["labels"].astype(int))
        labels, hurst = group_means(data.hurst if found.hurst is None else found.hurst, found.labels)
        counts = labels.max(axis=1) + 1
        reject = counts > 1
        outcome.values = {"n_clusters": counts, "labels": labels, "hurst": hurst}
        outcome.values |= {} if found.pvalue is None else {"pvalue": found.pvalue}
        ari, nmi = scores(true_labels(data.truth), labels)
        outcome.scores = {
            Score("ari"): ari,
            Score("nmi"): nmi,
            Score("rmse", "hurst"): ((hurst - data.truth) ** 2).mean(axis=1),
            Score("correct_count_rate"): 1.0 * (counts == n_distinct(data.truth)),
            Score("mean_count"): 1.0 * counts,
        }
    outcome.values["reject"] = reject
    outcome.scores = {Score("rejection_rate"): reject.astype(float), **outcome.scores}
    return outcome
