"""Where the papers' methods say something else than the verdict, and the likely cause."""

import numpy as np

from .verdict import Verdict
from .wavelet_methods import WaveletResults

_BURSTY = 1.5  # times the dispersion of Gaussian data
_BURSTS = "the variance comes in bursts, which biases the short windows of eigen_bc and escapes its bootstrap"
_NOTABLE = 0.03  # a difference of exponents
_ROUGH = 0.35  # below this exponent, sampling biases a straight line notably


def comparison(verdict: Verdict, results: WaveletResults, alpha: float, dispersion: float) -> list[str]:
    """A sentence for each disagreement."""
    count, tests, clusters, bursty = verdict.n_exponents, results.tests, results.clusters, dispersion > _BURSTY
    counts = {name: clusters[name].n_clusters for name in ("graph", "sort") if name in clusters}
    said = [f"{name} counts {found}" for name, found in counts.items() if found != count]
    if count and "chi2" in tests and (rejects := tests["chi2"].pvalue <= alpha) != (count > 1):
        said.append("chi2 finds a difference" if rejects else "chi2 finds no difference")
    if not verdict.suggested_octaves and not count:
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
    if not count or not results.fits:
        return sentences

    mean = float(np.average([e.hurst for e in verdict.exponents], weights=[e.sources for e in verdict.exponents]))
    margin = max(e.high - e.hurst for e in verdict.exponents)
    if abs(excess := results.fits["eigen_bc"].hurst.mean() - mean) > max(_NOTABLE, margin):
        if excess < 0 and mean < _ROUGH:
            why = "it fits a straight line, and sampling bends the diagram at the fine octaves"
        else:
            why = _BURSTS if bursty else "it rests on fewer octaves, and allows for no noise"
        sentences.append(f"On average eigen_bc is {abs(excess):.2f} {'higher' if excess > 0 else 'lower'}, as {why}.")
    return sentences
