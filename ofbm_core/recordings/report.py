"""An analysis as its user holds it: findings that can present themselves."""

from pathlib import Path

from ..output.files import write_text
from .analysis.result import Findings
from .summary import summary


class Analysis(Findings):
    """What `analyze` found. Print it for a summary; docs/analyze.md describes each field."""

    def write_report(self, path: str | Path) -> None:
        """Write one self-contained HTML page."""
        from .page import page  # matplotlib is slow to import

        write_text(path, page(self))

    def __repr__(self) -> str:
        return summary(self)
