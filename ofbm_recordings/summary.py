"""Put an analysis into words. The terminal gets one screen, and the page all of it."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ofbm_core.whittle.ranges import whole_of

from .analysis.channels import ChannelExponent, Regime, departures
from .analysis.result import Findings
from .analysis.scales import octaves_text
from .output.style import Z95
from .reading.recording import listed

LATENT = "The verdict's exponents belong to latent sources that the channels mix, not to single channels."
_MOST_ROWS, _MOST_CYCLES = 12, 3
_NUMBERS = {2: "two", 3: "three", 4: "four", 5: "five"}
_WIDTH = 100


def summary(analysis: Findings) -> str:
    verdict, groups = analysis.verdict, groups_table(analysis)
    first = [f"Verdict: {verdict_line(analysis)}", *map(_bullet, verdict.reasons or grounds(analysis))]
    parts = [
        wrapped(headline(analysis), *analysis.notes),
        "\n".join(first + ([] if groups is None else [_table(groups)])),
    ]
    parts.append(_channels(analysis))
    if remarks := [*findings(analysis), *(w for w in analysis._prepared.warnings if w not in verdict.reasons)]:
        parts.append("\n".join(["Also", *map(_bullet, remarks)]))
    if analysis.windows is not None:
        shown = analysis.windows.filter(regex="start|stop|hurst").round(3)
        parts.append(
            f"Over time (eigen_bc, octaves {octaves_text(analysis.settings['window_octaves'])})\n{_table(shown)}"
        )
    return "\n\n".join([*parts, wrapped(*_papers(analysis), f"Next: {' '.join(next_steps(analysis))}")])


def headline(analysis: Findings) -> str:
    m, s = analysis.rank, analysis.settings
    read_as = ("as logarithms of " if s["log"] else "as ") + ("increments" if s["increments"] else "a path")
    size = f"{analysis.n_samples:,} samples of {m} channel{'s' if m > 1 else ''}"
    return f"{analysis.source}: {size}{analysis._prepared.scales.sampling()}, read {read_as}."


def verdict_line(analysis: Findings) -> str:
    verdict, components = analysis.verdict, analysis.settings["components"]
    count, least = verdict.n_exponents, verdict.at_least
    found = "one exponent" if count == 1 else f"{_number(count or 0)} distinct exponents"
    found += f" in the {components} leading components" if components else ""
    if verdict.firm and verdict.octaves and verdict.octaves != whole_of(analysis._prepared.fourier.bands):
        found += f" at periods of {analysis._prepared.scales.span_text(verdict.octaves)}"
    if verdict.firm:
        return f"{found}. This is firm."
    if count is None:
        return f"at least {_number(least)} exponents. No firm count." if least > 1 else "no count can be given."
    if least > 1 and least != count:
        return f"at least {_number(least)} exponents. The fit gives {_number(count)}, but that is not firm."
    return f"the fit gives {found}, but that is not firm."


def grounds(analysis: Findings) -> list[str]:
    """What a firm verdict does not exclude."""
    verdict = analysis.verdict
    lines = ["The model fits, and the exponents do not change over time."]
    if verdict.n_exponents != 1:
        lines[0] = "The model fits, each gap survives allowing for short memory, and nothing changes over time."
    if verdict.smallest_gap:
        where = "" if verdict.n_exponents == 1 else " within a group"
        lines.append(
            f"No difference was found{where}. These data could show a gap of {verdict.smallest_gap:.2f} or more."
        )
    return lines


def findings(analysis: Findings) -> Iterator[str]:
    """Cycles, noise, bends and misfits."""
    scales, verdict, own = analysis._prepared.scales, analysis.verdict, analysis.channel_exponents
    if cycles := analysis.cycles:
        said = [
            scales.text(cycle.period)
            + (f" ({scales.rate / cycle.period:.3g} Hz)" if scales.rate and scales.rate > cycle.period / 10 else "")
            + (f", with {cycle.harmonics} harmonic{'s' if cycle.harmonics > 1 else ''}," if cycle.harmonics else "")
            + f" in {_some(cycle.channels, analysis)}"
            for cycle in cycles[:_MOST_CYCLES]
        ]
        said += [f"and {len(cycles) - _MOST_CYCLES} weaker, which --json lists"] if len(cycles) > _MOST_CYCLES else []
        yield f"{'Cycles were' if len(cycles) > 1 else 'A cycle was'} removed: {'; '.join(said)}."
    if noisy := {name: share for name, share in analysis.noise.items() if share > 0}:
        shares = " to ".join(dict.fromkeys(f"{each:.0%}" for each in (min(noisy.values()), max(noisy.values()))))
        where = _some(list(noisy), analysis)
        yield f"The fit allows for white measurement noise in {where}: {shares} of the increments' variance."
    if averaged := [name for name, share in analysis.noise.items() if share < 0]:
        yield f"The fit allows for averaging or a filter before sampling, in {_some(averaged, analysis)}."
    for fine, coarse in zip(analysis.regimes, analysis.regimes[1:], strict=False):
        if coarse.bend:
            yield (
                f"The spectrum bends near a period of {scales.text(coarse.bend)}. The channels' exponents are "
                f"{_regime(fine, analysis)}, and {_regime(coarse, analysis)}."
            )
    whole = analysis._prepared.requested or whole_of(analysis._prepared.fourier.bands)
    if verdict.octaves != whole or not verdict.exponents:
        if places := [f"{where} in {_some(names, analysis)}" for where, names in departures(own, whole, scales)]:
            yield f"The power law fails {'; '.join(places)}."
        elif verdict.exponents:
            yield "Outside the verdict's periods the model fails in a mixture of the channels, but in none alone."
    lowest, highest = min(each.hurst for each in own), max(each.hurst for each in own)
    if len(verdict.exponents) > 1 and any(each.high < lowest or each.low > highest for each in verdict.exponents):
        yield (
            "A source's exponent lies outside the channels' own. Each channel shows mostly its strongest sources, and "
            "a weaker one appears only in the differences between channels."
        )


def next_steps(analysis: Findings) -> list[str]:
    steps = list(analysis.advice)
    if analysis.cycles:
        steps.append("--keep-cycles leaves the cycles in.")
    if (
        not analysis.verdict.exponents
        and analysis.rank > 1
        and any(each.power_law for each in analysis.channel_exponents)
    ):
        steps.append("Use each channel's own exponent, or count within some channels with --columns.")
    return [*steps, "The page from --report shows the spectrum with the fit, and every method in full."]


def other_warnings(analysis: Findings) -> list[str]:
    return [warning for warning in analysis.warnings if warning not in analysis.verdict.reasons]


def answers(analysis: Findings) -> list[str]:
    """What each method says by itself, and why the papers' differ from the verdict."""
    tests = "; ".join(f"{name} {_p(test.pvalue)}" for name, test in analysis.tests.items())
    counts = "; ".join(f"{name} {result.n_clusters}" for name, result in analysis.clusters.items())
    lines = [f"Tests that all exponents are equal: {tests}."] if tests else []
    lines += [f"Counts by method: {counts}."] if counts else []
    lines += ["With one channel there is nothing to compare, so the tests were skipped."] if analysis.rank == 1 else []
    return lines + analysis.verdict.comparison


def groups_table(analysis: Findings) -> pd.DataFrame | None:
    exponents, span = analysis.verdict.exponents, analysis.verdict.octaves
    if not exponents or not span or analysis._sources is None:
        return None
    periods = analysis._prepared.scales.span_text(span)
    table = pd.DataFrame(
        {"group": k, "sources": e.sources, "H": f"{e.hurst:.3f}", "95% interval": f"{e.low:.3f} to {e.high:.3f}"}
        for k, e in enumerate(exponents, 1)
    ).assign(periods=periods)
    strongest = [
        listed([f"{analysis.channels[k]} ({shares[k]:.0%})" for k in (-shares).argsort(kind="stable")[:3]])
        for shares in analysis._sources.loadings.T
    ]
    return table.assign(**{"channels it drives most": strongest}) if len(exponents) > 1 else table


def channels_table(analysis: Findings, exponents: Sequence[ChannelExponent] | None = None) -> pd.DataFrame:
    text = analysis._prepared.scales.span_text
    return pd.DataFrame(
        {
            "channel": each.channel,
            "H": f"{each.hurst:.3f}",
            "95% interval": f"{each.low:.3f} to {each.high:.3f}" if each.power_law else "no power law",
            "periods": text(each.octaves),
        }
        for each in exponents or analysis.channel_exponents
    )


def exponents_table(analysis: Findings, estimator: str) -> pd.DataFrame:
    fit = analysis.fits[estimator]
    first = {"channel": analysis.channels} if estimator == "univariate" else {"rank": range(1, analysis.rank + 1)}
    table = pd.DataFrame(first).assign(H=[f"{hurst:.3f}" for hurst in fit.hurst])
    if fit.standard_error is not None:
        pairs = zip(fit.hurst, Z95 * fit.standard_error, strict=True)
        table["95% interval"] = [f"{hurst - margin:.3f} to {hurst + margin:.3f}" for hurst, margin in pairs]
    return table


def settings_lines(analysis: Findings) -> list[str]:
    s, suggested = analysis.settings, analysis.verdict.suggested_octaves
    lines = [f"The verdict rests on octaves {octaves_text(span)}."] if (span := analysis.verdict.octaves) else []
    if analysis.fits:
        beside = f" The data suggest {octaves_text(suggested)}." if suggested and suggested != analysis.octaves else ""
        periods = analysis._prepared.scales.span_text(analysis.octaves)
        used = f"octaves {octaves_text(analysis.octaves)} ({periods})"
        lines.append(f"The wavelet methods use {used}: {s['octaves_reason']}.{beside}")
    return [*lines, f"Wavelet {s['wavelet']}, {s['resamples']} resamples, alpha {s['alpha']:g}, seed {s['seed']}."]


def wrapped(*lines: str) -> str:
    return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False) for line in lines)


def _channels(analysis: Findings) -> str:
    own = analysis.channel_exponents
    if len(own) <= _MOST_ROWS:
        return f"Each channel alone\n{_table(channels_table(analysis))}"
    ordered = sorted((each for each in own if each.power_law), key=lambda each: each.hurst) or own
    shown = [ordered[k] for k in np.unique(np.linspace(0, len(ordered) - 1, 5).round().astype(int))]
    title = f"Each channel alone: the lowest, the quartiles and the highest of {len(ordered)}. --table gives all."
    return f"{title}\n{_table(channels_table(analysis, shown))}"


def _papers(analysis: Findings) -> Iterator[str]:
    if not analysis.verdict.exponents and (test := analysis.tests.get("whittle")):
        yield f"Test that all sources have one spectrum, and so one exponent: {_p(test.pvalue)}."
    clusters = analysis._wavelets.clusters if analysis._wavelets else {}
    said = [f"{name} counts {result.n_clusters}" for name, result in clusters.items()]
    said += [f"chi2 has {_p(analysis.tests['chi2'].pvalue)}"] if "chi2" in analysis.tests else []
    if not analysis.fits:
        yield analysis._method_warnings[-1]
    elif not analysis.verdict.suggested_octaves and not analysis.verdict.exponents:
        yield "The papers' methods assume one power law over four octaves or more, which these data do not show."
    else:
        hurst = analysis.fits["eigen_bc"].hurst
        values = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (hurst.min(), hurst.max())))
        said.insert(0, f"eigen_bc gives {values}")
        yield f"The papers' methods, on octaves {octaves_text(analysis.octaves)}: {', '.join(said)}."


def _regime(regime: Regime, analysis: Findings) -> str:
    values = np.array([each.hurst for each in regime.exponents])
    low, high = np.quantile(values, [0.25, 0.75] if len(values) > _MOST_ROWS else [0, 1])
    errors = np.median([each.high - each.hurst for each in regime.exponents])
    text = f"about {regime.median:.2f}" if high - low < max(0.1, 2 * errors) else f"{low:.2f} to {high:.2f}"
    is_flat = not analysis.settings["increments"] and abs(regime.median + 0.5) < 0.25
    return f"{text} at periods of {analysis._prepared.scales.span_text(regime.octaves)}" + (
        " (a plateau)" if is_flat else ""
    )


def _some(names: list[str], analysis: Findings) -> str:
    if len(names) == analysis.rank > 1:
        return "every channel"
    numbered = "" if not names[0].isdigit() else "channel " if len(names) == 1 else "channels "
    return numbered + listed(names, 4)


def _number(count: int) -> str:
    return _NUMBERS.get(count, str(count))


def _bullet(text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def _p(pvalue: float) -> str:
    return "p < 0.0001" if pvalue < 1e-4 else f"p = {pvalue:.2g}"


def _table(frame: pd.DataFrame) -> str:
    text = frame.to_string(index=False, max_rows=_MOST_ROWS, max_cols=_MOST_ROWS, na_rep="failed")
    cut = len(frame) > _MOST_ROWS or frame.shape[1] > _MOST_ROWS
    return textwrap.indent(text + ("\n(--table, --json and --report give all of it.)" if cut else ""), "  ")
