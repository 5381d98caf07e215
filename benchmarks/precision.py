"""Measure what a precision saves on the equality study: `python -m benchmarks.precision`. It takes 25 minutes.

The study runs for real, to the worst standard error that the paper's 1,000 replicates allow. Its replicates, and those
that were simulated ahead and not needed, are then priced at each cell's measured time.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

from ofbm_workflow import load_study
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.studies import Cell
from ofbm_workflow.paths import ROOT
from ofbm_workflow.simulation.realization import Realization
from ofbm_workflow.store.batches import read_results
from ofbm_workflow.store.results import result_key

PRECISION = 0.016


def seconds(cell: Cell) -> float:
    """Return the seconds of one replicate, once the first has factored the covariance."""
    fbm = cell.settings.fbm(0)
    times = []
    for replicate in range(4):
        realization = Realization(cell.settings, replicate, fbm)
        began = time.process_time()
        for call in cell.calls.values():
            realization.values(call)
        times.append(time.process_time() - began)
    return float(np.median(times[1:]))


def main() -> None:
    study = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))["studies"]["equality"]
    config = {"studies": {"equality": study | {"outputs": "none", "precision": {"rejection_rate": PRECISION}}}}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
        subprocess.run(
            [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", *sys.argv[1:]], cwd=folder, check=True
        )
        results = load_study(Path(folder, "results/equality"))
        stored = read_results(Path(folder).glob("results/store/**/*.parquet"))
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    spent = usage.ru_utime + usage.ru_stime
    cells = load_project(config).studies["equality"].cells
    points = {cell.settings.point_digest: cell for cell in cells}.values()
    with threadpool_limits(1):
        minutes = np.array([seconds(cell) for cell in points]) / 60
    simulated = []
    for cell in points:
        key = result_key(cell.settings, cell.settings.methods[0].call)
        simulated.append(max(result.stop for result in stored[key]))
    fixed = minutes.sum() * study["replicates"]
    stopped = minutes @ simulated
    worst = results.summary.query("quantity == 'rejection_rate'")["standard_error"].max()
    print(f"{study['replicates']:,} replicates of each cell: {fixed:.1f} min of simulation")
    print(f"To a precision of {PRECISION}: {stopped:.1f} min, which is {fixed / stopped:.2f} times less")
    print(f"That whole run, with its set-up and tables: {spent / 60:.1f} min of processor time")
    print(f"Largest standard error: {worst:.4f}. Cells that hit the cap: {results.cells['at_cap'].sum()}")


if __name__ == "__main__":
    main()
