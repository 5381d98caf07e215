"""Take the decisions of one cell, on a whole array of replicates at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.intervals import Z95
from ofbm_core.scores import n_distinct, scores
from ofbm_core.wavelet.clustering import group_means

from ..config.settings import Settings
from ..config.studies import Cell
from ..methods.calls import Call, Variant
from ..methods.kinds import Clusterer, Partitions, Replicates, is_per_channel
from ..methods.returns import error_name
from ..store.rows import Rows

EXPONENT_FIELDS = ("hurst", "standard_error", "n_singular")  # the table `estimates` has them, and `evidence` the rest


class Score(NamedTuple):
    quantity: str
    parameter: str | None = None


@dataclass(frozen=True)
class Estimates:
    """A parameter's values in the replicates that did not fail, each shaped (replicates, components).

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
    """An estimator's answers, or a method's at one level. `values` and `scores` omit failed replicates."""

    variant: Variant
    alpha: float | None
    rows: Rows
    truth: Floats  # of every replicate, in the order of this method's exponents
    data: Replicates
    empty: str | None = None  # why there is no decision at this level
    values: dict[str, np.ndarray] = field(default_factory=dict)  # columns of the estimates or the decisions
    scores: dict[Score, Floats] = field(default_factory=dict)  # each replicate's term in a quantity; NaN if undefined
    parameters: dict[str, Estimates] = field(default_factory=dict)  # of an estimator, by name

    @property
    def failures(self) -> np.ndarray:
        """Why each replicate failed, or None. An estimator also fails where it leaves out a parameter."""
        reasons = np.where(self.rows.failure == "", "It gave no reason.", self.rows.failure)
        answered = np.flatnonzero(self.rows.good)
        for name, estimates in self.parameters.items():
            reasons[answered[~estimates.is_given]] = f"It did not return '{name}'."
        return reasons


def decide_all(cell: Cell, replicates: range, rows: Mapping[str, Rows]) -> list[Outcome]:
    """Return the outcome of each estimator, and of each method at each level. `rows` holds each call's, by digest."""
    settings = cell.settings
    if settings.draw:
        exponents = np.array([settings.exponents(replicate) for replicate in replicates])
    else:
        exponents = np.tile(settings.true_hurst, (len(replicates), 1))

    outcomes = []
    for variant in settings.estimators:
        answers = _read_answers(cell, variant, variant.call, variant.call, rows, exponents)
        outcomes.append(_score_estimator(settings, Outcome(variant, None, *answers)))
    for variant in settings.methods:
        outcomes += _decide_at_each_level(cell, variant, rows, exponents)
    return outcomes


def _decide_at_each_level(
    cell: Cell, variant: Variant, rows: Mapping[str, Rows], exponents: Floats
) -> Iterator[Outcome]:
    method = variant.method
    estimator = variant.call.estimator
    if method.kind == "statistic":  # it decides nothing, and has an outcome only if the summary shows it
        if method.diagnostics or variant.call.own:
            answers = _read_answers(cell, variant, variant.call, estimator, rows, exponents)
            yield Outcome(variant, cell.alphas[0], *answers)
        return
    for number, alpha in enumerate(cell.alphas):
        if number == 0 or method.called_per_alpha:
            answers = _read_answers(cell, variant, variant.call.at(alpha), estimator, rows, exponents)
        outcome = Outcome(variant, alpha, *answers, empty=cell.unreachable(variant, alpha))
        can_decide = len(outcome.data.truth) and not outcome.empty
        yield _decide(outcome, alpha) if can_decide else outcome


def _read_answers(
    cell: Cell, variant: Variant, call: Call, estimator: Call | None, rows: Mapping[str, Rows], exponents: Floats
) -> tuple[Rows, Floats, Replicates]:
    """Return a call's rows, the true exponents in its estimator's order, and the replicates that did not fail."""
    is_by_channel = estimator is not None and is_per_channel(estimator.method)
    truth = exponents if is_by_channel else np.sort(exponents)  # estimates by rank are in ascending order
    own = rows[call.digest]
    hurst = np.full(truth.shape, np.nan)
    if estimator:
        estimates = rows[estimator.digest]
        hurst = estimates.fields.get("hurst", hurst)
        if call.method.called_per_alpha:
            own = own.failed_with(estimates)  # its labels are scored on the estimates
    good = own.good
    evidence = {name: values[good] for name, values in own.fields.items()}
    return own, truth, Replicates(evidence, hurst[good], truth[good], variant.correction or cell.correction)


def true_labels(truth: Floats) -> Ints:
    """Label each exponent of each replicate by the number of smaller ones, so that equal exponents share a label."""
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
    if not isinstance(method, Clusterer):
        reject: Bools = data["pvalue"] <= alpha
        outcome.values = {"pvalue": data["pvalue"]}
    else:
        found = method.decide(data, alpha) if method.decide else Partitions(data["labels"].astype(int))
        estimates = data.hurst if found.hurst is None else found.hurst
        labels, hurst = group_means(estimates, found.labels)
        counts = labels.max(axis=1) + 1
        reject = counts > 1
        outcome.values = {"n_clusters": counts, "labels": labels, "hurst": hurst}
        if found.pvalue is not None:
            outcome.values["pvalue"] = found.pvalue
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
