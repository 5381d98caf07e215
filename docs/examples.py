"""Run the examples of a page in order, in an empty folder. `make examples` pastes their output and figures back.

- A `python` or `yaml` block that starts with a comment such as `# mine.py` is written to that file.
- Any other `python` block is run. The `text` block after it is what it prints.
- A `console` block is one command after `$ `, and what it prints.
- The commands of an `sh` block are run, and their output is not shown. Those that take minutes get a dry run.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/tutorials/*.md")), ROOT / "docs/analyze.md"]
_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_SET_UP = ("make ", "source ", "mkdir ")  # `.ci/run` and the tests of the installed wheel cover these


def rerun(page: Path, folder: Path) -> str:
    """Return the page as it reads with today's output."""
    names: dict[str, Any] = {}
    printed = io.StringIO()

    def block(match: re.Match[str]) -> str:
        language, body = match.groups()
        file = re.match(r"# (\w+\.(py|yaml))\n", body)
        if file:
            Path(file[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            printed.truncate(printed.seek(0))
            with contextlib.redirect_stdout(printed):
                exec(compile(body, page.name, "exec"), names)
        elif language == "text":
            body = printed.getvalue()
        elif language == "console":
            command = body.partition("\n")[0]
            shown = _run(command.removeprefix("$ "))
            # An example that ends in an ellipsis shows only as many lines as it has room for.
            lines = shown.splitlines(keepends=True)[: body.count("\n") - 2]
            body = f"{command}\n" + ("".join(lines) + "...\n" if body.endswith("\n...\n") else shown)
        elif language == "sh":
            for line in body.splitlines():
                command = line.partition("  #")[0].strip()
                if command.startswith("snakemake"):
                    _dry_run(command)
                elif command == "ofbm study" and page.name == "README.md":  # the second tutorial runs this study
                    _run(f"{command} --dry-run")
                elif command and not command.startswith(_SET_UP):
                    _run(command)
        return f"```{language}\n{re.sub(r'(?m) +$', '', body)}```"

    with contextlib.chdir(folder):
        return _BLOCK.sub(block, page.read_text(encoding="utf-8"))


def figures(page: Path, folder: Path) -> dict[Path, Path]:
    """Return each picture in the page's own folder, and the file of that name which its examples made."""
    shown = re.findall(rf"!\[.*?\]\({page.stem}/(.+?)\)", page.read_text(encoding="utf-8"))
    return {page.with_suffix("") / name: next(folder.rglob(name)) for name in shown}


def _run(command: str, folder: str = ".") -> str:
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def _dry_run(command: str) -> None:
    with tempfile.TemporaryDirectory() as checkout:
        for name in ("Snakefile", "config.yaml", "workflow", "profiles"):
            Path(checkout, name).symlink_to(ROOT / name)
        _run(f"{command} --dry-run --config only=sort", checkout)  # all studies would take seconds to plan


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            page.write_text(rerun(page, Path(scratch)), encoding="utf-8")
            for picture, made in figures(page, Path(scratch)).items():
                picture.parent.mkdir(exist_ok=True)
                shutil.copy(made, picture)
