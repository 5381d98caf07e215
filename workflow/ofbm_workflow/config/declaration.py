"""How a setting is declared."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .point import Point


@dataclass(frozen=True)
class Declaration:
    form: Any  # the type that a config may give
    doc: str  # its row in the manual
    expected: str  # completes an error's "Expected …"
    default: Any = None  # in the config's terms
    shown: str | None = None  # the default in the manual's words
    shapes_sources: bool = False  # it has no effect without `hurst`
    sweep: bool = True
    resolve: Callable[[Any, Point], Any] = lambda value, at: value  # checks a value, and gives its one spelling


def setting(*arguments: Any, reseeds: bool = False, unset: Any = None, **options: Any) -> Any:
    """A field of Settings.

    With `reseeds`, each value has realizations of its own; without, a sweep over it is paired. `unset` is the
    resolved value at which it has no effect, if that is not its default.
    """
    declaration = Declaration(*arguments, **options)
    default = declaration.default if unset is None else unset
    return field(default=default, metadata={"declaration": declaration, "reseeds": reseeds})
