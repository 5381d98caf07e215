"""Turn bytes into text."""

from charset_normalizer import from_bytes

from ofbm_core.errors import InputError

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]  # as editors and spreadsheets save


def encoding_of(data: bytes) -> str:
    match = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1, preemptive_behaviour=False).best()
    if match is None:
        raise InputError("The file is not text, nor of another format that is read. Save it as CSV or text, in UTF-8.")
    return "utf_8_sig" if match.encoding == "utf_8" else match.encoding
