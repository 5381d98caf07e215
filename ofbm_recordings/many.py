"""Analyse many recordings on one range of scales, in parallel."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError, check_count

from .analysis.common import Reach, common_octaves
from .analysis.options import Options
from .analysis.preparation import prepare
from .overview import Analyses, Entry
from .reading.objects import read
from .run import analysis_of, analyze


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
        This method is the project's own, and is not peer-reviewed. docs/many.md describes it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> model = ofbm.MultivariateFBM([0.4, 0.8])
        >>> results = ofbm.analyze_many({"a": model.sample(4096, rng=0), "b": model.sample(9, rng=1)}, workers=1)
        >>> results.verdicts["a"].n_exponents, list(results.failures)
        (2, ['b'])
    """
    from joblib import Parallel, cpu_count, delayed  # one recording does without

    given = Options(**(analyze.__kwdefaults__ or {}) | options)
    named = _named(recordings)
    if given.window is not None:
        raise InputError("--window takes one recording at a time. Analyse each by itself.")
    workers = min(len(named), min(8, cpu_count()) if workers is None else check_count("workers", workers, 1))
    quiet = replace(given, progress=False, threads=1 if workers > 1 else given.threads)

    def each(title: str, work: Callable[..., Any], jobs: Mapping[str, Options]) -> dict[str, Any]:
        """A worker holds one recording at a time, and returns only a few numbers."""
        calls = (delayed(_attempt)(work, name, named[name], own) for name, own in jobs.items())
        results = {}
        with given.bar(title, len(jobs)) as bar:
            for name, result in zip(jobs, Parallel(workers, return_as="generator")(calls), strict=True):
                results[name] = result
                bar.update()
        return results

    jobs, reason, results = dict.fromkeys(named, quiet), "as requested", {}
    if given.octaves is None and given.band is None:
        results = each("Ranges", _reach, jobs)
        reaches = {name: result for name, result in results.items() if isinstance(result, Reach)}
        spans, reason = common_octaves(list(reaches.values())) if reaches else ([], "none, since nothing was read")
        jobs = {name: replace(quiet, octaves=span) for name, span in zip(reaches, spans, strict=True)}
    results |= each("Recordings", _entry, jobs)
    return Analyses([results[name] for name in named], reason)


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


def _attempt(work: Callable[..., Any], name: str, data: Any, options: Options) -> Any:
    try:
        return work(name, data, options)
    except (InputError, np.linalg.LinAlgError) as error:
        return Entry(name, failure=str(error).replace(data, name) if isinstance(data, str) else str(error))
    except MemoryError:
        return Entry(name, failure="The memory ran out. Use fewer workers, channels or samples.")


def _reach(name: str, data: Any, options: Options) -> Reach:
    with threadpool_limits(1):
        return Reach.of(prepare(read(data, options.choice), options))


def _entry(name: str, data: Any, options: Options) -> Entry:
    return Entry.of(analysis_of(name, data, options))
