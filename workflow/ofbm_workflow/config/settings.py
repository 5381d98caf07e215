"""Every setting that decides a replicate's values, and the digests and seeds that come from them.

A field of `Settings` is a setting's only declaration. The schema, the checks and the manual's table come from it.
"""

import zlib
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ofbm_core import InputError, MultivariateFBM, estimators, random_mixing, wavelets
from ofbm_core._types import Floats

from ..digests import digest
from ..methods.calls import Call, Variant
from ..methods.seam import Shape
from . import process, truth, variants
from .declaration import Declaration, setting
from .forms import Correlations, Count, Exponents, Filled, MatrixFile, Mixing, Names, Number, Rows, Text, Use, Whole
from .point import Point
from .process import Matrix
from .truth import Truth

# These are always part of a digest. Any later field counts only away from its default, so stored results stay valid.
FIRST_FIELDS = frozenset(
    "seed n_samples hurst draw correlation mixing mixing_draw synthesis innovations noise octaves wavelet weights "  # noqa: SIM905
    "estimators resamples block_length methods".split()
)


def _noise(value: Any, at: Point) -> float:
    noise = at.parameter(value)
    if noise < 0:
        raise InputError(f"A standard deviation cannot be negative, and {noise:g} is.")
    if at.values["sensors"] and not noise:
        raise InputError(
            "With more sensors than sources, the channels need noise, or they would be singular. Set some."
        )
    if at.values["sensors"] and at.values["model"]:
        raise InputError("A `model` takes one channel for each source. Remove it, or the further sensors.")
    return noise


def _synthesis(value: str | None, at: Point) -> str:
    needs_path = at.values["noise"] or at.values["innovations"] != "gaussian" or at.values["model"]
    if needs_path and value == "direct":
        raise InputError("A model, added noise and non-Gaussian innovations need `synthesis: full`.")
    readers = [call.use for call in _calls(at.values["estimators"] + at.values["methods"]) if call.method.uses_path]
    if readers and value == "direct":
        raise InputError(f"'{readers[0]}' reads the whole path, so it needs `synthesis: full`.")
    if not at.has_octaves and value == "direct":
        raise InputError("Direct synthesis draws the data at the first octave. Set `octaves`, or `synthesis: full`.")
    return value or ("full" if needs_path or readers or not at.has_octaves else "direct")


def _calls(listed: tuple[Variant, ...]) -> list[Call]:
    return [call for variant in listed for call in (variant.call, variant.call.estimator) if call]


def _wavelet(name: str, at: Point) -> str:
    wavelets.lowpass_filter(name)
    return name


def _resamples(resamples: int, at: Point) -> int:
    estimators.check_resamples(resamples)
    for variant in at.values["methods"]:
        if resamples < (needed := variant.method.fewest_resamples(at.m)):
            raise InputError(f"'{variant.name}' needs at least {needed} resamples here, not {resamples}.")
    return resamples


def _octaves(values: list[Any] | None, at: Point) -> tuple[int, ...]:
    if not at.values["estimators"] and not at.values["methods"]:
        raise InputError(
            "There is nothing to compute. List `estimators` or `methods`, or give the default estimator its `octaves` "
            "and exponents."
        )
    if values is None:
        return ()
    octaves = wavelets.checked_octaves([at.whole(value) for value in values])
    s = Settings(**at.values, octaves=octaves)
    regressions = [call.use for call in _calls(s.variants) if call.method.bootstrap]
    block = s.block_length if s.resamples else 0
    needed = max((estimators.coefficients_needed(s.shape.channels, name, block) for name in regressions), default=1)
    wavelets.check_enough_coefficients(s.n_samples, s.shape.channels, s.wavelet, octaves, needed)
    for variant in s.methods:
        variant.method.check(s.shape)
    return octaves


@dataclass(frozen=True, kw_only=True)
class Settings:
    """One cell of a study, fully resolved. It holds no α and no number of replicates.

    The fields are resolved in this order, so each may consult those above it.
    """

    seed: int
    n_samples: int
    hurst: tuple[float, ...] = setting(
        Filled[Number] | Exponents | None,
        "The exponents of the M sources, in one of the [short forms](#short-forms). A [model of your "
        "own](plugins.md#any-model-any-parameter) may do without.",
        process.EXPONENTS,
        shown="required",
        unset=(),
        sweep=False,
        reseeds=True,
        resolve=process.exponents,
    )
    draw: int = field(default=0, metadata={"reseeds": True})  # if not 0, each replicate draws this many from `hurst`
    uniform: bool = field(default=False, metadata={"reseeds": True})  # it draws from the interval between the two
    probabilities: tuple[float, ...] = field(default=(), metadata={"reseeds": True})  # of those, if they differ
    correlation: float | Matrix = setting(
        Number | Rows | Correlations,
        "Between the sources: one number, a matrix as a list of rows, or a short form.",
        process.CORRELATION,
        default=0,
        reseeds=True,
        shapes_sources=True,
        resolve=process.correlation,
    )
    asymmetry: float | Matrix = setting(
        Number | Rows | MatrixFile,
        "The η by which [one source leads another](#asymmetry): one number, an antisymmetric matrix, or `{{file}}`.",
        process.ASYMMETRY,
        default=0,
        reseeds=True,
        shapes_sources=True,
        resolve=process.asymmetry,
    )
    sensors: int = setting(
        Number | None,
        "The number of channels, if there are [more sensors than sources](#more-sensors-than-sources).",
        "a whole number of at least M",
        shown="M",
        unset=0,
        shapes_sources=True,
        resolve=process.sensors,
    )
    mixing: str | Matrix | dict[str, Any] = setting(
        Text | Rows | Mixing,
        "The matrix W that mixes the sources into channels: `orthogonal` (Haar), `near_diagonal` (unit diagonal, the "
        "rest uniform on ±0.5), `gaussian`, a list of rows, or a short form. The three random kinds have unit columns.",
        process.MIXING,
        default="identity",
        reseeds=True,
        shapes_sources=True,
        resolve=process.mixing,
    )
    mixing_draw: int | str = setting(
        Annotated[Whole, Field(ge=0)] | Literal["each"],
        "Which random matrix. It depends only on this number, the kind, M and `seed`. With `each`, every replicate "
        "draws its own.",
        "a whole number of at least 0, or 'each'",
        default=0,
        reseeds=True,
        resolve=process.mixing_draw,
    )
    variances: tuple[float, ...] = setting(
        Filled[Number] | None,
        "The variance of each source's increments, in the order of `hurst`.",
        "a list with one variance for each source",
        shown="all 1",
        unset=(),
        shapes_sources=True,
        resolve=process.variances,
    )
    innovations: str = setting(
        Literal["gaussian", "heavy_tailed", "clustered"],
        "`heavy_tailed` (Student, 3 degrees of freedom) or `clustered` (slow log-normal volatility). "
        "Both keep the covariance, and imply `synthesis: full`.",
        "gaussian, heavy_tailed or clustered",
        default="gaussian",
        reseeds=True,
        shapes_sources=True,
    )
    model: Variant | None = setting(
        Text | Use | None,
        "A [data model](#data-models), built in or [your own](plugins.md). It implies `synthesis: full`.",
        "a model's name, or {use: name} with its parameters",
        resolve=variants.model,
    )
    noise: float = setting(
        Number,
        "The standard deviation of white noise added to each channel's path. It implies `synthesis: full`.",
        "a number of at least 0",
        default=0,
        resolve=_noise,
    )
    truth: Truth = setting(
        dict[str, Number | Filled[Number]] | None,
        "The true values of [any parameters](plugins.md#any-model-any-parameter) that your estimators return.",
        "names, each with a number, an expression or a list, such as {rho: 0.4}",
        sweep=False,
        unset=(),
        resolve=truth.resolve,
    )
    wavelet: str = setting(
        Text, "`dbP` or `symP`, with P vanishing moments.", "a wavelet's name, such as db3", "db3", resolve=_wavelet
    )
    block_length: int = setting(
        Count | None,
        "The number of coefficients in a block of the bootstrap.",
        "a whole number of at least 1",
        shown="2P",
        resolve=lambda value, at: estimators.checked_block_length(value, at.values["wavelet"]),
    )
    weights: str = setting(
        Literal["counts", "uniform"],
        "The regression weighs the octaves by their `counts` of coefficients, or `uniform`ly.",
        "'counts' or 'uniform'",
        default="counts",
    )
    estimators: tuple[Variant, ...] = setting(
        Annotated[Names[Text | Use], Field(min_length=1)] | None,
        "Any of {estimator}, your own, or [variants](#variants). The methods start from the first.",
        "a list of estimators, such as [eigen_bc]",
        shown="`[eigen_bc]`, given `octaves`",
        sweep=False,
        unset=(),
        resolve=variants.estimators,
    )
    methods: tuple[Variant, ...] = setting(
        Names[Text | Use],
        "The tests {test}; the clusterings {clustering}; your own, or variants. `example` stores a path and its "
        "resamples for figures, and `verdict` runs all of `ofbm analyze` on the path.",
        "a list of methods, such as [chi2, graph]",
        default=(),
        sweep=False,
        resolve=variants.methods,
    )
    synthesis: str = setting(
        Literal["direct", "full"] | None,
        "`direct` draws the data at the first octave used, which is faster. `full` draws whole paths, so that "
        "different octaves see the same realizations. The spectral methods and `verdict` imply it, and so does "
        "having no `octaves`.",
        "'direct' or 'full'",
        shown="`direct`",
        resolve=_synthesis,
    )
    resamples: int = setting(
        Whole,
        "The size of the bootstrap, or 0 for none. The spectral and the invariant methods do not use it.",
        "a whole number",
        default=500,
        resolve=_resamples,
    )
    octaves: Any = setting(  # two numbers, or () where no method needs them
        Annotated[list[Number], Field(min_length=2, max_length=2)] | None,
        "The first and last octave, for the methods that use wavelets. Octave j holds the scales near 2^j samples.",
        "the first and last octave, such as [4, 8] or [6, log2(N) - 5]",
        unset=(),
        resolve=_octaves,
    )

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Settings":
        listed = tuple(Variant.from_value(value, "estimator") for value in values.get("estimators", ()))
        first = listed[0].call if listed else None
        calls = {
            "estimators": listed,
            "methods": tuple(Variant.from_value(value, "method", first) for value in values.get("methods", ())),
            "model": Variant.from_value(values["model"], "model") if "model" in values else None,
        }
        parsed: dict[str, Any] = {key: _frozen(value) for key, value in values.items()} | calls
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        first = self.estimators[0].call if self.estimators else None
        listed = {
            "estimators": [v.as_value() for v in self.estimators],
            "methods": [v.as_value(first) for v in self.methods],
        }
        return self._values | listed | ({"model": self.model.as_value()} if self.model else {})

    @cached_property
    def digest(self) -> str:
        return digest(self.as_dict())

    @cached_property
    def point(self) -> dict[str, Any]:
        """What all methods share: the data, and how they are transformed and resampled. It holds no name."""
        model = self.model and Variant(self.model.call.use, self.model.call)
        return self._values | ({"model": model.as_value()} if model else {})

    @cached_property
    def point_digest(self) -> str:
        return digest(self.point)

    @property
    def variants(self) -> tuple[Variant, ...]:
        return self.estimators + self.methods

    @cached_property
    def true_hurst(self) -> tuple[float, ...]:
        """The exponents against which estimates are scored. A model of one's own may declare others, or none."""
        return self.declared_truth.get("hurst", self.hurst)

    @cached_property
    def declared_truth(self) -> dict[str, Any]:
        return dict(self.truth)

    @property
    def other_parameters(self) -> list[str]:
        """The names of the true values besides the exponents."""
        return [name for name in self.declared_truth if name != "hurst"]

    @property
    def n_components(self) -> int:
        return self.draw or len(self.true_hurst)

    @property
    def n_groups(self) -> int:
        """The number of distinct exponents. Where they are drawn, the most that a replicate can have."""
        distinct = len(set(self.true_hurst))
        return self.draw if self.uniform and distinct > 1 else min(distinct, self.n_components)

    @property
    def level(self) -> int:
        """The octave at which the data are drawn."""
        return self.octaves[0] - 1 if self.octaves and self.synthesis == "direct" else 0

    @cached_property
    def shape(self) -> Shape:
        counts = []
        if self.octaves:
            first, last = self.octaves
            counts = wavelets.coefficient_counts(self.n_samples, self.wavelet, last)[first - 1 :]
        return Shape(self.n_components, tuple(counts), self.resamples, self.block_length, self.n_samples, self.sensors)

    def exponents(self, replicate: int) -> Floats:
        """Return a replicate's true exponents."""
        if not self.draw:
            return np.array(self.true_hurst)
        rng = self.rng(replicate, "hurst")
        if self.uniform:
            return rng.uniform(self.hurst[0], self.hurst[1], self.draw)
        return rng.choice(self.hurst, self.draw, p=self.probabilities or None)

    def true_values(self, replicate: int) -> dict[str, Any]:
        """Return each parameter's true value in a replicate: a number, or an array."""
        values = {"hurst": self.exponents(replicate)} if self.n_components else {}
        for name in self.other_parameters:
            value = self.declared_truth[name]
            values[name] = np.array(value) if isinstance(value, tuple) else value
        return values

    @property
    def has_one_mixing(self) -> bool:
        return self.mixing_draw != "each"

    def mixing_matrix(self, replicate: int = 0) -> Floats:
        """W, with the sources' standard deviations in its columns."""
        kind = self.mixing
        m = self.n_components
        draw = self.mixing_draw if self.has_one_mixing else replicate
        rows = self.sensors or m
        if isinstance(kind, str):
            matrix = random_mixing(kind, rows, rng=int(digest([self.seed, kind, rows, draw]), 16))[:, :m]
        elif isinstance(kind, dict) and "condition" in kind:
            rng = np.random.default_rng(int(digest([self.seed, "condition", m, draw]), 16))
            left, right = (random_mixing("orthogonal", size, rng=rng)[:, :m] for size in (rows, m))
            matrix = left * np.geomspace(1, 1 / kind["condition"], m) @ right
        else:
            matrix = np.array(kind["matrix"] if isinstance(kind, dict) else kind)
        return matrix * np.sqrt(self.variances) if self.variances else matrix

    def correlation_matrix(self) -> Floats:
        return np.where(np.eye(self.n_components, dtype=bool), 1.0, np.array(self.correlation))

    def fbm(self, replicate: int) -> MultivariateFBM:
        """With more sensors than sources, it gives the sources alone."""
        mixing = None if self.sensors else self.mixing_matrix(replicate)
        hurst = self.exponents(replicate) if self.draw else self.hurst
        return MultivariateFBM(hurst, self.correlation, mixing, self.asymmetry)

    def rng(self, replicate: int, purpose: str) -> np.random.Generator:
        """A stream for one purpose in one replicate, so that no method's draws shift another's."""
        key = (replicate, zlib.crc32(purpose.encode()))
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=key))

    @cached_property
    def _values(self) -> dict[str, Any]:
        values = ((name, getattr(self, name), default) for name, default in _PLAIN_FIELDS.items())
        return {name: value for name, value, default in values if name in FIRST_FIELDS or value != default}

    @cached_property
    def _entropy(self) -> int:
        """Only what shapes the sources: cells that differ in anything else see the same realizations."""
        values = self._values | ({"mixing": "identity", "mixing_draw": 0} if isinstance(self.mixing, dict) else {})
        names = [each.name for each in fields(self) if each.metadata.get("reseeds") and each.name in values]
        sources = [values[name] if name in FIRST_FIELDS else [name, values[name]] for name in names]
        return int(digest([self.seed, self.n_samples, sources, self.level, self.wavelet if self.level else ""]), 16)


DECLARED: dict[str, Declaration] = {
    f.name: f.metadata["declaration"] for f in fields(Settings) if "declaration" in f.metadata
}
SWEEPABLE = sorted(name for name, declaration in DECLARED.items() if declaration.sweep)
_PLAIN_FIELDS = {f.name: f.default for f in fields(Settings) if f.name not in ("estimators", "methods", "model")}


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(_frozen(item) for item in value) if isinstance(value, list | tuple) else value
