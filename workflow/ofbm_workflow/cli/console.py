"""Print a run's messages and errors."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ofbm_core.errors import InputError

REFUSED, INTERRUPTED = 2, 130  # the exit statuses for bad input and for Ctrl-C


def say(text: str) -> None:
    print(text, file=sys.stderr)


def explain(error: BaseException) -> str | None:
    """Return the message for an error that is no fault of ours, and so needs no traceback."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Use fewer channels or samples, or run fewer jobs at once."
    if isinstance(error, OSError):
        what = error.filename or "a file"
        return f"Could not use {what}: {error.strerror or error}. Check the free space, the limits and the permissions."
    return None


@contextmanager
def plain_errors() -> Iterator[None]:
    """End Snakemake with such a message alone."""
    try:
        yield
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    except Exception as error:
        text = explain(error)
        if text is None:
            raise
        say(text)
        raise SystemExit(REFUSED) from None
