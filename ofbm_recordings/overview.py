"""Present the results of many recordings, as one table, one summary and one page."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ofbm_io.files import PAGE_START, check_may_replace, write_text

from .analysis.answer import Verdict
from .analysis.result import AnalysisValues
from .sentences import other_warnings, value_range, verdict_line
from .summary import wrap

_COLUMNS = [
    *("file", "estimator", "component", "channel", "group", "hurst", "standard_error", "low", "high"),
    *("n_exponents", "firm", "at_least", "smallest_gap", "n_samples", "n_channels", "rate"),
    *("first_octave", "last_octave", "reasons", "warnings", "failure", "shortest_period", "longest_period"),
    "power_law",
]
_WHOLE_NUMBERS = [
    *("component", "group", "n_exponents", "at_least", "n_samples", "n_channels"),
    *("first_octave", "last_octave", "shortest_period", "longest_period"),
]
_SAME_SCALES = 1.05  # the most by which the recordings' highest frequencies may differ


@dataclass(frozen=True)
class Entry:
    """What is kept of one recording."""

    file: str
    failure: str | None = None
    verdict: Verdict | None = None
    facts: dict[str, Any] = field(default_factory=dict)  # the table's columns that hold for the whole recording
    estimates: list[dict[str, Any]] = field(default_factory=list)
    verdict_text: str = "not analysed."
    channels_text: str = ""
    count_periods: str = ""
    channel_periods: str = ""

    @classmethod
    def of(cls, analysis: AnalysisValues) -> "Entry":
        verdict = analysis.verdict
        first, last = analysis.octaves
        facts = {name: getattr(verdict, name) for name in ("n_exponents", "firm", "at_least", "smallest_gap")}
        facts |= {"n_samples": analysis.n_samples, "n_channels": analysis.rank, "rate": analysis.settings["rate"]}
        facts |= {"first_octave": first, "last_octave": last}
        rows = analysis.table().drop(columns=["n_exponents", "firm"]).to_dict("records")
        facts |= {"reasons": " ".join(verdict.reasons), "warnings": " ".join(other_warnings(analysis))}
        prepared = analysis.workings.prepared
        assert prepared.requested
        with_law = [own.hurst for own in analysis.channel_exponents if own.power_law]
        return cls(
            file=analysis.source,
            verdict=verdict,
            facts=facts,
            estimates=[_without_gaps(row) for row in rows],
            verdict_text=verdict_line(analysis),
            channels_text=value_range(with_law, "{:.2f}") if with_law else "no power law",
            count_periods=prepared.scales.span_text(verdict.octaves or prepared.requested),
            channel_periods=prepared.scales.span_text(analysis.workings.channels.span),
        )

    def as_row(self) -> dict[str, str]:
        """Return the recording's line of the summary and of the page."""
        row = {"file": self.file, "channels": self.channels_text, "groups": "", "verdict": self.verdict_text}
        if not self.verdict:
            return row | {"reasons and warnings": self.failure or "", "mark": "fails"}
        row["groups"] = ", ".join(f"{group.hurst:.3f}" for group in self.verdict.exponents)
        row["reasons and warnings"] = f"{self.facts['reasons']} {self.facts['warnings']}".strip()
        row["mark"] = "" if self.verdict.firm else "undecided"
        return row


def _without_gaps(row: dict[Any, Any]) -> dict[str, Any]:
    return {column: value for column, value in row.items() if pd.notna(value)}


@dataclass(frozen=True, repr=False)
class Analyses:
    """What `analyze_many` found. Print it for a summary.

    Examples:
        >>> import ofbm_core as ofbm
        >>> model = ofbm.MultivariateFBM([0.4, 0.8])
        >>> results = ofbm.analyze_many({"a": model.sample(4096, rng=0), "b": model.sample(9, rng=1)}, workers=1)
        >>> results.table().query("estimator == 'verdict'")[["file", "group", "hurst"]].round(2)
          file  group  hurst
        0    a      1   0.38
        1    a      2   0.77
    """

    _entries: list[Entry]
    _count_reason: str
    _channel_reason: str

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """The verdict of each recording that was analysed, by name."""
        return {entry.file: entry.verdict for entry in self._entries if entry.verdict}

    @property
    def failures(self) -> dict[str, str]:
        """Why each of the other recordings was not analysed, by name."""
        return {entry.file: entry.failure for entry in self._entries if entry.failure}

    def table(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each recording, estimator and component, and one for each failure.

        It has the columns of `Analysis.table`, and `file`, `at_least`, `smallest_gap`, `reasons`, `n_samples`,
        `n_channels`, `rate`, `first_octave`, `last_octave`, `warnings` and `failure`.
        """
        rows = []
        for entry in self._entries:
            shared = {"file": entry.file, "failure": entry.failure} | entry.facts
            rows += [shared | estimate for estimate in entry.estimates] or [shared]
        types = dict.fromkeys(_WHOLE_NUMBERS, "Int64") | {"firm": "boolean", "power_law": "boolean"}
        return pd.DataFrame(rows, columns=_COLUMNS).astype(types)

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values, as `ofbm analyze --json` prints them."""
        recordings = []
        for entry in self._entries:
            verdict = asdict(entry.verdict) if entry.verdict else None
            values = {"file": entry.file, "failure": entry.failure, "verdict": verdict, "estimates": entry.estimates}
            recordings.append(values | entry.facts)
        reasons = {"octaves_reason": self._count_reason, "channel_octaves_reason": self._channel_reason}
        return reasons | {"recordings": recordings}

    def write_report(self, path: str | Path) -> None:
        """Write one self-contained HTML page, with a line for each recording.

        Args:
            path: The file to write. One that exists is replaced only if it is a page.
        """
        from .page import write_overview_page  # matplotlib is slow to import

        check_may_replace(path, PAGE_START)
        write_text(path, write_overview_page(self._write_opening(), self._make_rows(), self.table()))

    def __repr__(self) -> str:
        rows = self._make_rows()[["file", "channels", "groups", "verdict"]]
        cells = [list(rows.columns), *rows.to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        parts = [wrap(*self._write_opening()), "\n".join(lines)]
        if self.failures:
            failures = [why if why.startswith(name) else f"{name}: {why}" for name, why in self.failures.items()]
            parts.append(wrap(*failures))
        parts.append("--table and --report give each channel, each verdict's reasons, and the warnings.")
        return "\n\n".join(parts)

    def _write_opening(self) -> list[str]:
        analysed = [entry for entry in self._entries if entry.verdict]
        n_firm = sum(verdict.firm for verdict in self.verdicts.values())
        lines = [
            f"Verdicts on {len(self._entries):,} recordings: {n_firm:,} firm, {len(analysed) - n_firm:,} not firm, "
            f"and {len(self.failures):,} not analysed."
        ]
        if not analysed:
            return lines
        for_channels = " or ".join(dict.fromkeys(entry.channel_periods for entry in analysed))
        for_counts = " or ".join(dict.fromkeys(entry.count_periods for entry in analysed))
        lines.append(f"The channels' exponents are at periods of {for_channels}: {self._channel_reason}.")
        if for_counts != for_channels:
            lines.append(f"The counts are at periods of {for_counts}: {self._count_reason}.")
        highest = [(entry.facts["rate"] or 0) / 2 ** entry.facts["first_octave"] for entry in analysed]
        if max(highest) > _SAME_SCALES * min(highest):
            lines.append("The sampling rates differ or are not all known, so the scales differ too. Compare with care.")
        return lines

    def _make_rows(self) -> pd.DataFrame:
        return pd.DataFrame([entry.as_row() for entry in self._entries])
