"""Say where in a config an error lies."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ofbm_core.errors import InputError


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
    """("studies", "a", "scenarios", "b", "hurst", 0) reads: study 'a', scenario 'b', key 'hurst'."""
    rest, words = list(path), []
    for container, noun in (
        ("studies", "study"),
        ("scenarios", "scenario"),
        ("figures", "figure"),
        ("tables", "table"),
    ):
        if len(rest) >= 2 and rest[0] == container:
            words.append(f"{noun} '{rest[1]}'")
            rest = rest[2:]
    return ", ".join([*words, *(f"key '{key}'" for key in rest[:1])]) or "the top level"
