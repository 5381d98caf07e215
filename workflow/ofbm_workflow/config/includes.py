"""Add the studies that a config takes from other files."""

import copy
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from snakemake.utils import update_config

from ofbm_core.errors import InputError

from .files import Files
from .forms import Names, Text
from .places import located
from .reading import Config, read_file

_NAMES = TypeAdapter(Names[Text])
_JOINED = ("plugins", "inputs")  # lists to which each file adds


def with_included(config: Config) -> Config:
    """Lay a config over the files that it includes. Files that those name are looked for beside them too."""
    names = _read_names("include", config.values)
    if not names:
        return config
    whole = Config({}, list(config.folders), list(config.notes))
    origins: dict[str, str] = {}  # the file of each study
    lists = {key: _read_names(key, config.values) for key in _JOINED}
    for name in dict.fromkeys(names):
        with located("include"):
            path = Files(config.folders).find(name)
            values = read_file(path, whole.notes)
            if set(values) - set(_JOINED) != {"studies"} or not isinstance(values["studies"], dict):
                raise InputError(
                    f"{name} must hold `studies`, and may hold `plugins` and `inputs`. Move the rest here."
                )
            for study in values["studies"]:
                if origins.setdefault(study, name) != name:
                    raise InputError(f"{origins[study]} and {name} both have a study '{study}'. Rename one.")
            for key, listed in lists.items():
                listed += [str(Path(name).parent / file) for file in _read_names(key, values)]
        whole.folders.append(path.parent)
        update_config(whole.values, values)
    update_config(whole.values, copy.deepcopy(config.values) | {"include": None} | lists)
    return whole


def _read_names(key: str, values: dict[str, Any]) -> list[str]:
    with located(key):
        try:
            return _NAMES.validate_python(values.get(key) or [])
        except ValidationError:
            raise InputError(f"Expected a list of files, but found {values[key]!r:.60}.") from None
