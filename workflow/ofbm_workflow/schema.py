"""Check the shape of a config, and say where it is wrong."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from ofbm_core.errors import InputError, suggestion

from .paths import WORKFLOW

_TEXT_KEYS = ("results_dir", "only", "description")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


class ConfigError(InputError):
    """An InputError that already says where in the config it arose."""


@contextmanager
def located(*place: str) -> Iterator[None]:
    """Prefix errors with a study, a scenario and a key, as made by `describe`."""
    try:
        yield
    except ConfigError:
        raise
    except InputError as error:
        raise ConfigError(f"Config error in {', '.join(place)}: {error}") from error


def describe(path: Sequence[Any]) -> str:
    """("studies", "a", "scenarios", "b", "hurst", 0) reads: study 'a', scenario 'b', key 'hurst'."""
    rest, words = list(path), []
    for container, noun in (("studies", "study"), ("scenarios", "scenario")):
        if len(rest) >= 2 and rest[0] == container:
            words.append(f"{noun} '{rest[1]}'")
            rest = rest[2:]
    return ", ".join([*words, *(f"key '{key}'" for key in rest[:1])]) or "the top level"


def validated(config: Mapping[str, Any]) -> dict[str, Any]:
    """The config with command-line strings typed and null entries dropped."""
    clean = _normalised(config)
    check(clean, _schema())
    return clean


def check_setting(key: str, value: Any, path: Sequence[str]) -> None:
    """Check a swept value as if it stood under its own key."""
    check({key: value}, {**_schema()["$defs"]["scenario"], "$defs": _schema()["$defs"]}, path)


def check(instance: Any, schema: Mapping[str, Any], prefix: Sequence[str] = ()) -> None:
    errors = list(jsonschema.Draft202012Validator(schema).iter_errors(instance))
    if not errors:
        return
    # A mistyped key also shows up as a missing one, so report unknown keys first.
    nested = errors + [inner for error in errors for inner in error.context or () if _is_typo(inner)]
    error = next((e for e in nested if e.validator == "additionalProperties"), errors[0])
    path = [*prefix, *error.absolute_path]
    if error.validator == "additionalProperties":
        key = next(key for key in error.instance if key not in error.schema["properties"])
        path, message = [*path, key], f"Unknown key '{key}'. {suggestion(key, error.schema['properties'])}"
    elif error.validator == "required":
        message = f"The key '{next(k for k in error.validator_value if k not in error.instance)}' is missing."
    else:
        known = {**_schema()["properties"], **_schema()["$defs"]["study"]["properties"]}
        owner = error.schema if "description" in error.schema else known[next(k for k in path[::-1] if k in known)]
        message = f"Expected {owner['description']}, but found {str(error.instance)[:60]!r}."
    raise ConfigError(f"Config error in {describe(path)}: {message}")


def check_no_repeated_keys(file: str | Path) -> None:
    """YAML keeps the last of two equal keys without a word, which would drop a scenario."""

    def visit(node: yaml.Node | None) -> None:
        if isinstance(node, yaml.MappingNode):
            seen = set()
            for key, value in node.value:
                if str(key.value) in seen:
                    raise ConfigError(
                        f"Config error in {file}, line {key.start_mark.line + 1}: "
                        f"'{key.value}' appears twice. Rename or remove one."
                    )
                seen.add(str(key.value))
                visit(value)

    try:
        visit(yaml.compose(Path(file).read_text(encoding="utf-8")))
    except (yaml.YAMLError, UnicodeError) as error:
        raise ConfigError(f"Config error in {file}: it is not valid YAML. {error}") from None


def _is_typo(error: Any) -> bool:
    """Among alternative forms, an unknown key counts only in a form that the other keys belong to."""
    return error.validator == "additionalProperties" and bool(set(error.instance) & set(error.schema["properties"]))


def _normalised(value: Any, key: str = "") -> Any:
    if isinstance(value, Mapping):
        named = {("null" if name is None else str(name)): item for name, item in value.items()}
        return {name: _normalised(item, name) for name, item in named.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_normalised(item, key) for item in value]
    if key in _TEXT_KEYS:
        return str(value)
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        value = int(value) if value.isdigit() else float(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


@cache
def _schema() -> dict[str, Any]:
    return yaml.safe_load((WORKFLOW / "schemas" / "config.schema.yaml").read_text(encoding="utf-8"))
