"""The errors and the warning that the package raises, and the argument checks that it shares."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Integral, Real

import numpy as np

from ._types import Seed

UNDETERMINED = "These data leave the fit undetermined. Try other octaves or channels."


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the cause and the way out.

    Examples:
        >>> import ofbm_core as ofbm
        >>> ofbm.MultivariateFBM([1.2])
        Traceback (most recent call last):
            ...
        ofbm_core.errors.InputError: Each Hurst exponent must lie strictly between 0 and 1, and 1.2 does not.
    """


class NonexistentProcessError(InputError):
    """No process has these exponents together with these correlations."""


class NumericalError(InputError):
    """Valid settings on which this particular sample gives no answer. A study counts the replicate as failed.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> ofbm.invariant_test(y[:, [0, 0, 1]], octaves=(3, 9))
        Traceback (most recent call last):
            ...
        ofbm_core.errors.NumericalError: The wavelet spectrum is singular: a channel is constant, or a ...
    """


class ReliabilityWarning(UserWarning):
    """A result was computed, but should be read with care.

    Examples:
        >>> import ofbm_core as ofbm
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=ofbm.ReliabilityWarning):
        ...     ofbm.analyze(ofbm.MultivariateFBM([0.5, 0.5]).sample(150, rng=0)).sources()
        Traceback (most recent call last):
            ...
        ofbm_core.errors.ReliabilityWarning: The verdict is not firm, so these sources may rest on wrong groups.
    """


@contextmanager
def undetermined_if_singular() -> Iterator[None]:
    """Turn a failure of linear algebra into an error that says what to try."""
    try:
        yield
    except np.linalg.LinAlgError:
        raise NumericalError(UNDETERMINED) from None


def suggestion(word: object, options: Collection[str]) -> str:
    """Name the option nearest to a mistyped word, or list them all."""
    nearest = get_close_matches(str(word), options, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(options)}."


def check_choice(name: str, value: object, options: Collection[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"Unknown {name} {value!r}. {suggestion(value, options)}")


def check_count(name: str, value: object, minimum: int, maximum: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    if maximum is not None and int(value) > maximum:
        raise InputError(f"{name} is {int(value):,}, above the limit of {maximum:,}. Lower it.")
    return int(value)


def check_alpha(alpha: float) -> None:
    if not isinstance(alpha, Real) or not 0 < alpha <= 0.5:
        raise InputError(f"alpha must lie in (0, 0.5], not {alpha!r}. A usual value is 0.05.")


def checked_rng(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a whole number of at least 0, or a NumPy Generator, not {rng!r}.") from None
