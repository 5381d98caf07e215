"""Measure a published claim on a summary, and judge it. A user's paper and our five come here alike."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .selection import NothingToShowError, headline, nonempty, select

RULE = (
    "The tolerance is three combined standard errors, ours and the paper's, plus half a unit of the last printed "
    "digit. A value agrees if ours is within the tolerance, and disagrees otherwise. A bound or an ordering agrees "
    "or disagrees if ours clears it by more than the tolerance, and is undecided otherwise. Where the paper "
    "prints no error for a Monte Carlo result, it is taken to be ours, scaled to the paper's replicates."
)
FEWEST_REPLICATES = 100
TOO_FEW, NOT_RUN = "too few replicates", "not run"
# What a verdict may be, and how to say it of one claim and of several.
JUDGEMENTS = {
    "agrees": ("agrees", "agree"),
    "disagrees": ("disagrees", "disagree"),
    "undecided": ("is undecided", "are undecided"),
    TOO_FEW: ("needs more replicates", "need more replicates"),
    NOT_RUN: ("was not run", "were not run"),
}
_Z = 3  # standard errors, so that hardly any of hundreds of true claims disagrees by chance


@dataclass(frozen=True, kw_only=True)
class Claim:
    """This is one printed number or bound, and the rows of a summary that it is about."""

    relation: str  # "" for a Monte Carlo result, "=" for an exact value, "<" or ">" for a bound
    value: float
    error: float | None  # a standard error
    rounding: float
    replicates: int  # of the paper
    where: dict[str, Any]  # several rows are averaged
    minus: dict[str, Any] | None = None  # changes to `where` that give the rows to subtract
    over: dict[str, Any] | None = None  # and those to divide by
    scale: float = 1

    @property
    def bound_in_words(self) -> str:
        return {"<": "Claimed: below this.", ">": "Claimed: above this."}.get(self.relation, "")


@dataclass(frozen=True)
class Measured:
    value: float
    error: float
    replicates: int
    rows: int = 1  # of the summary, that went into it


NOTHING = Measured(np.nan, np.nan, 0)


def assess(claim: Claim, summary: pd.DataFrame) -> tuple[Measured, str]:
    """Return our result for a claim, and the verdict, which is a key of JUDGEMENTS."""
    try:
        ours = measure(claim, summary)
    except NothingToShowError:
        return NOTHING, NOT_RUN
    return ours, TOO_FEW if ours.replicates < FEWEST_REPLICATES else judgement(claim, ours)


def judgement(claim: Claim, ours: Measured) -> str:
    excess = ours.value - claim.value
    within = abs(excess) <= _Z * np.hypot(ours.error, _published_error(claim, ours)) + claim.rounding
    if claim.relation in ("", "="):
        return "agrees" if within else "disagrees"
    if within:
        return "undecided"
    return "agrees" if (excess > 0) == (claim.relation == ">") else "disagrees"


def in_words(scorecard: pd.DataFrame) -> str:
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
        rows = rows_where(summary, claim.where | changes | more)
        groups = rows.groupby(column) if column else [(None, rows)]
        return {key: _average(group) for key, group in groups}

    found = averages({})
    for more, combine in ((claim.minus, _subtract), (claim.over, _divide)):
        if more:
            others = averages(more)
            if found.keys() - others.keys():
                raise NothingToShowError
            found = {key: combine(own, others[key]) for key, own in found.items()}
    return [replace(own, value=claim.scale * own.value, error=claim.scale * own.error) for own in found.values()]


def _average(rows: pd.DataFrame) -> Measured:
    # Cells are independent. Rows of one cell may not be, so their errors add in full.
    by_cell = np.bincount(rows["cell"], np.nan_to_num(rows["standard_error"].to_numpy()))
    error = np.sqrt(np.sum(by_cell**2)) / len(rows)
    return Measured(rows["value"].mean(), error, rows["n_replicates"].min(), len(rows))


def _subtract(first: Measured, second: Measured) -> Measured:
    error = np.hypot(first.error, second.error)
    return Measured(first.value - second.value, error, first.replicates, first.rows + second.rows)


def _divide(first: Measured, second: Measured) -> Measured:
    error = np.hypot(first.error, first.value * second.error / second.value) / second.value
    return Measured(first.value / second.value, error, first.replicates, first.rows + second.rows)


def rows_where(summary: pd.DataFrame, where: dict[str, Any]) -> pd.DataFrame:
    """Return the rows that have a value. None leaves a column free, and without an α the usual one is taken."""
    rows = select(summary, **{key: value for key, value in where.items() if value is not None})
    return nonempty((rows if where.get("alpha") else headline(rows)).dropna(subset="value"))


def _published_error(claim: Claim, ours: Measured) -> float:
    if claim.error is not None or claim.relation:
        return claim.error or 0.0
    return ours.error * float(np.sqrt(ours.replicates / claim.replicates))
