"""What every job's script does around its work."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError
from ofbm_core.files import write_text


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Keep to the job's threads, log its outcome, and end on a known error with its message alone."""
    began = time.perf_counter()
    stamp = Path(snakemake.output.stamp) if "stamp" in snakemake.output.keys() else None  # noqa: SIM118
    try:
        # An older stamp must not vouch for the files that this job is about to replace.
        for old in stamp.parent.glob(f"{stamp.name.partition('-')[0]}-*") if stamp else ():
            old.unlink(missing_ok=True)
        with threadpool_limits(snakemake.threads):
            yield
        if stamp:
            write_text(stamp, "")
    except (InputError, MemoryError) as error:
        message = str(error) if isinstance(error, InputError) else "The job ran out of memory. Run fewer at once."
        _log(snakemake, message)
        sys.exit(f"Error: {message}")
    except Exception:
        _log(snakemake, traceback.format_exc())
        raise
    _log(
        snakemake,
        f"Finished in {time.perf_counter() - began:.1f} s, with a peak of {_peak_megabytes():.0f} MB.",
    )


def _log(snakemake: Any, message: str) -> None:
    with suppress(OSError):  # on a full disk, the message still reaches the terminal
        Path(snakemake.log[0]).write_text(message + "\n", encoding="utf-8")


def _peak_megabytes() -> float:
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
