"""Read, analyse and report one's own recordings. `analyze` is the way in."""

from .report import Analysis
from .run import analyze

__all__ = ["Analysis", "analyze"]
