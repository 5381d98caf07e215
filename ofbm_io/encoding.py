"""Turn bytes into text."""

import chardet

from ofbm_core.errors import InputError

_ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]  # as editors save


def encoding_of(data: bytes) -> str:
    encoding = chardet.detect(data, include_encodings=_ENCODINGS, max_bytes=len(data) + 1)["encoding"]
    if encoding is None:
        raise InputError("The file is not text, nor of another format that is read. Save it as CSV or text, in UTF-8.")
    return encoding.replace("ascii", "utf-8")  # which the rest of a file may need, if this is only its start
