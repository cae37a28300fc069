"""The cells of an Excel workbook, as its reader sees them on screen but at full precision."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ...schema import InputError
from ..numbers import Exact, format_number, scaled
from ..text import tidy
from .cells import MAX_CELLS, Grid, Uncalculated, limited

MAX_UNPACKED_BYTES, MAX_SHEETS = 20_000_000, 50


def read_workbook(content: bytes) -> list[Grid]:
    """One grid for each visible sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"Unpacked, the workbook is past the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. "
                    "Copy the data alone to a new workbook."
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return _grids(content)
    except InputError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl each raise their own kinds
        raise InputError(
            "The file is not an xlsx workbook, or is damaged. Save it again as xlsx or CSV."
        ) from None


def _grids(content: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    def book(values: bool) -> Any:
        file = io.BytesIO(content)
        return closing(load_workbook(file, read_only=True, data_only=values, keep_links=False))

    grids, allowance = [], MAX_CELLS
    with book(values=True) as values, book(values=False) as formulas:
        if len(values.worksheets) > MAX_SHEETS:
            raise InputError(f"The workbook is past the limit of {MAX_SHEETS} sheets. Remove some.")
        for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
            if sheet.sheet_state == "visible":
                rows = limited(_rows(sheet, written), allowance)
                allowance -= sum(map(len, rows))
                grids.append(Grid(rows, sheet=sheet.title))
    return grids


def _rows(sheet: Any, written: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    written.reset_dimensions()
    for cells, sources in zip(sheet.iter_rows(), written.iter_rows(), strict=True):
        yield [_text(cell, source) for cell, source in zip(cells, sources, strict=True)]


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if source.data_type == "f" and value is None and cell.data_type != "str":
        return Uncalculated(source.value if isinstance(source.value, str) else "=")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value)).strip()
    style = re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format or "")  # without its literal text
    if "%" in style:
        return Exact(f"{format_number(scaled(value, 100))}%")
    if isinstance(value, int):
        return Exact(str(value).zfill(len(style) if set(style) == {"0"} else 0))
    return Exact(format_number(value))
