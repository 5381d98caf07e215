"""Call a registered function, and say where in a user's code something went wrong."""

import inspect
import os
import reprlib
import traceback
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from ofbm_core import InputError, NumericalError

from ..methods.kinds import Function
from ..methods.returns import WrongReturnError
from .plugin import Plugin, is_users
from .supervisor import watched

_ONLY_INPUTS = "A plugin sees only the files that its text or its parameters name. List any other under `inputs`."


class MethodError(InputError):
    """A fault in a function or in its parameters. Unlike a NumericalError, it stops the job."""


@contextmanager
def calling(function: Function, place: str, seconds: float = 0) -> Iterator[None]:
    """Watch a call of a function. `place` starts any message, and `seconds` is how long the call should take."""
    try:
        with ExitStack() as stack:
            if function.plugin:
                stack.enter_context(watched(f"{place}the {function.kind} '{function.name}'", seconds))
                stack.enter_context(running(function.plugin))
            yield
    except (NumericalError, MethodError, MemoryError):
        raise
    except WrongReturnError as error:
        value = error.returned
        shown = f"an array of shape {value.shape}" if np.ndim(getattr(value, "real", 0)) else reprlib.repr(value)
        hint = "Where there is no answer, raise ofbm_core.NumericalError."
        raise MethodError(f"{place}{place_of(function)} returned {shown}, but must return {error}. {hint}") from None
    except (Exception, SystemExit) as error:
        if not function.plugin and isinstance(error, np.linalg.LinAlgError):
            raise NumericalError(str(error)) from None
        if not function.plugin and not isinstance(error, InputError):
            raise  # our own fault, which needs its traceback
        raise MethodError(f"{place}{place_of(function)} stopped. {describe_error(error, function.plugin)}") from None


@contextmanager
def running(plugin: Plugin) -> Iterator[None]:
    with plugin.active():
        yield
        if not os.path.samefile(".", plugin.working_folder):
            raise InputError("It changed the working folder. Use full paths instead, or `with contextlib.chdir(...)`.")


def describe_error(error: BaseException, plugin: Plugin | None) -> str:
    """Return the error, and the last line of the user's own code on the way to it."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, BrokenExecutor):
        text += (
            "\nA new process cannot import a plugin's functions. Call them in a plain loop, or with n_jobs=1: "
            "the study already runs a job on each core."
        )
    elif plugin and plugin.root:  # any library or program may fail in its own way over a file that is not there
        text = f"{text.replace(plugin.root, '')}\n{_ONLY_INPUTS}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if is_users(frame.filename)]
    if not frames:
        return text
    return f"At {Path(frames[-1].filename).name}, line {frames[-1].lineno}:\n    {frames[-1].line}\n{text}"


def place_of(function: Function) -> str:
    """Return words such as: the test 'spread' (mine.py, line 4)."""
    file, line = line_of(function)
    return f"the {function.kind} '{function.name}'" + (f" ({Path(file).name}, line {line})" if file else "")


def line_of(function: Function) -> tuple[str, int]:
    code = getattr(inspect.unwrap(function.function), "__code__", None)
    if not (function.plugin and code):
        return "", 0
    lines = Path(code.co_filename).read_bytes().splitlines() if os.path.isfile(code.co_filename) else []
    defs = (n for n, line in enumerate(lines, 1) if n >= code.co_firstlineno and line.lstrip().startswith(b"def "))
    return code.co_filename, next(defs, code.co_firstlineno)
