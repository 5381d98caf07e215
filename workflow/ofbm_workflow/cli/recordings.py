"""The subcommands `ofbm analyze` and `ofbm simulate`."""

import argparse
import json
import re
import sys
import warnings
from pathlib import Path
from typing import Any

from joblib import cpu_count

from ofbm_core.errors import InputError, check_choice, check_count
from ofbm_core.process.model import MIXING_KINDS, MultivariateFBM, random_mixing
from ofbm_io.files import PAGE_START, atomic, check_may_replace, csv_text, write_text

_OF_THE_COMMAND = ("run", "files", "workers", "json", "report", "table", "sources")  # the rest are options of `analyze`
_STARTS = {  # by which an earlier output is known
    "report": [PAGE_START],
    "table": ["estimator,component,", "file,estimator,", "start,stop,hurst_1,"],
    "sources": ["source_1,", "source_1\n"],
}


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
    add(
        "--between",
        nargs=2,
        metavar=("FIRST", "LAST"),
        help="analyse only these rows, or dates such as 2020-01 2020-06-30; start and end leave an end open",
    )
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
        help="range of the fit; by default the data choose it",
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
    add("--threads", type=int, default=min(8, cpu_count()), help="the result does not depend on it")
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
    from ofbm_recordings import analyze, analyze_many  # slow to import, and the other commands do without

    options: dict[str, Any] = {name: value for name, value in vars(arguments).items() if name not in _OF_THE_COMMAND}
    options["progress"] = sys.stderr.isatty()
    files = arguments.files
    _check_outputs(arguments)
    result: Any
    if len(files) == 1:
        result = analyze(files[0], **options)
    else:
        result = analyze_many(files, workers=arguments.workers, **options)
    print(json.dumps(result.to_dict(), indent=1, allow_nan=False) if arguments.json else result)
    if arguments.table:
        write_text(arguments.table, csv_text(result.table() if arguments.window is None else result.windows))
    if arguments.report:
        result.write_report(arguments.report)
    if arguments.sources:
        _write_sources(result, arguments.sources)
    if len(files) > 1 and not result.verdicts:
        raise InputError("No recording could be analysed. The reason for each stands above.")


def _check_outputs(arguments: argparse.Namespace) -> None:
    written = [path.resolve() for path in (arguments.report, arguments.table, arguments.sources) if path]
    read = {path.resolve() for path in arguments.files}
    if len(set(written)) < len(written) or read.intersection(written):
        raise InputError("The recordings and each output must be different files, or one would be overwritten.")
    for option, starts in _STARTS.items():
        if getattr(arguments, option):
            check_may_replace(getattr(arguments, option), *starts)
    if arguments.sources and len(arguments.files) > 1:
        raise InputError("--sources takes one recording at a time. Analyse each by itself.")


def _write_sources(analysis: Any, path: Path) -> None:
    import pandas as pd

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = analysis.sources()
    names = [f"source_{number}" for number in range(1, values.shape[1] + 1)]
    with atomic(path) as temporary:
        pd.DataFrame(values, columns=names).to_csv(temporary, index=False, na_rep="NaN")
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

    path = arguments.file
    hurst = " ".join(arguments.hurst).replace(",", " ").split()
    check_choice("extension", path.suffix, (".csv", ".npy", ".parquet"))
    if path.exists() and not arguments.force:
        raise InputError(f"{path} already exists. Choose another name, or add --force.")
    rng = np.random.default_rng(check_count("The seed", arguments.seed, 0))
    model = MultivariateFBM(hurst, arguments.correlation, random_mixing(arguments.mixing, len(hurst), rng=rng))
    values = model.sample(arguments.samples, increments=arguments.increments, rng=rng)
    write_series(path, values)
    option = " --increments" if arguments.increments else ""
    print(f"Wrote {len(values):,} samples of {len(hurst)} channels. Try: ofbm analyze {path}{option}")
