"""Whittle's likelihood of one recording, and the fits that the search for groups asks of it."""

from dataclasses import replace

import numpy as np

from ofbm_core._types import Floats, Ints
from ofbm_core.errors import UNDETERMINED, InputError, NumericalError
from ofbm_core.series import inverse_root

from ..descent import minimise
from ..deviance import BandData, sum_over_bands
from ..free_exponents import PowerLaw, fit_free_exponents
from ..partitions import ROUGH_TOLERANCE, Sources, group_means
from .bands import Fourier
from .model import Model, SpectralFit, normalise
from .solvers import make_step_solver
from .spectra import HIGHEST

_MAX_STEPS = 300
_TOLERANCE = 1e-3  # on the squared length of the next step, in standard errors
VALUES_PER_CHANNEL = 3  # the fewest that a fit needs
_MARGIN = 0.01  # by which a start lies within the limits of the exponents
_SHRINKAGE = 0.8  # of the correlations and the noise of a start that no process has
_MOST_SHRINKAGES = 150  # after which nothing is left of them


class SpectralLikelihood:
    """The likelihood of these Fourier coefficients, with or without white noise on each channel.

    If the series are a `projection` of more channels, the noise of those channels enters them through it.
    """

    def __init__(self, fourier: Fourier, noise: bool, projection: Floats | None = None) -> None:
        m, bands = fourier.n_channels, fourier.bands
        needed = VALUES_PER_CHANNEL * m
        if bands.counts.sum() < needed:
            raise InputError(
                f"{m} channels need {needed} independent values in the chosen octaves, and have "
                f"{bands.counts.sum():.0f}. Use more samples, finer octaves or fewer channels."
            )
        # Whiten before squaring, so that a badly conditioned mixing costs half as many digits.
        self.whitening = inverse_root(fourier.sample(), "spectrum")
        self.fourier = fourier.projected(self.whitening)
        self.bands = bands
        self.table = bands.table
        entering = self.whitening @ _find_noise_axes(np.eye(m) if projection is None else projection)
        self.noise_scales = np.sum(entering**2, axis=0)  # turn a noise's variance into the units of its axis
        noise_axes = (entering / np.sqrt(self.noise_scales)).T if noise else np.empty((0, m))
        self.data = BandData(self.fourier.matrices, bands.counts, bands.noise, noise_axes)
        self.has_noise = noise

    def model_of(self, fit: SpectralFit) -> Model:
        return Model(self.data, self.table, fit)

    def fit_one_group(self) -> SpectralFit:
        """Fit one exponent to all sources. Without noise, all else follows from it in closed form."""
        from scipy import optimize  # slow to import, and most jobs never need it

        shares, m = self.data.shares, self.fourier.n_channels

        def common_spectrum(hurst: float) -> tuple[Floats, Floats]:
            shape, _ = self.table(np.array(hurst))
            return shape, sum_over_bands(shares / shape, self.data.matrices)

        def mean_deviance(hurst: float) -> float:
            shape, common = common_spectrum(hurst)
            return float(m * shares @ np.log(shape) + np.linalg.slogdet(common).logabsdet + m)

        best = optimize.minimize_scalar(mean_deviance, bounds=(self.table.lowest, HIGHEST), options={"xatol": 1e-6})
        _, common = common_spectrum(best.x)
        fit = SpectralFit(
            labels=np.zeros(m, int),
            exponents=np.array([best.x]),
            unmixing=np.linalg.inv(np.linalg.cholesky(common)),
            coherence=np.eye(m),
            noise=np.zeros(len(self.data.noise_axes)),
            deviance=self.data.counts.sum() * best.fun,
        )
        return self.maximise(fit) if self.has_noise else fit

    def fit_free_exponents(self, one_group: SpectralFit) -> tuple[Sources, float]:
        """Fit an exponent to each source. Return the sources and the deviance.

        Noise hides the sources unevenly, so that only the exact information leads to the maximum. That is known for
        grouped fits, so with the noise term each source is made a group, which takes more steps.
        """
        start = self.separate_sources(one_group)
        if self.has_noise:
            ranks = np.argsort(np.argsort(start.exponents))
            fit = self.maximise(self.start_from(start, ranks), tolerance=ROUGH_TOLERANCE)
            return self.sources_of(fit), fit.deviance
        law = PowerLaw(self.table.centred(self.data.shares), self.table.lowest, HIGHEST)
        sources, deviance = fit_free_exponents(self.data, law, start)
        return replace(sources, nuisance=one_group.noise), deviance

    def sources_of(self, fit: SpectralFit) -> Sources:
        """Return the fit's sources, each with its group's exponent."""
        exponents = fit.exponents[fit.labels]
        return Sources(exponents, fit.unmixing, fit.coherence * self._levels(exponents), fit.noise)

    def separate_sources(self, fit: SpectralFit) -> Sources:
        """Rotate each group to the axes of its remaining trend, and regress each source's log spectrum."""
        model = self.model_of(fit)
        shares = self.data.shares
        spectra = model.spectra
        _, slopes = self.table(fit.exponents)
        slopes -= shares @ slopes
        exponents = fit.exponents[fit.labels]
        rotation = np.zeros_like(fit.unmixing)
        for group, slope in zip(fit.layout.groups, slopes.T, strict=True):
            shape = model.shapes.spectra[:, group.start, group.start]
            trend = sum_over_bands(slope * shape, spectra.residuals[:, group, group])
            axes = np.linalg.eigh(trend).eigenvectors.T
            observed = np.vecdot(axes @ spectra.observed[:, group, group], axes)
            fitted = np.vecdot(axes @ spectra.total[:, group, group], axes)
            exponents[group] += shares * slope @ np.log(observed / fitted) / (shares @ slope**2)
            rotation[group, group] = axes
        exponents = exponents.clip(self.table.lowest + _MARGIN, HIGHEST - _MARGIN)
        middle = rotation @ self.sources_of(fit).middle @ rotation.T
        return Sources(exponents, rotation @ fit.unmixing, middle, fit.noise)

    def start_from(self, sources: Sources, labels: Ints) -> SpectralFit:
        """Return a fit that ties the sources in these groups, each at its mean exponent."""
        exponents = group_means(sources.exponents, labels).clip(self.table.lowest, HIGHEST)
        order = np.argsort(labels, kind="stable")
        labels = labels[order]
        coherence = sources.middle[np.ix_(order, order)] / self._levels(exponents[labels])
        start = SpectralFit(labels, exponents, sources.unmixing[order], coherence, sources.nuisance)
        # With the new exponents, the correlations may be too strong to exist, or a negative noise outweigh the signal.
        for _ in range(_MOST_SHRINKAGES):
            deviance = self.model_of(start).deviance
            if deviance < np.inf:
                return replace(start, deviance=deviance)
            shrunk = np.where(start.same_group, 1, _SHRINKAGE) * start.coherence
            start = replace(start, coherence=shrunk, noise=_SHRINKAGE * start.noise)
        raise NumericalError(UNDETERMINED)

    def maximise(self, start: SpectralFit, rival: float = np.inf, *, tolerance: float = _TOLERANCE) -> SpectralFit:
        """Maximise the likelihood, unless the deviance `rival` proves to be out of reach."""
        descent = minimise(
            self.model_of(start),
            make_step_solver,
            tolerance=tolerance,
            max_steps=_MAX_STEPS,
            rival=rival,
            patience=len(start.labels) // 4,  # so many shortened steps cost about as much as a new information
        )
        fit = normalise(descent.point.fit)
        return replace(fit, deviance=descent.point.deviance, converged=descent.converged, gave_up=descent.gave_up)

    def _levels(self, exponents: Floats) -> Floats:
        """Return the geometric mean of G_b over the bands, for each pair of these sources."""
        spectra, _ = self.table((exponents[:, None] + exponents) / 2)
        return np.exp(sum_over_bands(self.data.shares, np.log(spectra)))


def _find_noise_axes(projection: Floats) -> Floats:
    """Return, as columns, the directions in which independent noises enter the series.

    Those are the channels' own, unless they are so many that the series' noise can have any covariance.
    """
    m, n_channels = projection.shape
    first, second = np.triu_indices(m)
    if n_channels <= len(first):
        return projection
    return np.eye(m)[:, first] + np.eye(m)[:, second]
