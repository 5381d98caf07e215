"""An order is a small file that describes one job in full, so that the job needs no config.

Its first line says what Snakemake must know, and its second is the work itself.
"""

import json
import math
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError

_SLOWER_MACHINE = 6  # time limits allow for nodes this many times slower than the estimate


@dataclass(frozen=True)
class Order:
    step: str
    message: str
    seconds: float = 0
    bytes: float = 0
    after: list[str] = field(default_factory=list)  # the receipts of the jobs that come first
    removes: list[str] = field(default_factory=list)  # files that would be out of date once it has run
    stamp: tuple[str, str] | None = None  # a file to write at the end, and its text
    plugins: list[str] = field(default_factory=list)  # their copies lie beside the order

    def mem_mb(self, attempt: int = 1) -> int:
        return attempt * math.ceil(1.3 * self.bytes / 1e6)

    def minutes(self, attempt: int = 1) -> int:
        return attempt * (5 + math.ceil(_SLOWER_MACHINE * self.seconds / 60))

    def write(self, path: Path, work: dict[str, Any]) -> Path:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{json.dumps(vars(self))}\n{json.dumps(work, default=str)}\n", encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"Could not write {path}: {error.strerror}. Check the free space and the permissions."
            ) from None
        return path


@cache
def read_order(path: str | Path) -> Order:
    with open(path, encoding="utf-8") as file:
        return Order(**json.loads(file.readline()))


def read_work(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8").splitlines()[1])


def receipt_of(order: Path) -> Path:
    """The output of a job whose real products Snakemake must never delete. It lists them."""
    return order.with_suffix(".done")


def plugin_copy(folder: Path, i: int) -> Path:
    return folder / "plugins" / str(i)
