"""Find where a table's data start, and which of the rows above them names the columns.

The data start with the first run of rows that hold values and no words. The *headings* are the full rows just above
them, whereas titles fill only a few cells. The first heading names the columns, and the others give units.
"""

from ofbm_core.errors import InputError
from ofbm_io.cells import COMMENT
from ofbm_io.numbers import kind

Row = list[str]
_DATA_RUN = 4  # rows without words; a title that is a number is seldom followed by three more
_ROWS_BELOW_NUMBERS = 40  # that are compared with a header which consists of numbers


def find_header(rows: dict[int, Row], kinds: list[str]) -> tuple[Row, int]:
    """Return the columns' names, if there are any, and the line on which the data start.

    `rows` holds the lines that are not empty, by their numbers, and `kinds` says what each column of the data holds.
    """
    line_numbers = list(rows)
    top = _TableTop(list(rows.values()), kinds)
    start = top.find_data()
    if _is_numeric_header(top.rows[start : start + _ROWS_BELOW_NUMBERS], kinds):
        return top.rows[start], line_numbers[start + 1]

    above = top.find_headings(start)
    naming = top.choose_naming_row(above)
    if naming is None:
        return [], line_numbers[start]
    # A row of data with a stray word in it must be read, so that the word is reported.
    start = next((place for place in range(naming + 1, start) if not top.is_words(place)), start)

    first_name, *other_names = top.rows[naming]
    header = [first_name.lstrip("#% "), *other_names]
    if _repeats_a_name(header):
        headings = top.rows[max(above.start - 1, 0) : start]
        headings = [row for row in headings if len(row) >= len(header) - 1 and not _is_comment(row)]
        header = _join_headings(headings, kinds) or header
    if not header[0] and len(header) > len(kinds):  # the comment's sign was a cell of its own
        header = header[1:]
    return header, line_numbers[start]


class _TableTop:
    """A table's first rows, each known by its place in the list."""

    def __init__(self, rows: list[Row], kinds: list[str]) -> None:
        self.rows = rows
        self._kinds = kinds
        self._typed = [column for column, column_kind in enumerate(kinds) if column_kind in ("number", "date")]

    def find_data(self) -> int:
        """Return the place of the first row of data."""
        start = next(filter(self._starts_data, range(len(self.rows))), None)
        if start is None:
            raise InputError(
                "No rows of numbers were found. The file needs one row per sample and one column per channel."
            )
        while start > 0 and self._is_sparse_data(start - 1):
            start -= 1
        return start

    def find_headings(self, start: int) -> range:
        """Return the places of the rows that may be headings: the one above the data, and the full ones above that."""
        n_needed = len(self._typed) - 1
        if start == 0 or len(self.rows[start - 1]) < n_needed or not any(self.rows[start - 1]):
            return range(start, start)
        first = start - 1
        # Above a single column, a title cannot be told from a heading.
        while n_needed and first > 0 and _n_filled(self.rows[first - 1]) >= n_needed:
            first -= 1
        return range(first, start)

    def choose_naming_row(self, headings: range) -> int | None:
        """Return the first heading that names every column, in words if possible, or else a comment in words."""
        n_typed = len(self._typed)
        full = [place for place in headings if _n_filled(self.rows[place]) >= max(1, n_typed - 1)]
        candidates = [place for place in full if not _is_comment(self.rows[place])]
        candidates = candidates or [place for place in full[-1:] if "number" not in map(kind, self.rows[place])]

        def merit(place: int) -> tuple[bool, bool]:
            return _n_filled(self.rows[place]) >= n_typed, self._count(place, "number") == 0

        return max(candidates, key=merit, default=None)

    def is_words(self, place: int) -> bool:
        """Return whether a row is a comment, or has more words than values where the data have values."""
        n_values = self._count(place, "number", "date")
        lacks_its_date = not n_values and "date" in self._kinds  # such as a row of units that reads "-"
        return self._count(place, "text") > n_values or lacks_its_date or _is_comment(self.rows[place])

    def _starts_data(self, place: int) -> bool:
        if self._count(place, "text") or self._count(place, "number", "date") < len(self._typed) / 2:
            return False
        run = range(place, min(place + _DATA_RUN, len(self.rows)))
        return not any(map(self.is_words, run))

    def _is_sparse_data(self, place: int) -> bool:
        """Return whether a row has all its cells and no words, however many of its values are missing."""
        is_complete = len(self.rows[place]) >= len(self._kinds)
        return is_complete and not self._count(place, "text") and not self.is_words(place)

    def _count(self, place: int, *wanted: str) -> int:
        """Return how many of a row's cells are of the wanted kinds, in the columns of numbers and dates."""
        row = self.rows[place]
        return sum(kind(row[column]) in wanted for column in self._typed if column < len(row))


def _n_filled(row: Row) -> int:
    return sum(map(bool, row))


def _is_comment(row: Row) -> bool:
    return bool(COMMENT.match(row[0]))


def _repeats_a_name(header: Row) -> bool:
    names = [name for name in header if name]
    return len(set(names)) < len(names)


def _join_headings(headings: list[Row], kinds: list[str]) -> Row:
    """Return names that join several headings, such as "Close AAA", or no names if there is only one heading."""
    if len(headings) < 2:
        return []
    parts: list[list[str]] = [[] for _ in kinds]
    for row in headings:
        has_merged_cells = _n_filled(row) > 1  # the text of merged cells stands in the first of them
        carried = ""
        for column, column_kind in enumerate(kinds):
            cell = row[column] if column < len(row) else ""
            if column_kind == "number":
                if cell or not has_merged_cells:
                    carried = cell
                parts[column].append(carried)
            elif cell:
                parts[column] = [cell]
    return [" ".join(filter(None, words)) for words in parts]


def _is_numeric_header(rows: list[Row], kinds: list[str]) -> bool:
    """Return whether the first row numbers the columns, or is whole numbers above columns that never are."""
    first, *below = rows
    columns = [column for column, cell in enumerate(first[: len(kinds)]) if cell and kinds[column] == "number"]
    cells = [first[column] for column in columns]
    if len(cells) < 2 or len(set(cells)) < len(cells) or not all(cell.isdigit() for cell in cells):
        return False
    numbers = [int(cell) for cell in cells]
    if numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        return True
    for row in below:
        if any(row[column].lstrip("-").isdigit() for column in columns if column < len(row)):
            return False
    return True
