"""Judge each published claim against our summaries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .catalogue import PAPERS
from .claims import Claim, claims_of
from .selection import NothingToShowError, headline, nonempty, select

COLUMNS = [
    "paper",
    "item",
    "quantity",
    "published",
    "published_error",
    "ours",
    "standard_error",
    "verdict",
    "note",
]
VERDICTS = ("agrees", "disagrees", "undecided", "too few replicates", "not run")
RULE = (
    "The tolerance is three combined standard errors, ours and the paper's, plus half a unit of the last printed "
    "digit. A value agrees if ours is within the tolerance, and disagrees otherwise. A bound or an ordering agrees "
    "or disagrees if ours clears it by more than the tolerance, and is undecided otherwise. Where the paper "
    "prints no error for a Monte Carlo result, it is taken to be ours, scaled to the paper's replicates."
)
_Z = 3
FEWEST_REPLICATES = 100
_SPREAD_LEVEL = 0.001


@dataclass(frozen=True)
class Measured:
    value: float
    error: float
    replicates: int


def scorecard(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each claim of each paper whose study, under the paper's short name, is in `summaries`."""
    rows = [_row(paper, claim, summaries) for paper in PAPERS if paper in summaries for claim in claims_of(paper)]
    return pd.DataFrame(rows, columns=COLUMNS)


def totals(card: pd.DataFrame) -> pd.DataFrame:
    """The number of claims with each verdict, by paper."""
    unexplained = card["note"].str.contains("Unexplained") & (card["verdict"] == "disagrees")
    counts = pd.DataFrame({verdict: card["verdict"] == verdict for verdict in VERDICTS})
    if not card["note"].str.contains("not looked for").any():  # or the count would be too low
        counts.insert(2, "of which unexplained", unexplained)
    counts = counts.groupby(card["paper"], sort=False).sum()
    counts.loc["all"] = counts.sum()
    return counts.loc[:, counts.any() | counts.columns.isin(VERDICTS[:2])].reset_index()


def verdict(claim: Claim, ours: Measured) -> str:
    excess = ours.value - claim.value
    within = abs(excess) <= _Z * np.hypot(ours.error, _published_error(claim, ours)) + claim.rounding
    if claim.relation in ("", "="):
        return "agrees" if within else "disagrees"
    if within:
        return "undecided"
    return "agrees" if (excess > 0) == (claim.relation == ">") else "disagrees"


def _published_error(claim: Claim, ours: Measured) -> float:
    if claim.error is not None or claim.relation:
        return claim.error or 0.0
    return ours.error * float(np.sqrt(ours.replicates / claim.replicates))


def _row(paper: str, claim: Claim, summaries: Mapping[str, pd.DataFrame]) -> list[Any]:
    notes = [{"<": "Claimed: below this.", ">": "Claimed: above this."}.get(claim.relation, ""), claim.remark]
    try:
        ours = _measure(claim, summaries[paper], {})
    except NothingToShowError:
        ours, result = Measured(np.nan, np.nan, 0), "not run"
        notes.append("The study has no result for this setting.")
    else:
        result = "too few replicates" if ours.replicates < FEWEST_REPLICATES else verdict(claim, ours)
    if result == "disagrees":
        notes.append(_cause(claim, summaries))
    error = np.nan if claim.error is None else claim.error
    note = " ".join(filter(None, notes))
    return [paper, claim.item, claim.quantity, claim.value, error, ours.value, ours.error, result, note]


def _rows(summary: pd.DataFrame, where: dict[str, Any]) -> pd.DataFrame:
    rows = select(summary, **{key: value for key, value in where.items() if value is not None})
    return nonempty((rows if where.get("alpha") else headline(rows)).dropna(subset="value"))


def _measure(claim: Claim, summary: pd.DataFrame, changes: dict[str, Any]) -> Measured:
    def average(where: dict[str, Any]) -> Measured:
        rows = _rows(summary, where)
        # Cells are independent. Rows of one cell may not be, so their errors add in full.
        errors = rows.groupby("cell")["standard_error"].sum()
        return Measured(rows["value"].mean(), np.sqrt(np.sum(errors**2)) / len(rows), rows["n_replicates"].min())

    first = average(claim.where | changes)
    value, error = first.value, first.error
    if claim.minus:
        second = average(claim.where | changes | claim.minus)
        value, error = value - second.value, np.hypot(error, second.error)
    if claim.over:
        second = average(claim.where | changes | claim.over)
        value, error = (
            value / second.value,
            np.hypot(error, value * second.error / second.value) / second.value,
        )
    return Measured(claim.scale * value, claim.scale * error, first.replicates)


def _cause(claim: Claim, summaries: Mapping[str, pd.DataFrame]) -> str:
    """The first experiment that removes the disagreement; failing that, what each one gave."""
    tried = []
    for cause in claim.causes:
        if cause["study"] not in summaries:
            tried.append(f"The study {cause['study']} was not run.")
            continue
        try:
            experiment = _over_spread if "spread" in cause else _alternative
            explains, outcome = experiment(claim, summaries[cause["study"]], cause)
        except NothingToShowError:
            continue
        if explains:
            return f"{cause['text']}: {outcome} (study {cause['study']})."
        tried.append(f"{cause['text'].rpartition('. ')[2]}: {outcome} (study {cause['study']}).")
    complete = all(cause["study"] in summaries for cause in claim.causes)
    return " ".join(["Unexplained." if complete else "The cause was not looked for in full.", *dict.fromkeys(tried)])


def _alternative(claim: Claim, summary: pd.DataFrame, cause: dict[str, Any]) -> tuple[bool, str]:
    ours = _measure(claim, summary, cause.get("where", {}))
    return verdict(claim, ours) != "disagrees", f"{ours.value:.3g} ± {ours.error:.2g}"


def _over_spread(claim: Claim, summary: pd.DataFrame, cause: dict[str, Any]) -> tuple[bool, str]:
    changes = cause.get("where", {})
    rows = _rows(summary, claim.where | changes)
    if cause["spread"] not in rows or rows[cause["spread"]].nunique() < 2:
        raise NothingToShowError
    part = select(summary, cell=list(rows["cell"]))
    results = [_measure(claim, draw, changes) for _, draw in part.groupby(cause["spread"])]
    values, errors = np.array([(result.value, result.error) for result in results]).T
    # A range that Monte Carlo error alone could give shows nothing.
    limit = stats.chi2.isf(_SPREAD_LEVEL, len(values) - 1) * np.mean(errors**2)
    differ = np.sum((values - values.mean()) ** 2) > limit
    slack = claim.rounding + (claim.error or 0.0)
    reaches = {"<": values.min() <= claim.value, ">": values.max() >= claim.value}.get(
        claim.relation, values.min() - slack <= claim.value <= values.max() + slack
    )
    outcome = f"{values.min():.3g} to {values.max():.3g}"
    return bool(differ and reaches), outcome if differ else f"{outcome}, within Monte Carlo error of each other"
