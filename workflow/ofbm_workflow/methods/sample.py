"""What a method receives of one realization."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ofbm_core import HurstFit
from ofbm_core._types import Floats
from ofbm_core.wavelet.coefficients import Coefficients


class Sample(Protocol):
    """One realization of M series of N samples, as a function of your own receives it.

    With `sensors`, the path and the coefficients have a column for each sensor, and `fit` still has M exponents.

    Examples:
        >>> from ofbm_workflow import Sample, register
        >>> @register.estimator
        ... def clipped(sample: Sample):
        ...     return sorted(sample.fit.hurst.clip(0, 1))
    """

    @property
    def fit(self) -> HurstFit:
        """The estimates and their bootstrap, which the methods share."""

    @property
    def coefficients(self) -> Coefficients:
        """`coefficients.details[i]` holds the wavelet coefficients of the i-th octave, shaped (n_j, M)."""

    @property
    def path(self) -> Floats:
        """The whole series, shaped (N, M). It needs the setting `synthesis` to be `full`."""

    @property
    def truth(self) -> dict[str, Any]:
        """The true values by name: those of the setting `truth`, and the sources' exponents as `hurst`."""

    @property
    def octaves(self) -> tuple[int, int]:
        """The first and last octave of the regression. It needs the setting `octaves`, as the coefficients do."""

    @property
    def wavelet(self) -> str:
        """The wavelet's name."""

    @property
    def rng(self) -> np.random.Generator:
        """Random numbers of this function's own, which are the same whenever the replicate is computed."""


class InnerSample(Sample, Protocol):
    """What built-in methods may use besides."""

    @property
    def settings(self) -> Any: ...

    @property
    def replicate(self) -> int: ...

    @property
    def series(self) -> Floats:
        """The path, or under direct synthesis its approximation just below the first octave."""

    @property
    def estimator(self) -> str:
        """The name of the estimator behind `fit`."""

    def stream(self, purpose: str) -> np.random.Generator: ...

    def shared(self, compute: Callable[[Coefficients], Any]) -> Any:
        """Return `compute(coefficients)`, which is done once for all methods."""
