"""Register the methods of the spectral likelihood. They read the whole path, and not the study's octaves."""

from collections.abc import Sequence

from ofbm_core import NumericalError, TestResult
from ofbm_core._types import Floats
from ofbm_core.counting.partitions import MAX_CLUSTERED
from ofbm_core.counting.sign_flips import N_SIGNS, draw_signs
from ofbm_core.counting.whittle.api import failure, hurst_of, likelihood_of, one_group, segments_of
from ofbm_core.counting.whittle.gaps import correct_gaps
from ofbm_core.counting.whittle.inference import Inference, count_groups
from ofbm_core.counting.whittle.model import SpectralFit
from ofbm_core.counting.whittle.stretches import N_STRETCHES
from ofbm_core.limits import MAX_COMPONENTS

from .. import montecarlo as mc
from . import groups
from .kinds import Shape
from .sample import InnerSample
from .seam import ITERATIVE_ROUNDING, Evidence, provide

Octaves = Sequence[int] | None
_DIAGNOSTICS = groups.CLUSTERING["diagnostics"] | {
    "correct_sources_rate": lambda data: mc.proportion(groups.has_right_sources(data))
}


def _pass_seconds(shape: Shape) -> float:
    """Return the time to transform the path, and to sum its scores."""
    return 2e-3 + shape.n_samples * shape.channels * (7e-8 + 1e-9 * shape.m + 1e-10 * shape.channels)


def _pass_bytes(shape: Shape) -> float:
    """Return the memory for the copies of the path, and for the stretches' lagged products."""
    return 80 * shape.n_samples * shape.channels + 25e3 * shape.m**2


def _test_seconds(shape: Shape) -> float:
    """Return a test's seconds. The noise term has no closed form, so it factors an information of M⁴ entries."""
    return _pass_seconds(shape) + (0.01 + 1e-10 * shape.m**6 if shape.parameters.get("noise") else 0)


def _test_bytes(shape: Shape) -> float:
    return _pass_bytes(shape) + (20 * shape.m**4 if shape.parameters.get("noise") else 0)


def count_seconds(shape: Shape) -> float:
    """Return the time to count three groups. Only the tests cost M⁶, but with the noise term every fit does."""
    if shape.parameters.get("noise") or shape.sensors:
        return 0.05 + 2e-3 * shape.m**2 + 1e-9 * shape.m**6 + 4 * _pass_seconds(shape)
    return 0.03 + 5e-4 * shape.m**2 + 3e-11 * shape.m**6 + 4 * _pass_seconds(shape)


def count_bytes(shape: Shape) -> float:
    """Return the memory of a count. The information has up to (1.5 M²)² entries, and a fit with noise holds several."""
    return _pass_bytes(shape) + (120 if shape.parameters.get("noise") else 25) * shape.m**4


def _has_noise(sample: InnerSample, noise: bool) -> bool:
    """Return whether to fit the noise term. More sensors than sources always have noise."""
    return noise or bool(sample.settings.sensors)


def _check_converged(fit: SpectralFit) -> None:
    reason = failure(fit.exponents, fit.converged, increments=False)
    if reason:
        raise NumericalError(reason)


@provide.estimator(
    uses_fit=False,
    uses_path=True,
    per_channel=True,
    seconds=_pass_seconds,
    working_bytes=lambda shape: 80 * shape.n_samples * shape.m,
    rounding=ITERATIVE_ROUNDING,
)
def whittle(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, short_memory: bool = False
) -> tuple[Floats, Floats]:
    fit = hurst_of(segments_of(sample.path, increments=False), octaves, noise, short_memory)
    if not fit.converged.all():
        raise NumericalError(failure(fit.hurst, converged=False, increments=False))
    return fit.hurst, fit.standard_error


@provide.test(
    uses_fit=False,
    uses_path=True,
    least_pvalue=groups.least_pvalue,
    components=(2, MAX_COMPONENTS),
    seconds=_test_seconds,
    working_bytes=_test_bytes,
    rounding=ITERATIVE_ROUNDING,
)
def whittle_test(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, signs: int = N_SIGNS
) -> TestResult:
    inference = one_group(segments_of(sample.path, increments=False), octaves, _has_noise(sample, noise))
    _check_converged(inference.fit)
    return inference.test(draw_signs(signs, N_STRETCHES, sample.stream("signs")))


@provide.clustering(
    **(groups.CLUSTERING | {"components": (1, MAX_CLUSTERED), "diagnostics": _DIAGNOSTICS}),
    uses_path=True,
    seconds=count_seconds,
    working_bytes=count_bytes,
    rounding=ITERATIVE_ROUNDING,
)
def whittle_clustering(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, signs: int = N_SIGNS
) -> Evidence:
    m = sample.settings.n_components
    likelihood, _ = likelihood_of(segments_of(sample.path, increments=False), octaves, _has_noise(sample, noise))
    count = count_groups(likelihood, groups.LARGEST_ALPHA, draw_signs(signs, N_STRETCHES, sample.stream("signs")))
    fits = [each.fit for each in count.groupings]
    chosen = fits[groups.usual_choice(count.pvalues)]
    _check_converged(chosen)
    inference = count.last if chosen is count.last.fit else Inference(likelihood, chosen)
    errors = groups.exponent_of_each(inference.standard_errors, chosen.sizes, m)

    hurst = []
    for fit in fits[:m]:
        exponents = fit.exponents + correct_gaps(likelihood.model_of(fit)).shifts
        hurst.append(groups.exponent_of_each(exponents, fit.sizes, m))
    pvalues = count.pvalues if len(fits) <= m else [*count.pvalues[: m - 1], 1.0]  # M sources have at most M groups
    return {**groups.evidence(pvalues, hurst, errors), "n_sources": len(chosen.labels)}
