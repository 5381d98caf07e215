"""Find an option that gives these data a firm count. Only what has been tried, and has worked, is advised."""

from dataclasses import replace

from .answer import Verdict
from .options import Options
from .preparation import Prepared
from .verdict import WIDEST_UNSEEN_GAP, judge

_COMPONENTS_TRIED = (8, 4, 2)
_FEWEST_CHANNELS = 8  # with fewer, their number is not what keeps a count from being firm


def advise_components(prepared: Prepared, verdict: Verdict, options: Options) -> list[str]:
    """Advise a count within some leading principal components, where there are too many channels for a sharp one."""
    m = len(prepared.names)
    is_sharp = verdict.n_exponents and (verdict.smallest_gap or 0) <= WIDEST_UNSEEN_GAP
    if is_sharp or prepared.components or prepared.cleaned.doubts or m < _FEWEST_CHANNELS:
        return []
    for count in _COMPONENTS_TRIED:
        if count <= m / 2 and judge(replace(prepared, components=count), options).verdict.firm:
            return [f"--components {count} gives a firm count within the {count} leading principal components."]
    return []
