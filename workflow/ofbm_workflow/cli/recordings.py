"""The subcommands `ofbm analyze` and `ofbm simulate`."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError, check_choice, check_count
from ofbm_core.model import MIXING_KINDS, MultivariateFBM, random_mixing
from ofbm_core.output.files import atomic, csv_text, write_text


def register(commands: Any) -> None:
    _add_analyze(commands)
    _add_simulate(commands)


def _add_analyze(commands: Any) -> None:
    parser = commands.add_parser("analyze", help="estimate, test and count the exponents of a recording")
    parser.set_defaults(run=_analyze)
    parser.add_argument("file", type=Path, help="CSV, TSV, text, xlsx, Parquet, .npy, .mat, EDF or BDF")
    add = parser.add_argument_group("reading").add_argument
    add(
        "--columns",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="A,B",
        help="channels to use",
    )
    add("--sheet", "--variable", metavar="NAME", help="sheet of a workbook, or variable of a .mat file")
    add("--decimal", choices=[".", ","], metavar="MARK", help="decimal mark, where the file leaves doubt")
    add("--rate", type=float, metavar="HZ", help="sampling rate, if the file does not give it")
    add("--increments", action="store_true", help="the data are noise-like, not a path")
    add("--log", action="store_true", help="take logarithms first, as for prices")
    add(
        "--missing",
        choices=["error", "drop", "skip"],
        default="error",
        help="stop, drop such channels, or skip the gaps",
    )
    add = parser.add_argument_group("analysis").add_argument
    add(
        "--octaves",
        type=int,
        nargs=2,
        metavar=("J1", "J2"),
        help="range of the fit; by default the widest on which the model fits",
    )
    add("--band", type=float, nargs=2, metavar=("LOW", "HIGH"), help="the range in Hz instead")
    add("--wavelet", default="db3", help="default: %(default)s")
    add("--alpha", type=float, default=0.05, help="level of the tests; default: %(default)s")
    add("--resamples", type=int, default=500, dest="n_resamples", metavar="R", help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--window", type=int, metavar="SAMPLES", help="also estimate in sliding windows of this length")
    add("--step", type=int, metavar="SAMPLES", help="between windows; default: half a window")
    add("--threads", type=int, default=min(8, os.cpu_count() or 1), help="the result does not depend on it")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON, not the summary")
    add("--report", type=Path, metavar="OUT.html", help="write a self-contained page with plots")
    add("--table", type=Path, metavar="OUT.csv", help="write the estimates, or with --window those over time")


def _analyze(arguments: argparse.Namespace) -> None:
    from ofbm_core.recordings import analyze

    options = vars(arguments).copy()
    _, file, as_json, report, table = (options.pop(key) for key in ("run", "file", "json", "report", "table"))
    paths = [path.resolve() for path in (file, report, table) if path]
    if len(set(paths)) < len(paths):
        raise InputError("The recording, --report and --table must be different files, or one would be overwritten.")
    analysis = analyze(file, progress=sys.stderr.isatty(), **options)
    print(json.dumps(analysis.to_dict(), indent=1, allow_nan=False) if as_json else analysis)
    if table:
        write_text(table, csv_text(analysis.table() if analysis.windows is None else analysis.windows))
    if report:
        analysis.write_report(report)


def _add_simulate(commands: Any) -> None:
    parser = commands.add_parser("simulate", help="write a synthetic recording")
    parser.set_defaults(run=_simulate)
    add = parser.add_argument
    add("file", type=Path, help="a .csv, .npy or .parquet file to create")
    add("--hurst", nargs="+", default=["0.4,0.4,0.8,0.8"], metavar="H", help="default: 0.4,0.4,0.8,0.8")
    add("--samples", type=int, default=16384, help="default: %(default)s")
    add("--correlation", type=float, default=0.3, help="between the sources; default: %(default)s")
    add("--mixing", choices=MIXING_KINDS, default="orthogonal", help="default: %(default)s")
    add("--increments", action="store_true", help="write the increments, not the path")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--force", action="store_true", help="overwrite the file if it exists")


def _simulate(arguments: argparse.Namespace) -> None:
    import numpy as np
    import pandas as pd

    path, hurst = arguments.file, ",".join(arguments.hurst).replace(",", " ").split()
    check_choice("extension", path.suffix, (".csv", ".npy", ".parquet"))
    if path.exists() and not arguments.force:
        raise InputError(f"{path} already exists. Choose another name, or add --force.")
    rng = np.random.default_rng(check_count("The seed", arguments.seed, 0))
    model = MultivariateFBM(hurst, arguments.correlation, random_mixing(arguments.mixing, len(hurst), rng=rng))
    values = model.sample(arguments.samples, increments=arguments.increments, rng=rng)
    frame = pd.DataFrame(values, columns=[f"y{k + 1}" for k in range(len(hurst))], copy=False)
    with atomic(path) as temporary, temporary.open("wb") as file:
        if path.suffix == ".npy":
            np.save(file, values)
        else:
            (frame.to_csv if path.suffix == ".csv" else frame.to_parquet)(file, index=False)
    print(
        f"Wrote {len(values):,} samples of {len(hurst)} channels. Try: ofbm analyze {path}"
        + " --increments" * arguments.increments
    )
