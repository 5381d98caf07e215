"""Resolve one point of a scenario into checked settings."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ofbm_core import estimators, model, wavelets
from ofbm_core.errors import InputError, check_choice, check_count
from ofbm_core.invariant.blocks import check_counts
from ofbm_core.limits import MAX_COMPONENTS, MAX_SAMPLES

from .expressions import number, whole
from .methods import METHODS
from .schema import describe, located
from .settings import Matrix, Settings
from .stress import INNOVATIONS


def resolve_settings(options: dict[str, Any], n: int, swept: Mapping[str, float], path: list[str]) -> Settings:
    def key(name: str) -> AbstractContextManager[None]:
        return located(describe([*path, name]), *(f"at {k} = {v:g}" for k, v in swept.items()))

    with key("sample_sizes"):
        check_count("A sample size", n, 1, MAX_SAMPLES)
    with key("hurst"):
        hurst, draw = _exponents(options["hurst"], {**swept, "N": n})
    m = draw or len(hurst)
    variables = {**swept, "N": n, "M": m}
    with key("correlation"):
        correlation = _correlation(options["correlation"], hurst, draw, variables)
    with key("mixing"):
        mixing = _mixing(options["mixing"], m)
    with key("innovations"):
        check_choice("kind of innovations", options["innovations"], INNOVATIONS)
    with key("noise"):
        if (noise := number(options["noise"], variables)) < 0:
            raise InputError(f"A standard deviation cannot be negative, and {noise:g} is.")
    with key("synthesis"):
        needs_path = noise > 0 or options["innovations"] != "gaussian"
        synthesis = options.get("synthesis", "full" if needs_path else "direct")
        if needs_path and synthesis == "direct":
            raise InputError("Added noise and non-Gaussian innovations need `synthesis: full`.")
    with key("wavelet"):
        block = estimators.checked_block_length(options.get("block_length"), options["wavelet"])
    with key("estimators"):
        for name in options["estimators"]:
            check_choice("estimator", name, estimators.ESTIMATORS)
    with key("methods"):
        for name in options["methods"]:
            check_choice("method", name, METHODS)
            fewest, most = METHODS[name].min_components, METHODS[name].max_components
            if not fewest <= m <= most:
                raise InputError(f"'{name}' takes from {fewest} to {most} components, not {m}.")
    with key("resamples"):
        _check_resamples(options["resamples"], options["methods"], m)
    with key("octaves"):
        octaves = wavelets.checked_octaves([whole(value, variables) for value in options["octaves"]])
        used_block = block if options["resamples"] else 0
        needed = max(estimators.coefficients_needed(m, name, used_block) for name in options["estimators"])
        wavelets.check_enough_coefficients(n, m, options["wavelet"], octaves, needed)
        if any(name.startswith("invariant") for name in options["methods"]):
            check_counts(wavelets.coefficient_counts(n, options["wavelet"], octaves[1])[octaves[0] - 1 :], m)
    return Settings(
        seed=options["seed"],
        n_samples=n,
        hurst=hurst,
        draw=draw,
        correlation=correlation,
        mixing=mixing,
        mixing_draw=int(options["mixing_draw"]) if isinstance(mixing, str) and mixing != "identity" else 0,
        synthesis=synthesis,
        innovations=options["innovations"],
        noise=noise,
        octaves=octaves,
        wavelet=options["wavelet"],
        weights=options["weights"],
        estimators=tuple(options["estimators"]),
        resamples=options["resamples"],
        block_length=block,
        methods=tuple(sorted(set(options["methods"]))),
    )


def _exponents(form: Any, variables: Mapping[str, float]) -> tuple[tuple[float, ...], int]:
    def count(name: str, value: Any) -> int:
        return check_count(name, whole(value, variables), 1, MAX_COMPONENTS)

    draw = 0
    if isinstance(form, list):
        values = form
    elif "count" in form:
        ends = (number(form[end], variables) for end in ("from", "to"))
        values = np.linspace(next(ends), next(ends), count("count", form["count"])).tolist()
    elif "draw" in form:
        values, draw = form["values"], count("draw", form["draw"])
    elif len(form["values"]) != len(form["sizes"]):
        raise InputError(f"There are {len(form['values'])} values but {len(form['sizes'])} sizes. Give one size each.")
    else:
        pairs = zip(form["values"], form["sizes"], strict=True)
        values = [value for value, size in pairs for _ in range(count("A group's size", size))]
    return tuple(model.checked_hurst([number(value, variables) for value in values]).tolist()), draw


def _correlation(form: Any, hurst: tuple[float, ...], draw: int, variables: Mapping[str, float]) -> float | Matrix:
    value = form if isinstance(form, list) else number(form, variables)
    # For drawn exponents, try every split between the two extreme values.
    cases = [np.repeat([min(hurst), max(hurst)], [k, draw - k]) for k in range(draw)] if draw else [np.array(hurst)]
    for case in cases if np.any(value) else cases[:1]:
        matrix = model.checked_correlation(value, case)
    off_diagonal = set(matrix[~np.eye(len(matrix), dtype=bool)].tolist())
    return _matrix(matrix) if len(off_diagonal) > 1 else max(off_diagonal, default=0.0)


def _mixing(form: Any, m: int) -> str | Matrix:
    if isinstance(form, str):
        check_choice("kind of mixing", form, model.MIXING_KINDS)
        return form
    matrix = model.checked_mixing(form, m)
    return "identity" if np.array_equal(matrix, np.eye(m)) else _matrix(matrix)


def _check_resamples(resamples: int, methods: list[str], m: int) -> None:
    estimators.check_resamples(resamples)
    for name in methods:
        if resamples < (needed := METHODS[name].min_resamples(m)):
            raise InputError(f"'{name}' needs at least {needed} resamples here, not {resamples}.")


def _matrix(array: np.ndarray) -> Matrix:
    return tuple(map(tuple, array.tolist()))
