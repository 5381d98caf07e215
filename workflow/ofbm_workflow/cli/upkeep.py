"""Take results out of use, for `ofbm recompute` and `ofbm prune`."""

import shutil
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from ofbm_core.errors import check_choice

from ..config.studies import Project
from ..jobs.keys import Keys, set_aside
from ..store.batches import read_results
from ..store.other_code import read_found
from ..store.results import Result, Stored, missing_spans, result_key
from .progress import Progress, follow_store, keep_current


def set_function_aside(project: Project, name: str) -> None:
    """Have the next run compute a function again. `name` is its own, or that of one of its variants."""
    functions = defaultdict(set)  # by each name that they have
    for study in project.studies.values():
        for cell in study.cells:
            for call in cell.all_calls:
                functions[call.use].add(call.function)
            for variant in filter(None, [*cell.settings.variants, cell.settings.model]):
                functions[variant.name].add(variant.call.function)
    check_choice("method", name, sorted(functions))
    set_aside(project.results_dir, functions[name])


def prune(project: Project, *, confirmed: bool) -> None:
    """List the results that no study uses, and remove them if the user agrees."""
    keys = Keys(project)
    store = keys.store
    everything = read_results(store.files())
    followed = [follow_store(project, study, keys, everything) for study in project.studies.values()]
    current = keep_current(everything, keys, [each.study for each in followed])

    kept = {}  # the results in use, for each file that also has others
    n_unused = Counter[tuple[str, str]]()  # by name and reason
    for path in store.files():
        found = read_found(path)
        used = [each.result for each in found if _is_current(each.result, current)]
        for each in found:
            if each.result not in used:
                reason = "it is out of date" if each.result.key in current else "no study of this config uses it there"
                n_unused[each.call.use, reason] += each.result.n_replicates
                kept[path] = used
    lines = [f"{count:12,} replicates of {name}: {reason}" for (name, reason), count in sorted(n_unused.items())]

    old_files = store.files_of_other_code()
    if _may_still_serve(old_files, followed, current):
        print(f"{len(old_files):,} files of other code are left alone, since `ofbm migrate` may still use them.")
        old_files = []
    batch_folders = _find_unused_batches(project, followed)
    for what, paths in (("files of other code", old_files), ("folders of batches", batch_folders)):
        lines += [f"{len(paths):12,} {what}"] if paths else []
    if not lines:
        print(f"Every result in {project.store} is in use.")
        return
    print(f"Not in use in {project.results_dir}:", *lines, sep="\n")
    if not confirmed and not _ask("Remove them?"):
        print("Nothing was removed. To remove them, run: ofbm prune --yes")
        return

    before = _megabytes(project.results_dir)
    for path, used in kept.items():
        store.keep_only(path, used)
    old_folders = {store.root / file.relative_to(store.root).parts[0] for file in old_files}
    for folder in (*old_folders, *batch_folders):
        shutil.rmtree(folder)
    print(f"Removed {before - _megabytes(project.results_dir):.2f} MB.")


def _is_current(result: Result, current: Stored) -> bool:
    return any(result.version == each.version for each in current.get(result.key, ()))


def _may_still_serve(old_files: Sequence[Path], followed: Sequence[Progress], current: Stored) -> bool:
    """Return whether these files hold replicates that a study needs at full size, and that today's store lacks."""
    needed: dict[str, int] = defaultdict(int)
    for study, _, is_finished in followed:
        for cell in study.cells:
            most = cell.replicates if is_finished and study.size == "full" else sys.maxsize
            for call in cell.calls.values():
                key = result_key(cell.settings, call)
                needed[key] = max(needed[key], most)
    results = (each.result for path in old_files for each in read_found(path) if each.result.key in current)
    return any(
        missing_spans(current[result.key], result.start, min(result.stop, needed[result.key])) for result in results
    )


def _find_unused_batches(project: Project, followed: Sequence[Progress]) -> list[Path]:
    """Return the folders of batches whose key is no longer that of any job."""
    used = {(project.output_dir / sweep.batches[0]).parent for each in followed for sweep in each.sweeps}
    return sorted(set(project.output_dir.glob("*/batches/*/n*/*/")) - used)


def _ask(question: str) -> bool:
    return sys.stdin.isatty() and input(f"{question} [y/N] ").lower() in ("y", "yes")


def _megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*.parquet")) / 1e6
