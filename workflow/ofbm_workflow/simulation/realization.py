"""Compute one replicate's data and fits once, for all its methods to share."""

import copy
import resource
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from ofbm_core import HurstFit, InputError, MultivariateFBM, NumericalError
from ofbm_core._types import Floats, Innovations, Seed
from ofbm_core.errors import NonexistentProcessError
from ofbm_core.process.model import draw_increments
from ofbm_core.wavelet.coefficients import Coefficients, transform

from ..config.settings import Settings
from ..methods.calls import Call
from ..methods.kinds import Shape, is_bootstrapped
from ..methods.returns import Values, WrongReturnError, checked_path, stored_values
from ..plugins.calling import calling
from .innovations import INNOVATIONS
from .resampling import bootstrap_estimator

_COARSEST_ROUNDING = 1e-5  # which is far below the standard error of any exponent


class Realization:
    """One replicate, and the methods' results on it. Each is computed when it is first asked for and never twice.

    `fbm` spares building the scenario's model again, and `place` starts any message about a method.
    """

    def __init__(self, settings: Settings, replicate: int, fbm: MultivariateFBM | None = None, place: str = "") -> None:
        self.settings = settings
        self.replicate = replicate
        self.place = place
        self._fbm = fbm
        self.seconds: dict[Any, float] = {}  # of CPU time, by a call's digest, without the data and the other calls
        self._others_seconds = 0.0  # that have gone into those, since the present call began
        self._done: dict[Any, Any] = {}

    def values(self, call: Call) -> Values:
        """Return what is stored of a call. A numerical failure leaves its reason, and touches no other call."""
        try:
            _, values = self._outcome(call)
            return values
        except NumericalError as error:
            return {"failure": str(error)}

    def agrees(self, call: Call, stored: Values) -> bool:
        """Return whether the call gives these values, up to rounding."""
        return self.are_same(call, self.values(call), stored)

    def are_same(self, call: Call, fresh: Values, stored: Values) -> bool:
        """Return whether two sets of a call's values differ only by rounding."""
        if "failure" in fresh or fresh.keys() != stored.keys():
            return fresh.keys() == stored.keys()
        for name in stored:
            new = np.ravel(fresh[name]).astype(float)
            old = np.ravel(stored[name]).astype(float)
            if new.size != old.size:
                return False
            # The built-in methods' values are of order 1, or matter only on that scale. A user's may have any unit.
            scale = np.abs(old).max() if call.own else np.maximum(np.abs(old), 1)
            if (new != old).any() and not (np.abs(new - old) <= self._rounding(call) * scale).all():
                return False
        return True

    def _rounding(self, call: Call) -> float:
        """Return the relative error that another processor may cause. An ill-conditioned mixing magnifies it."""
        coarsest = self.coefficients.details[-1] if self.settings.octaves else self.series
        condition = np.linalg.cond(coarsest) ** 2
        return call.callee.rounding + min(100 * np.finfo(float).eps * condition, _COARSEST_ROUNDING)

    def fit(self, estimator: Call) -> HurstFit:
        result, values = self._outcome(estimator)
        if isinstance(result, HurstFit):
            return result
        if "hurst" not in values:
            raise InputError(f"`sample.fit` holds exponents, and the estimator '{estimator.use}' returns none.")
        return HurstFit(values["hurst"], np.empty((0, len(values["hurst"]))))

    @cached_property
    def truth(self) -> dict[str, Any]:
        return self.settings.true_values(self.replicate)

    @property
    def octaves(self) -> tuple[int, int]:
        if not self.settings.octaves:
            raise InputError(
                "This scenario has no `octaves`, and so no wavelet coefficients. Set them, such as [4, 8]."
            )
        return self.settings.octaves

    @property
    def series(self) -> Floats:
        """The path, or under direct synthesis its approximation just below the first octave."""
        return self.once("series", self._draw)

    @property
    def coefficients(self) -> Coefficients:
        return self.once("coefficients", self._transform)

    def stream(self, purpose: str) -> np.random.Generator:
        return self.settings.rng(self.replicate, purpose)

    def once(self, key: Any, compute: Callable[[], Any]) -> Any:
        """Remember a result, or the failure to get it."""
        if key not in self._done:
            began = _cpu_seconds()
            before = self._others_seconds
            try:
                self._done[key] = compute()
            except NumericalError as error:
                self._done[key] = NumericalError(str(error))  # without the frames, which hold large arrays
            spent = _cpu_seconds() - began
            self.seconds[key] = spent - (self._others_seconds - before)
            self._others_seconds = before + spent
        result = self._done[key]
        if isinstance(result, NumericalError):
            raise NumericalError(str(result))
        return result

    def shared(self, compute: Callable[[Coefficients], Any]) -> Any:
        """Compute something once for all methods. Its time counts in full for each, since each would need it alone."""
        result = self.once(compute, lambda: compute(self.coefficients))
        self._others_seconds -= self.seconds[compute]
        return result

    def _transform(self) -> Coefficients:
        return transform(self.series, self.octaves, self.settings.wavelet, level=self.settings.level)

    def _draw(self) -> Floats:
        settings = self.settings
        rng = self.stream("data")
        innovations = INNOVATIONS[settings.innovations]
        if settings.model:
            call = settings.model.call
            process = _Process(self._sources(), innovations) if settings.hurst else _NoProcess()
            with self._calling(call):
                path = call.callee.function(process, settings.n_samples, rng, **call.parameters)
                series = checked_path(path, settings.n_samples, settings.n_components)
        else:
            steps = draw_increments(
                self._sources(), settings.n_samples, settings.wavelet, settings.level, innovations=innovations, rng=rng
            )
            series = np.cumsum(steps, axis=0, out=steps)
        if settings.sensors:
            series = series @ settings.mixing_matrix(self.replicate).T
        if settings.noise:
            series += self._draw_noise(*series.shape)
        return series

    def _draw_noise(self, n_samples: int, n_channels: int) -> Floats:
        settings = self.settings
        draw = INNOVATIONS[settings.noise_innovations] or np.random.Generator.standard_normal
        noise = draw(self.stream("noise"), (n_samples, n_channels))
        if settings.noise_correlation:
            correlation = linalg.toeplitz(settings.noise_correlation ** np.arange(n_channels))
            noise = noise @ linalg.cholesky(correlation)
        return noise * settings.noise_deviations()

    def _sources(self) -> MultivariateFBM:
        try:
            return self._fbm or self.settings.fbm(self.replicate)
        except NonexistentProcessError as error:  # for the exponents that this replicate drew
            raise NumericalError(str(error)) from None

    def _outcome(self, call: Call) -> tuple[Any, Values]:
        """Return what a call's function returned, and what is stored of that."""
        return self.once(call.digest, lambda: self._compute(call))

    def _compute(self, call: Call) -> tuple[Any, Values]:
        method = call.method
        parameters = dict(call.parameters)
        level = [parameters.pop("alpha")] if method.called_per_alpha else []
        with self._calling(call):
            if call.own and is_bootstrapped(method):
                result = self._bootstrap(call)
            else:
                result = method.function(RealizationSample(self, call), *level, **parameters)
            return result, stored_values(method, result, self.truth)

    def _bootstrap(self, call: Call) -> HurstFit:
        def estimate(coefficients: Coefficients) -> Floats:
            result = call.method.function(_Resample(self, call, coefficients), **call.parameters)
            if isinstance(result, Mapping) and set(result) != {"hurst"}:
                raise WrongReturnError("only exponents, since it has `bootstrap=True`", result)
            return stored_values(call.method, result, self.truth)["hurst"]

        settings = self.settings
        rng = self.stream("bootstrap")
        return bootstrap_estimator(estimate, self.coefficients, settings.resamples, settings.block_length, rng)

    def _calling(self, call: Call) -> AbstractContextManager[None]:
        seconds = declared_seconds(call, self.settings) if call.own else 0
        return calling(call.callee, f"{self.place}In replicate {self.replicate}, ", seconds or 0)


def _cpu_seconds() -> float:
    """Return the CPU time of this process, and of the programs that it has run, such as R."""
    programs = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + programs.ru_utime + programs.ru_stime


def declared_seconds(call: Call, settings: Settings) -> float | None:
    """Return the time that a function says it takes in one replicate."""
    seconds = call.callee.seconds
    if seconds is None:
        return None
    calls = 1 + settings.resamples if call.own and is_bootstrapped(call.callee) else 1
    return calls * (seconds(shape_for(call, settings)) if callable(seconds) else seconds)


def shape_for(call: Call, settings: Settings) -> Shape:
    return replace(settings.shape, parameters=call.parameters)


class RealizationSample:
    """A realization as one call sees it. A user's function gets copies, so that it disturbs no other."""

    def __init__(self, realization: Realization, call: Call) -> None:
        self._realization = realization
        self._call = call
        self._own: Callable[[Any], Any] = copy.deepcopy if call.own else lambda value: value
        self.settings = realization.settings
        self.replicate = realization.replicate
        self.stream = realization.stream
        self.shared = realization.shared
        self.wavelet = self.settings.wavelet
        self.estimator = call.estimator and call.estimator.use

    @property
    def octaves(self) -> tuple[int, int]:
        return self._realization.octaves

    @cached_property
    def truth(self) -> dict[str, Any]:
        return self._own(self._realization.truth)

    @cached_property
    def fit(self) -> HurstFit:
        if not self._call.estimator:
            raise InputError("`sample.fit` needs an estimator. The default one needs `octaves`, and true exponents.")
        return self._own(self._realization.fit(self._call.estimator))

    @cached_property
    def coefficients(self) -> Coefficients:
        return self._own(self._realization.coefficients)

    @cached_property
    def series(self) -> Floats:
        return self._own(self._realization.series)

    @property
    def path(self) -> Floats:
        if self.settings.synthesis != "full":
            raise InputError("`sample.path` is the whole path, and this study draws none. Set `synthesis: full`.")
        return self.series

    @cached_property
    def rng(self) -> np.random.Generator:
        return self.stream(f"{self._call.role} {self._call.use}")


class _Resample:
    """All that an estimator with `bootstrap=True` may read."""

    def __init__(self, realization: Realization, call: Call, coefficients: Coefficients) -> None:
        self._realization = realization
        self._call = call
        self.coefficients = copy.deepcopy(coefficients)
        self.octaves = realization.octaves
        self.wavelet = realization.settings.wavelet

    @cached_property
    def truth(self) -> dict[str, Any]:
        return copy.deepcopy(self._realization.truth)

    @cached_property
    def rng(self) -> np.random.Generator:
        return self._realization.stream(f"{self._call.role} {self._call.use}")

    @property
    def path(self) -> Floats:
        raise InputError("A resample has only `sample.coefficients`. Read nothing else, or remove `bootstrap=True`.")

    fit = path


class _NoProcess:
    """A data model receives this as `fbm` in a scenario without `hurst`."""

    def __getattr__(self, name: str) -> Any:
        raise InputError(f"`fbm.{name}` needs the sources' exponents. Set `hurst` in the scenario.")


class _Process(MultivariateFBM):
    """A data model receives the scenario's process as this, whose samples have the scenario's innovations."""

    _innovations: Innovations | None

    def __init__(self, fbm: MultivariateFBM, innovations: Innovations | None) -> None:
        vars(self).update(vars(fbm), _innovations=innovations)

    def sample(self, n_samples: int, *, increments: bool = False, rng: Seed = None) -> Floats:
        if rng is None:
            raise InputError("A model must draw with its own `rng`, or no run could be repeated. Pass rng=rng.")
        steps = draw_increments(self, n_samples, innovations=self._innovations, rng=rng)
        return steps if increments else np.cumsum(steps, axis=0, out=steps)
