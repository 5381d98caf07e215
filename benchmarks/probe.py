"""Time pieces of work under this checkout or under an earlier commit, whichever is on the path.

Each line of input names a function here and its arguments. That function prepares the work, and returns it. Each line
of output holds the work's CPU seconds, the peak of memory so far, and the work's result if it is text.
"""

import json
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import ofbm_core as ofbm
from ofbm_core.estimators import resampled_log_spectra
from ofbm_core.wavelets import transform

RELEASED = find_spec("ofbm_workflow.planning") is None
Work = Callable[[], object]


def engine(module: str) -> Any:
    return import_module(f"ofbm_workflow.{module}")


@cache
def bootstrap(m: int, n: int, first: int, last: int, wavelet: str) -> Work:
    y = ofbm.MultivariateFBM(np.repeat([0.6, 0.7], m // 2), 0, ofbm.random_mixing("orthogonal", m, rng=0)).sample(
        n, rng=0
    )
    coefficients = transform(y, (first, last), wavelet)
    return lambda: resampled_log_spectra(coefficients, "eigen_bc", 500, 2 * int(wavelet[2:]), rng=0)


@cache
def analysis(m: int, n: int, groups: int) -> Work:
    hurst = np.repeat([0.5, 0.8][:groups], m // groups)
    y = ofbm.MultivariateFBM(hurst, 0, ofbm.random_mixing("gaussian", m, rng=0)).sample(n, rng=0)
    return lambda: ofbm.analyze(y)


def counting(sizes: list[int], n: int, seed: int, method: str) -> Work:
    """Count the groups of one path. Their exponents are 0.4, 0.6 and 0.8."""
    hurst = np.repeat([0.4, 0.6, 0.8][: len(sizes)], sizes)
    correlation = 0.4 if len(hurst) <= 20 else 0.1  # many sources can be only weakly correlated
    mixing = ofbm.random_mixing("gaussian", len(hurst), rng=seed)
    y = ofbm.MultivariateFBM(hurst, correlation, mixing).sample(n, rng=seed)
    options = {"octaves": (3, int(np.log2(n)) - 6)} if method == "invariant_clustering" else {}
    return lambda: str(getattr(ofbm, method)(y, **options).sizes.tolist())


def realizations(values: dict[str, Any], count: int) -> Work:
    """Simulate some replicates with all their methods."""
    settings = engine("settings" if RELEASED else "config.settings").Settings.from_dict(values)

    def work() -> None:
        if RELEASED:
            list(engine("simulate").simulate(settings, range(count)))
            return
        fbm = None if settings.draw else settings.fbm(0)
        for replicate in range(count):
            realization = engine("simulation.realization").Realization(settings, replicate, fbm)
            for variant in settings.variants:
                realization.values(variant.call)

    return work


def gathering(config: dict[str, Any]) -> Work:
    """Go from the stored batches to the tables and the summary, imports included."""
    if RELEASED:
        [task] = engine("plan").Plan(config).tasks()
        return lambda: (
            engine("collect").collect(task.study, task.batch_files, task.folder),
            engine("summarise").summarise(task.study, task.folder),
        )
    project = engine("config.expand").load_project(config)
    planning = engine("planning.plan")
    running = engine("planning.run")
    make_plan = getattr(planning, "make_plan", planning.Plan)  # up to release 22e75a0, the classes did this work
    start_run = getattr(running, "start_run", running.Run)
    plan = make_plan(project)
    assert not plan.jobs
    run = start_run(plan, Path(tempfile.mkdtemp()))
    [study] = plan.studies.values()
    spec = project.output_dir / study.name / ".specs" / "tables.json"
    tables = run.draft_tables(study.name)
    if tables.draft.exists():
        spec.parent.mkdir(parents=True, exist_ok=True)
        spec.write_bytes(tables.draft.read_bytes())
    parts = [run.folder / f"part-{k + 1}" for k in range(tables.n_parts)]
    return lambda: (
        [engine("aggregation.gather").gather(spec, k, part) for k, part in enumerate(parts, 1)],
        engine("aggregation.collect").collect(spec, parts, study.inputs, []),
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        for line in sys.stdin:
            name, *arguments = json.loads(line)
            work = globals()[name](*arguments)
            began = time.process_time()
            result = work()
            seconds = time.process_time() - began
            peak_megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            print(json.dumps([seconds, peak_megabytes, result if isinstance(result, str) else None]), flush=True)
