"""Each paper's conclusions, judged on the scorecard's rows that bear on them."""

import pandas as pd

from ..reporting.judging import in_words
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
        enough = rows["replicates"] >= [_ENOUGH * claim.replicates for claim in claims_of(paper)]
        for key, text in published(paper)["conclusions"].items():
            own = rows["conclusion"] == key
            lines.append([paper, text, *(judged(rows[own]) if enough[own].all() else _unjudged(enough[own]))])
    return pd.DataFrame(lines, columns=COLUMNS)


def judged(rows: pd.DataFrame) -> tuple[str, str]:
    """The judgement, and the evidence for it."""
    agree, disagree = (int((rows["verdict"] == name).sum()) for name in ("agrees", "disagrees"))
    if not disagree and 2 * agree >= len(rows):
        judgement = "holds"
    else:
        judgement = "fails" if disagree > 2 * agree else "holds in part"
    sentences = [f"Of its {f'{len(rows)} claims' if len(rows) > 1 else 'one claim'}, {in_words(rows)}."]
    causes = rows.loc[rows["verdict"] == "disagrees", "cause"].value_counts()
    for cause, count in causes.items():
        sentences.append(f"{meaning(cause).removesuffix('.')} ({count})." if len(causes) > 1 else meaning(cause))
    return judgement, " ".join(sentences)


def _unjudged(enough: pd.Series) -> tuple[str, str]:
    return NOT_JUDGED, f"{(~enough).sum()} of its {len(enough)} claims were run with too few replicates, or not at all."
