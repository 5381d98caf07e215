"""Write the JSON schema and the manual's tables of keys from their declarations: `make reference`."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel

from ofbm_io.files import write_text

from ..methods.seam import KINDS, built_in
from ..paths import ROOT, WORKFLOW
from .schema import FigureEntry, OutputEntry, ProjectEntry, Scenario, StudyEntry, Style, TableEntry
from .settings import DECLARED
from .sweeps import SWEEPABLE

_TABLE = re.compile(r"(<!-- keys: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def generated() -> dict[Path, str]:
    """Each file as it should read."""
    tables = {
        "project": _table(ProjectEntry, ProjectEntry.model_fields),
        "study": _table(StudyEntry, (name for name in StudyEntry.model_fields if name not in Scenario.model_fields)),
        "settings": _table(
            Scenario, dict.fromkeys(["hurst", "sample_sizes", "octaves", *DECLARED, *Scenario.model_fields])
        ),
        "output": _table(OutputEntry, ["use", "caption", "where", "labels"]),
        "figure": _table(
            FigureEntry, (name for name in FigureEntry.model_fields if name not in OutputEntry.model_fields)
        ),
        "table": _table(TableEntry, (name for name in TableEntry.model_fields if name not in OutputEntry.model_fields)),
        "style": _table(Style, Style.model_fields),
    }
    pages = (ROOT / "docs" / "config.md", ROOT / "docs" / "figures.md")
    files = {page: _TABLE.sub(lambda m: m[1] + tables[m[2]] + m[3], page.read_text(encoding="utf-8")) for page in pages}
    whole = ProjectEntry.model_json_schema()
    for entry in (whole["$defs"][model.__name__] for model in (FigureEntry, TableEntry)):
        del entry["additionalProperties"], entry["properties"]["parameters"]  # any key may be a function's parameter
    schema = yaml.safe_dump(
        _standard(whole),
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=116,
    )
    return files | {
        WORKFLOW / "schemas" / "config.schema.yaml": f"# For editors. `make reference` writes this file.\n{schema}"
    }


def _table(model: type[BaseModel], names: Iterable[str]) -> str:
    lines = ["| Key | Default | Meaning |", "|---|---|---|"]
    for name in names:
        field = model.model_fields[name]
        extra: Any = field.json_schema_extra
        shown = extra["shown"] or ("required" if field.is_required() else _default(field.default))
        mark = " †" if name in SWEEPABLE else ""
        lines.append(f"| `{name}`{mark} | {shown} | {_with_methods(field.description or '')} |")
    return "\n".join([*lines, ""])


def _default(value: Any) -> str:
    return "none" if value in (None, "", (), [], {}) else f"`{json.dumps(value)}`".replace('"', "")


def _with_methods(text: str) -> str:
    """Fill in `{test}` and the like with the built-in methods of that kind."""
    methods = sorted(built_in().values(), key=lambda method: method.name)
    lists = {kind: [method for method in methods if method.kind == kind] for kind in KINDS}
    lists["corrected"] = [method for method in methods if method.corrected]
    return text.format(**{key: ", ".join(f"`{method.name}`" for method in chosen) for key, chosen in lists.items()})


def _standard(node: Any) -> Any:
    """Without what only our own messages use."""
    if isinstance(node, list):
        return [_standard(item) for item in node]
    if not isinstance(node, dict):
        return node
    names = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum"}
    kept = {
        names.get(key, key): value
        for key, value in node.items()
        if key not in ("title", "expected", "shown", "description")
    }
    return {key: _standard(value) for key, value in kept.items()}


if __name__ == "__main__":
    for path, text in generated().items():
        write_text(path, text)
