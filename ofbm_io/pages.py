"""Render self-contained HTML pages, in which every value is escaped."""

import base64
from pathlib import Path
from typing import Any

import jinja2

_SHARED_TEMPLATES = Path(__file__).parent / "templates"


def render(template: Path, **values: Any) -> str:
    loader = jinja2.FileSystemLoader([template.parent, _SHARED_TEMPLATES])
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    return environment.get_template(template.name).render(**values)
