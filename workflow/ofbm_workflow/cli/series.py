"""Write simulated series to a file."""

from pathlib import Path

import numpy as np

from ofbm_core._types import Floats
from ofbm_io.files import atomic


def write_series(path: Path, values: Floats) -> None:
    """Write an (N, M) array as .npy, or as .csv or .parquet with the columns y1, y2 and so on."""
    import pandas as pd  # slow to import, and a replay alone needs none

    frame = pd.DataFrame(values, columns=[f"y{k + 1}" for k in range(values.shape[1])], copy=False)
    with atomic(path) as temporary, temporary.open("wb") as file:
        if path.suffix == ".npy":
            np.save(file, values)
        elif path.suffix == ".csv":
            frame.to_csv(file, index=False)
        else:
            frame.to_parquet(file, index=False)
