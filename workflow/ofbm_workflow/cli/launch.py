"""What the Snakefile does before its rules: read the config, plan, and announce the run."""

import argparse
import atexit
import gc
import inspect
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError
from ofbm_core.limits import total_memory

from ..config.expand import REPORT_FILES, load_project
from ..config.reading import read_config
from ..config.studies import Project
from ..planning.plan import Machine, Plan, output_folder
from ..planning.run import Run, files_of
from . import console

RUNS = ".runs"
CONFIG_FILES: list[Path] = []  # those that `ofbm study` has kept from Snakemake's reader
_NOT_RUNNING = ("unlock", "lint", "dag", "rulegraph", "filegraph", "delete_all_output", "summary", "list_rules")


def launch(workflow: Any) -> Run:
    """Check and plan a run, or end it with a plain message."""
    gc.set_threshold(100_000)  # a wide sweep makes many small objects, and hardly any cycles
    try:
        return _launch(workflow, _arguments())
    except InputError as error:
        console.say(str(error))
        raise SystemExit(2) from None
    except OSError as error:
        console.say(f"Could not use {error.filename}: {error.strerror}. Check the free space and the permissions.")
        raise SystemExit(2) from None
    except KeyboardInterrupt:
        raise SystemExit(130) from None


def _launch(workflow: Any, arguments: argparse.Namespace) -> Run:
    given = workflow.config_settings
    files = [*CONFIG_FILES, *given.configfiles]
    project = load_project(read_config(files, given.config_args or (), replace=given.replace_workflow_config))
    for note in project.notes:
        console.say(note)
    # A remote job is told where its order lies, and nothing else. So no edit of the config can reach it.
    given.configfiles, given.config_args = [], [f"results_dir={str(project.results_dir).encode().hex()}x"]

    targets = [os.path.relpath(t) if not os.path.isabs(t) else t for t in getattr(arguments, "targets", None) or ()]
    plan = Plan(project, _machine(workflow, arguments), console.say, _studies_asked_for(project, targets))
    _check_targets(plan, targets)
    dry = getattr(arguments, "dryrun", False)
    run = Run(
        plan, _run_folder(Path(tempfile.gettempdir(), f"ofbm-{secrets.token_hex(8)}") if dry else project.results_dir)
    )
    for study in plan.studies:
        run.collect(study)  # now, while a failure to write can still be put in plain words
    if any(getattr(arguments, option, False) for option in _NOT_RUNNING):
        return run
    if not plan.machine.cluster:
        plan.check_fits_here()
        # Without this, a machine with many cores and little memory would start more jobs than it can hold.
        if "mem_mb" not in workflow.global_resources:
            workflow.register_resource("mem_mb", total_memory() // 10**6)
    if plan.results != project.results_dir:
        console.say(f"{project.results_dir} has results at full size, so this quick run writes to {plan.results}.")
    console.say(plan.announcement(run.outdated))
    if dry:
        console.list_jobs(run.simulations)
    elif not getattr(arguments, "verbose", False) and not getattr(arguments, "logger", None):
        console.shorten_progress()
    return run


def remote_results(config: dict[str, Any]) -> Path:
    """The results folder, as the main process passed it on: in a form that no shell or parser alters."""
    return Path(bytes.fromhex(config["results_dir"][:-1]).decode())


def _arguments() -> argparse.Namespace:
    """Snakemake's command line, with its profiles applied. It tells a Snakefile neither the executor nor the mode."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "args_to_api":
        frame = frame.f_back
    return frame.f_locals["args"] if frame else argparse.Namespace()


def _machine(workflow: Any, arguments: argparse.Namespace) -> Machine:
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    executor = ExecutorPluginRegistry().get_plugin(getattr(arguments, "executor", "local"))
    cores = workflow.resource_settings.cores
    return Machine(cores if isinstance(cores, int) else 1, executor.common_settings.non_local_exec)


def _studies_asked_for(project: Project, targets: Sequence[str]) -> list[str]:
    """If only files of some studies are asked for, the others need no plan."""
    folder = output_folder(project)
    owners = [next((name for name in project.studies if Path(t).is_relative_to(folder / name)), "") for t in targets]
    return owners if all(owners) else []


def _check_targets(plan: Plan, targets: Sequence[str]) -> None:
    """Snakemake takes any file that exists and has no rule for up to date."""
    made = [str(plan.results / name) for name in REPORT_FILES]
    made += [file for study in plan.project.studies for file in files_of(plan, study)]
    for target in targets:
        if (
            target not in made
            and Path(target).resolve().is_relative_to(plan.project.results_dir.resolve())
            and os.sep in target
        ):
            nearest = get_close_matches(target, made, n=1, cutoff=0)[0]
            raise InputError(f"This config does not make {target}. Did you mean {nearest}?")
    if "gallery" in targets and plan.project.size != "full":
        raise InputError("The gallery shows studies at full size. Run it without `size`.")


def _run_folder(results: Path) -> Path:
    """It goes when the run ends, and so does a results folder that was made only for it."""
    folder = results / RUNS / f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"
    existed = results.exists()

    def remove() -> None:
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            folder.parent.rmdir()
            if not existed:
                results.rmdir()

    atexit.register(remove)
    return folder
