"""Measure a published claim on a summary, and judge it. A user's paper and our five come here alike."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import montecarlo as mc
from ..aggregation.summaries import BOUNDED
from ..config.printed_value import Printed
from .declared import DIFFERENCE
from .picking import NotPickedError, pick
from .rule import Measured, judgement

FEWEST_REPLICATES = 100
TOO_FEW, NOT_RUN, REPEATED = "too few replicates", "not run", "repeated"
# What a verdict may be, and how to say it of one claim and of several.
JUDGEMENTS = {
    "agrees": ("agrees", "agree"),
    "disagrees": ("disagrees", "disagree"),
    "undecided": ("is undecided", "are undecided"),
    TOO_FEW: ("needs more replicates", "need more replicates"),
    NOT_RUN: ("was not run", "were not run"),
    REPEATED: ("repeats another", "repeat others"),
}
NOTHING = Measured(np.nan, np.nan, 0)


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A printed value, and the rows of a summary that it is about."""

    printed: Printed
    where: dict[str, Any]  # as `pick` takes it; several rows are averaged
    minus: dict[str, Any] | None = None  # changes to `where` that give the rows to subtract
    over: dict[str, Any] | None = None  # and those to divide by
    scale: float = 1


def assess(claim: Claim, summary: pd.DataFrame) -> tuple[Measured, str, str]:
    """Return our result for a claim, the verdict, which is a key of JUDGEMENTS, and what a reader should know."""
    try:
        ours = measure(claim, summary)
    except NotPickedError:
        return NOTHING, NOT_RUN, ""
    verdict = TOO_FEW if ours.replicates < FEWEST_REPLICATES else judgement(claim.printed, ours)
    notes = [claim.printed.bound_in_words]
    if verdict == "undecided" and not claim.printed.is_bound:
        notes.append("It has too few digits to decide, or a zero was dropped from its end. Write all that are printed.")
    if ours.n_failed:
        notes.append(f"{ours.n_failed:,} of our replicates failed, and our value leaves them out.")
    return ours, verdict, " ".join(filter(None, notes))


def tally(scorecard: pd.DataFrame) -> str:
    """Return the number of claims with each verdict as a phrase, such as "2 agree, 1 is undecided"."""
    counts = scorecard["verdict"].value_counts()
    phrases = []
    for name, (one, many) in JUDGEMENTS.items():
        if name in counts:
            phrases.append(f"{counts[name]} {one if counts[name] == 1 else many}")
    return ", ".join(phrases)


def measure(claim: Claim, summary: pd.DataFrame, changes: dict[str, Any] | None = None) -> Measured:
    """Return our value of what the claim is about. `changes` replace parts of its `where`."""
    [measured] = measure_by(claim, summary, changes or {}, None)
    return measured


def measure_by(claim: Claim, summary: pd.DataFrame, changes: dict[str, Any], column: str | None) -> list[Measured]:
    """Return our value for each value of a column, in ascending order. Without a column, there is one."""

    def averages(more: dict[str, Any]) -> dict[Any, Measured]:
        rows = pick(summary, claim.where | changes | more | ({column: None} if column else {}))
        if rows["value"].isna().any() or (column and column not in rows):
            raise NotPickedError("picks a result that has no value.")
        groups = rows.groupby(column) if column else [(None, rows)]
        return {key: _average(group) for key, group in groups}

    found = averages({})
    for more, combine in ((claim.minus, _subtract), (claim.over, _divide)):
        if more:
            others = averages(more)
            if found.keys() - others.keys():
                raise NotPickedError("picks a result that has none to be compared with.")
            found = {key: combine(own, others[key]) for key, own in found.items()}
    return [_scale(own, claim.scale) for own in found.values()]


def _average(rows: pd.DataFrame) -> Measured:
    value = rows["value"].mean()
    replicates = rows["n_replicates"].min()
    errors = rows["standard_error"].fillna(0)
    # Replicates that all gave one score do not rule out a rare other, as 0 events in n do not.
    is_constant = (errors == 0) & rows["quantity"].str.removesuffix(DIFFERENCE).isin(BOUNDED)
    errors = errors.mask(is_constant, mc.rate(0, replicates).error)
    # Cells are independent. Rows of one cell may not be, so their errors add in full.
    by_cell = np.bincount(rows["cell"], errors)
    error = np.sqrt(np.sum(by_cell**2)) / len(rows)
    trials = 0
    if rows["is_share"].all():
        trials = min(round(mc.trials(value, error, replicates)), replicates * rows["cell"].nunique())
    return Measured(value, error, replicates, trials, rows["n_failed"].max())


def _subtract(first: Measured, second: Measured) -> Measured:
    error = np.hypot(first.error, second.error)
    return Measured(first.value - second.value, error, first.replicates, n_failed=first.n_failed + second.n_failed)


def _divide(first: Measured, second: Measured) -> Measured:
    error = np.hypot(first.error, first.value * second.error / second.value) / second.value
    return Measured(first.value / second.value, error, first.replicates, n_failed=first.n_failed + second.n_failed)


def _scale(own: Measured, scale: float) -> Measured:
    return own if scale == 1 else Measured(scale * own.value, scale * own.error, own.replicates, n_failed=own.n_failed)
