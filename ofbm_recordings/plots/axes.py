"""What the plots share."""

from matplotlib.axes import Axes


def axis(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def legend(ax: Axes, title: str | None = None) -> None:
    if len(ax.get_legend_handles_labels()[0]) <= 14:
        ax.legend(title=title, loc="upper left", bbox_to_anchor=(1, 1))
