"""The `ofbm` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from ofbm_core import InputError, __version__

from . import recordings, studies


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="ofbm", description="How many Hurst exponents drive these time series?")
    parser.add_argument("--version", action="version", version=f"ofbm {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    recordings.register(commands)
    studies.register(commands)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("Error: The memory ran out. Use fewer channels or samples.", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader, such as `head`, has left
    except KeyboardInterrupt:
        return 130
    return 0
