"""The subcommands `ofbm analyze` and `ofbm simulate`."""

import argparse
import json
import re
import sys
import warnings
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError, check_choice, check_count
from ofbm_core.limits import usable_cores
from ofbm_core.model import MIXING_KINDS, MultivariateFBM, random_mixing
from ofbm_recordings.output.files import atomic, csv_text, write_text


def register(commands: Any) -> None:
    _add_analyze(commands)
    _add_simulate(commands)


def _add_analyze(commands: Any) -> None:
    parser = commands.add_parser("analyze", help="estimate, test and count the exponents of recordings")
    parser.set_defaults(run=_analyze)
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # so that -999,-9.99 is a value, as from Python 3.14 on
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="CSV, text, xlsx, Parquet, .npy, .mat, EDF, BDF, FIF, EEGLAB or BrainVision; several share one range",
    )
    add = parser.add_argument_group("reading").add_argument
    add("--columns", type=_listed, metavar="A,B", help="channels to use")
    add("--time-column", metavar="NAME", help="the column that holds the time, or none")
    add("--na-values", type=_listed, action="extend", metavar="A,B", help="codes for missing values, such as -999")
    add("--sheet", "--variable", metavar="NAME", help="sheet of a workbook, or variable of a .mat file")
    add("--decimal", choices=[".", ","], metavar="MARK", help="decimal mark, where the file leaves doubt")
    add("--rate", type=float, metavar="HZ", help="sampling rate, if the file does not give it")
    add("--increments", action="store_true", help="the data are noise-like, not a path")
    add("--log", action="store_true", help="take logarithms first, as for prices")
    add(
        "--missing",
        choices=["error", "drop", "skip"],
        help="stop, drop such channels, or skip such rows; default: error, or skip with --na-values",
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
    add("--components", type=int, metavar="K", help="count within the K leading principal components")
    add("--keep-cycles", action="store_true", help="do not remove the cycles that are found")
    add("--wavelet", default="db3", help="default: %(default)s")
    add("--alpha", type=float, default=0.05, help="level of the tests; default: %(default)s")
    add("--resamples", type=int, default=500, dest="n_resamples", metavar="R", help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--window", type=int, metavar="SAMPLES", help="also estimate in sliding windows of this length")
    add("--step", type=int, metavar="SAMPLES", help="between windows; default: half a window")
    add("--threads", type=int, default=min(8, usable_cores()), help="the result does not depend on it")
    add("--workers", type=int, metavar="N", help="recordings analysed at once; default: the cores, up to 8")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON, not the summary")
    add("--report", type=Path, metavar="OUT.html", help="write a self-contained page with plots")
    add(
        "--table",
        type=Path,
        metavar="OUT.csv",
        help="write the verdict and the estimates, or with --window those over time",
    )
    add("--sources", type=Path, metavar="OUT.csv", help="write the demixed series, by ascending exponent")


def _listed(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _analyze(arguments: argparse.Namespace) -> None:
    from ofbm_recordings import analyze, analyze_many

    options: dict[str, Any] = vars(arguments) | {"progress": sys.stderr.isatty()}
    _, files, as_json, workers = (options.pop(key) for key in ("run", "files", "json", "workers"))
    report, table, sources = outputs = [options.pop(key) for key in ("report", "table", "sources")]
    written = [path.resolve() for path in outputs if path]
    if len(set(written)) < len(written) or set(written) & {path.resolve() for path in files}:
        raise InputError("The recordings and each output must be different files, or one would be overwritten.")
    if sources and len(files) > 1:
        raise InputError("--sources takes one recording at a time. Analyse each by itself.")
    result: Any = analyze_many(files, workers=workers, **options) if len(files) > 1 else analyze(files[0], **options)
    print(json.dumps(result.to_dict(), indent=1, allow_nan=False) if as_json else result)
    if table:
        write_text(table, csv_text(result.table() if options["window"] is None else result.windows))
    if report:
        result.write_report(report)
    if sources:
        _write_sources(result, sources)
    if len(files) > 1 and not result.verdicts:
        raise InputError("No recording could be analysed. The reason for each stands above.")


def _write_sources(analysis: Any, path: Path) -> None:
    import pandas as pd

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = analysis.sources()
    with atomic(path) as temporary:
        pd.DataFrame(values, columns=[f"source_{k + 1}" for k in range(values.shape[1])]).to_csv(
            temporary, index=False, na_rep="NaN"
        )
    for warning in caught:
        print(f"Warning: {warning.message}", file=sys.stderr)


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

    from .series import write_series

    path, hurst = arguments.file, ",".join(arguments.hurst).replace(",", " ").split()
    check_choice("extension", path.suffix, (".csv", ".npy", ".parquet"))
    if path.exists() and not arguments.force:
        raise InputError(f"{path} already exists. Choose another name, or add --force.")
    rng = np.random.default_rng(check_count("The seed", arguments.seed, 0))
    model = MultivariateFBM(hurst, arguments.correlation, random_mixing(arguments.mixing, len(hurst), rng=rng))
    values = model.sample(arguments.samples, increments=arguments.increments, rng=rng)
    write_series(path, values)
    option = " --increments" if arguments.increments else ""
    print(f"Wrote {len(values):,} samples of {len(hurst)} channels. Try: ofbm analyze {path}{option}")
