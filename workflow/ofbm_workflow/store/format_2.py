"""In format 2, the digest of a user's code was part of a result's key. Such batches are read where they lie."""

from pathlib import Path
from typing import Any

from ..config.settings import Settings
from ..methods.calls import Call
from .notes import added_dependencies


def upgraded(contents: dict[str, Any], batch: Path) -> dict[str, Any]:
    """A footer of format 2, as format 3 would have it."""
    calls = {old: Call.from_dict(values) for old, values in contents["calls"].items()}
    points = {old: Settings.from_dict(values) for old, values in contents["points"].items()}
    models = [point["model"]["call"] for point in contents["points"].values() if isinstance(point.get("model"), dict)]
    waiting, dependencies = [*contents["calls"].values(), *models], {}
    while waiting:
        if (values := waiting.pop())["code"]:
            function = Call.from_dict(values).function
            dependencies[function] = added_dependencies(batch, function) or {"code": values["code"]}
        waiting += [values["estimator"]] if values["estimator"] else []

    def key(old: str) -> str:
        point, call = old.split("-")
        return f"{points[point].point_digest}-{calls[call].digest}"

    return contents | {
        "entries": [entry | {"key": key(entry["key"])} for entry in contents["entries"]],
        "points": {settings.point_digest: settings.point for settings in points.values()},
        "calls": {call.digest: call.as_dict() for call in calls.values()},
        "dependencies": dependencies,
    }
