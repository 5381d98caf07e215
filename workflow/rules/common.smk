from pathlib import Path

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
