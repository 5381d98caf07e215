"""Put each published claim beside our result, with its judgement and the cause of any disagreement."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..reporting.judging import JUDGEMENTS, NOT_RUN, NOTHING, assess, measure
from ..reporting.picking import NotPickedError
from ..reporting.rule import Measured
from ..reporting.tables import paired
from . import PAPERS
from .causes import NOT_EXAMINED, UNEXPLAINED, cause_of, meaning
from .claims import PaperClaim, claims_of

COLUMNS = [
    *("paper", "item", "quantity", "published", "published_error", "ours", "standard_error", "verdict", "note"),
    *("cause", "replicates", "fresh", "fresh_error", "conclusion"),
]


def scorecard(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return a row for each claim of each paper whose study, under the paper's short name, is in `summaries`."""
    rows = [
        _judge_claim(paper, claim, summaries) for paper in PAPERS if paper in summaries for claim in claims_of(paper)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def totals(card: pd.DataFrame) -> pd.DataFrame:
    """Return the number of claims with each judgement, by paper."""
    counts = pd.DataFrame({name: card["verdict"] == name for name in JUDGEMENTS})
    if not (card["cause"] == NOT_EXAMINED).any():  # or the count would be too low
        counts.insert(2, "of which unexplained", card["cause"] == UNEXPLAINED)
    counts = counts.groupby(card["paper"], sort=False).sum()
    counts.loc["all"] = counts.sum()
    return counts.loc[:, counts.any() | counts.columns.isin(["agrees", "disagrees"])].reset_index()


def by_cause(card: pd.DataFrame) -> pd.DataFrame:
    """Return the number of disagreements with each cause, by paper."""
    rows = card[card["verdict"] == "disagrees"]
    counts = rows.groupby(["paper", "cause"], sort=False).size().reset_index(name="claims")
    return counts.assign(cause=counts["cause"].map(meaning))


def readable(card: pd.DataFrame) -> pd.DataFrame:
    """Return the scorecard with each error beside its value. The note gives any cause in words."""
    return card.assign(
        published=paired(card["published"], card["published_error"]),
        ours=paired(card["ours"], card["standard_error"]),
        fresh=paired(card["fresh"], card["fresh_error"]),
        judgement=card["verdict"],
    )[["paper", "item", "quantity", "published", "ours", "fresh", "judgement", "note"]]


def _judge_claim(paper: str, claim: PaperClaim, summaries: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    ours, verdict, note = assess(claim, summaries[paper])
    notes = [note, claim.remark]
    if claim.fitted:
        notes.append("The reconstruction is fitted to this cell.")
    cause = ""
    fresh = None
    if verdict == NOT_RUN:
        notes.append("The study has no one result for this setting.")
    else:
        fresh = _measure_fresh(claim, summaries.get(f"{paper}_fresh"))
    if verdict == "disagrees":
        cause, evidence = cause_of(claim, summaries, fresh)
        notes.append(evidence)
    return {
        "paper": paper,
        "item": claim.item,
        "quantity": claim.quantity,
        "published": claim.printed.value,
        "published_error": np.nan if claim.printed.error is None else claim.printed.error,
        "ours": ours.value,
        "standard_error": ours.error,
        "verdict": verdict,
        "note": " ".join(filter(None, notes)),
        "cause": cause,
        "replicates": ours.replicates,
        "fresh": (fresh or NOTHING).value,
        "fresh_error": (fresh or NOTHING).error,
        "conclusion": claim.supports or "",
    }


def _measure_fresh(claim: PaperClaim, summary: pd.DataFrame | None) -> Measured | None:
    """Measure a claim on fresh replicates, if a study has all of its settings, and more replicates than the paper."""
    if summary is None:
        return None
    try:
        fresh = measure(claim, summary)
    except NotPickedError:
        return None
    return fresh if fresh.replicates > (claim.printed.replicates or 0) else None
