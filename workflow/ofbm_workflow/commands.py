"""The subcommands `ofbm init`, `ofbm study` and `ofbm replay`."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError, check_count
from ofbm_core.files import write_text

from .paths import PACKAGE, ROOT

_END_OF_PAPERS = "\n  # Beyond the five papers"


def register(commands: Any) -> None:
    parser = commands.add_parser("init", help="write a config.yaml for a Monte Carlo study")
    parser.add_argument("--papers", action="store_true", help="the five published studies, not a short example")
    parser.set_defaults(run=_init)

    # No character starts an option here, so every argument goes to Snakemake untouched.
    parser = commands.add_parser(
        "study", help="run config.yaml; takes any Snakemake option", prefix_chars="\0", add_help=False
    )
    parser.add_argument("options", nargs="*")
    parser.set_defaults(run=_study)

    parser = commands.add_parser("replay", help="compute one replicate of a finished study again")
    parser.add_argument("folder", type=Path, help="the study's results, such as results/my_study")
    parser.add_argument("--cell", type=int, required=True, help="the `cell` column of its tables")
    parser.add_argument("--replicate", type=int, required=True, help="the `replicate` column")
    parser.set_defaults(run=_replay)


def _init(arguments: argparse.Namespace) -> None:
    if Path("config.yaml").exists():
        raise InputError("config.yaml already exists here, and was left as it is. Move it, or use another folder.")
    source = ROOT / "config.yaml" if arguments.papers else PACKAGE / "templates" / "config.yaml"
    text = source.read_text(encoding="utf-8").partition(_END_OF_PAPERS)[0]
    write_text("config.yaml", text.replace("#   snakemake ", "#   ofbm study "))
    print("Wrote config.yaml. Edit it, then run: ofbm study")


def _study(arguments: argparse.Namespace) -> None:
    options = list(arguments.options)
    elsewhere = ("--configfile", "--directory", "-d", "--help", "-h", "--version")
    if not Path("config.yaml").exists() and not any(option.startswith(elsewhere) for option in options):
        raise InputError("There is no config.yaml here. Create one with `ofbm init`, or pass --configfile.")
    for i in range(1, len(options)):
        if options[i - 1 : i + 1] == ["--profile", "profiles/slurm"] and not Path(options[i]).exists():
            options[i] = str(ROOT / options[i])  # the same command as in a checkout
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile"), *options])


def _replay(arguments: argparse.Namespace) -> None:
    from .settings import NUMERICS_VERSION, Settings
    from .simulate import simulate
    from .storage import read_parquet

    metadata = read_parquet(arguments.folder / "cells.parquet")[1]
    if metadata["numerics_version"] != NUMERICS_VERSION:
        raise InputError(f"These results come from ofbm {metadata['versions']['ofbm']}. Replay them with that release.")
    cells = metadata["settings"]["cells"]
    cell = cells[check_count("--cell", arguments.cell, 0, len(cells) - 1)]
    replicate = check_count("--replicate", arguments.replicate, 0, cell["replicates"] - 1)
    row = next(simulate(Settings.from_dict(cell["settings"]), range(replicate, replicate + 1)))
    fields = {"scenario": cell["scenario"], "settings": cell["settings"], **row}
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, default=lambda array: array.tolist())}"
        for key, value in fields.items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
