"""Write files whole or not at all, and keep names as text in CSV."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ofbm_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PAGE_START = "<!doctype html>"


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a temporary name, which becomes `path` once its content is safely on disk."""
    target = Path(path)
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"Could not write {target}: {reason}. Check the free space and the folder's permissions, "
            "then run again. No partial file was left."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_may_replace(path: str | Path, *starts: str) -> None:
    """Refuse to write over a file that does not start as an earlier output of this kind does."""
    target = Path(path)
    if not target.is_file():
        return
    marks = tuple(start.encode() for start in starts)
    with target.open("rb") as file:
        start = file.read(max(map(len, marks)))
    if start and not start.startswith(marks):
        raise InputError(
            f"{target} exists, and is no earlier output of this kind, so it may be a recording. Nothing was written. "
            "Give the output another name, or delete that file first."
        )


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def csv_text(frame: "pd.DataFrame") -> str:
    """Return CSV in which no name or label is a spreadsheet formula. An apostrophe marks those as text."""
    safe = frame.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[column] = safe[column].astype(object).map(_as_text)
    return safe.to_csv(index=False, float_format="%.6g", lineterminator="\n")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
