"""Run the `ofbm` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _main(argv)
    except KeyboardInterrupt:
        return 130  # the shell's status for Ctrl-C


def _main(argv: Sequence[str] | None) -> int:
    from ofbm_core import __version__  # the libraries take a second to load, and Ctrl-C may come meanwhile

    from . import recordings, studies
    from .console import REFUSED, explain, say

    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack some letters of a user's names
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(prog="ofbm", description="How many Hurst exponents drive these time series?")
    parser.add_argument("--version", action="version", version=f"ofbm {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    recordings.register(commands)
    studies.register(commands)
    arguments, others = parser.parse_known_args(argv)
    if "snakemake_options" in arguments:
        arguments.snakemake_options = others
    elif others:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        return arguments.run(arguments) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader, such as `head`, has left
        return 0
    except Exception as error:
        text = explain(error)
        if text is None:
            raise
        say(f"Error: {text}")
        return REFUSED
