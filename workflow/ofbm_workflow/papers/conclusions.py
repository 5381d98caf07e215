"""Judge each paper's conclusions on the scorecard's rows that bear on them."""

import pandas as pd

from ..reporting.judging import tally
from .causes import meaning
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
        enough = rows["replicates"] >= [_ENOUGH * (claim.printed.replicates or 0) for claim in claims_of(paper)]
        for key, text in published(paper)["conclusions"].items():
            own = rows["conclusion"] == key
            verdict, evidence = judge_conclusion(rows[own]) if enough[own].all() else _leave_unjudged(enough[own])
            lines.append([paper, text, verdict, evidence])
    return pd.DataFrame(lines, columns=COLUMNS)


def judge_conclusion(rows: pd.DataFrame) -> tuple[str, str]:
    """Return the judgement of `RULE`, and the evidence for it."""
    n_agree = (rows["verdict"] == "agrees").sum()
    n_disagree = (rows["verdict"] == "disagrees").sum()
    if not n_disagree and 2 * n_agree >= len(rows):
        judgement = "holds"
    elif n_disagree > 2 * n_agree:
        judgement = "fails"
    else:
        judgement = "holds in part"
    claims = f"{len(rows)} claims" if len(rows) > 1 else "one claim"
    sentences = [f"Of its {claims}, {tally(rows)}."]
    causes = rows.loc[rows["verdict"] == "disagrees", "cause"].value_counts()
    for cause, count in causes.items():
        sentences.append(f"{meaning(cause).removesuffix('.')} ({count})." if len(causes) > 1 else meaning(cause))
    return judgement, " ".join(sentences)


def _leave_unjudged(enough: pd.Series) -> tuple[str, str]:
    return NOT_JUDGED, f"{(~enough).sum()} of its {len(enough)} claims were run with too few replicates, or not at all."
