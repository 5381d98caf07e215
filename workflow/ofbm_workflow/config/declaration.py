"""Tie a key of the config to the field of `Settings` that holds its resolved value."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pydantic.fields import FieldInfo

from .point import Point

Resolve = Callable[[Any, Point], Any]  # checks a value at one point of a sweep, and returns its one spelling


@dataclass(frozen=True)
class Declaration:
    form: Any  # the type that a config may give
    key: FieldInfo  # from `forms.key`, as for every key of the config
    resolve: Resolve
    sweep: bool  # whether it can be swept
    shapes_sources: bool  # it has no effect without `hurst`


def resolved_from(
    form: Any,
    key: FieldInfo,
    *,
    resolve: Resolve = lambda value, at: value,
    sweep: bool = True,
    shapes_sources: bool = False,
    reseeds: bool = False,
    unset: Any = None,
) -> Any:
    """Return a field of Settings.

    With `reseeds`, each value has realizations of its own; without, a sweep over it is paired. `unset` is the
    resolved value at which it has no effect, if that is not the key's default.
    """
    declaration = Declaration(form, key, resolve, sweep, shapes_sources)
    default = key.default if unset is None else unset
    return field(default=default, metadata={"declaration": declaration, "reseeds": reseeds})
