import os
import signal
from contextlib import suppress
from pathlib import Path

from ofbm_workflow import register


@register.test(seconds=10)  # so that each scenario's 40 replicates make two jobs of a cluster's size
def fragile(sample):
    """Kills the first job that calls it."""
    with suppress(FileExistsError):
        Path(os.environ["KILLED"]).touch(exist_ok=False)
        os.kill(os.getpid(), signal.SIGKILL)
    return sample.rng.uniform()
