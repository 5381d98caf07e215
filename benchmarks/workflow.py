"""Time whole runs of `ofbm study` beside those of commit b4ee2ed: `python -m benchmarks.workflow`.

Each is the CPU time of Snakemake and all its jobs, on an example of `ofbm init` at quick size, or on a wide sweep.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from ofbm_workflow.paths import ROOT, WORKFLOW

from .versions import Version

RELEASE = "b4ee2ed"
_EXAMPLES = ("plugin", "estimators")  # a test of one's own, and measures with a figure of one's own
_RUNS = ("A small study", "An edit of a figure", "Nothing to do")
_ROUNDS = 2
_WIDE_SWEEP = """
studies:
  wide:
    replicates: 10
    sample_sizes: [512]
    octaves: [1, 4]
    resamples: 20
    methods: [graph, sort]
    outputs: none
    scenarios:
      a: {hurst: [0.5, 0.5, 0.8 - k / 10^5, 0.8], sweep: {k: {from: 1, to: 2000, step: 1}}}
"""


def time_runs(version: Version, example: str) -> list[float]:
    """Return the seconds of the three runs, one after another in a new folder."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(WORKFLOW / "examples" / example, name, dirs_exist_ok=True))
        config = folder / "config.yaml"
        config.write_text(config.read_text(encoding="utf-8") + "size: quick\n", encoding="utf-8")
        first = version.time_study(folder)
        config.write_text(config.read_text(encoding="utf-8").replace("labels: {", "labels: {x: Edited, ", 1), "utf-8")
        return [first, version.time_study(folder), version.time_study(folder)]


def time_sweep(version: Version) -> float:
    with tempfile.TemporaryDirectory() as name:
        Path(name, "config.yaml").write_text(_WIDE_SWEEP, encoding="utf-8")
        return version.time_study(Path(name))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        versions = [Version.of_commit(RELEASE, Path(scratch, "release")), Version(ROOT)]
        for version in versions:
            version.compile_bytecode()
        print(f"| Example | Run | {RELEASE}, s | Now, s | Now over then |\n|---|---|---|---|---|")
        for example in _EXAMPLES:
            rounds = [[time_runs(version, example) for version in versions] for _ in range(_ROUNDS)]
            before, now = np.min(rounds, axis=0)  # other work on the machine only ever adds time
            for run, old, new in zip(_RUNS, before, now, strict=True):
                print(f"| {example} | {run} | {old:.1f} | {new:.1f} | {new / old:.2f} |", flush=True)
        old, new = map(time_sweep, versions)
        print(f"| | A sweep of 2,000 cells | {old:.1f} | {new:.1f} | {new / old:.2f} |")


if __name__ == "__main__":
    main()
