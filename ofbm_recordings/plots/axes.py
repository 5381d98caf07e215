"""What the plots share."""

from matplotlib.axes import Axes

_MOST_IN_LEGEND = 14  # more would be taller than the plot


def given_or_current(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # which chooses a backend

    return pyplot.gca()


def add_legend(ax: Axes, title: str | None = None) -> None:
    _, labels = ax.get_legend_handles_labels()
    if len(labels) <= _MOST_IN_LEGEND:
        ax.legend(title=title, loc="upper left", bbox_to_anchor=(1, 1))
