"""The model Y = W X: correlated fractional Brownian motions, linearly mixed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._types import Floats, Innovations, Seed
from ..errors import InputError, check_choice, check_count, checked_rng
from ..limits import MAX_COMPONENTS, MAX_SAMPLES, check_memory
from ..wavelet.coefficients import coefficient_counts, lowpass_filter
from .existence import ROUNDING, check_asymmetry_exists, check_correlation_exists, cross_spectrum

if TYPE_CHECKING:
    from .synthesis import Embedding

MIXING_KINDS = ("identity", "orthogonal", "near_diagonal", "gaussian")


@dataclass(frozen=True, init=False, eq=False)
class MultivariateFBM:
    """Multivariate fractional Brownian motion, Y = W X: M correlated sources X, mixed into M channels Y.

    Args:
        hurst: (M,) Hurst exponents of the sources, each strictly between 0 and 1.
        correlation: The correlation between the sources' increments: one number for all pairs, or an (M, M) matrix.
        mixing: The invertible (M, M) matrix W. By default each channel is one source.
        asymmetry: The η by which one source leads another, so that the process looks different backwards in time: one
            number for every entry above the diagonal, or an antisymmetric (M, M) matrix. With s = H_a + H_b and
            `w(h) = (ρ_ab − η_ab sign h) |h|^s`, the increments have the covariance
            `E ΔX_a(t) ΔX_b(t + k) = (w(k − 1) − 2 w(k) + w(k + 1)) / 2`. Where s = 1,
            `w(h) = ρ_ab |h| + η_ab h log|h|`.

    Raises:
        InputError: If no process has these exponents together with this correlation and asymmetry. The message gives
            the largest value that would work.

    References:
        The equality paper (Lucas et al., EUSIPCO 2021), Eq. 1. The asymmetry follows Amblard and Coeurjolly.

    Examples:
        >>> import ofbm_core as ofbm
        >>> model = ofbm.MultivariateFBM([0.4, 0.8], correlation=0.5, mixing=[[1, 1], [0, 1]])
        >>> model.correlation
        array([[1. , 0.5],
               [0.5, 1. ]])
    """

    hurst: Floats
    correlation: Floats
    mixing: Floats
    asymmetry: Floats

    def __init__(
        self,
        hurst: ArrayLike,
        correlation: ArrayLike = 0.0,
        mixing: ArrayLike | None = None,
        asymmetry: ArrayLike = 0.0,
    ):
        exponents = checked_hurst(hurst)
        correlations = checked_correlation(correlation, exponents)
        arrays = {
            "hurst": exponents,
            "correlation": correlations,
            "mixing": checked_mixing(mixing, len(exponents)),
            "asymmetry": checked_asymmetry(asymmetry, exponents, correlations),
        }
        for name, array in arrays.items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def sample(self, n_samples: int, *, increments: bool = False, rng: Seed = None) -> Floats:
        """Draw one realization, exactly. The sources' increments have unit variance.

        Args:
            n_samples: The length N.
            increments: Whether to return the steps Y(t) − Y(t − 1) and not the path.
            rng: A seed or a NumPy generator. Without one, each call draws anew.

        Returns:
            The (N, M) array of Y(1), …, Y(N), or of its increments.

        Examples:
            >>> import ofbm_core as ofbm
            >>> ofbm.MultivariateFBM([0.4, 0.8]).sample(1000, rng=0).shape
            (1000, 2)
        """
        n_samples = check_count("n_samples", n_samples, 1, MAX_SAMPLES)
        steps = draw_increments(self, n_samples, rng=rng)
        return steps if increments else np.cumsum(steps, axis=0, out=steps)


def draw_increments(
    model: MultivariateFBM,
    n_samples: int,
    wavelet: str = "db1",
    level: int = 0,
    *,
    innovations: Innovations | None = None,
    rng: Seed = None,
) -> Floats:
    """Return the increments of a path's wavelet approximation at octave `level`, drawn without the path itself."""
    n = coefficient_counts(n_samples, wavelet, level)[-1] if level else n_samples
    check_memory(40 * n * len(model.hurst), "This draw", "Use fewer samples or components.")
    sources = model.hurst.tobytes(), model.correlation.tobytes(), model.asymmetry.tobytes()
    key = (sources, n, wavelet if level else "", level)
    embedding = _last_embedding.get(key)
    if embedding is None:
        _last_embedding.clear()
        embedding = _make_embedding(model, n, lowpass_filter(wavelet), level)
        _last_embedding[key] = embedding
    return (model.mixing @ embedding.draw(checked_rng(rng), innovations)).T


def _make_embedding(model: MultivariateFBM, n: int, lowpass: Floats, level: int) -> "Embedding":
    # These are imported late, because checking a config needs no FFT.
    from .irreversible import IrreversibleEmbedding
    from .synthesis import Embedding

    if not model.asymmetry.any():
        return Embedding(model.hurst, model.correlation, n, lowpass, level)
    spectrum = cross_spectrum(model.hurst, model.correlation, model.asymmetry)
    return IrreversibleEmbedding(model.hurst, spectrum, n, lowpass, level)


# One entry: repeated draws factor once, models that differ only in W share it, and memory stays bounded.
_last_embedding: dict[tuple, "Embedding"] = {}


def random_mixing(kind: str, n_components: int, *, rng: Seed = None) -> Floats:
    """Draw a mixing matrix whose columns have unit length.

    Args:
        kind: `orthogonal` is uniform over rotations and reflections. `near_diagonal` starts from ones on the diagonal
            and entries uniform on ±0.5 elsewhere. `gaussian` starts from independent normal entries. `identity` does
            not mix.
        n_components: The number of sources, M.
        rng: A seed or a NumPy generator.

    Returns:
        The (M, M) matrix W.

    References:
        The papers draw a random W, and do not say how. These kinds are our choice.

    Examples:
        >>> import ofbm_core as ofbm
        >>> ofbm.random_mixing("near_diagonal", 2, rng=0).round(2)
        array([[ 0.91, -0.22],
               [-0.42,  0.97]])
    """
    check_choice("kind of mixing", kind, MIXING_KINDS)
    m = check_count("n_components", n_components, 1, MAX_COMPONENTS)
    generator = checked_rng(rng)
    if kind == "identity":
        return np.eye(m)
    if kind == "near_diagonal":
        matrix = generator.uniform(-0.5, 0.5, (m, m))
        np.fill_diagonal(matrix, 1.0)
    else:
        matrix = generator.standard_normal((m, m))
    if kind == "orthogonal":
        q, r = np.linalg.qr(matrix)
        return q * np.sign(np.diag(r))
    return matrix / np.linalg.norm(matrix, axis=0)


def checked_hurst(hurst: ArrayLike) -> Floats:
    values = np.atleast_1d(_finite_array("hurst", hurst))
    if values.ndim != 1:
        raise InputError(f"hurst must be a flat list of exponents, not an array of shape {values.shape}.")
    check_count("The number of exponents", len(values), 1, MAX_COMPONENTS)
    outside = values[(values <= 0) | (values >= 1)]
    if outside.size:
        raise InputError(f"Each Hurst exponent must lie strictly between 0 and 1, and {outside[0]:g} does not.")
    return values


def checked_correlation(correlation: ArrayLike, hurst: Floats) -> Floats:
    m = len(hurst)
    matrix = _finite_array("correlation", correlation)
    if np.abs(matrix).max(initial=0) > 1 + ROUNDING:
        raise InputError("Correlations must lie between -1 and 1. Put the sources' scales in the mixing matrix.")
    if matrix.ndim == 0:
        matrix = np.where(np.eye(m, dtype=bool), 1.0, matrix)
    _check_square("correlation", matrix, m)
    if max(np.abs(matrix - matrix.T).max(), np.abs(np.diag(matrix) - 1).max()) > ROUNDING:
        raise InputError("The correlation matrix must be symmetric, with ones on its diagonal.")
    check_correlation_exists(hurst, matrix)
    return matrix


def checked_asymmetry(asymmetry: ArrayLike, hurst: Floats, correlation: Floats) -> Floats:
    m = len(hurst)
    matrix = _finite_array("asymmetry", asymmetry)
    if matrix.ndim == 0:
        above = np.triu(np.full((m, m), matrix), 1)
        matrix = above - above.T
    _check_square("asymmetry", matrix, m)
    if np.abs(matrix + matrix.T).max() > ROUNDING:
        raise InputError(
            "The asymmetry matrix must be antisymmetric: zeros on its diagonal, and below it the negatives of the "
            "entries above. One number stands for all the entries above."
        )
    matrix = (matrix - matrix.T) / 2
    check_asymmetry_exists(hurst, correlation, matrix)
    return matrix


def checked_mixing(mixing: ArrayLike | None, m: int) -> Floats:
    if mixing is None:
        return np.eye(m)
    matrix = _finite_array("mixing", mixing)
    _check_square("mixing", matrix, m)
    norms = np.abs(matrix).max(axis=1, keepdims=True)  # a channel's unit has no bearing on the rank
    if not norms.all() or np.linalg.matrix_rank(matrix / norms) < m:
        raise InputError("The mixing matrix is singular. Give one whose rows are linearly independent.")
    return matrix


def _finite_array(name: str, value: ArrayLike) -> Floats:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, in rows of equal length.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must hold finite numbers.")
    return array


def _check_square(name: str, matrix: Floats, m: int) -> None:
    if matrix.shape != (m, m):
        raise InputError(f"With {m} exponents, {name} must be a {m} × {m} matrix, not of shape {matrix.shape}.")
