"""Run Snakemake on the real rules within the test's process, which spares each job the seconds of starting Python.

A test can therefore watch a job, and gets its error as an exception. To save time, no job's memory is sampled, no
file is forced to disk, and a figure is laid out but not rendered, unless a test asks for `pictures`.
"""

import contextlib
import io
import json
import os
import runpy
import shlex
import subprocess
import sys
from concurrent.futures import Future
from pathlib import Path
from types import ModuleType, SimpleNamespace
from unittest import mock

from matplotlib.figure import Figure
from snakemake import api
from snakemake.exceptions import WorkflowError
from snakemake.scheduling.greedy import SchedulerSettings

from ofbm_workflow.cli import console
from ofbm_workflow.cli.job import run_step
from ofbm_workflow.methods.seam import KNOWN
from ofbm_workflow.paths import ROOT, WORKFLOW

sys.modules["_startup"] = ModuleType("_startup")  # the real one would change this process's signals
SCRIPTS = {path.name: runpy.run_path(str(path))[path.stem] for path in WORKFLOW.glob("scripts/[!_]*.py")}


class OneAtATime:
    """In place of Snakemake's threads, since a plugin changes the working folder of the whole process."""

    def __init__(self, max_workers=None):
        pass

    def submit(self, function, *arguments):
        future = Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future

    def shutdown(self):
        pass


class Jobs:
    """In place of the shell. With `stop_after`, every job after so many fails, as in a run that is interrupted."""

    def __init__(self, stop_after):
        self.stop_after = stop_after
        self.n_started = 0
        self.errors = {}  # by the job's log

    def start(self, command, **options):
        _python, script, settings, log, *arguments = shlex.split(command.partition("exec ")[2])
        self.n_started += 1
        is_stopped = self.stop_after is not None and self.n_started > self.stop_after
        if not is_stopped:
            try:
                with mock.patch.dict(KNOWN):
                    run_step(SCRIPTS[Path(script).name], json.loads(Path(settings).read_text()), Path(log), *arguments)
            except (Exception, KeyboardInterrupt) as error:
                self.errors[log] = error
        return SimpleNamespace(pid=os.getpid(), wait=lambda: int(is_stopped or log in self.errors))


def save_empty(figure, file, original=Figure.savefig, **options):
    return file.touch() if isinstance(file, Path) else original(figure, file, **options)


def call_here(main, words, *, stop_after=None, pictures=False):
    """Call a command that starts Snakemake, in the working folder, and return what it said."""
    jobs = Jobs(stop_after)
    shell = SimpleNamespace(**vars(subprocess) | {"Popen": jobs.start})
    threads = SimpleNamespace(futures=SimpleNamespace(ThreadPoolExecutor=OneAtATime))
    said = io.StringIO()
    with (
        mock.patch.object(sys.modules["snakemake.shell"], "sp", shell),
        mock.patch("snakemake.executors.local.concurrent", threads),
        mock.patch("snakemake.benchmark.BenchmarkTimer"),
        mock.patch("os.fsync"),
        mock.patch.object(Figure, "savefig", Figure.savefig if pictures else save_empty),
        mock.patch.object(console, "explain", wraps=console.explain) as refusal,
        mock.patch("ofbm_workflow.cli.launch.CONFIG_FILES", []),
        mock.patch.object(sys, "argv", ["snakemake", *words]),
        mock.patch.dict(os.environ),
        contextlib.redirect_stdout(said),
        contextlib.redirect_stderr(said),
    ):
        try:
            status = main(words)
        except SystemExit as end:
            status = end.code
        except WorkflowError as error:
            status = error
    print(said.getvalue(), file=sys.stderr)
    if jobs.errors:
        raise jobs.errors[min(jobs.errors)]  # whichever order Snakemake chose
    if refusal.called:
        raise refusal.call_args.args[0]
    assert status == 0 or stop_after is not None, f"{said.getvalue()}{status}"
    return said.getvalue()


def make_here(config_file, targets, **options):
    """Make these files through Snakemake's API, which starts sooner than its command line."""

    def main(words):
        config = api.ConfigSettings(configfiles=[config_file], replace_workflow_config=True)
        with api.SnakemakeApi() as snakemake:
            workflow = snakemake.workflow(api.ResourceSettings(cores=1), config, snakefile=ROOT / "Snakefile")
            workflow.dag(api.DAGSettings(targets=set(words))).execute_workflow(
                execution_settings=api.ExecutionSettings(keep_going=True),
                scheduling_settings=api.SchedulingSettings(scheduler="greedy"),
                scheduler_settings=SchedulerSettings(),
            )
        return 0

    return call_here(main, list(map(str, targets)), **options)
