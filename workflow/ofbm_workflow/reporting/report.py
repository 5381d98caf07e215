"""The scorecard, and one self-contained page with everything that a run made."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ofbm_core.output.files import csv_text, write_text
from ofbm_core.output.pages import render

from ..digests import package_versions
from . import scorecard
from .overview import Section, readable, scorecard_of


def write_report(sections: Sequence[Section], results: Path) -> None:
    card = scorecard_of(sections)
    write_text(results / "scorecard.csv", csv_text(card))
    write_text(results / "findings.txt", "".join(f"{_finding(section, card)}\n" for section in sections))
    page = render(
        Path(__file__).parent / "templates" / "report.html",
        title="Multivariate self-similarity: Monte Carlo studies",
        quick=sections[0].study["size"] == "quick",
        card=readable(card),
        totals=scorecard.totals(card) if len(card) else None,
        rule=scorecard.RULE,
        sections=sections,
        seed=sections[0].study["cells"][0]["settings"]["seed"],
        versions=package_versions(),
    )
    write_text(results / "report.html", page)


def _finding(section: Section, card: pd.DataFrame) -> str:
    counts = card.loc[card["paper"] == section.study["name"], "verdict"].value_counts()
    words = dict(
        zip(
            scorecard.VERDICTS,
            ("agree", "disagree", "are undecided", "need more replicates", "were not run"),
            strict=True,
        )
    )
    judged = ", ".join(f"{counts[verdict]} {words[verdict]}" for verdict in words if verdict in counts)
    return f"{section.study['name']}: {section.facts}" + f" Of the paper's claims, {judged}." * bool(judged)
