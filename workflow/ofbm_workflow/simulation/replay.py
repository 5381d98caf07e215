"""Compute one replicate of a finished study again."""

from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_count

from ..config.studies import Cell
from ..digests import NUMERICS_VERSION
from ..methods.plugins import load_plugin
from ..methods.seam import KNOWN
from .realization import Realization

_WHOLE = ("n_singular", "labels")


def replay(metadata: dict[str, Any], inputs: Path, number: int, replicate: int) -> dict[str, Any]:
    """The replicate's settings and values. Plugins are run from their copies in `inputs`."""
    if metadata["numerics_version"] != NUMERICS_VERSION:
        raise InputError(f"These results come from ofbm {metadata['versions']['ofbm']}. Replay them with that release.")
    cells = metadata["settings"]["cells"]
    stored = cells[check_count("--cell", number, 0, len(cells) - 1)]
    check_count("--replicate", replicate, 0, stored["replicates"] - 1)
    for plugin in metadata["settings"].get("plugins", ()):
        load_plugin(Path(plugin), inputs)
    cell = Cell.from_dict({"labels": {}} | stored)
    s, fields = cell.settings, {}
    for call in (variant.call for variant in (*s.variants, s.model) if variant):
        if (call.role, call.use, call.code) not in KNOWN:
            raise InputError(
                f"The copy of '{call.use}' in {inputs} is not the one that made these results. Run the study again."
            )
    realization = Realization(s, replicate)
    for variant in s.variants:
        for alpha in cell.alphas if variant.method.called_per_alpha else (0.0,):
            for name, value in realization.values(variant.call.at(alpha)).items():
                value = np.asarray(value, int) if name in _WHOLE else value
                fields[f"{variant.name}.{name}" + (f" at {alpha:g}" if alpha else "")] = value
        if variant.method.kind == "estimator" and f"{variant.name}.hurst" in fields:
            fields.setdefault(f"{variant.name}.standard_error", None)
    head = {"scenario": cell.scenario, "settings": stored["settings"], "point": s.digest, "replicate": replicate}
    return head | {"hurst_true": s.exponents(replicate)} | fields
