"""The outcome of analysing one recording."""

import warnings
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core._types import Floats, Ints
from ofbm_core.errors import InputError, ReliabilityWarning
from ofbm_core.estimators import HurstFit
from ofbm_core.invariant.groups import Groups
from ofbm_core.scaling.ranges import Survey
from ofbm_core.wavelets import Coefficients

from .cleaning import Cleaned
from .verdict import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The numbers of an `Analysis`, which its plots, summary and page read."""

    source: str
    n_samples: int
    channels: list[str]
    excluded: list[str]
    octaves: tuple[int, int]
    settings: dict[str, Any]
    fits: dict[str, HurstFit]
    tests: dict[str, Any]
    clusters: dict[str, Any]
    windows: pd.DataFrame | None
    notes: list[str]
    warnings: list[str]
    verdict: Verdict
    _spectra: Floats  # of the analysed channels, from octave 1 on
    _counts: Ints
    _survey: Survey
    _coefficients: Coefficients  # of every range that was looked at
    _groups: Groups | None  # where they could be fitted, trusted or not
    _cleaned: Cleaned
    _projection: Floats  # from the cleaned channels to those analysed

    @property
    def rank(self) -> int:
        """The number of channels that were analysed, M."""
        return len(self.channels)

    @property
    def hurst(self) -> dict[str, Floats]:
        """The (M,) estimates of each estimator, by name. Only those of `univariate` belong to channels."""
        invariant = {"invariant": self.clusters["invariant"].hurst} if "invariant" in self.clusters else {}
        return invariant | {name: fit.hurst for name, fit in self.fits.items()}

    @property
    def standard_error(self) -> dict[str, Floats | None]:
        """The (M,) standard errors of `hurst`, by name. Those that need a bootstrap are None without one."""
        groups = self.clusters.get("invariant")
        invariant = {"invariant": groups.standard_errors[groups.labels]} if groups else {}
        return invariant | {name: fit.standard_error for name, fit in self.fits.items()}

    @cached_property
    def unmixing(self) -> Floats | None:
        """The (M, M) matrix whose rows turn the channels into the sources, or None if no groups could be fitted."""
        if self._groups is None:
            return None
        matrix = self._groups.decorrelated().unmixing
        mixing, scales = np.linalg.inv(matrix), self._projection.sum(axis=0)
        # A source's sign and scale are free. It enters the channel that it drives most with the weight 1.
        driven = np.argmax(mixing**2 / np.diag(self._spectra[self.octaves[0] - 1])[:, None], axis=0)
        return (mixing[driven, np.arange(self.rank)] / scales[driven])[:, None] * matrix * scales

    def sources(self) -> Floats:
        """Demix the recording.

        Only each group's subspace is identified: sources that share an exponent come out as mixtures of one another.

        Returns:
            The (samples, M) sources, by ascending exponent, with the oldest sample first. Rows that the analysis left
            out are NaN.
        """
        if self.unmixing is None:
            raise InputError(f"There are no sources to give. {' '.join(self.verdict.reasons)}")
        if not self.verdict.firm:
            message = "The verdict is not firm, so these sources may rest on wrong groups."
            warnings.warn(message, ReliabilityWarning, stacklevel=2)
        return self._cleaned.combined((self._projection > 0) @ self.unmixing.T)

    def table(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each estimator and component."""
        frames = [
            pd.DataFrame(
                {
                    "estimator": name,
                    "component": np.arange(1, self.rank + 1),
                    "channel": self.channels if name == "univariate" else "",
                    "hurst": values,
                    "standard_error": np.nan if (errors := self.standard_error[name]) is None else errors,
                }
            )
            for name, values in self.hurst.items()
        ]
        return pd.concat(frames, ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values, as `ofbm analyze --json` prints them."""

        def fields(result: Any, names: tuple[str, ...]) -> dict[str, Any]:
            return {name: getattr(result, name) for name in names if hasattr(result, name)}

        grouping = ("n_clusters", "labels", "sizes", "exponents", "standard_errors", "loadings", "converged")
        alpha = self.settings["alpha"]
        return _plain(
            {
                "verdict": asdict(self.verdict),
                **fields(self, ("n_samples", "channels", "excluded", "rank", "octaves", "hurst", "standard_error")),
                "unmixing": self.unmixing if self.verdict.exponents else None,
                "tests": {
                    name: fields(test, ("statistic", "pvalue", "pvalues")) | {"reject": test.pvalue <= alpha}
                    for name, test in self.tests.items()
                },
                "clusters": {name: fields(result, grouping) for name, result in self.clusters.items()},
                "windows": None
                if self.windows is None
                else self.windows.astype(object).where(self.windows.notna(), None).to_dict("records"),
                **fields(self, ("settings", "notes", "warnings")),
            }
        )


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
