"""Give every figure the same look."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Okabe and Ito's colour-blind-safe palette, without its faint yellow. Markers repeat the distinction.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
REFERENCE: dict[str, Any] = {"color": "0.25", "linestyle": "--", "linewidth": 0.9}
_LOOK = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "font.size": 9,
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
    "legend.fontsize": "small",
    "legend.title_fontsize": "small",
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,
}


def colour(i: int) -> str:
    return COLOURS[i % len(COLOURS)]


def plain(name: object) -> str:
    """Return a user's name as text that matplotlib will not read as mathematics."""
    return in_legend(str(name).replace("$", r"\$"))


def in_legend(text: str) -> str:
    """Hide a leading underscore behind a space of no width, since matplotlib leaves such labels out of a legend."""
    return f"\u200b{text}" if text.startswith("_") else text


def unmarked(text: str) -> str:
    """Return the name that `plain` was given."""
    return text.removeprefix("\u200b").replace(r"\$", "$")


@contextmanager
def theme(defaults: Mapping[str, Any] | None = None, chosen: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Apply our look, then `defaults`, then the user's matplotlibrc, and then `chosen`. A later one overrides."""
    import matplotlib as mpl  # slow to import

    settings: Any = _LOOK | dict(defaults or {})
    rc_file = Path(mpl.matplotlib_fname())
    if rc_file.parent != Path(mpl.get_data_path()):  # it is the user's own
        settings |= dict.copy(mpl.rc_params_from_file(rc_file, use_default_template=False))
    settings |= chosen or {}
    settings.pop("backend", None)
    with mpl.rc_context(settings):
        yield
