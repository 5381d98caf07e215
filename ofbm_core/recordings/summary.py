"""Put an analysis into words."""

import textwrap

import pandas as pd

from ..output.style import Z95
from .analysis.result import Findings
from .reading.recording import listed

LATENT = "The exponents belong to latent sources that the channels mix, not to single channels."
_MOST_ROWS = 12


def summary(analysis: Findings) -> str:
    parts = [_wrapped(headline(analysis), *analysis.notes)]
    if analysis.warnings:
        parts.append(
            "Warnings\n"
            + "\n".join(
                textwrap.fill(w, 100, initial_indent="  - ", subsequent_indent="    ") for w in analysis.warnings
            )
        )
    parts.append(_wrapped(*answers(analysis)))
    if (groups := groups_table(analysis)) is not None:
        parts.append(f"Groups (invariant clustering)\n{_table(groups)}")
    parts.append(f"Exponents by eigenvalue rank (eigen_bc)\n{_table(exponents_table(analysis, 'eigen_bc'))}")
    if analysis.rank > 1:
        parts.append(LATENT)
    if analysis.windows is not None:
        shown = analysis.windows.filter(regex="start|stop|hurst").round(3)
        first, last = analysis.settings["window_octaves"]
        parts.append(f"Exponents over time (eigen_bc, octaves {first}–{last})\n{_table(shown)}")
    return "\n\n".join([*parts, _wrapped(*settings_lines(analysis))])


def headline(analysis: Findings) -> str:
    rate, m = analysis.settings["rate"], analysis.rank
    text = f"{analysis.source}: {analysis.n_samples:,} samples of {m} channel{'s' if m > 1 else ''}"
    return text + (f" at {rate:.6g} Hz." if rate else ".")


def answers(analysis: Findings) -> list[str]:
    """The two questions, answered by the first method that ran, with the others beside it."""
    if analysis.rank == 1:
        return ["With one channel there is nothing to compare, so the tests were skipped."]
    lines = []
    if analysis.tests:
        (name, test), *others = analysis.tests.items()
        verdict = "No" if test.pvalue <= analysis.settings["alpha"] else "No difference was found"
        lines.append(f"Are all exponents equal? {verdict} ({name} test, {_p(test.pvalue)}).")
        if others:
            lines.append("  Other tests: " + "; ".join(f"{name} {_p(test.pvalue)}" for name, test in others) + ".")
    if analysis.clusters:
        (name, result), *rest = analysis.clusters.items()
        lines.append(f"How many distinct exponents? {result.n_clusters} ({name} clustering).")
        if rest:
            lines.append(
                "  Other clusterings: " + "; ".join(f"{name} {other.n_clusters}" for name, other in rest) + "."
            )
    return lines


def groups_table(analysis: Findings) -> pd.DataFrame | None:
    if (groups := analysis.clusters.get("invariant")) is None or not groups.converged:
        return None
    strongest = [
        listed([f"{analysis.channels[k]} ({shares[k]:.0%})" for k in (-shares).argsort(kind="stable")[:3]])
        for shares in groups.loadings.T
    ]
    table = pd.DataFrame({"group": range(1, groups.n_clusters + 1), "sources": groups.sizes})
    table = table.join(_intervals(groups.exponents, groups.standard_errors))
    return table.assign(**{"channels it drives most": strongest}) if groups.n_clusters > 1 else table


def exponents_table(analysis: Findings, estimator: str) -> pd.DataFrame:
    fit = analysis.fits[estimator]
    first = {"channel": analysis.channels} if estimator == "univariate" else {"rank": range(1, analysis.rank + 1)}
    return pd.DataFrame(first).join(_intervals(fit.hurst, fit.standard_error))


def settings_lines(analysis: Findings) -> list[str]:
    s, (first, last) = analysis.settings, analysis.octaves
    band = f" ({s['rate'] / 2 ** (last + 1):.3g} to {s['rate'] / 2**first:.3g} Hz)" if s["rate"] else ""
    read_as = ("logarithms, " if s["log"] else "") + ("read as increments" if s["increments"] else "read as a path")
    return [
        f"Octaves {first}–{last}{band}: {s['octaves_reason']}.",
        f"Settings: {read_as}, wavelet {s['wavelet']}, {s['resamples']} resamples, alpha {s['alpha']:g}, seed "
        f"{s['seed']}.",
    ]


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


def _wrapped(*lines: str) -> str:
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)
