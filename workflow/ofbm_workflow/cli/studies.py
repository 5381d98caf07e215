"""The subcommands `ofbm init`, `ofbm study`, `ofbm status` and `ofbm replay`."""

import argparse
import json
import os
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError, check_count
from ofbm_recordings.output.files import write_text

from ..paths import ROOT

_TEMPLATES = Path(__file__).parent / "templates"
_END_OF_PAPERS = "\n# Beyond the five papers"


def register(commands: Any) -> None:
    parser = commands.add_parser("init", help="write a config.yaml for a Monte Carlo study")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--papers", action="store_true", help="the five published studies, not a short example")
    add("--plugin", action="store_true", help="also mine.py, with a test of your own that the study compares with chi2")
    parser.set_defaults(run=_init)

    # No character starts an option here, so every argument goes to Snakemake untouched.
    parser = commands.add_parser(
        "study", help="run config.yaml; takes any Snakemake option", prefix_chars="\0", add_help=False
    )
    parser.add_argument("options", nargs="*")
    parser.set_defaults(run=_study)

    parser = commands.add_parser("status", help="what is stored of each study, and what remains; also during a run")
    parser.add_argument("--summary", action="store_true", help="also print the summary of what is stored so far")
    parser.add_argument("--cores", "-c", type=int, default=os.cpu_count() or 1, help="for the time that remains")
    parser.add_argument("--config", "-C", nargs="*", default=[], metavar="KEY=VALUE", help="as for `ofbm study`")
    parser.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[], metavar="FILE")
    parser.add_argument("--replace-workflow-config", action="store_true", help="ignore config.yaml")
    parser.set_defaults(run=_status)

    parser = commands.add_parser("replay", help="compute one replicate of a finished study again")
    parser.add_argument("folder", type=Path, help="the study's results, such as results/my_study")
    parser.add_argument("--cell", type=int, required=True, help="the `cell` column of its tables")
    parser.add_argument("--replicate", type=int, required=True, help="the `replicate` column")
    parser.set_defaults(run=_replay)


def _init(arguments: argparse.Namespace) -> None:
    files = {"config.yaml": ROOT / "config.yaml" if arguments.papers else _TEMPLATES / "config.yaml"}
    if arguments.plugin:
        files = {"config.yaml": _TEMPLATES / "plugin.yaml", "mine.py": _TEMPLATES / "mine.py"}
    for name in (name for name in files if os.path.lexists(name)):
        raise InputError(f"{name} already exists here, and was left as it is. Move it, or use another folder.")
    for name, source in files.items():
        text = source.read_text(encoding="utf-8").partition(_END_OF_PAPERS)[0]
        write_text(name, text.replace("#   snakemake ", "#   ofbm study "))
    print(f"Wrote {' and '.join(files)}. Edit freely, then run: ofbm study")


def _study(arguments: argparse.Namespace) -> None:
    from snakemake.cli import main

    from .launch import CONFIG_FILES

    # Snakemake's own reader would stumble over a faulty file before ours could say what is wrong with it.
    parser = argparse.ArgumentParser("ofbm study", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[])
    known, rest = parser.parse_known_args(arguments.options)
    CONFIG_FILES[:] = [file.absolute() for file in known.configfile]
    elsewhere = ("--directory", "-d", "--help", "-h", "--version")
    if not (CONFIG_FILES or Path("config.yaml").exists() or any(option.startswith(elsewhere) for option in rest)):
        raise InputError("There is no config.yaml here. Create one with `ofbm init`, or pass --configfile.")
    options = ["--snakefile", str(ROOT / "Snakefile")]
    for option in rest:
        flag, equals, value = option.partition("=") if option.startswith("--profile=") else ("", "", option)
        if (flag or options[-1] == "--profile") and Path(value) == Path("profiles/slurm") and not Path(value).exists():
            option = f"{flag}{equals}{ROOT / value}"  # the same command as in a checkout
        options.append(option)
    main(options)


def _status(arguments: argparse.Namespace) -> None:
    from ..config.expand import load_project
    from ..config.reading import read_config
    from ..planning.plan import Machine, Plan
    from .console import say
    from .status import progress, summary_so_far

    if not arguments.configfile and not Path("config.yaml").exists():
        raise InputError("There is no config.yaml here. Go to the study's folder, or pass --configfile.")
    project = load_project(
        read_config(arguments.configfile, arguments.config, replace=arguments.replace_workflow_config)
    )
    plan = Plan(project, Machine(check_count("--cores", arguments.cores, 1)), say)
    for study in plan.studies.values():
        print(progress(plan, study), *([summary_so_far(plan, study)] if arguments.summary else []), "", sep="\n")
    print(plan.announcement(list(plan.studies.values())))


def _replay(arguments: argparse.Namespace) -> None:
    from ..simulation.replay import replay
    from ..store.parquet import read_metadata

    metadata = read_metadata(arguments.folder / "cells.parquet")
    fields = replay(metadata, arguments.folder / "inputs", arguments.cell, arguments.replicate)
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, default=lambda array: array.tolist())}"
        for key, value in fields.items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
