"""The size limits. They lie far above real use, and turn a slip of the keyboard into an immediate refusal."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from .errors import InputError

MAX_COMPONENTS = 512
MAX_SAMPLES = 2**27
MAX_RESAMPLES = 100_000
MIN_RESAMPLES = 10
KEPT_BYTES = 2**29  # larger spectral factors are recomputed at each draw, and larger spectra wait on disk
_ALWAYS_FITS = 2**29  # bytes, so that small work does not ask the system

_sharing = ContextVar("sharing", default=1)


@contextmanager
def memory_shared_by(processes: int) -> Iterator[None]:
    """Meanwhile, work that would fit in the machine but not in this process's share raises MemoryError."""
    token = _sharing.set(processes)
    try:
        yield
    finally:
        _sharing.reset(token)


def check_memory(needed_bytes: float, what: str, remedy: str) -> None:
    """Refuse work that cannot fit in this machine."""
    if needed_bytes < _ALWAYS_FITS:
        return
    total = total_memory()
    if total // _sharing.get() < needed_bytes <= total:
        raise MemoryError(f"{what} needs more than this process's share of the memory.")
    if needed_bytes > total:
        raise InputError(
            f"{what} needs about {needed_bytes / 1e9:.1f} GB of memory, "
            f"and only {total / 1e9:.1f} GB is available here. {remedy}"
        )


def total_memory(root: Path = Path("/")) -> int:
    """Return the least of the machine's memory, this process's control groups' limits, and its Slurm allocation."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else sys.maxsize]
    for file in _cgroup_limits(root):
        with suppress(OSError, ValueError):  # no such file, or "max"
            limits.append(int(file.read_text()))
    for name, count in (("SLURM_MEM_PER_NODE", "1"), ("SLURM_MEM_PER_CPU", os.getenv("SLURM_CPUS_ON_NODE", "1"))):
        megabytes = os.getenv(name, "")
        if megabytes.isdigit() and count.isdigit() and int(megabytes):
            limits.append(int(megabytes) * int(count) * 2**20)
    return min(limits)


def _cgroup_limits(root: Path) -> Iterator[Path]:
    """Yield the files that may hold a limit: those of this process's group and all above it, in either version."""
    groups = root / "proc/self/cgroup"
    if not groups.exists():
        return
    for line in groups.read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            own = Path(group.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / mount / folder / name for folder in (own, *own.parents))
