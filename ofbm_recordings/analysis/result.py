"""The outcome of analysing one recording, also as a table or as plain values."""

from dataclasses import asdict, dataclass, is_dataclass
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd

from ofbm_core._types import Floats
from ofbm_core.errors import InputError, ReliabilityWarning
from ofbm_core.intervals import Z95
from ofbm_core.wavelet.estimators import HurstFit

from .answer import Verdict
from .channels import ChannelExponent, ChannelResults, Regime
from .counting import Count
from .cycles import Cycle
from .options import Options
from .preparation import Prepared
from .verdict import Judgement
from .wavelet_methods import WaveletRange, WaveletResults
from .windows import Windows

_COLUMNS = [
    *("estimator", "component", "channel", "hurst", "standard_error", "group", "low", "high"),
    *("shortest_period", "longest_period", "n_exponents", "firm", "power_law"),
]
_WHOLE_NUMBERS = ["group", "shortest_period", "longest_period", "n_exponents"]
_OF_TESTS = ["statistic", "pvalue", "pvalues"]
_OF_CLUSTERS = ["n_clusters", "labels", "sizes", "exponents", "standard_errors", "loadings", "converged"]


@dataclass(frozen=True, eq=False)
class Workings:
    """The steps behind an analysis, which its summary, page and plots read. They are internal."""

    options: Options
    prepared: Prepared
    judgement: Judgement
    channels: ChannelResults
    wavelets: WaveletResults
    ranges: WaveletRange
    windows: Windows | None

    @property
    def count(self) -> Count | None:
        return self.judgement.count

    @property
    def data_warnings(self) -> list[str]:
        """The warnings that are not about the wavelet methods alone."""
        of_windows = self.windows.warnings if self.windows else []
        return [*self.prepared.warnings, *self.judgement.advice, *self.judgement.warnings, *of_windows]


@dataclass(frozen=True, eq=False, repr=False)
class AnalysisValues:
    """The numbers of an `Analysis`."""

    source: str
    n_samples: int
    channels: list[str]
    excluded: list[str]
    octaves: tuple[int, int]
    settings: dict[str, Any]
    fits: dict[str, HurstFit]
    tests: dict[str, Any]
    clusters: dict[str, Any]
    unmixing: Floats | None
    windows: pd.DataFrame | None
    notes: list[str]
    warnings: list[str]
    verdict: Verdict
    channel_exponents: list[ChannelExponent]
    trends: list[str]
    cycles: list[Cycle]
    regimes: list[Regime]
    noise: dict[str, float]
    advice: list[str]
    workings: Workings

    @property
    def rank(self) -> int:
        """The number of channels that were analysed, M."""
        return len(self.channels)

    @property
    def hurst(self) -> dict[str, Floats]:
        """The (M,) estimates of each wavelet method, by name."""
        groups = self.clusters.get("invariant")
        invariant = {"invariant": groups.hurst} if groups else {}
        return invariant | {name: fit.hurst for name, fit in self.fits.items()}

    @property
    def standard_error(self) -> dict[str, Floats | None]:
        """The (M,) standard errors of `hurst`, by name. Those that need a bootstrap are None without one."""
        groups = self.clusters.get("invariant")
        invariant = {"invariant": groups.standard_errors[groups.labels]} if groups else {}
        return invariant | {name: fit.standard_error for name, fit in self.fits.items()}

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
        return self.workings.prepared.cleaned.combine(self.unmixing.T)

    def table(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each estimator and component.

        The estimator `verdict` has a row for each source, and `whittle` one for each channel alone. Beside `hurst` and
        `standard_error`, those give `low`, `high`, `shortest_period` and `longest_period`, with a source's `group` or a
        channel's `power_law`. Every row repeats `n_exponents` and `firm`.
        """
        table = pd.DataFrame([*self._verdict_rows(), *self._channel_rows(), *self._wavelet_rows()], columns=_COLUMNS)
        table["component"] = table.groupby("estimator").cumcount() + 1
        table["channel"] = table["channel"].fillna("")
        table["n_exponents"] = self.verdict.n_exponents
        table["firm"] = self.verdict.firm
        return table.astype(dict.fromkeys(_WHOLE_NUMBERS, "Int64") | {"power_law": "boolean"})

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values, as `ofbm analyze --json` prints them."""
        tests = {}
        for name, test in self.tests.items():
            tests[name] = _attributes(test, _OF_TESTS) | {"reject": test.pvalue <= self.settings["alpha"]}
        windows = None
        if self.windows is not None:
            windows = self.windows.astype(object).where(self.windows.notna(), None).to_dict("records")
        values = _attributes(self, ["verdict", "n_samples", "channels", "excluded", "rank", "octaves"])
        values |= _attributes(self, ["hurst", "standard_error", "unmixing"])
        values["tests"] = tests
        values["clusters"] = {name: _attributes(result, _OF_CLUSTERS) for name, result in self.clusters.items()}
        values["windows"] = windows
        values |= _attributes(self, ["channel_exponents", "trends", "cycles", "regimes", "noise", "advice"])
        values |= _attributes(self, ["settings", "notes", "warnings"])
        return _plain(values)

    def _verdict_rows(self) -> list[dict[str, Any]]:
        if not self.verdict.octaves:
            return []
        periods = self.workings.prepared.scales.periods(self.verdict.octaves)
        rows = []
        for group, exponent in enumerate(self.verdict.exponents, 1):
            row = _interval_row("verdict", exponent, periods)
            row |= {"group": group, "standard_error": (exponent.high - exponent.hurst) / Z95}
            rows += exponent.sources * [row]
        return rows

    def _channel_rows(self) -> list[dict[str, Any]]:
        rows = []
        for own in self.channel_exponents:
            row = _interval_row("whittle", own, own.periods)
            rows.append(row | _attributes(own, ["channel", "standard_error", "power_law"]))
        return rows

    def _wavelet_rows(self) -> list[dict[str, Any]]:
        rows = []
        for name, estimates in self.hurst.items():
            errors = self.standard_error[name]
            for place, hurst in enumerate(estimates):
                row = {"estimator": name, "hurst": hurst}
                if errors is not None:
                    row["standard_error"] = errors[place]
                if name == "univariate":
                    row["channel"] = self.channels[place]
                rows.append(row)
        return rows


def _interval_row(estimator: str, exponent: Any, periods: tuple[int, int]) -> dict[str, Any]:
    shortest, longest = periods
    row = {"estimator": estimator, "shortest_period": shortest, "longest_period": longest}
    return row | _attributes(exponent, ["hurst", "low", "high"])


def _attributes(result: Any, names: list[str]) -> dict[str, Any]:
    """Return those of these attributes that a result has."""
    return {name: getattr(result, name) for name in names if hasattr(result, name)}


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
