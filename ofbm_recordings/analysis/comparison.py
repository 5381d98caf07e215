"""Say where the papers' methods differ from the verdict, and give the likely cause."""

import numpy as np

from .answer import Verdict
from .wavelet_methods import WaveletResults

_BURSTY = 1.5  # times the dispersion of Gaussian data
_BURSTS = "the variance comes in bursts, which biases the short windows of eigen_bc and escapes its bootstrap"
_NOTABLE = 0.03  # a difference of exponents
_ROUGH = 0.35  # below this exponent, sampling biases a straight line notably


def compare(verdict: Verdict, results: WaveletResults, alpha: float, dispersion: float) -> list[str]:
    """Return a sentence if the counts differ, and one if the exponents do."""
    is_bursty = dispersion > _BURSTY
    sentences = [_compare_counts(verdict, results, alpha, is_bursty), _compare_exponents(verdict, results, is_bursty)]
    return [sentence for sentence in sentences if sentence]


def _compare_counts(verdict: Verdict, results: WaveletResults, alpha: float, is_bursty: bool) -> str | None:
    ours = verdict.n_exponents
    clauses = []
    finds_fewer = False
    for name, clustering in results.clusters.items():
        if clustering.n_clusters != ours:
            clauses.append(f"{name} counts {clustering.n_clusters}")
            finds_fewer |= clustering.n_clusters < (ours or 0)
    if ours and "chi2" in results.tests:
        rejects = results.tests["chi2"].pvalue <= alpha
        if rejects != (ours > 1):
            clauses.append("chi2 finds a difference" if rejects else "chi2 finds no difference")
            finds_fewer |= not rejects
    if not clauses:
        return None

    if not verdict.suggested_octaves and not ours:
        why = "but they assume the power law that these data lack"
    elif ours and verdict.weakest_source:
        why = "but they take each sensor for a source"
    elif is_bursty:
        why = f"probably because {_BURSTS}"
    elif not verdict.firm:
        why = "and these data cannot settle who is right"
    elif finds_fewer:
        why = "probably because eigenvalues separate mixed sources only where each is far stronger than the next"
    else:
        why = "but mixing biases the eigenvalues that they rest on, and any test errs now and then"
    *others, last = clauses
    said = f"{', '.join(others)} and {last}" if others else last
    return f"Of the papers' methods, {said}, {why}."


def _compare_exponents(verdict: Verdict, results: WaveletResults, is_bursty: bool) -> str | None:
    groups = verdict.exponents
    if not groups or not results.fits:
        return None
    ours = np.average([group.hurst for group in groups], weights=[group.sources for group in groups])
    n_sources = sum(group.sources for group in groups)
    theirs = np.sort(results.fits["eigen_bc"].hurst)[-n_sources:]  # any others are those of the sensors' noise
    excess = theirs.mean() - ours
    margin = max(group.high - group.hurst for group in groups)
    if abs(excess) <= max(_NOTABLE, margin):
        return None
    if excess < 0 and ours < _ROUGH:
        why = "it fits a straight line, and sampling bends the diagram at the fine octaves"
    elif is_bursty:
        why = _BURSTS
    else:
        why = "it rests on fewer octaves, and allows for no noise"
    return f"On average eigen_bc is {abs(excess):.2f} {'higher' if excess > 0 else 'lower'}, as {why}."
