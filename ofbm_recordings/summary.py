"""Fit an analysis onto one screen. It opens with the verdict if that is firm, and otherwise with the channels."""

import textwrap

import numpy as np
import pandas as pd

from . import sentences, tables
from .analysis.result import AnalysisValues

_MOST_ROWS = 12
_WIDTH = 100
_QUANTILES = np.linspace(0, 1, 5)  # of the channels that are shown in place of all


def write_summary(analysis: AnalysisValues) -> str:
    answers = [_write_verdict(analysis), _write_channels(analysis)]
    if not analysis.verdict.firm:
        answers.reverse()
    parts = [wrap(sentences.headline(analysis), *analysis.notes), *answers]
    if analysis.windows is not None:
        parts.append(f"Each channel over time\n{_format_table(tables.windows_table(analysis))}")
    warnings = [each for each in analysis.workings.data_warnings if each not in analysis.verdict.reasons]
    remarks = [*sentences.remarks(analysis), *warnings]
    if remarks:
        parts.append("\n".join(["Also", *map(_format_bullet, remarks)]))
    parts.append("Next: The page from --report shows the spectrum with the fit, and the papers' methods.")
    return "\n\n".join(parts)


def wrap(*lines: str) -> str:
    return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False) for line in lines)


def _write_verdict(analysis: AnalysisValues) -> str:
    lines = [f"Verdict: {sentences.verdict_line(analysis)}", *map(_format_bullet, sentences.grounds(analysis))]
    groups = tables.groups_table(analysis)
    if groups is not None:
        lines.append(_format_table(groups))
    return "\n".join(lines)


def _write_channels(analysis: AnalysisValues) -> str:
    title = sentences.channels_title(analysis)
    shown = analysis.channel_exponents
    if len(shown) > _MOST_ROWS:
        with_law = [own for own in shown if own.power_law]
        ordered = sorted(with_law or shown, key=lambda own: own.hurst)
        places = np.unique(np.rint(_QUANTILES * (len(ordered) - 1)).astype(int))
        shown = [ordered[place] for place in places]
        title += f"\n  These are the lowest, the quartiles and the highest of {len(ordered)}. --table gives all."
    return f"{title}\n{_format_table(tables.channels_table(shown))}"


def _format_bullet(text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def _format_table(table: pd.DataFrame) -> str:
    text = table.to_string(index=False, max_rows=_MOST_ROWS, max_cols=_MOST_ROWS)
    if max(table.shape) > _MOST_ROWS:
        text += "\n(--table, --json and --report give all of it.)"
    return textwrap.indent(text, "  ")
