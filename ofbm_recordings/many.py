"""Analyse many recordings on one range of scales, in parallel."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from joblib import cpu_count
from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError, check_count

from .analysis.common import Reach, find_common_range
from .analysis.options import Options
from .analysis.power_laws import FEWEST_FITTED
from .analysis.verdict import judge
from .analysis.wavelet_methods import find_wavelet_range
from .overview import Analyses, Entry
from .reading.objects import is_path
from .run import options_with, prepare, run_analysis
from .workers import Failure, Work, in_parallel

MOST_WORKERS = 8  # by default, since each holds a recording in memory


def analyze_many(
    recordings: Iterable[str | os.PathLike] | Mapping[str, Any], *, workers: int | None = None, **options: Any
) -> Analyses:
    """Analyse each recording on one common range of octaves, so that the results can be compared.

    Args:
        recordings: Paths, or a mapping from names to anything that `analyze` takes.
        workers: The number of processes; by default one for each core, up to eight. It changes no value.
        **options: Those of `analyze`, except `window` and `step`. They hold for every recording.

    Returns:
        The results. A recording that cannot be analysed is among them, with the reason.

    References:
        This method is the project's own, and is not peer-reviewed. docs/analyze.md describes it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> model = ofbm.MultivariateFBM([0.4, 0.8])
        >>> results = ofbm.analyze_many({"a": model.sample(4096, rng=0), "b": model.sample(9, rng=1)}, workers=1)
        >>> results.verdicts["a"].n_exponents, list(results.failures)
        (2, ['b'])
    """
    given = options_with(options)
    named = _name_recordings(recordings)
    if given.window is not None:
        raise InputError("--window takes one recording at a time. Analyse each by itself.")
    workers = min(MOST_WORKERS, cpu_count()) if workers is None else check_count("workers", workers, 1)
    workers = min(workers, len(named))
    quiet = replace(given, progress=False, threads=1 if workers > 1 else given.threads)

    def run_each(title: str, work: Work, jobs: Mapping[str, Options]) -> dict[str, Any]:
        arguments = {name: (name, named[name], own) for name, own in jobs.items()}
        with given.bar(title, len(jobs)) as bar:
            return in_parallel(work, arguments, workers, bar.update)

    shared = _SharedRanges(dict.fromkeys(named, quiet), "as requested", "as requested")
    results = {}
    if given.octaves is None and given.band is None:
        results = run_each("Ranges", _find_reaches, shared.options)
        shared = _share_ranges({name: own for name, own in results.items() if isinstance(own, _Reaches)}, quiet)
    results |= run_each("Recordings", _make_entry, shared.options)
    entries = [_as_entry(name, data, results[name]) for name, data in named.items()]
    return Analyses(entries, shared.count_reason, shared.channel_reason)


def _name_recordings(recordings: Any) -> dict[str, Any]:
    """Return the recordings by name. Paths are made absolute, since workers outlive a change of the working folder."""
    if isinstance(recordings, Mapping):
        named = {str(name): data for name, data in recordings.items()}
    else:
        paths = [recordings] if is_path(recordings) else list(recordings)
        if not all(map(is_path, paths)):
            raise InputError('Recordings that are not files need names. Pass a dict, such as {"rest": a, "task": b}.')
        named = {os.fspath(path): path for path in paths}
    if not named:
        raise InputError("There is no recording to analyse. Check the folder and the pattern of the names.")
    return {name: os.path.abspath(data) if is_path(data) else data for name, data in named.items()}


@dataclass(frozen=True)
class _Reaches:
    """The three ranges that one recording would choose by itself."""

    count: Reach
    channels: Reach
    wavelets: Reach | None  # if it is long enough for them


def _find_reaches(name: str, data: Any, options: Options) -> _Reaches:
    with threadpool_limits(1):
        prepared = prepare(data, options)
        rate = prepared.scales.rate
        whole = prepared.fourier.bands.span
        for_channels = prepared.power_laws.choose_range()
        for_wavelets = find_wavelet_range(prepared, options.wavelet)
        return _Reaches(
            count=Reach(rate, whole, judge(prepared, options).verdict.octaves),
            channels=Reach(rate, whole, for_channels if prepared.power_laws.suits_enough(for_channels) else None),
            wavelets=Reach(rate, for_wavelets.whole, for_wavelets.suggested) if for_wavelets.whole else None,
        )


@dataclass(frozen=True)
class _SharedRanges:
    options: dict[str, Options]  # of each recording
    count_reason: str
    channel_reason: str


def _share_ranges(reaches: dict[str, _Reaches], options: Options) -> _SharedRanges:
    count = find_common_range({name: own.count for name, own in reaches.items()})
    channels = find_common_range({name: own.channels for name, own in reaches.items()}, FEWEST_FITTED)
    wavelets = find_common_range({name: own.wavelets for name, own in reaches.items() if own.wavelets})
    by_name = {}
    for name in reaches:
        by_name[name] = replace(
            options,
            octaves=count.spans[name],
            channel_octaves=channels.spans[name],
            wavelet_octaves=wavelets.spans.get(name),
        )
    return _SharedRanges(by_name, count.reason, channels.reason)


def _make_entry(name: str, data: Any, options: Options) -> Entry:
    return Entry.of(run_analysis(name, data, options))


def _as_entry(name: str, data: Any, result: Entry | Failure) -> Entry:
    if isinstance(result, Entry):
        return result
    reason = result.reason.replace(data, name) if isinstance(data, str) else result.reason  # the path as it was given
    return Entry(name, failure=reason)
