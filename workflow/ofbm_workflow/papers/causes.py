"""Account for a disagreement: by the first experiment that removes it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..config.printed_value import Printed
from ..reporting.judging import Claim, measure, measure_by
from ..reporting.picking import NotPickedError
from ..reporting.rule import Measured, judgement
from .claims import Experiment, PaperClaim, published

RECONSTRUCTION = "graph_reconstruction"  # the study whose mixing matrices are fitted to some claims
UNEXPLAINED, NOT_EXAMINED = "unexplained", "not_examined"
_SPREAD_LEVEL = 0.001


def meaning(cause: str) -> str:
    return published("causes")[cause]


def cause_of(claim: PaperClaim, summaries: Mapping[str, pd.DataFrame], fresh: Measured | None) -> tuple[str, str]:
    """Return a cause's code and its evidence. If no experiment explains the claim, say what each one gave."""
    if fresh and judgement(claim.printed, fresh) != "disagrees":
        return "chance", meaning("chance")
    tried = []
    complete = True
    for experiment in claim.experiments:
        if claim.fitted and experiment.study == RECONSTRUCTION:
            continue  # a fit to this very cell would show nothing
        if experiment.study not in summaries:
            tried.append(f"The study {experiment.study} was not run.")
            complete = False
            continue
        try_experiment = _try_spread if experiment.spread else _try_single
        try:
            explains, outcome = try_experiment(claim, summaries[experiment.study], experiment)
        except NotPickedError:
            continue
        tried.append(f"{experiment.text}: {outcome} (study {experiment.study}).")
        if explains:
            return experiment.cause, f"{meaning(experiment.cause)} {tried[-1]}"
    cause = UNEXPLAINED if complete else NOT_EXAMINED
    return cause, " ".join([meaning(cause), *dict.fromkeys(tried)])


def reaches(printed: Printed, low: float, high: float) -> bool:
    """Return whether a range takes in the printed value, give or take its rounding and one standard error."""
    slack = printed.rounding + (printed.error or 0.0)
    bounds = {"<": low <= printed.value, ">": high >= printed.value}
    return bool(bounds.get(printed.relation, low - slack <= printed.value <= high + slack))


def measure_each(claim: Claim, summary: pd.DataFrame, column: str, changes: dict[str, Any]) -> list[Measured]:
    """Return one result for each value of a column, such as each draw of the mixing matrix."""
    results = measure_by(claim, summary, changes, column)
    if len(results) < 2:
        raise NotPickedError(f"picks only one value of `{column}`.")
    return results


def _try_single(claim: Claim, summary: pd.DataFrame, experiment: Experiment) -> tuple[bool, str]:
    """Return whether the claim holds at the experiment's settings, and our value there."""
    ours = measure(claim, summary, experiment.where)
    return judgement(claim.printed, ours) != "disagrees", f"{ours.value:.3g} ± {ours.error:.2g}"


def _try_spread(claim: Claim, summary: pd.DataFrame, experiment: Experiment) -> tuple[bool, str]:
    """Return whether our values spread to the printed one as a setting varies, and their range."""
    assert experiment.spread
    results = measure_each(claim, summary, experiment.spread, experiment.where)
    values, errors = np.array([(result.value, result.error) for result in results]).T
    # A range that Monte Carlo error alone could give shows nothing.
    limit = stats.chi2.isf(_SPREAD_LEVEL, len(values) - 1) * np.mean(errors**2)
    differ = np.sum((values - values.mean()) ** 2) > limit
    outcome = f"{values.min():.3g} to {values.max():.3g}"
    if not differ:
        outcome += ", within Monte Carlo error of each other"
    return bool(differ) and reaches(claim.printed, values.min(), values.max()), outcome
