"""What a run prints."""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from ..planning.orders import Order

_LISTED_JOBS = 20
_CHATTER = (
    "Select jobs to execute",
    "Using shell",
    "Building DAG",
    "Elapsed time",
    "Provided ",
    "Rules claiming",
    "Assuming unres",
    "Conda environments: ign",
)


def say(text: str) -> None:
    print(text, file=sys.stderr)


def list_jobs(orders: Sequence[Order]) -> None:
    """The simulation jobs, with the memory and time that they will ask a cluster for."""
    for order in orders[:_LISTED_JOBS]:
        say(f"{order.mem_mb():8,} MB {order.minutes():4,} min  {order.message}")
    if rest := orders[_LISTED_JOBS:]:
        most = f"{max(order.mem_mb() for order in rest):8,} MB {max(order.minutes() for order in rest):4,} min"
        say(f"{most}  at most, for each of {len(rest):,} more")


def shorten_progress() -> None:
    from snakemake.logging import logger

    logger.addFilter(_OneLineEach())


def conclude(results: Path) -> None:
    """What was found, and which file to open."""
    say(f"\n{(results / 'findings.txt').read_text(encoding='utf-8')}Open {results / 'report.html'}")


class _OneLineEach(logging.Filter):
    """Snakemake gives each job five lines, and none says what it did. This leaves one that does."""

    def __init__(self) -> None:
        super().__init__()
        self._messages: dict[int, str] = {}
        self._finished = ""

    def filter(self, record: logging.LogRecord) -> bool:
        event, details = str(getattr(record, "event", "")), vars(record)
        if event == "job_info":
            self._messages[details["jobid"]] = details["rule_msg"] or ""
        elif event == "job_finished":
            self._finished = self._messages.pop(details["job_id"], "")
        elif event == "progress":
            if self._finished.startswith(("Simulate", "Tables")) or ", part" in self._finished:
                say(f"[{details['done']}/{details['total']}] {self._finished}")
            return details["done"] == details["total"]
        return event not in ("job_started", "job_finished", "run_info") and not str(record.msg).startswith(_CHATTER)
