"""Size limits. They lie far above real use, and turn a slip of the keyboard into an immediate refusal."""

from .errors import InputError

MAX_COMPONENTS = 512
MAX_SAMPLES = 2**27
MAX_RESAMPLES = 100_000
MIN_RESAMPLES = 10
KEPT_BYTES = 2**29  # larger spectral factors are recomputed at each draw, and larger spectra wait on disk


def check_memory(needed_bytes: float, what: str, remedy: str) -> None:
    """Refuse work that cannot fit in this machine."""
    if needed_bytes < 2**29:
        return
    import psutil

    total = psutil.virtual_memory().total
    if needed_bytes > total:
        raise InputError(
            f"{what} needs about {needed_bytes / 1e9:.1f} GB of memory, "
            f"and this machine has {total / 1e9:.1f} GB. {remedy}"
        )
