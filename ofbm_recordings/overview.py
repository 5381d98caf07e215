"""The results of many recordings, as one table, one summary and one page."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from .analysis.result import Findings
from .analysis.verdict import Verdict
from .output.files import write_text
from .summary import other_warnings, verdict_line, wrapped

_WHOLE = (
    "shortest_period",
    "longest_period",
    "n_samples",
    "n_channels",
    "first_octave",
    "last_octave",
    "n_exponents",
    "at_least",
    "component",
    "group",
)
_COLUMNS = (
    *("file", "estimator", "component", "channel", "group", "hurst", "standard_error", "low", "high"),
    *("n_exponents", "firm", "at_least", "smallest_gap", "n_samples", "n_channels", "rate"),
    *("first_octave", "last_octave", "reasons", "warnings", "failure", "shortest_period", "longest_period"),
)


@dataclass(frozen=True)
class Entry:
    """What is kept of one recording."""

    file: str
    failure: str | None = None
    verdict: Verdict | None = None
    facts: dict[str, Any] = field(default_factory=dict)  # the table's columns that hold for the whole recording
    estimates: list[dict[str, Any]] = field(default_factory=list)
    words: str = "not analysed."
    scales: str = ""

    @classmethod
    def of(cls, analysis: Findings) -> "Entry":
        verdict, (first, last) = analysis.verdict, analysis.octaves
        facts = {name: getattr(verdict, name) for name in ("n_exponents", "firm", "at_least", "smallest_gap")}
        facts |= {"n_samples": analysis.n_samples, "n_channels": analysis.rank, "rate": analysis.settings["rate"]}
        facts |= {"first_octave": first, "last_octave": last}
        facts |= {"reasons": " ".join(verdict.reasons), "warnings": " ".join(other_warnings(analysis))}
        rows = analysis.table().drop(columns=["n_exponents", "firm"]).to_dict("records")
        estimates = [{str(key): value for key, value in row.items() if pd.notna(value)} for row in rows]
        assert analysis._prepared.requested
        scales = analysis._prepared.scales.span_text(analysis._prepared.requested)
        return cls(analysis.source, None, verdict, facts, estimates, verdict_line(analysis), scales)


@dataclass(frozen=True, repr=False)
class Analyses:
    """What `analyze_many` found. Print it for a summary.

    Examples:
        >>> import ofbm_core as ofbm
        >>> model = ofbm.MultivariateFBM([0.4, 0.8])
        >>> results = ofbm.analyze_many({"a": model.sample(4096, rng=0), "b": model.sample(9, rng=1)}, workers=1)
        >>> results.table().query("estimator == 'verdict'")[["file", "group", "hurst"]].round(2)
          file  group  hurst
        0    a      1   0.39
        1    a      2   0.79
    """

    _entries: list[Entry]
    _reason: str

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """The verdict of each recording that was analysed, by name."""
        return {entry.file: entry.verdict for entry in self._entries if entry.verdict}

    @property
    def failures(self) -> dict[str, str]:
        """Why each of the other recordings was not analysed, by name."""
        return {entry.file: entry.failure for entry in self._entries if entry.failure}

    def table(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each recording, estimator and component, and one for each failure."""
        rows = [
            {"file": entry.file, "failure": entry.failure} | entry.facts | row
            for entry in self._entries
            for row in entry.estimates or [{}]
        ]
        table = pd.DataFrame(rows, columns=list(_COLUMNS))
        return table.astype(dict.fromkeys(_WHOLE, "Int64") | {"firm": "boolean"})

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values, as `ofbm analyze --json` prints them."""
        recordings = [
            {"file": e.file, "failure": e.failure, "verdict": e.verdict and asdict(e.verdict), "estimates": e.estimates}
            | e.facts
            for e in self._entries
        ]
        return {"octaves_reason": self._reason, "recordings": recordings}

    def write_report(self, path: str | Path) -> None:
        """Write one self-contained HTML page, with a line for each recording.

        Args:
            path: The file to write.
        """
        from .page import overview_page  # matplotlib is slow to import

        write_text(path, overview_page(self._lines(), self._rows(), self.table()))

    def __repr__(self) -> str:
        rows = self._rows()
        columns = (rows[name].str.ljust(rows[name].str.len().max()) for name in ("file", "exponents", "verdict"))
        lines = ["  " + "  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
        failures = (why if why.startswith(name) else f"{name}: {why}" for name, why in self.failures.items())
        parts = [wrapped(*self._lines()), "\n".join(lines), wrapped(*failures)]
        return "\n\n".join(
            [*filter(None, parts), "--table and --report give each verdict's reasons, and the warnings."]
        )

    def _lines(self) -> list[str]:
        firm, scales = sum(v.firm for v in self.verdicts.values()), {e.scales: None for e in self._entries if e.verdict}
        counts = f"{firm:,} firm, {len(self.verdicts) - firm:,} not firm, and {len(self.failures):,} not analysed"
        lines = [f"Verdicts on {len(self._entries):,} recordings: {counts}."]
        lines += [f"Periods of {' or '.join(scales)}: {self._reason}."] if scales else []
        tops = [(e.facts["rate"] or 0) / 2 ** e.facts["first_octave"] for e in self._entries if e.verdict]
        if tops and max(tops) > 1.05 * min(tops):
            lines.append("The sampling rates differ or are not all known, so the scales differ too. Compare with care.")
        return lines

    def _rows(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "file": e.file,
                "verdict": e.words,
                "exponents": ", ".join(f"{each.hurst:.3f}" for each in e.verdict.exponents) if e.verdict else "",
                "reasons and warnings": e.failure or f"{e.facts['reasons']} {e.facts['warnings']}".strip(),
                "mark": "fails" if not e.verdict else "" if e.verdict.firm else "undecided",
            }
            for e in self._entries
        )
