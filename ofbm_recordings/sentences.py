"""Put an analysis into sentences, for the summary and for the page."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ofbm_core.counting.whittle.sensors import ROUGHEST

from .analysis.channels import Regime
from .analysis.cycles import Cycle
from .analysis.result import AnalysisValues
from .analysis.scales import octaves_text
from .reading.recording import listed

_NUMBERS = {2: "two", 3: "three", 4: "four", 5: "five"}
_MOST_CYCLES = 3
_MOST_NAMES = 4
_MANY_CHANNELS = 12  # of more, a regime gives the quartiles and not the extremes
_ALIKE = 0.1  # exponents that spread less are given as one
_PLATEAU, _NEAR_PLATEAU = -0.5, 0.25  # a path that is white noise has the first exponent
_SLOWEST_IN_HZ = 0.1
_LEAST_PVALUE = 1e-4


def headline(analysis: AnalysisValues) -> str:
    """Say what was read."""
    reading = "increments" if analysis.settings["increments"] else "a path"
    if analysis.settings["log"]:
        reading = f"logarithms of {reading}"
    size = f"{analysis.n_samples:,} samples of {_count_of(analysis.rank, 'channel')}"
    return f"{analysis.source}: {size}{analysis.workings.prepared.scales.sampling()}, read as {reading}."


def channels_title(analysis: AnalysisValues) -> str:
    periods = analysis.workings.prepared.scales.span_text(analysis.workings.channels.span)
    return f"Each channel alone, at periods of {periods}"


def verdict_line(analysis: AnalysisValues) -> str:
    """Return the words that follow "Verdict:"."""
    verdict, prepared = analysis.verdict, analysis.workings.prepared
    count = verdict.n_exponents
    at_least = f"at least {_in_words(verdict.at_least)} exponents."
    if count is None:
        return f"{at_least} No firm count." if verdict.at_least > 1 else "no count can be given."

    found = "one exponent" if count == 1 else f"{_in_words(count)} distinct exponents"
    if prepared.components:
        found += f" in the {prepared.components} leading components"
    if verdict.firm:
        if verdict.octaves and verdict.octaves != prepared.fourier.bands.span:
            found += f" at periods of {prepared.scales.span_text(verdict.octaves)}"
        return f"{found}. This is firm."
    if 1 < verdict.at_least < count:
        return f"{at_least} The fit gives {_in_words(count)}, but that is not firm."
    return f"the fit gives {found}, but that is not firm."


def grounds(analysis: AnalysisValues) -> list[str]:
    """Say which checks a verdict failed, or what a firm one rests on and does not exclude."""
    verdict = analysis.verdict
    lines = list(_describe_sources(analysis))
    if not verdict.firm:
        lines += verdict.reasons
        if not verdict.exponents and "whittle" in analysis.tests:
            pvalue = _pvalue_text(analysis.tests["whittle"].pvalue)
            lines.append(f"The test that all sources have one spectrum, and so one exponent, gives {pvalue}.")
        return lines
    if verdict.n_exponents == 1:
        lines += ["The model fits, and the exponents do not change over time."]
    else:
        lines += ["The model fits, each gap survives allowing for short memory, and nothing changes over time."]
    if verdict.smallest_gap:
        where = "" if verdict.n_exponents == 1 else " within a group"
        lines.append(
            f"No difference was found{where}. These data could show a gap of {verdict.smallest_gap:.2f} or more."
        )
    return lines


def remarks(analysis: AnalysisValues) -> Iterator[str]:
    """Say what else was found: where the power laws end, and any trends, cycles and noise."""
    yield from _describe_scales(analysis)
    if analysis.trends:
        of_what = "" if analysis.settings["increments"] else "the increments of "
        yield f"A straight trend was taken out of {of_what}{_name_channels(analysis.trends, analysis)}."
    if analysis.cycles:
        yield _describe_cycles(analysis)
    noisy = {name: share for name, share in analysis.noise.items() if share > 0}
    if noisy:
        where = _name_channels(list(noisy), analysis)
        shares = value_range(list(noisy.values()), "{:.0%}")
        yield f"The count allows for white measurement noise in {where}: {shares} of the increments' variance."
    averaged = [name for name in analysis.noise if name not in noisy]
    if averaged:
        yield f"The count allows for averaging or a filter before sampling, in {_name_channels(averaged, analysis)}."

    groups = analysis.verdict.exponents
    own = [channel.hurst for channel in analysis.channel_exponents]
    if len(groups) > 1 and any(group.high < min(own) or group.low > max(own) for group in groups):
        yield (
            "A source's exponent lies outside the channels' own. Each channel shows mostly its strongest sources, and "
            "a weaker one appears only in the differences between channels."
        )


def other_warnings(analysis: AnalysisValues) -> list[str]:
    return [warning for warning in analysis.warnings if warning not in analysis.verdict.reasons]


def answers(analysis: AnalysisValues) -> list[str]:
    """Say what each method finds by itself, and why the papers' differ from the verdict."""
    lines = []
    if analysis.tests:
        tests = [f"{name} {_pvalue_text(test.pvalue)}" for name, test in analysis.tests.items()]
        lines.append(f"Tests that all exponents are equal: {'; '.join(tests)}.")
    if analysis.clusters:
        counts = [f"{name} {result.n_clusters}" for name, result in analysis.clusters.items()]
        lines.append(f"Counts by method: {'; '.join(counts)}.")
    if analysis.rank == 1:
        lines.append("With one channel there is nothing to compare, so the tests were skipped.")
    return lines + analysis.verdict.comparison


def settings_lines(analysis: AnalysisValues) -> list[str]:
    settings, verdict = analysis.settings, analysis.verdict
    lines = [f"The channels' exponents rest on octaves {octaves_text(analysis.workings.channels.span)}."]
    if verdict.octaves:
        lines.append(f"The verdict rests on octaves {octaves_text(verdict.octaves)}.")
    if analysis.fits:
        periods = analysis.workings.prepared.scales.span_text(analysis.octaves)
        reason = settings["octaves_reason"]
        line = f"The wavelet methods use octaves {octaves_text(analysis.octaves)} ({periods}): {reason}."
        if verdict.suggested_octaves and verdict.suggested_octaves != analysis.octaves:
            line += f" The data suggest {octaves_text(verdict.suggested_octaves)}."
        lines.append(line)
    lines.append("Wavelet {wavelet}, {resamples} resamples, alpha {alpha:g}, seed {seed}.".format(**settings))
    return lines


def value_range(values: Sequence[float], form: str) -> str:
    """Return words such as "0.4 to 0.7", or one value if both ends read the same."""
    lowest = form.format(min(values))
    highest = form.format(max(values))
    return lowest if lowest == highest else f"{lowest} to {highest}"


def _describe_sources(analysis: AnalysisValues) -> Iterator[str]:
    search = analysis.workings.prepared.search
    if search.reduction:
        yield f"The search found {_count_of(search.n_sources, 'source')} above the noise of {analysis.rank} channels."
    if search.weakest:
        yield (
            f"A source could have been missed if its increments are below {search.weakest:.2g} times the noise at a "
            f"typical sensor, or if its exponent is below {ROUGHEST:g}."
        )


def _describe_scales(analysis: AnalysisValues) -> Iterator[str]:
    scales, channels = analysis.workings.prepared.scales, analysis.workings.channels
    shortest, longest = scales.periods(channels.span)
    places = []
    if channels.failing_below:
        places.append(f"at periods below {scales.text(shortest)} in {_name_channels(channels.failing_below, analysis)}")
    if channels.failing_above:
        places.append(f"at periods above {scales.text(longest)} in {_name_channels(channels.failing_above, analysis)}")
    marked = [own.channel for own in channels.exponents if not own.power_law]
    if marked:
        places.append(f"within the shared range in {_name_channels(marked, analysis)}")
    if places:
        yield f"The power law fails {'; '.join(places)}."
    for fine, coarse in pairwise(analysis.regimes):
        if coarse.bend:
            yield (
                f"The spectrum bends near a period of {scales.text(coarse.bend)}. The channels' exponents are "
                f"{_describe_regime(fine, analysis)}, and {_describe_regime(coarse, analysis)}."
            )


def _describe_regime(regime: Regime, analysis: AnalysisValues) -> str:
    values = [own.hurst for own in regime.exponents]
    low, high = np.quantile(values, [0.25, 0.75] if len(values) > _MANY_CHANNELS else [0, 1])
    interval_width = np.median([own.high - own.low for own in regime.exponents])
    text = f"about {regime.median:.2f}" if high - low < max(_ALIKE, interval_width) else f"{low:.2f} to {high:.2f}"
    text += f" at periods of {analysis.workings.prepared.scales.span_text(regime.octaves)}"
    if not analysis.settings["increments"] and abs(regime.median - _PLATEAU) < _NEAR_PLATEAU:
        text += " (a plateau)"
    return text


def _describe_cycles(analysis: AnalysisValues) -> str:
    cycles = analysis.cycles
    clauses = [_describe_cycle(cycle, analysis) for cycle in cycles[:_MOST_CYCLES]]
    if len(cycles) > _MOST_CYCLES:
        clauses.append(f"and {len(cycles) - _MOST_CYCLES} weaker, which --json lists")
    if len(cycles) == 1:
        return f"A cycle was removed: {clauses[0]}. --keep-cycles leaves it in."
    return f"Cycles were removed: {'; '.join(clauses)}. --keep-cycles leaves them in."


def _describe_cycle(cycle: Cycle, analysis: AnalysisValues) -> str:
    scales = analysis.workings.prepared.scales
    text = scales.text(cycle.period)
    if scales.rate and scales.rate / cycle.period > _SLOWEST_IN_HZ:
        text += f" ({scales.rate / cycle.period:.3g} Hz)"
    if cycle.harmonics:
        text += f", with {_count_of(cycle.harmonics, 'harmonic')},"
    return f"{text} in {_name_channels(cycle.channels, analysis)}"


def _name_channels(names: list[str], analysis: AnalysisValues) -> str:
    if len(names) == analysis.rank > 1:
        return "every channel"
    text = listed(names, _MOST_NAMES)
    if not names[0].isdigit():
        return text
    return f"channel {text}" if len(names) == 1 else f"channels {text}"


def _count_of(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def _in_words(count: int) -> str:
    return _NUMBERS.get(count, str(count))


def _pvalue_text(pvalue: float) -> str:
    return f"p < {_LEAST_PVALUE:.4f}" if pvalue < _LEAST_PVALUE else f"p = {pvalue:.2g}"
