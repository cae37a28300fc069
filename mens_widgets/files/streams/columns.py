"""Settle which of a table's columns are read, and refuse headings that are ambiguous."""

from __future__ import annotations

import re
from collections import defaultdict

from ...schema import Complaint, InputError
from ..numbers import is_number
from ..sheets.cells import letters
from .blocks import Block, Column
from .headings import BY_COMPONENT, FLOWS, PRICES, Heading, read_heading, side_named

LABELS = {"max_flow": "max flow", "fixed_flow": "fixed flow", "annual_price": "annual price"}
_LEAN_ONLY = ("m", "b", "curve", "max_flow", "fixed_flow", *PRICES)


def label(field: str) -> str:
    return LABELS.get(field, field)


def settle_columns(block: Block) -> list[str]:
    """Leave the block with one column for each field, and say how it is read."""
    _keep_components(block)
    _find_by_content(block)
    _drop_rivals(block)
    for row in block.rows:
        _check_length(block, row)
    meanings = map(_meaning, sorted(block.columns))
    notes = [f"{block.grid.where(block.top)} holds headings: {', '.join(meanings)}."]
    read = {column.number for column in block.columns}
    width = max(len(block.grid.rows[row]) for row in block.rows)
    unread = [
        n
        for n in range(block.span.start, min(block.span.stop, width))
        if n not in read and any(block.grid.cell(row, n) for row in block.rows)
    ]
    _check_limits(block, unread)
    extra = [f"{_text(block, n)!r:.40}" if _text(block, n) else _unheaded(block, n) for n in unread]
    return [*notes, f"Columns not read: {', '.join(extra[:20])}."] if extra else notes


def _meaning(column: Column) -> str:
    meaning = " of ".join(filter(None, (label(column.heading.field), column.heading.component)))
    return meaning if column.text.lower() == meaning else f"{column.text!r} as {meaning}"


def _text(block: Block, column: int) -> str:
    return block.texts[column] if column < len(block.texts) else ""


def _check_limits(block: Block, unread: list[int]) -> None:
    """An MSA with no flow or target has no limit, so neither may be lost to an unknown heading."""
    missing = "flow" if not block.of(*FLOWS) else "target" if not block.of("target") else ""
    for n in unread if missing else ():
        text = _text(block, n)
        numeric = any(is_number(block.grid.cell(row, n)) for row in block.rows)
        if text and numeric and not read_heading(text):
            fault = (
                f"{text!r:.40} is not understood, and no column gives the {missing}. "
                f"Rename it {missing!r} if it is that, or else add a column with that heading."
            )
            raise InputError(Complaint(block.grid.where(block.top, n), "", fault))


def _unheaded(block: Block, column: int) -> str:
    return f"{column + 1 if block.grid.turned else letters(column)} (no heading)"


def _keep_components(block: Block) -> None:
    """A word in a heading is a component only if it has a supply: "Height (m)" is no slope."""
    spellings = {c.heading.component.lower(): c.heading.component for c in block.of("supply")}
    if "" in spellings and len(spellings) > 2:
        plain = next(column for column in block.of("supply") if not column.heading.component)
        text = (
            f"{plain.text!r} names no component, but other supplies do. Name it, as in "
            "'supply (H2S)', or give each component a row, with a column headed 'component'."
        )
        raise InputError(Complaint(block.grid.where(block.top, plain.number), "", text))
    if "" in spellings:
        spellings = {}
    spellings[""] = ""
    block.columns = [
        column._replace(heading=column.heading._replace(component=spellings[component]))
        for column in block.columns
        if (component := column.heading.component.lower()) in spellings
    ]


def _find_by_content(block: Block) -> None:
    """A column of rich and lean is the type, and text before the numbers is the name."""

    def values(n: int) -> list[str]:
        return [block.grid.cell(row, n) for row in block.rows]

    def claim(n: int, field: str) -> None:
        block.columns = [column for column in block.columns if column.number != n]
        block.columns.append(Column(n, _text(block, n), Heading(field)))

    taken = {c.number for c in block.columns if c.heading.field not in ("name", "type")}
    free = [n for n in range(len(block.texts)) if n in block.span and n not in taken]
    if not any(side_named(cell) for c in block.of("type") for cell in values(c.number)):
        for n in free:
            if all(re.fullmatch(r"(?i)(rich|lean)( stream)?|msa", cell) for cell in values(n)):
                block.columns = [c for c in block.columns if c.heading.field != "type"]
                claim(n, "type")
                break
    if not block.of("name"):
        read = {column.number for column in block.columns}
        for n in free:
            cells = [cell for cell in values(n) if cell]
            if n not in read and n < min(taken) and cells and not any(map(is_number, cells)):
                claim(n, "name")
                break


def _drop_rivals(block: Block) -> None:
    rivals = defaultdict(list)
    for column in block.columns:
        field, _, component, side, _ = column.heading
        if (
            any(block.grid.cell(row, column.number) for row in block.rows)
            or len(block.of(field)) < 2
        ):
            kept_apart = side if field in (*FLOWS, *BY_COMPONENT) else ""
            rivals[field, component, kept_apart, column.number * (field == "unit")].append(column)
    block.columns = []
    for (field, *_), columns in rivals.items():
        best, *others = sorted(columns, key=lambda column: column.heading.doubt)
        if others and others[0].heading.doubt == best.heading.doubt:
            text = (
                f"{others[0].text!r} and {best.text!r} could both be the {label(field)}. "
                "Remove or rename one of them."
            )
            raise InputError(Complaint(block.grid.where(block.top, others[0].number), "", text))
        block.columns.append(best)


def _check_length(block: Block, row: int) -> None:
    """Where a separator can also be part of a value, a row of another length has slipped."""
    grid = block.grid
    cells, expected = grid.rows[row], len(block.texts)
    if grid.separator == "," and any(map(is_number, cells[expected:])):
        fix = "A decimal or thousands comma may have split a number. Write 1500.5 for 1,500.5."
    elif grid.separator.startswith(" ") and len(cells) != expected:
        missing = [column for column in block.columns if column.number >= len(cells)]
        is_rich = "rich" in (block.rows[row], *map(side_named, block.cells(row, "type")))
        if missing and is_rich and all(c.heading.field in _LEAN_ONLY for c in missing):
            return
        fix = "Spaces cannot show which is which. Put - in empty cells, or separate cells by tabs."
    else:
        return
    text = f"it has {len(cells)} cells under {expected} headings. {fix}"
    raise InputError(Complaint(grid.where(row), "", text))
