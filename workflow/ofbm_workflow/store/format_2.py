"""Read batches of format 2 where they lie. In them, the digest of a user's code was part of a result's key."""

from pathlib import Path
from typing import Any

from ..config.settings import Settings
from ..methods.calls import Call
from .notes import added_dependencies


def upgrade(contents: dict[str, Any], batch: Path) -> dict[str, Any]:
    """Return a footer of format 2 as format 3 would have it."""
    calls = {old: Call.from_dict(values) for old, values in contents["calls"].items()}
    points = {old: Settings.from_dict(values) for old, values in contents["points"].items()}

    def key(old: str) -> str:
        point, call = old.split("-")
        return f"{points[point].point_digest}-{calls[call].digest}"

    return contents | {
        "entries": [entry | {"key": key(entry["key"])} for entry in contents["entries"]],
        "points": {settings.point_digest: settings.point for settings in points.values()},
        "calls": {call.digest: call.as_dict() for call in calls.values()},
        "dependencies": _find_dependencies(contents, batch),
    }


def _find_dependencies(contents: dict[str, Any], batch: Path) -> dict[str, Any]:
    """Return what each user's function depends on: as a later replay noted it, or else its old digest."""
    calls = list(contents["calls"].values())
    for point in contents["points"].values():
        if isinstance(point.get("model"), dict):
            calls.append(point["model"]["call"])
    dependencies = {}
    while calls:
        values = calls.pop()
        if values["code"]:
            function = Call.from_dict(values).function
            dependencies[function] = added_dependencies(batch, function) or {"code": values["code"]}
        if values["estimator"]:
            calls.append(values["estimator"])
    return dependencies
