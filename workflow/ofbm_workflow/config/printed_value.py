"""Read one printed value, whether of the five papers or of a user's `published` file."""

import re
from dataclasses import dataclass
from decimal import Decimal

from ofbm_core.errors import InputError
from ofbm_io.numbers import plain_number

VALUE = re.compile(r"(?P<relation>[<>=]?)\s*(?P<number>.*?)\s*(?P<percent>%?)", re.DOTALL)
_TWO_DECIMALS = 0.005  # as a rounding
_COARSE = 0.05  # a rounding of this share of the value leaves it about one digit


@dataclass(frozen=True)
class Printed:
    """A number or a bound, as a paper prints it."""

    relation: str  # "" for a Monte Carlo result, "=" for an exact value, "<" or ">" for a bound
    value: float
    rounding: float  # half a unit of its last digit
    trusted_rounding: float  # less than that, if it has too few digits to decide
    error: float | None = None  # a standard error
    replicates: int | None = None  # that the paper ran

    @property
    def is_bound(self) -> bool:
        return self.relation in ("<", ">")

    @property
    def bound_in_words(self) -> str:
        return {"<": "Claimed: below this.", ">": "Claimed: above this."}.get(self.relation, "")


def read_value(text: str, mark: str = ".", error: float | None = None, replicates: int | None = None) -> Printed:
    relation, number = read_number(text, "value", mark)
    value = float(number)
    rounding = 0.0 if relation else 0.5 * 10.0 ** int(number.as_tuple().exponent)
    is_coarse = rounding >= _COARSE * abs(value)
    trusted_rounding = min(rounding, _TWO_DECIMALS) if is_coarse else rounding
    return Printed(relation, value, rounding, trusted_rounding, error, replicates)


def read_number(text: str, heading: str, mark: str) -> tuple[str, Decimal]:
    """Return a cell's relation, if any, and its number with the digits that were printed."""
    found = VALUE.fullmatch(text)
    assert found
    if found["number"].startswith("("):  # an error to a statistician, and a negative number to a spreadsheet
        raise InputError(f"`{heading}` holds {text[:40]!r}. Write it without brackets, and with a minus if it has one.")
    plain = plain_number(found["number"], mark)
    if plain is None or not abs(float(plain)) < float("inf"):
        raise InputError(
            f"`{heading}` holds {text[:40]!r}, which is not one number with '{mark}' as its decimal mark. "
            "Write one number, and put any error in the column `standard_error`."
        )
    return found["relation"], Decimal(plain).scaleb(-2 if found["percent"] else 0)
