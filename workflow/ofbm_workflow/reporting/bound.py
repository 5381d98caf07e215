"""Decide which estimates the Cramér-Rao bound applies to."""

import pandas as pd

from ..config.settings import Settings
from ..methods.calls import Variant
from ..methods.kinds import is_per_channel
from ..study_results import StudyResults
from .selection import stored_cells


def held_to_bound(results: StudyResults, rows: pd.DataFrame) -> pd.Series:
    """Return whether the bound applies to each of these rows of the summary."""
    held = set()
    for number, cell in enumerate(stored_cells(results)):
        settings = cell.settings
        held |= {(number, variant.name) for variant in settings.variants if _ignores_mixing(variant, settings)}
    is_held = pd.Series([pair in held for pair in zip(rows["cell"], rows["method"], strict=True)], rows.index)
    return is_held & (rows["parameter"] == "hurst").fillna(False) if "component" in rows else is_held


def _ignores_mixing(variant: Variant, settings: Settings) -> bool:
    """Return whether a method surely does without knowing the mixing, as the bound assumes.

    An estimator per channel takes the sources to be unmixed. Where they are, a user's function may do so too.
    """
    if settings.n_components == 1:
        return True
    if any(is_per_channel(call.method) for call in variant.call.chain):
        return False
    is_users = any(call.own for call in variant.call.chain)
    return not (is_users and settings.mixing == "identity")
