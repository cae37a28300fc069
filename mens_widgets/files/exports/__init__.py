"""Save a result, a hand design or a problem's targets for people who have no Python."""

from __future__ import annotations

import os
from pathlib import Path

from ..atomic import write_atomically
from .listings import Subject
from .report import report_html
from .workbook import workbook_bytes

__all__ = ["report_html", "save_report", "save_workbook", "workbook_bytes"]


def save_report(result: Subject, path: str | os.PathLike[str], *, unit: str = "fraction") -> Path:
    """Write a self-contained HTML report, with compositions in "fraction", "%" or "ppm"."""
    return write_atomically(path, report_html(result, unit=unit))


def save_workbook(result: Subject, path: str | os.PathLike[str]) -> Path:
    """Write an Excel workbook. `read_streams` reads its Streams sheet back."""
    return write_atomically(path, workbook_bytes(result))
