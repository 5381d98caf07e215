"""Check that data are a multivariate series that the mathematics can take."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._types import Floats
from .errors import InputError, NumericalError, check_count
from .limits import MAX_COMPONENTS, MAX_SAMPLES

SINGULAR = 1e-13
_LARGEST = 1e140  # spectra hold sums of squares, which must stay within 1e±308
_CLOCK_NAME = re.compile(r"time|date|zeit|datum|temps|^(t|seconds?|index|idx|samples?|frame|row|step)(\b|_)", re.I)
_NOT_A_CHANNEL = "holds times or row numbers, not a channel. Leave it out, or use `analyze`, which does."


def as_series(y: ArrayLike, *, holes: bool = False, is_segment: bool = False) -> Floats:
    """Return a float array shaped (samples, components). It is finite, except for NaN if `holes` are allowed.

    Only a segment, which is pooled with others, may have more components than samples.
    """
    _check_no_dates(y)
    try:
        if np.iscomplexobj(y):
            raise TypeError
        if isinstance(y, np.ma.MaskedArray):
            y = np.ma.filled(y.astype(float), np.nan)
        series = np.asarray(y, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The data must be an array of real numbers, shaped (samples, components).") from None
    series = series[:, None] if series.ndim == 1 else series
    if series.ndim != 2 or not series.size:
        raise InputError(f"The data must be shaped (samples, components), not {series.shape}.")
    if series.shape[1] > series.shape[0] and not is_segment:
        raise InputError(f"The data have shape {series.shape}, but rows must be samples. Transpose them.")
    check_count("The number of samples", series.shape[0], 1, MAX_SAMPLES)
    check_count("The number of components", series.shape[1], 1, MAX_COMPONENTS)
    bad = np.isinf(series) if holes else ~np.isfinite(series)
    if bad.any():
        row, column = np.argwhere(bad)[0]
        remedy = "Write NaN for a missing value." if holes else "`analyze(..., missing='skip')` leaves such rows out."
        raise InputError(f"The data have a missing or infinite value at row {row}, column {column}. {remedy}")
    check_magnitude(series)
    _check_no_clock(series, getattr(y, "columns", None))
    return series


def check_magnitude(series: Floats, name: str = "The data") -> None:
    """Refuse values whose squares overflow or vanish. Holes are passed over."""
    largest = max(np.fmax.reduce(series, axis=None), -np.fmin.reduce(series, axis=None))
    if largest > _LARGEST or 0 < largest < 1 / _LARGEST:
        raise InputError(
            f"{name} reach {largest:.1e}, and their squares cannot be held. "
            "Rescale them: a common factor changes no exponent."
        )


def inverse_root(rows: Floats, name: str = "wavelet spectrum") -> Floats:
    """Return a matrix A for which the columns of `rows @ A.T` are orthonormal."""
    norms = np.linalg.norm(rows, axis=0)
    if norms.all():
        _, values, axes = np.linalg.svd(np.linalg.qr(rows / norms, mode="r"))
        if values[-1] > SINGULAR * values[0]:
            return axes / values[:, None] / norms
    raise singular(name)


def singular(name: str = "wavelet spectrum") -> NumericalError:
    return NumericalError(
        f"The {name} is singular: a channel is constant, or a combination of others. "
        "Remove it, or use `analyze`, which deals with these cases."
    )


def _check_no_dates(y: Any) -> None:
    types = y.dtypes.items() if hasattr(y, "columns") and hasattr(y.dtypes, "items") else ()
    for name, dtype in (*types, (0, getattr(y, "dtype", None))):
        if getattr(dtype, "kind", "f") in "mM":
            raise InputError(f"The column {name!r} {_NOT_A_CHANNEL}")


def _check_no_clock(series: Floats, names: Any) -> None:
    """Refuse a time column. A wavelet cancels a ramp, so it would be analysed through its rounding errors."""
    start = np.diff(series[:64], axis=0)  # most channels turn within these rows, and need no further look
    for k in np.flatnonzero((start >= 0).all(axis=0) | (start <= 0).all(axis=0)):
        steps = np.diff(series[:, k])
        name = int(k) if names is None else list(names)[k]
        if len(steps) > 2 and steps.any() and ((steps >= 0).all() or (steps <= 0).all()):
            rounding = 8 * np.spacing(np.abs(series[:, k]).max())
            if np.ptp(steps) <= rounding or _CLOCK_NAME.search(str(name)):
                raise InputError(f"The column {name!r} {_NOT_A_CHANNEL}")
