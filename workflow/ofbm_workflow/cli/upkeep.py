"""`ofbm recompute` and `ofbm prune`: the two commands that take results out of use."""

import sys
from collections import Counter, defaultdict

from ofbm_core.errors import check_choice

from ..config.studies import Project
from ..planning.plan import Plan
from ..store import notes
from ..store.batches import batch_files, read_results
from ..store.pruning import keep_only
from .console import say


def set_aside(project: Project, name: str) -> None:
    """`name` is a function's, or that of one of its variants."""
    cells = [cell for study in project.studies.values() for cell in study.cells]
    variants = [v for cell in cells for v in (*cell.settings.variants, cell.settings.model) if v]
    functions = {(call.use, call.function) for cell in cells for call in cell.all_calls}
    functions |= {(variant.name, variant.call.function) for variant in variants}
    check_choice("method", name, sorted({known for known, _ in functions}))
    stored = [result for results in read_results(batch_files(project.store)).values() for result in results]
    for function in (function for known, function in functions if known == name):
        notes.set_aside({result.batch for result in stored if function in result.functions}, function)


def prune(project: Project, *, confirmed: bool) -> None:
    current, files = Plan(project, say=say, read_only=True).current, batch_files(project.store)
    kept, unused = defaultdict(list), Counter[tuple[str, str]]()
    for key, results in current.everything.items():
        for result in results:
            if result in current.results.get(key, ()):
                kept[result.path].append(result)
            else:
                reason = current.reasons.get(result, "no study of this config uses it at these settings")
                unused[result.functions[0].partition("-")[2], reason] += result.stop - result.start
    known = {result.path for results in current.everything.values() for result in results}
    lines = [f"{count:12,} replicates of {name}: {reason}" for (name, reason), count in sorted(unused.items())]
    lines += [f"{older:12,} files of an older version of the numerics" for older in [len(files) - len(known)] if older]
    if not lines:
        print(f"Every result in {project.store} is in use.")
        return
    print(f"Not in use in {project.store}:", *lines, sep="\n")
    if not (confirmed or (sys.stdin.isatty() and input("Remove them? [y/N] ").lower() in ("y", "yes"))):
        print("Nothing was removed. To remove them, run: ofbm prune --yes")
        return
    before = sum(file.stat().st_size for file in files)
    for file in files:
        keep_only(file, kept[file])
    print(f"Removed {(before - sum(file.stat().st_size for file in batch_files(project.store))) / 1e6:.2f} MB.")
