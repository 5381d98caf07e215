"""Gather all that a set of summaries says about the papers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ofbm_io.files import csv_text, write_text

from ..reporting.overview import Section
from .conclusions import conclusions
from .scorecard import scorecard
from .toolbox import toolbox_rows


def is_judged(section: Section) -> bool:
    """Return whether a study bears on the papers. A user's own may happen to have a paper's name."""
    return section.outputs != "standard"


@dataclass(frozen=True)
class Findings:
    scorecard: pd.DataFrame
    conclusions: pd.DataFrame
    toolbox: pd.DataFrame

    @classmethod
    def of(cls, summaries: Mapping[str, pd.DataFrame]) -> "Findings":
        card = scorecard(summaries)
        return cls(card, conclusions(card), toolbox_rows(summaries))

    def write(self, folder: Path) -> None:
        for name, frame in vars(self).items():
            write_text(folder / f"{name}.csv", csv_text(frame))
