"""The look that every figure shares."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Okabe and Ito's colour-blind-safe palette, without its faint yellow. Markers repeat the distinction.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
Z95 = 1.96  # standard errors in half of a drawn or printed interval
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
    """A user's name as text that matplotlib will not read as mathematics."""
    return in_legend(str(name).replace("$", r"\$"))


def in_legend(text: str) -> str:
    """Matplotlib leaves a label that starts with an underscore out of the legend. A space of no width hides that."""
    return f"\u200b{text}" if text.startswith("_") else text


def unmarked(text: str) -> str:
    """The name that `plain` was given."""
    return text.removeprefix("\u200b").replace(r"\$", "$")


@contextmanager
def theme(defaults: Mapping[str, Any] | None = None, chosen: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Our look and `defaults`, under whatever the user's matplotlibrc sets, under `chosen`."""
    import matplotlib as mpl

    file = Path(mpl.matplotlib_fname())
    own = file.parent != Path(mpl.get_data_path())
    user: Any = mpl.rc_params_from_file(file, use_default_template=False) if own else {}
    settings: Any = {**_LOOK, **(defaults or {}), **dict.copy(user), **(chosen or {})}
    settings.pop("backend", None)
    with mpl.rc_context(settings):
        yield
