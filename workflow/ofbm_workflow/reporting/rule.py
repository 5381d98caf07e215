"""The one rule by which a printed value agrees with ours."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from .. import montecarlo as mc
from ..config.printed_value import Printed

RULE = (
    "Our value differs from a printed one if the two lie more than three combined standard errors apart, ours and the "
    "paper's, beyond half a unit of the last printed digit. Shares are compared as two counts, by Fisher's exact test "
    "at the same level, 0.27%. A value disagrees if ours differs. Otherwise it agrees, or is undecided if only a "
    "rounding to very few digits saves it. A bound or an ordering is undecided unless ours differs from it. Where the "
    "paper prints no error for a Monte Carlo result, it is taken to be ours, scaled to the paper's replicates."
)
_Z = 3  # standard errors, so that hardly any of hundreds of true claims disagrees by chance
_TAIL = math.erfc(_Z / math.sqrt(2)) / 2  # the normal law's, beyond those


@dataclass(frozen=True)
class Measured:
    value: float
    error: float
    replicates: int
    trials: int = 0  # if it is a share: as how many independent ones it counts
    n_failed: int = 0


def judgement(printed: Printed, ours: Measured) -> str:
    differs = _differs(printed, ours, printed.rounding)
    if printed.is_bound and not differs:
        return "undecided"
    if printed.is_bound:
        is_on_its_side = (ours.value > printed.value) == (printed.relation == ">")
        return "agrees" if is_on_its_side else "disagrees"
    if differs:
        return "disagrees"
    return "undecided" if _differs(printed, ours, printed.trusted_rounding) else "agrees"


def _differs(printed: Printed, ours: Measured, rounding: float) -> bool:
    """Return whether chance cannot part our value from the nearest one that rounds to the printed."""
    nearest = float(np.clip(ours.value, printed.value - rounding, printed.value + rounding))
    if ours.trials:
        return _tail_of_shares(ours.value, ours.trials, nearest, _their_trials(printed, ours)) < _TAIL
    return abs(ours.value - nearest) > _Z * math.hypot(ours.error, _their_error(printed, ours))


def _tail_of_shares(share: float, trials: int, their_share: float, their_trials: float) -> float:
    """Return the chance of a count as far from theirs as ours is, in that direction, if both have one true rate."""
    if share < their_share:  # count the misses instead
        share, their_share = 1 - share, 1 - their_share
    hits = round(share * trials)
    if their_trials == math.inf:
        return scipy.stats.binom.sf(hits - 1, trials, their_share)
    their_trials = max(round(their_trials), 1)
    their_hits = round(their_share * their_trials)
    return scipy.stats.hypergeom.sf(hits - 1, trials + their_trials, hits + their_hits, trials)


def _their_trials(printed: Printed, ours: Measured) -> float:
    """Return the trials behind a printed share: the fewer of those that its replicates and its error stand for."""
    trials = []
    replicates = printed.replicates or ours.replicates
    if printed.error:
        trials.append(mc.trials(printed.value, printed.error, replicates))
    if not printed.relation and (printed.replicates or not printed.error):
        trials.append(ours.trials * replicates / ours.replicates)
    return min(trials, default=math.inf)


def _their_error(printed: Printed, ours: Measured) -> float:
    if printed.error is not None or printed.relation:
        return printed.error or 0.0
    return ours.error * math.sqrt(ours.replicates / (printed.replicates or ours.replicates))
