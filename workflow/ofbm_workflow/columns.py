"""The columns that say which cell a row of results belongs to."""

from .settings import Settings, digest
from .studies import Label

SWEEPABLE = (
    "block_length",
    "correlation",
    "innovations",
    "mixing",
    "mixing_draw",
    "noise",
    "octaves",
    "resamples",
    "synthesis",
    "wavelet",
    "weights",
)

# Names that a sweep's own variables must avoid, because results or expressions use them.
RESERVED = frozenset(
    "N M alpha batch_size cell component estimator failure hurst hurst_true index labels method n_clusters "  # noqa: SIM905
    "n_components n_failed n_groups n_replicates n_samples n_singular pvalue quantity reject replicate "
    "sample_sizes scenario seed standard_error value".split()
)


def setting_label(settings: Settings, key: str) -> Label:
    value = getattr(settings, key)
    if key == "octaves":
        return f"{value[0]}–{value[1]}"
    return f"matrix {digest(value)[:4]}" if isinstance(value, tuple) else value
