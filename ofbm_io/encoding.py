"""Turn bytes into text."""

import chardet

from ofbm_core.errors import InputError

_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]  # as editors and spreadsheets save


def encoding_of(data: bytes) -> str:
    encoding = chardet.detect(data, include_encodings=_ENCODINGS, max_bytes=len(data) + 1)["encoding"]
    if encoding is None:
        raise InputError("The file is not text, nor of another format that is read. Save it as CSV or text, in UTF-8.")
    return encoding
