"""Turn bytes into text."""

from charset_normalizer import CharsetMatch, from_bytes

from ofbm_core.errors import InputError

_ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_16_le", "utf_16_be"]  # as editors and spreadsheets save


def encoding_of(data: bytes) -> str:
    """Return the first of the usual encodings that turns these bytes into lines of text."""
    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=100, preemptive_behaviour=False)
    if not matches:
        raise InputError("The file is not text, nor of another format that is read. Save it as CSV or text, in UTF-8.")
    encoding = min(matches, key=_rank).encoding
    return "utf_8_sig" if encoding == "utf_8" else encoding


def _rank(match: CharsetMatch) -> tuple[bool, int]:
    """Rank a match by our own order, since the library's suits prose, and misjudges units and symbols."""
    text = str(match)
    is_garbled = "\0" in text or "\n" not in text
    return is_garbled, _ENCODINGS.index(match.encoding)
