"""Time the product beside the NumPy baseline, on one core: `python -m benchmarks.speed`."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import ofbm_core as ofbm
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.config.settings import Settings
from ofbm_workflow.papers import PAPERS
from ofbm_workflow.paths import ROOT
from ofbm_workflow.simulation.realization import Realization

from . import baseline

Shape = tuple[int, int, tuple[int, int]]  # M, N and the octaves decide the cost
SHOWN: list[Shape] = [
    (2, 2**16, (5, 11)),
    (6, 2**16, (8, 11)),
    (6, 2**16, (6, 8)),
    (4, 2**18, (6, 13)),
    (10, 2**18, (6, 13)),
    (20, 2**18, (8, 10)),
    (64, 2**15, (4, 6)),
]


def milliseconds(work: Callable[[], object]) -> float:
    """Return the median of at least five runs and 0.3 s, after one to warm up."""
    work()
    times: list[float] = []
    while len(times) < 5 or sum(times) < 0.3:
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return 1e3 * float(np.median(times))


def published_mix() -> tuple[dict[Shape, Settings], Counter[Shape]]:
    """Return one setting of each shape in the five studies, with unequal exponents, and its number of realizations."""
    config = read_config([ROOT / "config.yaml"], [f"only={','.join(PAPERS)}"], replace=True)
    examples: dict[Shape, Settings] = {}
    counts: Counter[Shape] = Counter()
    for study in load_project(config).studies.values():
        for cell in study.cells:
            settings = cell.settings
            shape = settings.n_components, settings.n_samples, settings.octaves
            counts[shape] += cell.replicates
            if len(set(settings.hurst)) > 1 and settings.synthesis == "direct":
                examples.setdefault(shape, replace(settings, methods=()))
    return examples, counts


class Times(NamedTuple):
    """The milliseconds of the baseline and of the product, for the draw alone and the whole realization."""

    their_draw: float
    theirs: float
    our_draw: float
    ours: float


def compare(settings: Settings) -> Times:
    model = settings.fbm(0)
    rng = np.random.default_rng(0)
    sampler = baseline.Sampler(model, settings.n_samples)
    estimator = settings.estimators[0]

    def plain() -> None:
        y = sampler.draw(rng)
        baseline.resamples(y, settings.octaves, settings.wavelet, estimator.name, settings.resamples, rng)

    their_draw = milliseconds(partial(sampler.draw, rng))
    theirs = milliseconds(plain)
    our_draw = milliseconds(lambda: Realization(settings, 0, model).series)
    ours = milliseconds(lambda: Realization(settings, 0, model).fit(estimator.call))
    return Times(their_draw, theirs, our_draw, ours)


def one_recording() -> None:
    y = ofbm.MultivariateFBM(np.repeat([0.5, 0.7], 5), 0.5).sample(2**18, rng=0)

    def plain() -> np.ndarray:
        return baseline.resamples(y, (6, 13), "db3", "eigen_bc", 500, np.random.default_rng(0))

    ours = partial(ofbm.estimate_hurst, y, (6, 13), rng=0)
    fit = ours()
    if not fit.n_singular:
        print(
            "\nLargest difference between the two bootstraps, on the same draws: "
            f"{np.abs(fit.resamples - plain()).max():.1e}"
        )
    reference = milliseconds(plain)
    print(f"\nOne recording, M=10, N=2^18, octaves 6-13: NumPy {reference:.0f} ms")
    for threads in (1, 2):
        elapsed = milliseconds(partial(ours, threads=threads))
        print(f"  estimate_hurst, {threads} thread(s): {elapsed:.1f} ms, {reference / elapsed:.1f} times faster")


def main() -> None:
    libraries = [info for info in threadpool_info() if info["user_api"] == "blas"]
    print("BLAS:", {f"{info['internal_api']} {info.get('architecture')}" for info in libraries})
    examples, counts = published_mix()
    times = {shape: compare(settings) for shape, settings in examples.items()}
    print("\n| Setting | NumPy, ms (of which draw) | Product, ms (of which draw) | Ratio |\n|---|---|---|---|")
    for m, n, (first, last) in SHOWN:
        their_draw, theirs, our_draw, ours = times[m, n, (first, last)]
        name = f"M={m}, N=2^{n.bit_length() - 1}, octaves {first}–{last}"
        print(f"| {name} | {theirs:.0f} ({their_draw:.0f}) | {ours:.1f} ({our_draw:.1f}) | {theirs / ours:.1f} |")
    weights = np.array([counts[shape] for shape in times])
    _, theirs, our_draw, ours = weights @ list(times.values()) / 60_000  # in minutes
    print(f"\nAll {len(times)} shapes, weighted by their {counts.total():,} realizations:")
    print(
        f"  NumPy {theirs:.0f} core-minutes, product {ours:.1f} ({our_draw:.1f} drawing): "
        f"{theirs / ours:.1f} times faster"
    )
    ratio, shape = min((row.theirs / row.ours, shape) for shape, row in times.items())
    print(f"  Lowest ratio of any shape: {ratio:.1f}, at (M, N, octaves) = {shape}")
    one_recording()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
