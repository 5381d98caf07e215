"""Write what the report says about the papers: each conclusion in words, and the scorecard behind them.

The report judges the run that it shows. Only where a run cannot judge a paper, and has the very settings of the
gallery's study, does it quote the gallery's judgements, and each of them then says so.
"""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ofbm_io.pages import render

from ..paths import GALLERY
from ..reporting import judging, rule
from ..reporting.overview import Section
from ..reporting.report import Commentary, Finding, put_first
from ..store.tables import read_frame
from . import PAPERS, conclusions, is_paper, scorecard, toolbox
from .additions import rename_variations, with_names
from .causes import NOT_EXAMINED
from .claims import published
from .findings import Findings, is_judged

_TEMPLATES = Path(__file__).parent / "templates"
_QUOTED = "In the gallery, at full size:"
_LOOKS = ("outputs", "figures", "tables", "style", "description")  # keys of a study that change none of its values


def comment_on_papers(sections: Sequence[Section], results: Path) -> Commentary:
    """Judge the papers on this run's summaries, write the judgements' files, and return the report's commentary."""
    summaries = {}
    for section in filter(is_judged, sections):
        summary, metadata = read_frame(section.folder / "summary.parquet")
        renamed = rename_variations(section.name, metadata["settings"]["cells"]) if section.name in PAPERS else {}
        summaries[section.name] = with_names(summary, renamed)
    found = Findings.of(summaries)
    found.write(results)
    card = found.scorecard
    is_decided = card["verdict"].isin(["agrees", "disagrees", "undecided"])
    appendix = render(
        _TEMPLATES / "scorecard.html",
        rule=rule.RULE,
        conclusion_rule=conclusions.RULE,
        card=scorecard.readable(card),
        totals=scorecard.totals(card) if is_decided.any() else None,
        causes=scorecard.by_cause(card),
        toolbox=toolbox.readable(found.toolbox),
        origin=toolbox.origin(),
    )
    commentary = Commentary(appendix=appendix, first=PAPERS)
    quoted = []
    for section in put_first(list(sections), PAPERS):
        if not is_paper(section.name, section.outputs):
            continue
        claims = card[card["paper"] == section.name]
        commentary.remarks[section.name] = f"Of the paper's claims, {judging.tally(claims)}."
        source = ""
        if _is_incomplete(claims) and _has_gallerys_settings(section):
            quoted.append(section.name)
            claims = pd.read_csv(GALLERY / "scorecard.csv").query("paper == @section.name")
            source = _QUOTED
        for item, finding in _place_conclusions(section, claims, source):
            commentary.findings[section.name, item].append(finding)

    # A link to a gallery elsewhere would die as soon as the results are moved or sent on.
    lies_in_results = GALLERY.parent in (results.resolve(), results.resolve().parent)
    link = Path(os.path.relpath(GALLERY / "README.md", results.resolve())).as_posix() if lies_in_results else None
    commentary.opening = render(_TEMPLATES / "opening.html", quoted=quoted, link=link)
    if quoted:
        index = os.path.relpath(GALLERY / "README.md") if lies_in_results else GALLERY / "README.md"
        commentary.remarks[""] = f"The gallery judges the papers at full size, and gives the causes: {index}"
    return commentary


def _is_incomplete(claims: pd.DataFrame) -> bool:
    """Return whether a run lacks the replicates to judge a paper, or the supporting studies to explain a judgement."""
    is_unjudged = conclusions.conclusions(claims)["verdict"] == conclusions.NOT_JUDGED
    return bool(is_unjudged.any() or (claims["cause"] == NOT_EXAMINED).any())


def _has_gallerys_settings(section: Section) -> bool:
    """Return whether the gallery has this very study, but for its size and its looks."""
    theirs = GALLERY / section.name  # an installed package has none
    return theirs.is_dir() and _settings_of(theirs) == _settings_of(section.folder)


def _settings_of(folder: Path) -> tuple[int, dict[str, Any]]:
    config = yaml.safe_load((folder / "inputs/config.yaml").read_text(encoding="utf-8"))
    study = config["studies"][folder.name]
    return int(config.get("seed", 0)), {key: value for key, value in study.items() if key not in _LOOKS}


def _place_conclusions(section: Section, card: pd.DataFrame, source: str) -> Iterator[tuple[str, Finding]]:
    """Yield each conclusion, with the figure or table that holds most of its claims."""
    judged = conclusions.conclusions(card).itertuples()
    for key, conclusion in zip(published(section.name)["conclusions"], judged, strict=True):
        claims = card[card["conclusion"] == key]
        items = claims.loc[claims["item"].isin([item.name for item in section.items]), "item"].mode()
        finding = Finding(conclusion.conclusion, conclusion.verdict, conclusion.evidence, source)
        yield (items.iloc[0] if len(items) else ""), finding
