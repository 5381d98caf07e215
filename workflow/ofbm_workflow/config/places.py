"""Say where in a config an error lies."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ofbm_core.errors import InputError

_NOUNS = {"studies": "study", "scenarios": "scenario", "figures": "figure", "tables": "table"}


class ConfigError(InputError):
    """An InputError that already says where in the config it arose."""


@contextmanager
def located(*path: Any, at: str = "") -> Iterator[None]:
    """Prefix errors with the place that this path of keys leads to."""
    try:
        yield
    except ConfigError:
        raise
    except InputError as error:
        raise ConfigError(f"Config error in {describe(path)}{at}: {error}") from error


def describe(path: Sequence[Any]) -> str:
    """Put a path of keys into words: ("studies", "a", "hurst", 0) reads "study 'a', key 'hurst'"."""
    rest = list(path)
    words = []
    for container, noun in _NOUNS.items():
        if len(rest) >= 2 and rest[0] == container:
            _, name, *rest = rest
            words.append(f"{noun} '{name}'")
    if rest:
        words.append(f"key '{rest[0]}'")
    return ", ".join(words) or "the top level"
