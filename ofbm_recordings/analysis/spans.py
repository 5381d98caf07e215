"""List the ranges of octaves that an analysis may choose from. Octave j holds the periods from 2^j to 2^(j + 1)."""

from ofbm_core.counting.whittle.bands import FEWEST_FREQUENCIES, Bands

Span = tuple[int, int]  # the first and the last octave
FEWEST_OCTAVES = 4  # over which a count can be checked
_TRUSTED_OCTAVES = 5  # a narrower range could be one flank of a bend
_SPARSE_OCTAVES = 2  # the last ones, which hold three frequencies between them


def n_octaves(span: Span) -> int:
    first, last = span
    return last - first + 1


def last_dense(bands: Bands) -> int:
    """Return the last octave of the whole recording that is not one of its sparse ones."""
    _, last = bands.whole.span
    return last - _SPARSE_OCTAVES


def trim(span: Span, bands: Bands, *, finest: int = 0, coarsest: int = 0) -> Span:
    """Return a range without so many octaves at either end. The sparse ones go along with the coarsest."""
    first, last = span
    if coarsest:
        last = min(last, last_dense(bands)) - coarsest
    return first + finest, last


def spans_within(whole: Span, fewest: int) -> list[Span]:
    """Return the ranges of at least `fewest` octaves: the widest first, and among equals the finer."""
    first, last = whole
    spans = []
    for width in range(n_octaves(whole), fewest - 1, -1):
        spans += [(start, start + width - 1) for start in range(first, last - width + 2)]
    return spans


def spectral_spans(bands: Bands, fewest: int, within: Span | None = None) -> list[Span]:
    """Return the ranges of at least `fewest` octaves that hold enough frequencies, in order of preference.

    The finest octaves hold most of the data, so the wide ranges that start there come first. Otherwise the widest do.
    The sparse octaves go along with the last dense one, and do not count.
    """
    first, last = within or bands.span
    dense = last_dense(bands)
    preferred, others = [], []
    for start, stop in spans_within((first, min(last, dense)), fewest):
        span = (start, last if stop == dense else stop)
        if bands.n_frequencies(*span) < FEWEST_FREQUENCIES:
            continue
        if start == first and n_octaves(span) >= _TRUSTED_OCTAVES:
            preferred.append(span)
        else:
            others.append(span)
    return preferred + others
