"""Take the decisions of one cell, on a whole array of replicates at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.clustering import group_means
from ofbm_core.scores import n_distinct, scores

from ..config.studies import Cell
from ..methods.calls import Call, Variant
from ..methods.seam import Partitions, Replicates
from ..montecarlo import Z95
from ..store.batches import Rows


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
    scores: dict[str, Floats] = field(default_factory=dict)  # each replicate's term in a quantity; NaN if undefined


def outcomes(cell: Cell, replicates: range, rows: Mapping[str, Rows]) -> Iterator[Outcome]:
    """`rows` holds each of the cell's calls, by digest."""
    s = cell.settings
    exponents = np.array([s.exponents(r) for r in replicates]) if s.draw else np.tile(s.hurst, (len(replicates), 1))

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
        yield _estimated(Outcome(variant, None, *start(variant, variant.call, variant.call)))
    for variant in s.methods:
        shared, decides = None, variant.method.kind != "statistic"
        if not decides and (variant.method.diagnostics or variant.method.averaged):
            yield Outcome(variant, cell.alphas[0], *start(variant, variant.call, variant.call.estimator))
        for alpha in cell.alphas if decides else ():
            if shared is None or variant.method.called_per_alpha:
                shared = start(variant, variant.call.at(alpha), variant.call.estimator)
            outcome = Outcome(variant, alpha, *shared, empty=cell.unreachable(variant, alpha))
            yield _decided(outcome, alpha) if len(outcome.data.truth) and not outcome.empty else outcome


def true_labels(truth: Floats) -> Ints:
    return (truth[:, None] < truth[:, :, None]).sum(axis=2)


def _estimated(outcome: Outcome) -> Outcome:
    data = outcome.data
    outcome.values = dict(data.evidence)
    outcome.scores["rmse"] = ((data.hurst - data.truth) ** 2).mean(axis=1)
    if (errors := data.evidence.get("standard_error")) is not None:
        covered = (np.abs(data.hurst - data.truth) <= Z95 * errors).mean(axis=1)
        outcome.scores["coverage"] = np.where(np.isnan(errors[:, 0]), np.nan, covered)
    return outcome


def _decided(outcome: Outcome, alpha: float) -> Outcome:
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
            "ari": ari,
            "nmi": nmi,
            "rmse": ((hurst - data.truth) ** 2).mean(axis=1),
            "correct_count_rate": 1.0 * (counts == n_distinct(data.truth)),
            "mean_count": 1.0 * counts,
        }
    outcome.values["reject"] = reject
    outcome.scores = {"rejection_rate": reject.astype(float), **outcome.scores}
    return outcome
