"""Measure a published claim on a summary, and judge it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..reporting.selection import NothingToShowError, headline, nonempty, select
from .claims import Claim

RULE = (
    "The tolerance is three combined standard errors, ours and the paper's, plus half a unit of the last printed "
    "digit. A value agrees if ours is within the tolerance, and disagrees otherwise. A bound or an ordering agrees "
    "or disagrees if ours clears it by more than the tolerance, and is undecided otherwise. Where the paper "
    "prints no error for a Monte Carlo result, it is taken to be ours, scaled to the paper's replicates."
)
FEWEST_REPLICATES = 100
_Z = 3


@dataclass(frozen=True)
class Measured:
    value: float
    error: float
    replicates: int
    rows: int = 1  # of the summary, that went into it


def judgement(claim: Claim, ours: Measured) -> str:
    excess = ours.value - claim.value
    within = abs(excess) <= _Z * np.hypot(ours.error, _published_error(claim, ours)) + claim.rounding
    if claim.relation in ("", "="):
        return "agrees" if within else "disagrees"
    if within:
        return "undecided"
    return "agrees" if (excess > 0) == (claim.relation == ">") else "disagrees"


def reaches(claim: Claim, low: float, high: float) -> bool:
    """Whether a range of results takes in the printed value, give or take its rounding and one standard error."""
    slack = claim.rounding + (claim.error or 0.0)
    bounds = {"<": low <= claim.value, ">": high >= claim.value}
    return bool(bounds.get(claim.relation, low - slack <= claim.value <= high + slack))


def measure(claim: Claim, summary: pd.DataFrame, changes: dict[str, Any] | None = None) -> Measured:
    def average(more: dict[str, Any]) -> Measured:
        rows = _rows(summary, claim.where | (changes or {}) | more)
        # Cells are independent. Rows of one cell may not be, so their errors add in full.
        errors = rows.groupby("cell")["standard_error"].sum()
        error = np.sqrt(np.sum(errors**2)) / len(rows)
        return Measured(rows["value"].mean(), error, rows["n_replicates"].min(), len(rows))

    first = average({})
    value, error, count = first.value, first.error, first.rows
    if claim.minus:
        second = average(claim.minus)
        value, error, count = value - second.value, np.hypot(error, second.error), count + second.rows
    if claim.over:
        second = average(claim.over)
        value, error = value / second.value, np.hypot(error, value * second.error / second.value) / second.value
        count += second.rows
    return Measured(claim.scale * value, claim.scale * error, first.replicates, count)


def measure_each(claim: Claim, summary: pd.DataFrame, column: str, changes: dict[str, Any]) -> list[Measured]:
    """One result for each value of a column, such as each draw of the mixing matrix."""
    rows = _rows(summary, claim.where | changes)
    if column not in rows or rows[column].nunique() < 2:
        raise NothingToShowError
    # Without the other columns, since each value's rows are picked again.
    named = {*claim.where, *changes, *(claim.minus or ()), *(claim.over or ()), column}
    part = select(summary, cell=list(rows["cell"])).filter(
        named | {"cell", "alpha", "value", "standard_error", "n_replicates"}
    )
    return [measure(claim, draw, changes) for _, draw in part.groupby(column)]


def _published_error(claim: Claim, ours: Measured) -> float:
    if claim.error is not None or claim.relation:
        return claim.error or 0.0
    return ours.error * float(np.sqrt(ours.replicates / claim.replicates))


def _rows(summary: pd.DataFrame, where: dict[str, Any]) -> pd.DataFrame:
    rows = select(summary, **{key: value for key, value in where.items() if value is not None})
    return nonempty((rows if where.get("alpha") else headline(rows)).dropna(subset="value"))
