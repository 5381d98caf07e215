"""Time whole runs of `ofbm study`: `python -m benchmarks.workflow`.

Each is the CPU time of Snakemake and all its jobs, on an example of `ofbm init` at quick size.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ofbm_workflow.paths import WORKFLOW

_EXAMPLES = ("plugin", "estimators")  # a test of one's own, and measures with a figure of one's own
_OFBM = Path(sys.executable).with_name("ofbm")


def time_study(folder: Path) -> float:
    before = _seconds_of_children()
    subprocess.run([_OFBM, "study", "--cores", "1"], cwd=folder, check=True, capture_output=True)
    return _seconds_of_children() - before


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_runs(example: str) -> list[float]:
    """Return the seconds of a first run, of one after a figure was edited, and of one with nothing to do."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(WORKFLOW / "examples" / example, name, dirs_exist_ok=True))
        config = folder / "config.yaml"
        text = config.read_text(encoding="utf-8") + "size: quick\n"
        config.write_text(text, encoding="utf-8")
        first = time_study(folder)
        config.write_text(text.replace("labels: {", "labels: {x: Edited, ", 1), encoding="utf-8")
        return [first, time_study(folder), time_study(folder)]


def main() -> None:
    print("| Example | A small study, s | An edit of a figure | Nothing to do |\n|---|---|---|---|")
    for example in _EXAMPLES:
        first, edited, idle = time_runs(example)
        print(f"| {example} | {first:.1f} | {edited:.1f} | {idle:.1f} |", flush=True)


if __name__ == "__main__":
    main()
