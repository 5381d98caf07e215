"""The five papers' methods, which docs/methods.md describes.

Read `coefficients.py`, `estimators.py` and `bootstrap.py`, and then the tests in `equality.py` and `clustering.py`.
"""
