"""Time the counts of groups beside those of commit 22e75a0: `python -m benchmarks.whittle`. It takes about six minutes.

The two versions take turns on the same paths and on one core, so that a busy machine slows both alike.
"""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ofbm_workflow.paths import ROOT

from .versions import Measurement, Version

RELEASE = "22e75a0"


class Case(NamedTuple):
    method: str
    sizes: list[int]  # of the true groups
    log_n: int
    n_paths: int


CASES = [
    Case("whittle_clustering", [6], 14, 20),
    Case("whittle_clustering", [2, 2, 2], 11, 20),
    Case("whittle_clustering", [2, 2, 2], 16, 10),
    Case("whittle_clustering", [20], 14, 20),
    Case("whittle_clustering", [7, 7, 6], 14, 10),
    Case("whittle_clustering", [7, 7, 6], 18, 3),
    Case("whittle_clustering", [16, 16, 16], 14, 2),
    Case("whittle_clustering", [22, 21, 21], 14, 2),
    Case("invariant_clustering", [2, 2, 2], 16, 10),
    Case("invariant_clustering", [7, 7, 6], 14, 3),
]


def measure(versions: list[Version], case: Case) -> list[list[Measurement]]:
    """Return each version's measurements on the case's paths. Each case has fresh processes, for its peak of memory."""
    with ExitStack() as stack:
        probes = [stack.enter_context(version.probe()) for version in versions]
        for ask in probes:  # this pays for the imports, and for the table of spectra of this length
            ask("counting", [2, 2], 2**case.log_n, 0, case.method)
        measurements: list[list[Measurement]] = [[] for _ in versions]
        for seed in range(case.n_paths):
            for ask, own in zip(probes, measurements, strict=True):
                own.append(ask("counting", case.sizes, 2**case.log_n, seed, case.method))
    return measurements


def mean_seconds(measurements: list[Measurement]) -> float:
    return float(np.mean([each.seconds for each in measurements]))


def describe(measurements: list[Measurement], case: Case) -> str:
    n_right = sum(each.result == str(case.sizes) for each in measurements)
    peak = measurements[-1].peak_megabytes
    return f"{mean_seconds(measurements):.3g} s, {peak:.0f} MB, {n_right} of {case.n_paths} right"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        versions = [Version.of_commit(RELEASE, Path(scratch, "release")), Version(ROOT)]
        print(f"| Method | Groups | N | {RELEASE} | Now | Ratio of the times |\n|---|---|---|---|---|---|")
        for case in CASES:
            before, now = measure(versions, case)
            ratio = mean_seconds(before) / mean_seconds(now)
            setting = f"{case.method} | {case.sizes} | 2^{case.log_n}"
            print(f"| {setting} | {describe(before, case)} | {describe(now, case)} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main()
