"""Write the JSON schema and the manual's tables of keys from their declarations: `make reference`."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel

from ofbm_io.files import write_text

from ..methods.kinds import is_corrected
from ..methods.seam import built_in
from ..paths import ROOT, WORKFLOW
from .schema import FigureEntry, OutputEntry, ProjectEntry, Scenario, StudyEntry, Style, TableEntry
from .settings import DECLARED
from .sweeps import SWEEPABLE

_TABLE = re.compile(r"(?P<start><!-- keys: (?P<name>\w+) -->\n).*?(?P<end><!-- end -->)", re.DOTALL)
_PAGES = (ROOT / "docs" / "config.md", ROOT / "docs" / "figures.md")
_STANDARD_NAMES = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum"}
_ONLY_FOR_MESSAGES = ("title", "expected", "shown", "description")


def generated() -> dict[Path, str]:
    """Return each file as it should read."""
    tables = {
        "project": _write_table(ProjectEntry, ProjectEntry.model_fields),
        "study": _write_table(StudyEntry, _own_keys(StudyEntry, Scenario)),
        "settings": _write_table(Scenario, ["hurst", "sample_sizes", "octaves", *DECLARED, *Scenario.model_fields]),
        "output": _write_table(OutputEntry, ["use", "caption", "where", "labels"]),
        "figure": _write_table(FigureEntry, _own_keys(FigureEntry, OutputEntry)),
        "table": _write_table(TableEntry, _own_keys(TableEntry, OutputEntry)),
        "style": _write_table(Style, Style.model_fields),
    }

    def fill(found: re.Match[str]) -> str:
        return found["start"] + tables[found["name"]] + found["end"]

    files = {page: _TABLE.sub(fill, page.read_text(encoding="utf-8")) for page in _PAGES}
    files[WORKFLOW / "schemas" / "config.schema.yaml"] = _write_schema()
    return files


def _own_keys(model: type[BaseModel], base: type[BaseModel]) -> list[str]:
    return [name for name in model.model_fields if name not in base.model_fields]


def _write_table(model: type[BaseModel], names: Iterable[str]) -> str:
    lines = ["| Key | Default | Meaning |", "|---|---|---|"]
    for name in dict.fromkeys(names):
        field = model.model_fields[name]
        extra: Any = field.json_schema_extra
        shown = extra["shown"] or ("required" if field.is_required() else _show_default(field.default))
        mark = " †" if name in SWEEPABLE else ""
        lines.append(f"| `{name}`{mark} | {shown} | {_fill_in_methods(field.description or '')} |")
    return "\n".join([*lines, ""])


def _show_default(value: Any) -> str:
    return "none" if value in (None, "", (), [], {}) else f"`{json.dumps(value)}`".replace('"', "")


def _fill_in_methods(text: str) -> str:
    """Replace `{test}` and the like by the built-in methods of that kind."""
    names = defaultdict(list)
    for method in sorted(built_in().values(), key=lambda method: method.name):
        names[method.kind].append(f"`{method.name}`")
        if is_corrected(method):
            names["corrected"].append(f"`{method.name}`")
    return text.format_map({kind: ", ".join(listed) for kind, listed in names.items()})


def _write_schema() -> str:
    schema = ProjectEntry.model_json_schema()
    for model in (FigureEntry, TableEntry):  # any key may be a function's parameter
        entry = schema["$defs"][model.__name__]
        del entry["additionalProperties"], entry["properties"]["parameters"]
    text = yaml.safe_dump(_standardise(schema), sort_keys=False, default_flow_style=None, allow_unicode=True, width=116)
    return f"# For editors. `make reference` writes this file.\n{text}"


def _standardise(node: Any) -> Any:
    """Return a part of the schema in JSON Schema's own words, without what only our messages use."""
    if isinstance(node, list):
        return [_standardise(item) for item in node]
    if not isinstance(node, dict):
        return node
    standard = {}
    for key, value in node.items():
        if key not in _ONLY_FOR_MESSAGES:
            standard[_STANDARD_NAMES.get(key, key)] = _standardise(value)
    return standard


if __name__ == "__main__":
    for path, text in generated().items():
        write_text(path, text)
