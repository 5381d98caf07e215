"""Time and peak memory of the counts of groups, on one core: `python -m benchmarks.counting`."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import ofbm_core as ofbm
from ofbm_core._types import Floats


class Case(NamedTuple):
    method: str
    sizes: list[int]  # of the groups, whose exponents are 0.4, 0.6 and 0.8
    n_samples: int
    n_paths: int
    n_sensors: int = 0  # each with white noise as large as its increments


CASES = [
    Case("whittle_clustering", [2, 2, 2], 2**11, 10),
    Case("whittle_clustering", [7, 7, 6], 2**14, 5),
    Case("whittle_clustering", [7, 7, 6], 2**18, 2),
    Case("whittle_clustering", [22, 21, 21], 2**14, 1),
    Case("whittle_clustering", [2, 2, 2], 2**13, 3, n_sensors=256),
    Case("whittle_clustering", [2, 2, 2], 10 * 2**13, 1, n_sensors=256),
    Case("whittle_clustering", [2, 2, 2], 2**16, 1, n_sensors=512),
    Case("invariant_clustering", [2, 2, 2], 2**16, 5),
    Case("invariant_clustering", [7, 7, 6], 2**14, 2),
]


def draw(case: Case, seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    hurst = np.repeat([0.4, 0.6, 0.8], case.sizes)
    m = len(hurst)
    correlation = 0.4 if m <= 20 else 0.1  # many sources can be only weakly correlated
    sources = ofbm.MultivariateFBM(hurst, correlation).sample(case.n_samples, rng=rng)
    y = sources @ rng.standard_normal((m, case.n_sensors or m))
    if case.n_sensors:
        y += rng.normal(0, np.sqrt(m), y.shape)
    return y


def measure(case: Case) -> tuple[int, float, float]:
    """Return how many counts were right, their mean CPU seconds, and the process's peak in GB."""
    count = getattr(ofbm, case.method)
    options: dict[str, Any] = {"noise": case.n_sensors > 0}
    if case.method == "invariant_clustering":
        options = {"octaves": (3, int(np.log2(case.n_samples)) - 6)}
    n_right = 0
    seconds = 0.0
    with threadpool_limits(1):
        ofbm.whittle_clustering(ofbm.MultivariateFBM([0.4, 0.8]).sample(256, rng=0))  # this pays for the imports
        for seed in range(case.n_paths):
            y = draw(case, seed)
            began = time.process_time()
            n_right += count(y, **options).sizes.tolist() == case.sizes
            seconds += time.process_time() - began
    return n_right, seconds / case.n_paths, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main() -> None:
    print("| Method | Groups | Channels | N | Seconds | Peak, GB | Right |\n|---|---|---|---|---|---|---|")
    for case in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh_process:
            n_right, seconds, peak = fresh_process.submit(measure, case).result()
        setting = f"{case.method} | {case.sizes} | {case.n_sensors or sum(case.sizes)} | {case.n_samples:,}"
        print(f"| {setting} | {seconds:.2f} | {peak:.2f} | {n_right} of {case.n_paths} |", flush=True)


if __name__ == "__main__":
    main()
