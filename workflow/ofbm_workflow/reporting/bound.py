"""Decide which estimates the Cramér-Rao bound applies to."""

import pandas as pd

from ..config.settings import Settings
from ..config.studies import Cell
from ..methods.calls import Variant
from ..study_results import StudyResults


def held_to_bound(results: StudyResults, rows: pd.DataFrame) -> pd.Series:
    """Return whether the bound applies to each of these rows of the summary."""
    held = set()
    for number, stored in enumerate(results.metadata["settings"]["cells"]):
        settings = Cell.from_dict(stored).settings
        held |= {(number, variant.name) for variant in settings.variants if _ignores_mixing(variant, settings)}
    is_held = pd.Series([pair in held for pair in zip(rows["cell"], rows["method"], strict=True)], rows.index)
    return is_held & (rows["parameter"] == "hurst").fillna(False) if "component" in rows else is_held


def _ignores_mixing(variant: Variant, settings: Settings) -> bool:
    """Return whether a method surely does without knowing the mixing, as the bound assumes.

    An estimator per channel takes the sources to be unmixed. Where they are, a user's function may do so too.
    """
    if settings.n_components == 1:
        return True
    for call in variant.call.chain:
        if call.role == "estimator" and call.method.per_channel:
            return False
    is_users = any(call.own for call in variant.call.chain)
    return not (is_users and settings.mixing == "identity")
