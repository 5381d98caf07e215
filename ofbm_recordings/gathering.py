"""Gather what the steps of an analysis found into the result that its user gets."""

from dataclasses import replace
from typing import Any

import numpy as np

from ofbm_core.counting.whittle.api import clustering_of
from ofbm_core.counting.whittle.checks import dispersion

from .analysis.answer import Verdict
from .analysis.comparison import compare
from .analysis.result import Workings
from .analysis.sources import find_noise_shares, find_unmixing
from .reading.recording import Recording
from .report import Analysis

_SETTINGS = ("wavelet", "increments", "log", "alpha", "seed", "components", "keep_cycles")


def gather(source: str, recording: Recording, workings: Workings) -> Analysis:
    prepared, judgement, wavelets = workings.prepared, workings.judgement, workings.wavelets
    tests = dict(wavelets.tests)
    if judgement.equality:
        tests["whittle"] = judgement.equality

    clusters = dict(wavelets.clusters)
    unmixing = None
    noise = {}
    count = judgement.count
    if count and judgement.verdict.exponents:
        unmixing = find_unmixing(prepared, count)
        noise = find_noise_shares(prepared, count)
        if len(prepared.names) > 1:
            reduction = None if prepared.components else prepared.search.reduction
            clusters["whittle"] = clustering_of(count.inference, count.pvalues, reduction)

    excluded = [name for name in recording.names if name not in prepared.names]
    windows = workings.windows.table if workings.windows else None
    cycles = prepared.lines.cycles if prepared.lines else []
    return Analysis(
        source=source,
        n_samples=prepared.cleaned.n_samples,
        channels=prepared.names,
        excluded=excluded,
        octaves=wavelets.span,
        settings=_list_settings(workings),
        fits=wavelets.fits,
        tests=tests,
        clusters=clusters,
        unmixing=unmixing,
        windows=windows,
        notes=list(recording.notes),
        warnings=[*workings.data_warnings, *wavelets.warnings],
        verdict=_beside_the_papers(workings),
        channel_exponents=workings.channels.exponents,
        trends=prepared.trends,
        cycles=cycles,
        regimes=workings.channels.regimes,
        noise=noise,
        advice=judgement.advice,
        workings=workings,
    )


def _beside_the_papers(workings: Workings) -> Verdict:
    """Return the verdict, with the range that suits the papers' methods and with where they differ from it."""
    verdict = replace(workings.judgement.verdict, suggested_octaves=workings.ranges.suggested)
    if not workings.wavelets.fits:
        return verdict
    count = workings.count
    bursts = float(np.median(count.dispersions if count else dispersion(workings.prepared.fourier)))
    return replace(verdict, comparison=compare(verdict, workings.wavelets, workings.options.alpha, bursts))


def _list_settings(workings: Workings) -> dict[str, Any]:
    options = workings.options
    settings: dict[str, Any] = {"octaves_reason": workings.wavelets.reason, "rate": workings.prepared.scales.rate}
    settings |= {name: getattr(options, name) for name in _SETTINGS}
    settings["resamples"] = options.n_resamples
    if workings.windows:
        settings["window_octaves"] = workings.windows.wavelet_span
    return settings
