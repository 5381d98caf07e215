"""What the report says about the papers: each conclusion in words, and the scorecard behind them."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from ofbm_recordings.output.pages import render

from ..paths import GALLERY
from ..reporting.overview import Section, sections_of
from ..reporting.report import Commentary, Finding, write_report
from ..store.tables import read_frame
from . import PAPERS, conclusions, judging, scorecard, toolbox
from .causes import NOT_EXAMINED
from .claims import published
from .findings import Findings, is_judged

_TEMPLATES = Path(__file__).parent / "templates"


def write_commented_report(spec: Path) -> None:
    sections, results = in_order(sections_of(spec)), spec.parents[1]
    found = Findings.of({s.name: read_frame(s.folder / "summary.parquet")[0] for s in sections if is_judged(s)})
    found.write(results)
    write_report(sections, results, _commentary(sections, found, results) if len(found.scorecard) else Commentary())


def in_order(sections: Sequence[Section]) -> list[Section]:
    return sorted(sections, key=lambda section: PAPERS.index(section.name) if section.name in PAPERS else len(PAPERS))


def _commentary(sections: Sequence[Section], found: Findings, results: Path) -> Commentary:
    card = found.scorecard
    partial = (found.conclusions["verdict"] == conclusions.NOT_JUDGED).any() or (card["cause"] == NOT_EXAMINED).any()
    from_gallery = partial and (GALLERY / "scorecard.csv").is_file()  # an installed package has none
    link = Path(os.path.relpath(GALLERY / "README.md", results)).as_posix() if from_gallery else None
    commentary = Commentary(
        opening=render(_TEMPLATES / "opening.html", link=link, partial=partial),
        appendix=render(
            _TEMPLATES / "scorecard.html",
            rule=judging.RULE,
            conclusion_rule=conclusions.RULE,
            card=scorecard.readable(card),
            totals=scorecard.totals(card) if card["verdict"].isin(["agrees", "disagrees", "undecided"]).any() else None,
            causes=scorecard.by_cause(card),
            toolbox=toolbox.readable(found.toolbox),
            origin=toolbox.origin(),
        ),
    )
    shown = pd.read_csv(GALLERY / "scorecard.csv") if from_gallery else card
    for section in (section for section in sections if (card["paper"] == section.name).any()):
        own = card[card["paper"] == section.name]
        commentary.remarks[section.name] = f"Of the paper's claims, {scorecard.in_words(own)}."
        for item, finding in _findings(section, shown[shown["paper"] == section.name]):
            commentary.findings[section.name, item].append(finding)
    if partial:
        commentary.remarks[""] = (
            "The gallery judges the papers at full size, and gives the causes: results/gallery/README.md"
        )
    return commentary


def _findings(section: Section, card: pd.DataFrame) -> Iterator[tuple[str, Finding]]:
    """Each conclusion, with the figure or table that holds most of its claims."""
    judged = conclusions.conclusions(card).itertuples()
    for key, conclusion in zip(published(section.name)["conclusions"], judged, strict=True):
        claims = card[card["conclusion"] == key]
        items = claims.loc[claims["item"].isin([item.name for item in section.items]), "item"].mode()
        finding = Finding(conclusion.conclusion, conclusion.verdict, conclusion.evidence)
        yield (items.iloc[0] if len(items) else ""), finding
