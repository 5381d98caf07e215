"""The subcommands for Monte Carlo studies."""

import argparse
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs
from joblib import cpu_count

from ofbm_core.errors import InputError, check_count
from ofbm_io.files import write_text

from ..paths import ROOT, WORKFLOW
from .console import say

if TYPE_CHECKING:
    from ..config.studies import Project

_EXAMPLES = WORKFLOW / "examples"
_END_OF_PAPERS = "\n# Beyond the five papers"
_STUDY_HELP = """\
usage: ofbm study [FILE ...] [--config KEY=VALUE ...] [SNAKEMAKE'S OPTIONS]

Run the studies of config.yaml. Only what the store lacks is simulated.

  FILE ...                     make only these, such as results/my_study/figures/power.pdf
  --config size=quick          run the same grids with a few replicates
  --config only=a,b            run only these studies
  --config results_dir=FOLDER  write there; any top-level key of the config can be set so
  --configfile FILE ...        lay these files over config.yaml
  --cores N                    use so many cores; by default all
  --dry-run                    list the jobs, but start none
  --profile profiles/slurm     run the jobs on a Slurm cluster
  --unlock                     free the folder after a run was killed

Any other option goes to Snakemake, and `snakemake --help` lists those.
"""


def register(commands: Any) -> None:
    parser = commands.add_parser("init", help="write a config.yaml for a Monte Carlo study")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--papers", action="store_true", help="the five published studies, not a short example")
    add("--plugin", action="store_true", help="also mine.py, with a test of your own that the study compares with chi2")
    examples = sorted(path.parent.name for path in _EXAMPLES.glob("*/config.yaml"))
    add("--example", choices=examples, default="first", help="one of the shipped examples; --plugin is one of them")
    parser.set_defaults(run=_init)

    # No character starts an option here, so every argument goes to Snakemake untouched.
    parser = commands.add_parser(
        "study", help="run config.yaml; takes any Snakemake option", prefix_chars="\0", add_help=False
    )
    parser.add_argument("options", nargs="*")
    parser.set_defaults(run=_study)

    parser = _add_with_config(commands, "status", "what is stored, what remains, and what is out of date", _status)
    parser.add_argument("--summary", action="store_true", help="also print the summary of what is stored so far")
    parser.add_argument("--cores", "-c", type=int, default=cpu_count(), help="for the time that remains")

    parser = _add_with_config(commands, "recompute", "set a method's results aside, and run the study", _recompute)
    parser.add_argument("method", help="the name of a method, an estimator or a model")
    parser.add_argument("--no-run", action="store_true", help="leave the work to the next run")
    parser.epilog = "Any other option goes to Snakemake, as in `ofbm study`."
    parser.set_defaults(snakemake_options=[])

    parser = _add_with_config(commands, "prune", "list the stored results that no study uses, and remove them", _prune)
    parser.add_argument("--yes", "-y", action="store_true", help="remove them without asking")

    _add_with_config(commands, "migrate", "after an upgrade, keep the stored results that a replay confirms", _migrate)

    parser = commands.add_parser("replay", help="compute one replicate again, and compare it with the tables")
    parser.add_argument("folder", type=Path, help="the study's results, such as results/my_study")
    parser.add_argument("--cell", type=int, required=True, help="the `cell` column of its tables")
    parser.add_argument("--replicate", type=int, required=True, help="the `replicate` column")
    parser.add_argument(
        "--save", type=Path, metavar="FILE", help="write its path to a .csv or .npy file, or all its data to an .npz"
    )
    parser.set_defaults(run=_replay)


def _add_with_config(commands: Any, name: str, summary: str, run: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=summary)
    parser.add_argument("--config", "-C", nargs="*", default=[], metavar="KEY=VALUE", help="as for `ofbm study`")
    parser.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[], metavar="FILE")
    parser.add_argument("--replace-workflow-config", action="store_true", help="ignore config.yaml")
    parser.set_defaults(run=run)
    return parser


def _init(arguments: argparse.Namespace) -> None:
    folder = _EXAMPLES / ("plugin" if arguments.plugin else arguments.example)
    sources = [ROOT / "config.yaml"] if arguments.papers else sorted(folder.glob("[!_]*.*"))
    files = {source.name: source for source in sources}
    for name in files:
        if os.path.lexists(name):
            raise InputError(f"{name} already exists here, and was left as it is. Move it, or use another folder.")
    for name, source in files.items():
        text, _, _ = source.read_text(encoding="utf-8").partition(_END_OF_PAPERS)
        write_text(name, text.replace("#   snakemake ", "#   ofbm study "))
    print(f"Wrote {', '.join(files) if len(files) > 2 else ' and '.join(files)}. Edit freely, then run: ofbm study")


def _study(arguments: argparse.Namespace) -> None:
    if "--help" in arguments.options or "-h" in arguments.options:
        print(_STUDY_HELP, end="")
    else:
        _run_snakemake(arguments.options)


def _run_snakemake(words: list[str]) -> None:
    from snakemake.cli import main

    from .launch import CONFIG_FILES

    # Snakemake's own reader would stumble over a faulty file before ours could say what is wrong with it.
    parser = argparse.ArgumentParser("ofbm study", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[])
    known, rest = parser.parse_known_args(words)
    CONFIG_FILES[:] = [file.absolute() for file in known.configfile]
    needs_no_config_here = any(word.startswith(("--directory", "-d", "--version")) for word in rest)
    if not (CONFIG_FILES or Path("config.yaml").exists() or needs_no_config_here):
        raise InputError("There is no config.yaml here. Create one with `ofbm init`, or pass --configfile.")
    options = ["--snakefile", str(ROOT / "Snakefile")]
    if Path("profiles/default").exists():  # it displaces ours, which then only fills in what it leaves out
        options += ["--profile", str(ROOT / "profiles/default")]
    for word in rest:
        if word.startswith("--profile="):
            options += ["--profile", _find_profile(word.removeprefix("--profile="))]
        else:
            options.append(_find_profile(word) if options[-1] == "--profile" else word)
    _find_writable_cache()
    main(options)


def _find_profile(name: str) -> str:
    """Return our own Slurm profile where the user has none, so that the command is the same as in a checkout."""
    is_ours = Path(name) == Path("profiles/slurm") and not Path(name).exists()
    return str(ROOT / name) if is_ours else name


def _find_writable_cache() -> None:
    """Keep the caches of Snakemake, Numba and matplotlib in the working folder, if the user's own cannot be written."""
    cache = platformdirs.user_cache_path("snakemake")
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    if not os.access(cache, os.W_OK):
        local = Path(".snakemake", "cache").absolute()
        say(f"{cache.parent} cannot be written, so caches go to {local}. Set XDG_CACHE_HOME to choose another folder.")
        os.environ["XDG_CACHE_HOME"] = str(local)
        os.environ.setdefault("MPLCONFIGDIR", str(local / "matplotlib"))


def _load_project(arguments: argparse.Namespace, *, whole: bool = False) -> "Project":
    """Load the project that the options name. With `whole`, it has all the config's studies, whatever `only` says."""
    from ..config.reading import read_config
    from .project import project_of

    if not arguments.configfile and not Path("config.yaml").exists():
        raise InputError("There is no config.yaml here. Go to the study's folder, or pass --configfile.")
    config = read_config(arguments.configfile, arguments.config, replace=arguments.replace_workflow_config)
    if whole:
        config.values.pop("only", None)
    return project_of(config)


def _status(arguments: argparse.Namespace) -> None:
    from .status import print_status

    cores = check_count("--cores", arguments.cores, 1)
    print_status(_load_project(arguments), cores, with_summary=arguments.summary)


def _recompute(arguments: argparse.Namespace) -> None:
    from .upkeep import set_function_aside

    set_function_aside(_load_project(arguments), arguments.method)
    if arguments.no_run:
        return
    words = list(arguments.snakemake_options)
    if arguments.replace_workflow_config:
        words.append("--replace-workflow-config")
    if arguments.configfile:
        words += ["--configfile", *map(str, arguments.configfile)]
    if arguments.config:
        words += ["--config", *arguments.config]
    _run_snakemake(words)


def _prune(arguments: argparse.Namespace) -> None:
    from .upkeep import prune

    prune(_load_project(arguments, whole=True), confirmed=arguments.yes)


def _migrate(arguments: argparse.Namespace) -> None:
    from .migrate import migrate

    migrate(_load_project(arguments))


def _replay(arguments: argparse.Namespace) -> int:
    from .replay import replay, save_sample

    if arguments.save:  # first, so that the data are there even if a method stops on them
        save_sample(arguments.folder, arguments.cell, arguments.replicate, arguments.save)
        say(f"Wrote {arguments.save}.")
    replayed = replay(arguments.folder, arguments.cell, arguments.replicate)
    lines = []  # JSON, with one field on each
    for name, value in replayed.fields.items():
        lines.append(f"  {json.dumps(name)}: {json.dumps(value, default=lambda array: array.tolist())}")
    print("{\n" + ",\n".join(lines) + "\n}")
    if replayed.corrected:
        names = ", ".join(replayed.corrected)
        say(f"Not compared, because ofbm has corrected them since it made these tables: {names}. Run the study again.")
    if replayed.differing:
        names = ", ".join(replayed.differing)
        say(f"Error: These differ from the stored values: {names}. See `ofbm recompute --help`.")
        return 1
    say(f"Every {'other ' if replayed.corrected else ''}method agrees with its stored values in this replicate.")
    return 0
