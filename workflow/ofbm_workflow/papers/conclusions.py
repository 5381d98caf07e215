"""Each paper's conclusions, judged on the scorecard's rows that bear on them."""

import pandas as pd

from .claims import claims_of, published

COLUMNS = ["paper", "conclusion", "verdict", "evidence"]
NOT_JUDGED = "not judged"
RULE = (
    "Each conclusion rests on rows of the scorecard, at the settings that the paper states. It holds if none of them "
    "disagrees and at least half agree. It fails if more than two thirds of those that are decided disagree. Otherwise "
    "it holds in part. It is not judged on fewer than nine tenths of the paper's replicates."
)
_ENOUGH = 0.9  # leaves room for failed replicates


def conclusions(card: pd.DataFrame) -> pd.DataFrame:
    lines = []
    for paper, rows in card.groupby("paper", sort=False):
        enough = rows["replicates"] >= [_ENOUGH * claim.replicates for claim in claims_of(paper)]
        for key, text in published(paper)["conclusions"].items():
            own = rows["conclusion"] == key
            lines.append([paper, text, *(judged(rows[own]) if enough[own].all() else _unjudged(enough[own]))])
    return pd.DataFrame(lines, columns=COLUMNS)


def judged(rows: pd.DataFrame) -> tuple[str, str]:
    """The judgement, and the evidence for it."""
    agree, disagree = (int((rows["verdict"] == verdict).sum()) for verdict in ("agrees", "disagrees"))
    if not disagree and 2 * agree >= len(rows):
        verdict = "holds"
    else:
        verdict = "fails" if disagree > 2 * agree else "holds in part"
    causes = rows.loc[rows["verdict"] == "disagrees", "cause"].value_counts()
    evidence = f"Agree: {agree} of {len(rows)}."
    if disagree:
        evidence += f" Disagree: {disagree} ({', '.join(f'{cause} {n}' for cause, n in causes.items())})."
    if undecided := len(rows) - agree - disagree:
        evidence += f" Undecided: {undecided}."
    return verdict, evidence


def _unjudged(enough: pd.Series) -> tuple[str, str]:
    return NOT_JUDGED, f"{(~enough).sum()} of its {len(enough)} claims were run with too few replicates, or not at all."
