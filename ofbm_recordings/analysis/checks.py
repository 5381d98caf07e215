"""What to beware of beside the verdict: doubtful estimates, and where the papers' methods say something else."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ofbm_core.estimators import SINGULAR_SHARE, HurstFit, singular_message
from ofbm_core.scaling.curves import Curves
from ofbm_core.scaling.ranges import FIRST_UNBIASED, Span, Survey

from .octaves import span_text
from .verdict import Exponent, Verdict, outside_the_model

_BURSTY = 2.5  # times the variance that Gaussian data have from one stretch to the next
_BURSTS = "the variance comes in bursts, which biases the short windows of eigen_bc and escapes its bootstrap"
_NOTABLE = 0.03  # a difference of exponents


def result_warnings(fit: HurstFit, verdict: Verdict, span: Span, survey: Survey, increments: bool) -> Iterator[str]:
    if fit.n_singular > SINGULAR_SHARE * (fit.n_singular + len(fit.resamples)):
        yield singular_message(fit)
    if span[0] < FIRST_UNBIASED:
        yield f"Sampling biases the papers' estimators below octave {FIRST_UNBIASED}, most of all for small exponents."
    if not survey.fits(span):
        yield next(reason for reason in verdict.reasons if "not straight" in reason)
    elif span == survey.widest != survey.whole:
        yield (
            f"The log-scale diagram is not straight over all of octaves {span_text(survey.whole)}, so the exponents "
            f"describe octaves {span_text(span)} alone."
        )
    # Without a verdict's exponents, an estimate must lie below any bias of sampling to show a wrong reading.
    rough = [Exponent(hurst, hurst, hurst + 0.2, 1) for hurst in fit.hurst]
    yield from outside_the_model(verdict.exponents or rough, increments)


def comparison(
    verdict: Verdict,
    fit: HurstFit,
    tests: Mapping[str, Any],
    clusters: Mapping[str, Any],
    survey: Survey,
    settings: Mapping[str, Any],
) -> list[str]:
    """A sentence for each way in which the papers' methods disagree with the verdict, with its likely cause."""
    assert fit.octaves is not None and fit.counts is not None
    span, count = (int(fit.octaves[0]), int(fit.octaves[-1])), verdict.n_exponents
    counts = {name: clusters[name].n_clusters for name in ("graph", "sort") if name in clusters}
    said = [f"{name} counts {found}" for name, found in counts.items() if found != count]
    if count and "chi2" in tests and (rejects := tests["chi2"].pvalue <= settings["alpha"]) != (count > 1):
        said.append("chi2 finds a difference" if rejects else "chi2 finds no difference")
    bursty = survey.misfit(span).burstiness > _BURSTY
    if not survey.fits(span):
        why = "but they assume the power law that these data lack"
    elif bursty:
        why = f"probably because {_BURSTS}"
    elif not verdict.firm:
        why = "and these data cannot settle who is right"
    elif (count or 0) > min(counts.values(), default=count or 0) or "chi2 finds no difference" in said:
        why = "probably because eigenvalues separate mixed sources only where each is far stronger than the next"
    else:
        why = "but mixing biases the eigenvalues that they rest on, and any test errs now and then"
    joined = f"{', '.join(said[:-1])} and {said[-1]}" if len(said) > 1 else "".join(said)
    sentences = [f"Of the papers' methods, {joined}, {why}."] if said else []
    if not count:
        return sentences

    mean = float(np.average([e.hurst for e in verdict.exponents], weights=[e.sources for e in verdict.exponents]))
    margin = max(min(e.hurst - e.low, e.high - e.hurst) for e in verdict.exponents)
    if abs(excess := fit.hurst.mean() - mean) > max(_NOTABLE, margin):
        shape = "increments" if settings["increments"] else "path"
        curves = Curves.of(shape, settings["wavelet"], fit.octaves, fit.counts)
        folded = np.interp(mean - settings["increments"], curves.exponents, curves.apparent - curves.exponents)
        sampling = "it fits a straight line, and sampling bends the diagram at the fine octaves"
        why = sampling if folded < excess / 2 < 0 else _BURSTS if bursty else "it averages over short windows"
        sentences.append(f"On average eigen_bc is {abs(excess):.2f} {'higher' if excess > 0 else 'lower'}, as {why}.")
    return sentences
