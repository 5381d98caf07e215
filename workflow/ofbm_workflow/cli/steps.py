"""Prepare the work of each rule. A step imports its own modules, since a short job spends most time importing."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..plugins.loading import SavedPlugins
from .console import say

Work = Callable[[], object]


@dataclass(frozen=True)
class Step:
    work: Work
    calls_plugins: bool


def prepare_step(run_folder: Path, name: str, arguments: Sequence[str]) -> Step:
    """Import what the step needs, and return its work. `run_folder` has the run's copies of config and plugins."""
    work = _STEPS[name](run_folder, *arguments)
    calls_plugins = name in ("simulate", "collect", "draw") and not SavedPlugins(run_folder).is_empty()
    return Step(work, calls_plugins)


def _simulate(run_folder: Path, job: str) -> Work:
    from ..simulation.job import run_job

    return lambda: run_job(Path(job), SavedPlugins(run_folder))


def _gather(run_folder: Path, spec: str, part: str, output: str) -> Work:
    from ..aggregation.gather import gather

    def work() -> None:
        SavedPlugins(run_folder).load()
        gather(Path(spec), int(part), Path(output))

    return work


def _collect(run_folder: Path, spec: str, *parts: str) -> Work:
    from ..aggregation.collect import collect

    def work() -> None:
        plugins = SavedPlugins(run_folder).load()
        collect(Path(spec), [Path(part) for part in parts], _inputs_of(run_folder, spec), plugins)

    return work


def _draw(run_folder: Path, spec: str) -> Work:
    from ..papers.registration import register_papers
    from ..reporting.draw import draw

    register_papers()

    def work() -> None:
        plugins = SavedPlugins(run_folder).load()
        draw(Path(spec), _inputs_of(run_folder, spec), plugins, say)

    return work


def _report(run_folder: Path, spec: str) -> Work:
    from ..papers.registration import register_papers
    from ..reporting.report import write_report

    register_papers()
    return lambda: write_report(Path(spec))


def _gallery(run_folder: Path, spec: str) -> Work:
    from ..papers.gallery import write_gallery

    return lambda: write_gallery(Path(spec))


def _inputs_of(run_folder: Path, spec: str) -> dict[str, Any]:
    study = Path(spec).parents[1].name
    return json.loads((run_folder / "inputs.json").read_bytes())[study]


_STEPS: dict[str, Callable[..., Work]] = {
    "simulate": _simulate,
    "gather": _gather,
    "collect": _collect,
    "draw": _draw,
    "report": _report,
    "gallery": _gallery,
}
