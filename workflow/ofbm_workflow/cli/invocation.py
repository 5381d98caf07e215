"""Read how Snakemake was started. This is all that the workflow asks of the `workflow` object of its Snakefile."""

import sys
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError


class Invocation:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main_process: bool = workflow.is_main_process  # and not a job on a cluster's node
        self.module: str | None = workflow.modifier.namespace  # its name, in someone else's Snakefile
        self.uses_conda = any(each.name == "CONDA" for each in workflow.deployment_settings.deployment_method)

    @property
    def config_files(self) -> list[Path]:
        """Those of the command line, or for a module those of the workflow that uses it."""
        return list(map(Path, self._workflow.configfiles))

    @property
    def replaces_config(self) -> bool:
        return self._workflow.config_settings.replace_workflow_config

    def config_changes(self) -> tuple[list[str], dict[str, Any]]:
        """Return the `key=value` words of the command line, and the values that were given through the API."""
        words = list(self._workflow.config_settings.config_args or ())
        values = dict(self._workflow.config_settings.config or {})
        came_from_api = words == [f"{key}={value!r}" for key, value in values.items()]  # which makes up such words
        return ([], values) if came_from_api else (words, {})

    def check_places(self) -> None:
        """Refuse the options that would move the results away from where the jobs look for them."""
        if self._workflow.storage_settings.default_storage_provider is not None:
            raise InputError(
                "--default-storage-provider cannot work here: the jobs read the store where it lies. "
                "Leave it out, and set `results_dir` to a folder that all jobs can reach."
            )
        if self._workflow.modifier.path_modifier.modify("results") != "results":
            raise InputError("This module takes no `prefix`. Set `results_dir` in its config instead.")

    # The rest is known only once Snakemake builds the DAG.

    @property
    def executes(self) -> bool:
        """Whether this is a run or a dry run, and not a picture of the DAG or the like."""
        return self._workflow.executor_plugin is not None and not self._workflow.touch

    @property
    def is_dry_run(self) -> bool:
        return self._workflow.dryrun

    @property
    def on_cluster(self) -> bool:
        # A dry run hides the executor, but keeps a setting that every remote executor turns on.
        return self._workflow.execution_settings.use_threads if self.is_dry_run else self._workflow.non_local_exec

    @property
    def cores(self) -> int:
        cores = self._workflow.resource_settings.cores
        return cores if isinstance(cores, int) else 1

    @property
    def targets(self) -> list[str]:
        return list(map(str, self._workflow.dag_settings.targets))

    def limit_memory(self, megabytes: int) -> None:
        """Limit the memory of the jobs that run together, unless the user has set a limit."""
        if "mem_mb" not in self._workflow.global_resources:
            self._workflow.register_resource("mem_mb", megabytes)

    def check_executor(self) -> None:
        if self._workflow.remote_execution_settings.immediate_submit:
            raise InputError(
                "--immediate-submit cannot work here: it skips the steps that run where Snakemake does, and ends "
                "before the jobs have read their files. Leave it out, and keep Snakemake running, for example in tmux."
            )
        if getattr(self._workflow.executor_settings, "array_jobs", None):
            raise InputError(
                "--slurm-array-jobs gives every job the memory and time of the first, and these jobs differ widely. "
                "Leave it out. For fewer jobs, raise `job_seconds`."
            )
        if self.on_cluster and " " in sys.executable:
            raise InputError(
                f"Snakemake cannot start '{sys.executable}' on a cluster's nodes, because its path has a space. "
                "Make the environment in a folder without one."
            )
