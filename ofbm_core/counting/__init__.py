"""The project's own way of counting: one search for groups, over either of two likelihoods.

Start with `search.py`. `whittle/` holds the likelihood of the spectrum, and `invariant/` that of wavelet coefficients.
"""
