"""Options that would give these data a better answer."""

from dataclasses import replace

import numpy as np

from ofbm_core.whittle.ranges import rough_exponents

from .options import Options
from .preparation import Prepared
from .verdict import WIDEST_UNSEEN_GAP, Verdict, judge

_COMPONENTS_TRIED = (8, 4, 2)


def other_reading(prepared: Prepared, verdict: Verdict) -> str | None:
    """It is advised only if it would bring every channel's exponent towards the range from 0 to 1."""
    if any(each.low > 0 and each.high < 1 for each in verdict.exponents):
        return None
    exponents = rough_exponents(prepared.fourier.variances, prepared.fourier.bands)
    if prepared.increments and exponents.min() > 1.1 and np.median(exponents) > 1.25:
        return "The data look like a path, such as a random walk, so leave out --increments, which adds 1."
    if not prepared.increments and exponents.max() < -0.1:
        return "The data look like noise rather than a path, so use --increments, which adds 1."
    return None


def fewer_components(prepared: Prepared, verdict: Verdict, options: Options) -> str | None:
    """Where there are too many channels for a count, try some leading components. Advise only what gave one."""

    def is_sharp(found: Verdict) -> bool:
        return found.n_exponents is not None and (found.smallest_gap or 0) <= WIDEST_UNSEEN_GAP

    if is_sharp(verdict) or prepared.components or len(prepared.names) < _COMPONENTS_TRIED[0]:
        return None
    for count in (each for each in _COMPONENTS_TRIED if 2 * each <= len(prepared.names)):
        if is_sharp(judge(replace(prepared, components=count), options)[0]):
            return f"--components {count} gives a count within the {count} leading principal components."
    return None
