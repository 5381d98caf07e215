"""Take results out of use, for `ofbm recompute` and `ofbm prune`."""

import sys
from collections import Counter, defaultdict
from pathlib import Path

from ofbm_core.errors import check_choice

from ..config.studies import Project
from ..planning.plan import make_plan
from ..store import notes
from ..store.batches import batch_files, read_results
from ..store.pruning import keep_only
from .console import say


def set_aside(project: Project, name: str) -> None:
    """Mark a function's results as out of date. `name` is its own, or that of one of its variants."""
    functions = defaultdict(set)  # by each name that they have
    for study in project.studies.values():
        for cell in study.cells:
            for call in cell.all_calls:
                functions[call.use].add(call.function)
            for variant in filter(None, [*cell.settings.variants, cell.settings.model]):
                functions[variant.name].add(variant.call.function)
    check_choice("method", name, sorted(functions))
    stored = [result for results in read_results(batch_files(project.store)).values() for result in results]
    for function in functions[name]:
        notes.set_aside({result.batch for result in stored if function in result.functions}, function)


def prune(project: Project, *, confirmed: bool) -> None:
    """List the results that no study uses, and remove them if the user agrees."""
    stored = make_plan(project, say=say, read_only=True).stored
    files = batch_files(project.store)
    kept = defaultdict(list)  # by file
    n_unused = Counter[tuple[str, str]]()  # by name and reason
    readable = set()
    for key, results in stored.everything.items():
        for result in results:
            readable.add(result.path)
            if result in stored.current.get(key, ()):
                kept[result.path].append(result)
            else:
                _, _, name = result.own_function.partition("-")
                reason = stored.reasons.get(result, "no study of this config uses it at these settings")
                n_unused[name, reason] += result.n_replicates

    lines = [f"{count:12,} replicates of {name}: {reason}" for (name, reason), count in sorted(n_unused.items())]
    if len(files) > len(readable):
        lines.append(f"{len(files) - len(readable):12,} files of an older version of the numerics")
    if not lines:
        print(f"Every result in {project.store} is in use.")
        return
    print(f"Not in use in {project.store}:", *lines, sep="\n")
    if not confirmed and not _ask("Remove them?"):
        print("Nothing was removed. To remove them, run: ofbm prune --yes")
        return
    before = _megabytes(files)
    for file in files:
        keep_only(file, kept[file])
    print(f"Removed {before - _megabytes(batch_files(project.store)):.2f} MB.")


def _ask(question: str) -> bool:
    return sys.stdin.isatty() and input(f"{question} [y/N] ").lower() in ("y", "yes")


def _megabytes(files: list[Path]) -> float:
    return sum(file.stat().st_size for file in files) / 1e6
