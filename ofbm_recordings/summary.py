"""Put an analysis into words."""

import textwrap

import pandas as pd

from .analysis.octaves import span_text
from .analysis.result import Findings
from .output.style import Z95
from .reading.recording import listed

LATENT = "The exponents belong to latent sources that the channels mix, not to single channels."
_MOST_ROWS = 12
_NUMBERS = {2: "two", 3: "three", 4: "four", 5: "five"}


def summary(analysis: Findings) -> str:
    verdict, groups = analysis.verdict, groups_table(analysis)
    parts = [wrapped(headline(analysis), *analysis.notes)]
    parts.append("\n".join([f"Verdict: {verdict_line(analysis)}", *map(_bullet, verdict.reasons or grounds(analysis))]))
    if groups is not None:
        parts.append(_table(groups))
    if warnings := other_warnings(analysis):
        parts.append("\n".join(["Warnings", *map(_bullet, warnings)]))
    parts.append(wrapped(*answers(analysis)))
    parts.append(f"Exponents by eigenvalue rank (eigen_bc)\n{_table(exponents_table(analysis, 'eigen_bc'))}")
    if analysis.rank > 1:
        parts.append(LATENT)
    if analysis.windows is not None:
        shown = analysis.windows.filter(regex="start|stop|hurst").round(3)
        first, last = analysis.settings["window_octaves"]
        parts.append(f"Exponents over time (eigen_bc, octaves {first}–{last})\n{_table(shown)}")
    return "\n\n".join([*parts, wrapped(*settings_lines(analysis))])


def headline(analysis: Findings) -> str:
    rate, m = analysis.settings["rate"], analysis.rank
    text = f"{analysis.source}: {analysis.n_samples:,} samples of {m} channel{'s' if m > 1 else ''}"
    return text + (f" at {rate:.6g} Hz." if rate else ".")


def verdict_line(analysis: Findings) -> str:
    verdict = analysis.verdict
    count, least = verdict.n_exponents, verdict.at_least
    found = "one exponent" if count == 1 else f"{_number(count or 0)} distinct exponents"
    if verdict.firm:
        return f"{found}. This is firm."
    if count is None:
        return f"at least {_number(least)} exponents. No firm count." if least > 1 else "no count can be given."
    if least > 1:
        return f"at least {_number(least)} exponents. This range gives {_number(count)}, but that is not firm."
    return f"this range gives {found}, but that is not firm."


def grounds(analysis: Findings) -> list[str]:
    """What a firm verdict rests on, and what it does not exclude."""
    verdict, fit = analysis.verdict, f"The model fits octaves {span_text(analysis.octaves)}"
    if analysis.rank == 1:
        return [f"{fit}."]
    lines = [f"{fit}, and the count holds on the neighbouring ranges and from a shifted start."]
    if verdict.smallest_gap:
        where = "" if verdict.n_exponents == 1 else " within a group"
        lines.append(
            f"No difference was found{where}. These data could show a gap of {verdict.smallest_gap:.2f} or more."
        )
    return lines


def other_warnings(analysis: Findings) -> list[str]:
    return [warning for warning in analysis.warnings if warning not in analysis.verdict.reasons]


def answers(analysis: Findings) -> list[str]:
    """What each method says by itself, and why the papers' differ from the verdict."""
    if analysis.rank == 1:
        return [
            "With one channel there is nothing to compare, so the tests were skipped.",
            *analysis.verdict.comparison,
        ]
    tests = "; ".join(f"{name} {_p(test.pvalue)}" for name, test in analysis.tests.items())
    counts = "; ".join(f"{name} {result.n_clusters}" for name, result in analysis.clusters.items())
    lines = [f"Tests that all exponents are equal: {tests}."] * bool(tests) + [f"Counts by method: {counts}."] * bool(
        counts
    )
    return lines + analysis.verdict.comparison


def groups_table(analysis: Findings) -> pd.DataFrame | None:
    if not (exponents := analysis.verdict.exponents) or analysis._groups is None:
        return None
    table = pd.DataFrame(
        {"group": k, "sources": e.sources, "H": f"{e.hurst:.3f}", "95% interval": f"{e.low:.3f} to {e.high:.3f}"}
        for k, e in enumerate(exponents, 1)
    )
    strongest = [
        listed([f"{analysis.channels[k]} ({shares[k]:.0%})" for k in (-shares).argsort(kind="stable")[:3]])
        for shares in analysis._groups.loadings.T
    ]
    return table.assign(**{"channels it drives most": strongest}) if len(exponents) > 1 else table


def exponents_table(analysis: Findings, estimator: str) -> pd.DataFrame:
    fit = analysis.fits[estimator]
    first = {"channel": analysis.channels} if estimator == "univariate" else {"rank": range(1, analysis.rank + 1)}
    return pd.DataFrame(first).join(_intervals(fit.hurst, fit.standard_error))


def band_text(analysis: Findings) -> str:
    rate, (first, last) = analysis.settings["rate"], analysis.octaves
    return f" ({rate / 2 ** (last + 1):.3g} to {rate / 2**first:.3g} Hz)" if rate else ""


def settings_lines(analysis: Findings) -> list[str]:
    s = analysis.settings
    read_as = ("logarithms, " if s["log"] else "") + ("read as increments" if s["increments"] else "read as a path")
    suggested = analysis.verdict.suggested_octaves
    beside = f" The data suggest {span_text(suggested)}." if suggested and suggested != analysis.octaves else ""
    return [
        f"Octaves {span_text(analysis.octaves)}{band_text(analysis)}: {s['octaves_reason']}.{beside}",
        f"Settings: {read_as}, wavelet {s['wavelet']}, {s['resamples']} resamples, alpha {s['alpha']:g}, seed "
        f"{s['seed']}.",
    ]


def _number(count: int) -> str:
    return _NUMBERS.get(count, str(count))


def _bullet(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def _p(pvalue: float) -> str:
    return "p < 0.0001" if pvalue < 1e-4 else f"p = {pvalue:.2g}"


def _intervals(values: object, errors: object) -> pd.DataFrame:
    frame = pd.DataFrame({"H": values, "error": errors})
    table = frame[["H"]].map("{:.3f}".format)
    if errors is not None:
        table["95% interval"] = [f"{h - Z95 * e:.3f} to {h + Z95 * e:.3f}" for h, e in frame.to_numpy()]
    return table


def _table(frame: pd.DataFrame) -> str:
    text = frame.to_string(index=False, max_rows=_MOST_ROWS, max_cols=_MOST_ROWS, na_rep="failed")
    cut = len(frame) > _MOST_ROWS or frame.shape[1] > _MOST_ROWS
    return textwrap.indent(text + ("\n(--table, --json and --report give all of it.)" if cut else ""), "  ")


def wrapped(*lines: str) -> str:
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)
