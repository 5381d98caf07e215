"""What the rules need in every process that reads the Snakefile, also on a node, which reads no config."""

import json
import math
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ofbm_core.errors import InputError
from ofbm_io.files import write_text

SWEEP = "{scenario}/n{n_samples}/{key}"
BLOCK = SWEEP + "/{first}-{last}"
BATCH = "{study}/batches/" + BLOCK + ".parquet"  # in the results folder
_SLOWER_MACHINE = 6  # time limits allow for nodes this many times slower than the estimate
_SPARE_MINUTES = 5  # for a node's start


class JobEstimate(NamedTuple):
    """What one simulation job needs."""

    mem_mb: int
    seconds: float
    message: str

    @property
    def minutes(self) -> int:
        return _SPARE_MINUTES + math.ceil(_SLOWER_MACHINE * self.seconds / 60)


@dataclass(frozen=True)
class Outline:
    run: str  # the folder that holds this run's settings
    results: str
    files: list[str]  # that the run is to make, besides the batches

    @classmethod
    def load(cls, run: str) -> "Outline":
        return cls(**json.loads(Path(run, "outline.json").read_bytes()))

    def save(self) -> None:
        write_text(Path(self.run, "outline.json"), json.dumps(asdict(self)))

    def in_results(self, name: str) -> str:
        return str(Path(self.results, name))

    def settings(self, step: str, *names: str) -> Path:
        """Return the file with a job's settings."""
        return Path(self.run, step, *names, "settings.json")

    def sweep_settings(self, wildcards: Any) -> Path:
        return self.settings("simulate", wildcards["study"], SWEEP.format_map(wildcards))

    def estimate(self, wildcards: Any) -> JobEstimate:
        file = self.sweep_settings(wildcards)
        if not file.exists():
            raise InputError(
                f"This config has no batch {BATCH.format_map(wildcards)}. `snakemake --summary` lists its own."
            )
        cost = _read_cost(file.absolute())
        first = int(wildcards["first"])
        last = int(wildcards["last"])
        seconds = cost["setup_seconds"] + (last + 1 - first) * cost["replicate_seconds"]
        return JobEstimate(cost["mem_mb"], seconds, f"Simulate {cost['title']}, replicates {first}–{last}")


@cache
def _read_cost(file: Path) -> dict[str, Any]:
    return json.loads(file.read_bytes())["cost"]
