"""Compare what Slurm received with what the dry run announced, and the cluster's values with a local run's."""

import re
import subprocess
from pathlib import Path

from pandas.testing import assert_frame_equal

from ofbm_workflow import load_study

lines = subprocess.check_output(["squeue", "--noheader", "--states=all", "--sort=i", "--format=%T %m %l %k"], text=True)
print(lines)
jobs = []
for line in lines.splitlines():
    state, memory, limit, comment = line.split(maxsplit=3)
    minutes = sum(int(part) * 60**k for k, part in enumerate(reversed(limit.split(":")[:-1])))
    jobs.append((state, round(float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]), minutes, comment))

announced = re.findall(r"([\d,]+) MB +(\d+) min  Simulate", Path("dry.log").read_text())
announced = sorted((int(memory.replace(",", "")), int(minutes)) for memory, minutes in announced)
assert len(announced) == 4, "jobs of at most 300 s"
assert all(25 < minutes <= 36 for _, minutes in announced)

*simulations, large, _ = jobs  # only simulations go to the nodes, and the last two are those of the quick run
assert all(re.search(r"wildcards_small_(equal|split).*_4096_", job[3]) for job in simulations), "the queue names them"
[killed] = [job for job in simulations if job[0] != "COMPLETED"]
[retry] = [job for job in simulations if job[3] == killed[3] and job is not killed]
assert sorted(job[1:3] for job in simulations if job is not retry) == announced
assert retry[:3] == ("COMPLETED", 2 * killed[1], 2 * killed[2])
assert large[:2] == ("COMPLETED", 640_000), "a request is not cut down to the login node's memory"

cluster, local = load_study("cluster/small"), load_study("local/small")
for name in ("estimates", "decisions", "evidence", "summary"):
    assert_frame_equal(getattr(cluster, name), getattr(local, name), check_exact=True)
print(f"Slurm got what was announced, and agrees exactly with a local run on {len(local.estimates)} estimates.")
