"""The outcome of analysing one recording."""

from dataclasses import asdict, dataclass, is_dataclass
from functools import cached_property
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd

from ofbm_core._types import Floats
from ofbm_core.errors import InputError, ReliabilityWarning
from ofbm_core.estimators import HurstFit
from ofbm_core.whittle.api import clustering_of
from ofbm_core.whittle.stretches import STUDENT

from .channels import ChannelExponent, Regime
from .counting import Count
from .cycles import Cycle
from .options import Options
from .preparation import Prepared
from .sources import Sources, sources_of
from .verdict import Verdict
from .wavelet_methods import Invariant, WaveletResults

_COLUMNS = ("estimator", "component", "channel", "hurst", "standard_error", "group", "low", "high")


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
    windows: pd.DataFrame | None
    notes: list[str]
    verdict: Verdict
    channel_exponents: list[ChannelExponent]
    cycles: list[Cycle]
    regimes: list[Regime]
    noise: dict[str, float]
    advice: list[str]
    _method_warnings: list[str]  # those about the wavelet methods alone
    _options: Options
    _prepared: Prepared
    _count: Count | None  # if the model fits some range
    _wavelets: WaveletResults | None
    _channel_spectra: list[Floats]  # each channel's periods, and its spectrum there as fitted

    @property
    def rank(self) -> int:
        """The number of channels that were analysed, M."""
        return len(self.channels)

    @cached_property
    def clusters(self) -> dict[str, Any]:
        """The result of each clustering, by name."""
        found: dict[str, Any] = {"invariant": self._invariant.result} if self._invariant.result else {}
        found |= self._wavelets.clusters if self._wavelets else {}
        if self._count and self._count.equality and self.verdict.exponents:
            found["whittle"] = clustering_of(self._count.inference, self._count.pvalues)
        return found

    @cached_property
    def warnings(self) -> list[str]:
        """What to beware of."""
        return [*self._prepared.warnings, *self._method_warnings, *filter(None, [self._invariant.warning])]

    @property
    def _invariant(self) -> Invariant:
        return self._wavelets.invariant if self._wavelets else Invariant()

    @cached_property
    def _sources(self) -> Sources | None:
        """Where they could be fitted, trusted or not."""
        return sources_of(self._prepared, self._count, self._wavelets)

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

    @property
    def unmixing(self) -> Floats | None:
        """The matrix whose rows turn the channels into the sources, or None if no groups could be fitted."""
        return None if self._sources is None else self._sources.unmixing

    def sources(self) -> Floats:
        """Demix the recording.

        Only each group's subspace is identified: sources that share an exponent come out as mixtures of one another.

        Returns:
            The (samples, sources) array, by ascending exponent, with the oldest sample first. Rows that the
            analysis left out are NaN.
        """
        if self.unmixing is None:
            raise InputError(f"There are no sources to give. {' '.join(self.verdict.reasons)}")
        if not self.verdict.firm:
            message = "The verdict is not firm, so these sources may rest on wrong groups."
            warn(message, ReliabilityWarning, stacklevel=2)
        return self._prepared.cleaned.combined(self.unmixing.T)

    def table(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each estimator and component.

        The estimator `verdict` has a row for each source, and `whittle` one for each channel alone.
        """
        verdict = self.verdict
        sources = [(group, each) for group, each in enumerate(verdict.exponents, 1) for _ in range(each.sources)]
        rows: list[tuple[Any, ...]] = [
            ("verdict", k, "", e.hurst, (e.high - e.hurst) / STUDENT, group, e.low, e.high)
            for k, (group, e) in enumerate(sources, 1)
        ]
        for k, own in enumerate(self.channel_exponents, 1):
            rows.append(("whittle", k, own.channel, own.hurst, own.standard_error, None, own.low, own.high))
        for name, values in self.hurst.items():
            errors = self.standard_error[name]
            for k, value in enumerate(values):
                channel, error = (
                    self.channels[k] if name == "univariate" else "",
                    np.nan if errors is None else errors[k],
                )
                rows.append((name, k + 1, channel, value, error, None, np.nan, np.nan))
        table = pd.DataFrame(rows, columns=list(_COLUMNS))
        periods = [self._prepared.scales.periods(verdict.octaves)] * len(sources) if verdict.octaves else []
        periods += [own.periods for own in self.channel_exponents]
        table = table.join(pd.DataFrame(periods, columns=["shortest_period", "longest_period"]))
        table = table.assign(n_exponents=verdict.n_exponents, firm=verdict.firm)
        return table.astype(dict.fromkeys(("group", "shortest_period", "longest_period", "n_exponents"), "Int64"))

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values, as `ofbm analyze --json` prints them."""

        def fields(result: Any, names: tuple[str, ...]) -> dict[str, Any]:
            return {name: getattr(result, name) for name in names if hasattr(result, name)}

        grouping = ("n_clusters", "labels", "sizes", "exponents", "standard_errors", "loadings", "converged")
        alpha = self.settings["alpha"]
        return _plain(
            {
                "verdict": self.verdict,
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
                **fields(
                    self, ("channel_exponents", "cycles", "regimes", "noise", "advice", "settings", "notes", "warnings")
                ),
            }
        )


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
