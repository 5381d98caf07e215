from pathlib import Path

import psutil

from ofbm_workflow.paths import ROOT
from ofbm_workflow.plan import plan_or_exit

ENVIRONMENT = str(ROOT / "environment.yml")

if Path("config.yaml").exists():

    configfile: "config.yaml"


plan = plan_or_exit(
    config,
    workflow.configfiles,
    main=workflow.is_main_process,
    cores=None if workflow.non_local_exec else workflow.resource_settings.cores or 1,
)

# Without this, a machine with many cores and little memory would start more jobs than it can hold.
if workflow.local_exec and workflow.is_main_process and "mem_mb" not in workflow.global_resources:
    workflow.register_resource("mem_mb", psutil.virtual_memory().total // 10**6)
