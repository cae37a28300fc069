"""Any table as cells of text: pasted, CSV, TSV, xlsx or a DataFrame."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

from ...schema import InputError
from ..numbers import Exact, format_number
from ..text import decode, encoding_note, read_bytes, require_size, tidy
from .cells import Grid, Guarded, limited
from .csv_text import unguard_formula
from .xlsx import read_workbook

if TYPE_CHECKING:
    import pandas as pd

#: A path, a file's contents, pasted text (any string with a line break or a tab), or a DataFrame.
Source: TypeAlias = "str | os.PathLike[str] | bytes | memoryview | pd.DataFrame"

# Where two split as many lines, the earlier wins: commas and spaces also occur inside cells.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
SPACES = {"  ": r"\s{2,}|\t", " ": r"\s+(?![(\[])(?![^(\[]{0,40}[)\]])"}
_SAMPLE_LINES = 200


def is_path(source: object) -> bool:
    if isinstance(source, str):
        return bool(source.strip()) and not re.search("[\n\r\t]", source)
    return isinstance(source, os.PathLike)


def read_grids(source: Source, *, fits: Callable[[Grid], bool] | None = None) -> list[Grid]:
    """One grid for text or a DataFrame, and one for each visible sheet of a workbook.

    Text is split by the likeliest separator for which `fits` recognizes the table, if any.
    """
    if isinstance(source, str | os.PathLike) and is_path(source):
        source = read_bytes(source)
    if isinstance(source, str):
        require_size(len(source))
        return [_split(tidy(source), (), fits)]
    if isinstance(source, bytes | bytearray | memoryview):
        require_size(len(content := bytes(source)))
        if content.startswith(b"PK\x03\x04"):
            return read_workbook(content)
        text, encoding = decode(content)
        return [_split(text, (encoding_note(encoding),), fits)]
    if hasattr(source, "itertuples"):
        return [Grid(limited(_frame_rows(source)))]
    raise InputError(f"A {type(source).__name__} is not a table. Give a file, text or a DataFrame.")


def _split(text: str, notes: tuple[str, ...], fits: Callable[[Grid], bool] | None) -> Grid:
    if not text.strip():
        raise InputError("The table is empty. Give a row of headings, and rows of data below it.")
    sample = "\n".join(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    trials = [Grid(list(_rows(sample, mark)), separator=mark) for mark in SEPARATORS]
    trials.sort(key=lambda grid: -sum(len(row) > 1 for row in grid.rows))
    separator = trials[0].separator
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        separator, text = declared[1], text[declared.end() - 1 :]
    elif fits:
        spaced = (Grid(list(_rows(sample, mark)), separator=mark) for mark in SPACES)
        separator = next(filter(fits, chain(trials, spaced)), trials[0]).separator
    note = f"Cells are separated by {SEPARATORS.get(separator, 'spaces')}."
    grid = Grid(limited(_rows(text, separator, whole=True)), separator=separator)
    return replace(grid, notes=(*notes, note))


def _rows(text: str, separator: str, whole: bool = False) -> Iterator[list[str]]:
    if separator in SPACES:
        for line in io.StringIO(text):
            yield re.split(SPACES[separator], line[:10_000].strip())
        return
    # An added last row shows whether a quotation mark was left open: it would swallow that row.
    lines = chain(io.StringIO(text.rstrip("\n") + "\n"), ["\n"])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number, row = 0, ["no row yet"]
    try:
        for row in reader:
            number += 1
            if separator == "|" and all(re.fullmatch(r"[-:=+ ]*", cell) for cell in row):
                row.clear()  # the rule under a Markdown heading
            yield [_unwrapped(cell) for cell in row]
    except csv.Error:
        number += 1
        row = ["unfinished"]
    if row and whole:
        raise InputError(
            f'Row {number}: a cell has no end. Close or remove its quotation mark (").'
        )


def _unwrapped(cell: str) -> str:
    cell = cell.strip()
    kept_as_text = re.fullmatch(r'="([^"]*)"', cell)  # how exports keep leading zeros
    text = kept_as_text[1] if kept_as_text else unguard_formula(cell)
    return cell if text == cell else Guarded(text)


def _frame_rows(frame: Any) -> Iterator[list[str]]:
    import pandas as pd

    def text(value: Any) -> str:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return ""
        if isinstance(value, Real) and not isinstance(value, bool):
            return Exact(value if isinstance(value, int) else format_number(float(str(value))))
        return str(value).strip()

    labelled = any(frame.index.names) or not pd.api.types.is_numeric_dtype(frame.index)
    heads = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    levels = [str(name or "") for name in frame.index.names] if labelled else []
    yield [re.sub(r"Unnamed: \w+", "", head).strip() for head in (*levels, *heads)]
    for label, *values in frame.itertuples(name=None):
        labels = label if isinstance(label, tuple) else (label,)
        yield [text(value) for value in (*labels[: len(levels)], *values)]
