"""Analyse many recordings on one range of scales, in parallel."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError, check_count
from ofbm_core.limits import usable_cores
from ofbm_core.whittle.ranges import whole_of

from .analysis.common import Reach, common_octaves
from .analysis.options import Options
from .analysis.preparation import prepare
from .analysis.verdict import judge
from .analysis.wavelet_methods import WaveletRange
from .overview import Analyses, Entry
from .reading.objects import read
from .run import analysis_of, options_with
from .workers import Failure, Work, in_parallel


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
    given, named = options_with(options), _named(recordings)
    if given.window is not None:
        raise InputError("--window takes one recording at a time. Analyse each by itself.")
    workers = min(len(named), min(8, usable_cores()) if workers is None else check_count("workers", workers, 1))
    quiet = replace(given, progress=False, threads=1 if workers > 1 else given.threads)

    def each(title: str, work: Work, jobs: Mapping[str, Options]) -> dict[str, Any]:
        with given.bar(title, len(jobs)) as bar:
            return in_parallel(
                work, {name: (name, named[name], own) for name, own in jobs.items()}, workers, bar.update
            )

    jobs, reason, results = dict.fromkeys(named, quiet), "as requested", {}
    if given.octaves is None and given.band is None:
        results = each("Ranges", _reaches, jobs)
        reaches = {name: result for name, result in results.items() if not isinstance(result, Failure)}
        spans, reason = (
            common_octaves([own for own, _ in reaches.values()]) if reaches else ([], "none, since nothing was read")
        )
        for_wavelets = {name: own for name, (_, own) in reaches.items() if own}
        wavelet_spans = dict(
            zip(for_wavelets, common_octaves(list(for_wavelets.values()))[0] if for_wavelets else [], strict=True)
        )
        jobs = {
            name: replace(quiet, octaves=span, wavelet_octaves=wavelet_spans.get(name))
            for name, span in zip(reaches, spans, strict=True)
        }
    results |= each("Recordings", _entry, jobs)
    return Analyses([_listed(name, named[name], results[name]) for name in named], reason)


def _named(recordings: Any) -> dict[str, Any]:
    if isinstance(recordings, Mapping):
        named = {str(name): data for name, data in recordings.items()}
    else:
        paths = [recordings] if isinstance(recordings, str | os.PathLike) else list(recordings)
        if not all(isinstance(path, str | os.PathLike) for path in paths):
            raise InputError('Recordings that are not files need names. Pass a dict, such as {"rest": a, "task": b}.')
        named = {os.fspath(path): path for path in paths}
    if not named:
        raise InputError("There is no recording to analyse. Check the folder and the pattern of the names.")
    # Workers outlive a change of the working folder.
    return {name: os.path.abspath(x) if isinstance(x, str | os.PathLike) else x for name, x in named.items()}


def _listed(name: str, data: Any, result: Entry | Failure) -> Entry:
    if isinstance(result, Failure):
        return Entry(name, failure=result.reason.replace(data, name) if isinstance(data, str) else result.reason)
    return result


def _reaches(name: str, data: Any, options: Options) -> tuple[Reach, Reach | None]:
    """For the verdict, and for the wavelet methods if the recording is long enough for them."""
    with threadpool_limits(1):
        prepared = prepare(read(data, options.choice), options)
        rate, ranges = prepared.scales.rate, WaveletRange.of(prepared, options.wavelet)
        own = Reach(rate, whole_of(prepared.fourier.bands), judge(prepared, options)[0].octaves)
        return own, Reach(rate, ranges.whole, ranges.suggested) if ranges.whole else None


def _entry(name: str, data: Any, options: Options) -> Entry:
    return Entry.of(analysis_of(name, data, options))
