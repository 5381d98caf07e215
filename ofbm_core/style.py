"""The look that every figure shares."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Okabe and Ito's colour-blind-safe palette, without its faint yellow. Markers repeat the distinction.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
Z95 = 1.96  # standard errors in half of a drawn or printed interval
REFERENCE: dict[str, Any] = {"color": "0.25", "linestyle": "--", "linewidth": 0.9}


def colour(i: int) -> str:
    return COLOURS[i % len(COLOURS)]


def plain(name: object) -> str:
    """A user's name as text that matplotlib will not read as mathematics."""
    return str(name).replace("$", r"\$")


@contextmanager
def theme() -> Iterator[None]:
    import matplotlib as mpl
    import seaborn as sns

    settings = {
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 9,
        "axes.labelsize": 9,
        "xtick.labelsize": 8,
        "ytick.labelsize": 8,
        "legend.fontsize": 8,
        "legend.title_fontsize": 8,
        "legend.frameon": False,
        "lines.markersize": 3.5,
        "font.family": "DejaVu Sans",
        "pdf.fonttype": 42,
    }
    with sns.axes_style("ticks"), sns.plotting_context("paper"), mpl.rc_context(settings):  # type: ignore[arg-type]
        yield
