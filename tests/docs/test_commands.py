"""Every command for studies that the manual shows runs, on each example of `ofbm init` that it applies to."""

import re
import shlex

import pytest
import yaml

from helpers import ROOT
from in_process import call_here
from ofbm_workflow.cli.main import main

# Those that reproduce a paper are run in test_published.py.
EXAMPLES = sorted(
    path.parent.name
    for path in ROOT.glob("workflow/examples/*/config.yaml")
    if not path.with_name("printed.csv").exists()
)
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
_COMMAND = re.compile(r"(?:^|`|\$ )(ofbm (?:study|status|recompute|prune|migrate|replay)[^`#\n]*)", re.MULTILINE)
_MENTIONS = {found.strip() for page in PAGES for found in _COMMAND.findall(page.read_text())}
SHOWN = sorted(_MENTIONS - {"ofbm replay"})  # without its arguments, that is only the command's name


def adapted(command, config):
    """The command's words, with this example's names in place of those on the page."""
    [(name, study)] = config["studies"].items()
    method = [*study.get("methods", []), *study.get("statistics", []), *study.get("estimators", [])][-1]
    figure = next(iter(study.get("figures", ["scores"])))
    command = command.replace("NAME", method if isinstance(method, str) else method["name"])
    command = command.replace("only=my_study", f"only={name}").replace("mine.yaml", "config.yaml")
    command = re.sub(r"results/\w+", f"results/{name}", command)
    command = re.sub(r"figures/\w+", f"figures/{figure}", command)
    command = re.sub(r"--(cell|replicate) \d+", r"--\1 1", command)
    return shlex.split(command)[1:]


def test_the_commands_are_found():
    assert {command.split()[1] for command in SHOWN} == {"study", "status", "recompute", "prune", "migrate", "replay"}


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_command_on_an_example(project, example):
    assert main(["init", "--example", example]) == 0
    config = yaml.safe_load((project / "config.yaml").read_text())
    (project / "config.yaml").write_text(yaml.safe_dump(config | {"size": "quick"}))

    # The plain run comes first, for the others to work on. Those that make everything again only show their plan.
    for command in sorted(SHOWN, key=lambda command: command != "ofbm study"):
        words = adapted(command, config)
        if words[0] == "recompute":
            set_aside = [*words, "--no-run"]
        elif words[0] == "study":
            if example == "first" or command == "ofbm study":  # Snakemake's options do the same on every example
                if "--forceall" in words or "--profile" in words:
                    words = [*words, "--dry-run"]
                call_here(main, words)
        else:
            assert main(words) == 0, command
    assert main(set_aside) == 0
