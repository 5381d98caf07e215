"""A crash or a hang in a user's function names it."""

import subprocess
import sys

import pytest

from helpers import config, snakemake_apart

CHILD = """
import ctypes, os, signal, sys, time
from ofbm_workflow.plugins import supervisor
supervisor.PATIENCE = 0.1

def work():
    with supervisor.watched("The outer call", 100):
        with supervisor.watched("The inner call", 0):
            {inner}
        {outer}
    return 0

sys.exit(supervisor.run_supervised(work, print))
"""


@pytest.mark.parametrize(
    ("inner", "outer", "status", "message"),
    [
        ("pass", "time.sleep(0.7)", 0, ""),
        ("time.sleep(1.2)", "pass", 0, "The inner call has run for"),
        ("pass", "os._exit(0)", 1, "Error: The outer call ended its process, with exit status 0."),
        ("os.kill(os.getpid(), 9)", "pass", 1, "Error: The inner call ended its process, with signal SIGKILL. The mem"),
    ],
)
def test_the_call_that_is_running_is_named(inner, outer, status, message):
    run = subprocess.run([sys.executable, "-c", CHILD.format(inner=inner, outer=outer)], capture_output=True, text=True)
    assert run.returncode == status
    assert run.stdout.startswith(message) if message else not run.stdout


def test_a_segmentation_fault_in_a_study(tmp_path):
    source = "import ctypes\nfrom ofbm_workflow import register\n@register.test\ndef f(sample): ctypes.string_at(0)\n"
    (tmp_path / "mine.py").write_text(source)
    output = snakemake_apart(tmp_path, config({"plugins": "mine.py"}, methods="f"), check=False)
    assert "scenario 'equal', N = 2048. In replicate 0, the test 'f' ended its process, with signal SIGSEGV" in output
    assert "Traceback" not in output
