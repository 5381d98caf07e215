"""Register the two answers of `ofbm analyze`, so that a study can show when they are right."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.counting.partitions import MAX_CLUSTERED
from ofbm_core.errors import NumericalError
from ofbm_core.scores import n_distinct

from .. import montecarlo as mc
from . import groups
from .kinds import Replicates, Shape
from .sample import InnerSample
from .seam import ITERATIVE_ROUNDING, Evidence, provide
from .whittle import count_bytes


def _is_sure(data: Replicates) -> Bools:
    """Return for each source whether it is stronger than any that the verdict says it could have missed."""
    if "source_sizes" not in data.evidence:
        return np.ones(data.truth.shape, bool)
    return data["source_sizes"] >= data["weakest_source"][:, None]


def _firm(data: Replicates, *, right: bool) -> mc.Moments:
    """Return the share of firm counts that are right, or wrong. One may lack the sources that it could have missed."""
    fewest = [len(set(truth[is_sure])) for truth, is_sure in zip(data.truth, _is_sure(data), strict=True)]
    is_right = (data["n_exponents"] >= fewest) & (data["n_exponents"] <= n_distinct(data.truth))
    return mc.proportion((is_right == right) & (data["firm"] > 0))


def _intervals(data: Replicates, *, width: bool = False, among: str = "n_exponents") -> mc.Moments | None:
    """Return the coverage or the width, by default over the replicates that have a count, firm or not, right or not."""
    is_counted = (data[among] > 0) & (data["n_exponents"] <= data.truth.shape[1])
    if not is_counted.any():
        return None
    low = data["low"][is_counted]
    high = data["high"][is_counted]
    truth = data.truth[is_counted]
    if width:
        return mc.mean(np.mean(high - low, axis=1))
    is_covered = (low <= truth) & (truth <= high)
    return mc.mean_share(is_covered.mean(axis=1))


def _firm_rate(data: Replicates) -> mc.Moments:
    return mc.proportion(data["firm"] > 0)


def _no_count_rate(data: Replicates) -> mc.Moments:
    return mc.proportion(data["n_exponents"] == 0)


def _overstated_rate(data: Replicates) -> mc.Moments:
    return mc.proportion(data["at_least"] > n_distinct(data.truth))


def _correct_sources_rate(data: Replicates) -> mc.Moments:
    return mc.proportion(groups.has_right_sources(data))


def _any_source_rate(data: Replicates) -> mc.Moments:
    return mc.proportion(data["n_sources"] > 0)


def _missed_source_rate(data: Replicates) -> mc.Moments:
    n_sure = _is_sure(data).sum(axis=1)
    return mc.proportion(data["n_sources"] < n_sure)


def _verdict_seconds(shape: Shape) -> float:
    return 0.1 + 4e-3 * shape.m**2 + 2e-10 * shape.m**6 + 3e-7 * shape.channels * shape.n_samples


def _verdict_bytes(shape: Shape) -> float:
    counted = replace(shape, m=min(shape.m, MAX_CLUSTERED))
    return 2 * count_bytes(counted) + 50 * shape.channels * shape.n_samples


def _source_sizes(sample: InnerSample) -> Floats:
    """Return each source's increments over the noise, as a root mean square over the sensors, by ascending exponent."""
    settings = sample.settings
    relative = settings.mixing_matrix(sample.replicate) / settings.noise_deviations()[:, None]
    order = np.argsort(sample.truth["hurst"], kind="stable")
    return np.sqrt(np.mean(relative**2, axis=0))[order]


@provide.statistic(
    uses_fit=False,
    uses_path=True,
    diagnostics={
        "firm_right_rate": partial(_firm, right=True),
        "firm_wrong_rate": partial(_firm, right=False),
        "firm_rate": _firm_rate,
        "no_count_rate": _no_count_rate,
        "overstated_rate": _overstated_rate,
        "correct_sources_rate": _correct_sources_rate,
        "any_source_rate": _any_source_rate,
        "missed_source_rate": _missed_source_rate,
        "coverage": _intervals,
        "coverage_when_firm": partial(_intervals, among="firm"),
        "interval_width": partial(_intervals, width=True),
    },
    seconds=_verdict_seconds,
    working_bytes=_verdict_bytes,
    rounding=ITERATIVE_ROUNDING,
)
def verdict(sample: InnerSample) -> Evidence:
    """Return the verdict. Without a count, `n_exponents` is 0 and there are no intervals."""
    from ofbm_recordings.run import verdict_of  # slow to import, and other jobs do without it

    found = verdict_of(sample.path, seed=int(sample.rng.integers(2**32)))
    evidence: dict[str, Any] = {
        "n_exponents": found.n_exponents or 0,
        "firm": int(found.firm),
        "at_least": found.at_least,
        "octaves": found.octaves or (0, 0),
        "n_sources": found.n_sources,
    }
    if sample.settings.sensors:
        evidence |= {"weakest_source": found.weakest_source or 0, "source_sizes": _source_sizes(sample)}
    m = sample.settings.n_components
    if 0 < len(found.exponents) <= m:
        sizes = [group.sources for group in found.exponents]
        for name in ("hurst", "low", "high"):
            values = np.array([getattr(group, name) for group in found.exponents])
            evidence[name] = groups.exponent_of_each(values, sizes, m)
    return evidence


@provide.estimator(
    uses_fit=False,
    uses_path=True,
    per_channel=True,
    seconds=lambda shape: 0.05 + 4e-3 * shape.m + 5e-7 * shape.m * shape.n_samples,
    working_bytes=lambda shape: 200 * shape.m * shape.n_samples,
    rounding=ITERATIVE_ROUNDING,
)
def channels(sample: InnerSample) -> tuple[Floats, Floats]:
    """Return each channel's own exponent with its error, also where it is marked as following no power law."""
    from ofbm_recordings.run import channel_exponents_of  # slow to import, and other jobs do without it

    found = channel_exponents_of(sample.path)
    if len(found) < sample.path.shape[1]:
        raise NumericalError("The analysis left out a channel, as idle or as a combination of the others.")
    return np.array([own.hurst for own in found]), np.array([own.standard_error for own in found])
