"""Run the same work under this checkout and under an earlier commit."""

import compileall
import json
import os
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ofbm_workflow.paths import ROOT


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_megabytes: float  # of the whole process, since it started
    result: str | None


class Version:
    """The project's code in one folder."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._environment = os.environ | {"PYTHONPATH": f"{root}{os.pathsep}{root / 'workflow'}"}

    @classmethod
    def of_commit(cls, commit: str, folder: Path) -> "Version":
        """Unpack a commit into a new folder."""
        folder.mkdir()
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        return cls(folder)

    @contextmanager
    def probe(self) -> Iterator[Callable[..., Measurement]]:
        """Start a process of this version. Yield a function that has it do a piece of work from `probe.py`."""
        command = [sys.executable, str(Path(__file__).with_name("probe.py"))]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=self._environment) as process:

            def ask(*work: Any) -> Measurement:
                assert process.stdin and process.stdout
                print(json.dumps(work), file=process.stdin, flush=True)
                return Measurement(*json.loads(process.stdout.readline()))

            yield ask

    def compile_bytecode(self) -> None:
        """Compile the packages, as an installation does."""
        for package in ("ofbm_core", "ofbm_io", "ofbm_recordings", "workflow"):
            compileall.compile_dir(self.root / package, quiet=1)

    def time_study(self, folder: Path) -> float:
        """Run `ofbm study` in this folder on one core, and return the CPU seconds of all its processes."""
        code = "from ofbm_workflow.cli.main import main; raise SystemExit(main())"
        command = [sys.executable, "-c", code, "study", "--cores", "1"]
        before = _seconds_of_children()
        subprocess.run(command, cwd=folder, env=self._environment, check=True, capture_output=True)
        return _seconds_of_children() - before


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
