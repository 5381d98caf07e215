"""Time this checkout beside commit d31330a: `python -m benchmarks.release`. It takes about ten minutes.

Short pieces of work take turns between the two, so that a busy machine slows both alike.
"""

import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.papers import PAPERS
from ofbm_workflow.paths import ROOT

from .versions import Version

RELEASE = "d31330a"
_ROUNDS = 7


def study(results: Path, replicates: int, points: int = 1) -> dict[str, Any]:
    scenario = {"hurst": [0.5, 0.5, "0.8 - k / 10^5", 0.8], "sweep": {"k": {"from": 0, "to": points - 1, "step": 1}}}
    settings = {
        "sample_sizes": [512],
        "octaves": [1, 4],
        "resamples": 20,
        "methods": ["graph", "sort"],
        "outputs": "none",
    }
    return {
        "results_dir": str(results),
        "studies": {"s": settings | {"replicates": replicates, "scenarios": {"a": scenario}}},
    }


def row(name: str, before: float, now: float, unit: str) -> None:
    print(f"| {name} | {before:.3g} {unit} | {now:.3g} {unit} | {before / now:.2f} |", flush=True)


def kernels(versions: list[Version]) -> None:
    with ExitStack() as stack:
        probes = [stack.enter_context(version.probe()) for version in versions]

        def in_turns(*work: Any) -> np.ndarray:
            seconds = [[ask(*work).seconds for ask in probes] for _ in range(1 + _ROUNDS)]
            return np.median(seconds[1:], axis=0)  # the first round compiles and imports

        for m, power, *analysis in ((10, 18, 6, 13, "db3"), (64, 15, 4, 6, "db2")):
            before, now = 1e3 * in_turns("bootstrap", m, 2**power, *analysis)
            row(f"Bootstrap, M={m}, N=2^{power}", before, now, "ms")
        for m, power, groups in ((4, 14, 1), (8, 14, 2), (4, 18, 2), (32, 15, 2)):
            before, now = 1e3 * in_turns("analysis", m, 2**power, groups)
            row(f"`analyze`, M={m}, N=2^{power}, {groups} group{'s' * (groups > 1)}", before, now, "ms")
        total = np.zeros(2)
        for settings, counts in _published_mix():
            work = (settings.n_samples >> settings.level) * settings.n_components**2
            count = max(2, min(20, 2**21 // work))  # so that each piece of work takes about as long
            total += in_turns("realizations", settings.as_dict(), count) / count * counts / 60
        row("The five papers' realizations, on one core", total[0], total[1], "min")


def _published_mix() -> Iterator[tuple[Any, np.ndarray]]:
    """Return one setting of each shape, with the realizations that each version draws. Today's shares equal points."""
    config = read_config([ROOT / "config.yaml"], [f"only={','.join(PAPERS)}"], replace=True)
    examples = {}
    before: Counter[Any] = Counter()
    now: Counter[Any] = Counter()
    seen = set()
    cells = [cell for each in load_project(config).studies.values() for cell in each.cells if cell.replicates > 1]
    for cell in cells:
        settings = cell.settings
        methods = tuple(variant.name for variant in settings.methods)
        shape = settings.n_components, settings.n_samples, settings.octaves, methods
        examples[shape] = settings
        before[shape] += cell.replicates
        if settings.point_digest not in seen:
            now[shape] += cell.replicates
        seen.add(settings.point_digest)
    for shape, settings in examples.items():
        yield settings, np.array([before[shape], now[shape]])


def gathering(versions: list[Version], name: str, config: dict[str, Any]) -> None:
    """Time the gathering. Both versions read the same batches, which the release makes."""
    versions[0].snakemake(config, "--until", "simulate")
    results = []
    for version in versions:
        with version.probe() as ask:
            results.append(ask("gathering", config))
    before, now = results
    row(name, before.seconds, now.seconds, "s")
    row("Its peak of memory", before.peak_megabytes, now.peak_megabytes, "MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        versions = [Version.of_commit(RELEASE, Path(scratch, "release")), Version(ROOT)]
        print(f"| Work | {RELEASE} | Now | Ratio |\n|---|---|---|---|")
        kernels(versions)
        gathering(versions, "Gathering 20,000 replicates", study(Path(scratch, "deep"), 20_000))
        gathering(versions, "Gathering 1,000 points of 2 replicates", study(Path(scratch, "wide"), 2, 1000))
        for points in (2_500, 10_000):
            before, now = (version.snakemake(study(Path(scratch, "none"), 2, points), "-n") for version in versions)
            row(f"A dry run of {points:,} points", before, now, "s")


if __name__ == "__main__":
    main()
