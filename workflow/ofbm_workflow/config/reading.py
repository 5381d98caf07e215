"""Read config files. Snakemake's own reader takes `no` for False, `1.10` for 1.1 and `0100` for 64."""

import json
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from ofbm_core.errors import InputError
from ofbm_io.encoding import encoding_of

from .places import ConfigError

_DEEPEST, _MOST_VALUES = 40, 5_000_000  # far beyond a real config; aliases can make a few lines endless
_MERGE = "tag:yaml.org,2002:merge"
# In a line's indentation, after its dashes, or after the colon of its key.
_ODD_SPACE = re.compile(r"[ -]*(?:[\w.-]+:)?(?P<space>[\u00a0\u2000-\u200b\u202f\u205f\u3000])")
_TEXT_KEYS = ("results_dir", "only")


@dataclass
class Config:
    """A config as it was written, before any check."""

    values: dict[str, Any]
    folders: list[Path] = field(default_factory=lambda: [Path()])  # where the files that it names are looked for
    notes: list[str] = field(default_factory=list)


def read_config(files: Sequence[Path] = (), assignments: Sequence[str] = (), *, replace: bool = False) -> Config:
    """Merge config.yaml, further files and `key=value` words, as Snakemake would. `replace` drops the first."""
    config = Config({})
    default = Path("config.yaml")
    if default.exists() and not (replace and (files or assignments)):
        files = [default, *files]
    for file in files:
        update_config(config.values, read_file(file, config.notes))
        config.folders.insert(0, file.parent)
    for word in assignments:
        key, equals, text = word.partition("=")
        if not equals:
            raise ConfigError(f"Config error in --config: write {key}=VALUE.")
        if key in _TEXT_KEYS and not text.startswith("["):
            value = text or None
        else:
            value = _parse(text, f"--config {key}")
        update_config(config.values, {key: value})
    return config


def read_file(file: Path, notes: list[str]) -> dict[str, Any]:
    try:
        data = file.read_bytes()
        encoding = encoding_of(data)
        text = data.decode(encoding, errors="replace")
    except InputError:
        raise ConfigError(f"Config error in {file}: it is not text. Save it as YAML, in UTF-8.") from None
    except OSError as error:
        raise ConfigError(f"Config error in {file}: it cannot be read ({error.strerror}). Check the name.") from None
    if encoding == "Windows-1252":
        notes.append(f"{file} is not UTF-8, so it was read as Windows-1252.")
    _check_spaces(text, file)
    values = _parse(text.replace("\t", " ") if _is_json(text) else text, str(file))
    if not isinstance(values, dict):
        raise ConfigError(f"Config error in {file}: it holds no keys. `ofbm init` writes an example.")
    if "__use_yte__" in values:  # Snakemake's template language
        from yte import process_yaml

        return process_yaml(text, require_use_yte=True)
    return values


def _check_spaces(text: str, file: Path) -> None:
    """Refuse a typographic space where YAML needs a plain one. It would silently become part of a name."""
    for number, line in enumerate(text.split("\n"), 1):
        found = _ODD_SPACE.match(line)
        if found:
            name = unicodedata.name(found["space"]).lower()
            raise ConfigError(
                f"Config error in {file}, line {number}: there is a {name} (U+{ord(found['space']):04X}), which YAML "
                f"does not take for a space. Text that is pasted from a page often has them. Type plain spaces there.\n"
                f"    {line.strip()[:100]}"
            )


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _parse(text: str, source: str) -> Any:
    try:
        return _Builder().value(yaml.compose(text, yaml.SafeLoader), 0)
    except yaml.MarkedYAMLError as error:
        raise _explain(error, text, source) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise ConfigError(f"Config error in {source}, line {line}: this is not text. Save it as UTF-8.") from None
    except RecursionError:
        raise ConfigError(f"Config error in {source}: it is nested too deeply. Check its brackets.") from None


def _explain(error: yaml.MarkedYAMLError, text: str, source: str) -> ConfigError:
    """Return an error that names the line, shows it, and says where the unfinished thing began."""
    lines = [mark.line + 1 for mark in (error.problem_mark, error.context_mark) if mark]
    line, first_line = lines[0], lines[-1]
    problem = "YAML takes no tabs. Use spaces" if "'\\t'" in str(error.problem) else error.problem
    context = f", {error.context} from line {first_line}" if first_line != line else ""
    shown = "".join(text.splitlines()[line - 1 : line]).strip()[:100]
    return ConfigError(f"Config error in {source}, line {line}: {problem}{context}.\n    {shown}".rstrip())


class _Builder:
    """A builder of values from YAML. Keys stay as typed, and a value becomes a number only if it prints as typed."""

    def __init__(self) -> None:
        self._count = 0

    def value(self, node: yaml.Node | None, depth: int) -> Any:
        self._count += 1
        if node is None:
            return None
        if depth > _DEEPEST or self._count > _MOST_VALUES:
            raise _error(node, "it is nested too deeply, or refers to itself")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, depth + 1) for item in node.value]
        is_quoted = bool(getattr(node, "style", None))
        return node.value if is_quoted else _scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, item in node.value:
            value = self.value(item, depth + 1)
            if key.tag == _MERGE:
                others = value if isinstance(value, list) else [value]
                for other in others:
                    if not isinstance(other, dict):
                        raise _error(key, "`<<` takes the alias of a mapping")
                    inherited = other | inherited
            elif not isinstance(key, yaml.ScalarNode):
                raise _error(key, "a key must be a name")
            elif key.value in own:  # YAML would keep the last without a word, and so drop a scenario
                raise _error(key, f"'{key.value}' appears twice. Rename or remove one")
            else:
                own[key.value] = value
        return inherited | own


def _scalar(text: str) -> Any:
    if text in ("", "~", "null", "Null", "NULL"):
        return None
    try:
        value = json.loads(text, parse_constant=str)
    except ValueError:
        return text
    return value if json.dumps(value) == text else text


def _error(node: yaml.Node, problem: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
