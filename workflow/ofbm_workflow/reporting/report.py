"""The findings, and one self-contained page with everything that a run made."""

import io
import json
from pathlib import Path

import pandas as pd

from ofbm_recordings.output.files import write_text
from ofbm_recordings.output.pages import render

from ..digests import package_versions
from ..store.tables import read_frame
from . import conclusions, measures, scorecard, toolbox
from .causes import NOT_EXAMINED
from .findings import Findings
from .overview import Section, sections_of

_WORDS = ("agree", "disagree", "are undecided", "need more replicates", "were not run")


def write_report(spec: Path) -> None:
    sections, results, gallery = sections_of(spec), spec.parents[1], json.loads(spec.read_bytes())["gallery"]
    found = Findings.of({s.name: read_frame(s.folder / "summary.parquet")[0] for s in sections if s.is_judged})
    found.write(results)
    card, own = found.scorecard, found.conclusions
    partial = (own["verdict"] == conclusions.NOT_JUDGED).any() or (card["cause"] == NOT_EXAMINED).any()
    lines = [_finding(section, card) for section in sections]
    lines += ["The gallery has the verdicts at full size, with their causes: results/gallery/README.md"] * int(partial)
    write_text(results / "findings.txt", "".join(f"{line}\n" for line in lines))
    committed = pd.read_csv(io.StringIO(gallery["conclusions"])) if partial and gallery else None
    page = render(
        Path(__file__).parent / "templates" / "report.html",
        title="Multivariate self-similarity: Monte Carlo studies",
        quick=sections[0].size == "quick",
        partial=partial,
        gallery=gallery,
        committed=None if committed is None else committed[committed["paper"].isin(card["paper"])],
        conclusions=own[own["verdict"] != conclusions.NOT_JUDGED],
        conclusion_rule=conclusions.RULE,
        card=scorecard.readable(card),
        totals=scorecard.totals(card) if card["verdict"].isin(scorecard.VERDICTS[:3]).any() else None,
        causes=scorecard.by_cause(card),
        rule=measures.RULE,
        toolbox=toolbox.readable(found.toolbox),
        origin=toolbox.origin(),
        sections=sections,
        versions=package_versions(),
    )
    write_text(results / "report.html", page)


def _finding(section: Section, card: pd.DataFrame) -> str:
    counts = card.loc[card["paper"] == section.name, "verdict"].value_counts()
    words = zip(scorecard.VERDICTS, _WORDS, strict=True)
    judged = ", ".join(f"{counts[verdict]} {word}" for verdict, word in words if verdict in counts)
    return f"{section.name}: {section.facts}" + f" Of the paper's claims, {judged}." * bool(judged)
