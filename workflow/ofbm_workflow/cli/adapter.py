"""Hold all that the workflow asks of Snakemake's internals."""

import logging
import sys
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any

import snakemake
from snakemake.logging import logger

from ofbm_core.errors import InputError

_OLDEST, _FIRST_UNKNOWN = (9, 27), (10, 0)
_CHATTER = (
    "Select jobs to execute",
    "Using shell",
    "Building DAG",
    "Elapsed time",
    "Provided ",
    "Rules claiming",
    "Assuming unres",
    "Conda environments: ign",
    "Removing temporary output",
    "Touching output file",
    "Updating checkpoint dep",
    "DAG of jobs will be updated",
)


@dataclass(frozen=True)
class Execution:
    """This says how Snakemake was asked to run. A Snakefile learns this only while the DAG is built."""

    targets: list[str]
    cores: int
    is_real: bool  # and not a dry run, a picture of the DAG, or the like
    is_dry_run: bool
    on_cluster: bool
    submits_at_once: bool
    uses_job_arrays: bool


@dataclass(frozen=True)
class ConfigSources:
    files: list[Path]
    words: list[str]  # `key=value`, from the command line
    values: dict[str, Any]  # from the API
    replace: bool  # whether they stand in place of config.yaml


class Adapter:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        major, minor, *_ = snakemake.__version__.split(".")
        if not _OLDEST <= (int(major), int(minor)) < _FIRST_UNKNOWN:
            raise _unknown_version()
        self.is_main_process: bool = self._get("is_main_process")  # and not a job on a cluster's node
        self.module: str | None = self._get("modifier.namespace")  # its name, in someone else's Snakefile
        self.uses_conda = any(each.name == "CONDA" for each in self._get("deployment_settings.deployment_method"))
        self.uses_storage_provider = self._get("storage_settings.default_storage_provider") is not None
        self.has_prefix = self._get("modifier.path_modifier").modify("results") != "results"

    def config_sources(self) -> ConfigSources:
        files = list(self._get("config_settings.configfiles"))
        words = list(self._get("config_settings.config_args") or ())
        values = dict(self._get("config_settings.config") or {})
        replace = self._get("config_settings.replace_workflow_config")
        came_from_api = words == [f"{key}={value!r}" for key, value in values.items()]  # which makes up such words
        if came_from_api:
            return ConfigSources(files, [], values, replace)
        return ConfigSources(files, words, {}, replace)

    def host_config_files(self) -> list[Path]:
        """Return the config files of the workflow that uses ours as a module."""
        return [Path(file) for file in self._get("configfiles")]

    def command_line(self) -> list[str]:
        """Return Snakemake's arguments. Unlike the targets, they are known before any rule is matched."""
        return sys.argv[1:]

    def execution(self) -> Execution:
        has_executor = self._get("executor_plugin") is not None
        cores = self._get("resource_settings.cores")
        is_dry_run = self._get("dryrun")
        # A dry run hides the executor, but keeps a setting that every remote executor turns on.
        sign_of_cluster = "execution_settings.use_threads" if is_dry_run else "non_local_exec"
        return Execution(
            targets=[str(target) for target in self._get("dag_settings.targets")],
            cores=cores if isinstance(cores, int) else 1,
            is_real=has_executor and not is_dry_run and not self._get("touch"),
            is_dry_run=is_dry_run,
            on_cluster=has_executor and self._get(sign_of_cluster),
            submits_at_once=has_executor and self._get("remote_execution_settings.immediate_submit"),
            uses_job_arrays=bool(getattr(self._get("executor_settings"), "array_jobs", None)),
        )

    def force(self, file: str) -> None:
        """Have this file made again, as `--forcerun` would."""
        self._get("dag.forcefiles").add(file)

    def limit_memory(self, megabytes: int) -> None:
        """Limit the memory of the jobs that run together, unless the user has set a limit."""
        if "mem_mb" not in self._get("global_resources"):
            self._get("register_resource")("mem_mb", megabytes)

    def shorten_log(self, say: Callable[[str], None]) -> None:
        if not any(self._get(f"output_settings.{name}") for name in ("verbose", "dryrun", "log_handler_settings")):
            logger.filters[:] = [each for each in logger.filters if not isinstance(each, _OneLineEach)]
            logger.addFilter(_OneLineEach(say))

    def _get(self, name: str) -> Any:
        try:
            return attrgetter(name)(self._workflow)
        except AttributeError:
            raise _unknown_version() from None


def _unknown_version() -> InputError:
    version = "{}.{}".format(*_OLDEST)
    return InputError(
        f"ofbm does not know Snakemake {snakemake.__version__}. Run: pip install 'snakemake=={version}.*'"
    )


class _OneLineEach(logging.Filter):
    """Snakemake gives each job five lines. This leaves its message, once it has finished."""

    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say = say
        self._messages: dict[int, str] = {}  # of the jobs that are running
        self._finished = ""

    def filter(self, record: logging.LogRecord) -> bool:
        details = vars(record)
        event = str(details.get("event", ""))
        if event == "job_info":
            self._messages[details["jobid"]] = details["rule_msg"] or ""
        elif event == "job_finished":
            self._finished = self._messages.pop(details["job_id"], "")
        elif event == "progress":
            if self._finished:
                self._say(f"[{details['done']}/{details['total']}] {self._finished}")
            return details["done"] == details["total"]
        return event not in ("job_started", "job_finished", "run_info") and not str(record.msg).startswith(_CHATTER)
