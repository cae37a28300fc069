"""The one reader of stream tables: pasted text, CSV, TSV, xlsx and DataFrames."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...problem import LeanStream, Problem, RichStream
from ...problem.consistency import MAX_LEAN, MAX_RICH
from ...schema import Complaint, InputError
from ..sheets.cells import Grid
from ..sheets.grid import Source, is_path, read_grids
from ..unit_names import composition_unit
from .blocks import Block, find_blocks, has_headings
from .columns import label, settle_columns
from .headings import BY_COMPONENT, PRICES, read_heading
from .quantities import Quantities
from .rebase import rebased
from .rows import MAX_COMPLAINTS, MAX_STREAM_ROWS, Entry, RowReader

#: What an empty cell stands for, where the stream has a value for another component.
_UNSTATED = {("lean", "target"): 1.0, ("lean", "b"): 0.0}
_RECORDS: dict[str, type[RichStream | LeanStream]] = {"rich": RichStream, "lean": LeanStream}


@dataclass(frozen=True)
class Reading:
    """A problem, and sentences that say how it was read."""

    problem: Problem
    notes: tuple[str, ...] = ()


def read_streams(
    source: Source, *, base: Problem | None = None, unit: str | None = None, quiet: bool = False
) -> Problem:
    """The problem with the streams of a table: a file, pasted text or a DataFrame.

    Costs and options come from `base`. `unit` ("fraction", "%" or "ppm") is that of the
    compositions for which the table gives none. Unless `quiet`, it prints how it read the table.
    """
    reading = read_table(source, base=base, unit=unit)
    if not quiet:
        print(*reading.notes, sep="\n")
    return reading.problem


def read_table(source: Source, *, base: Problem | None = None, unit: str | None = None) -> Reading:
    """As `read_streams`, but the notes are returned."""
    if base is not None and not isinstance(base, Problem):
        raise InputError(f'base: {base!r:.60} is not a problem. Give one, such as example("so2").')
    if unit is not None:
        composition_unit(str(unit))
    blocks, notes = _blocks(read_grids(source, fits=has_headings))
    quantities = Quantities(blocks, unit, base.flow_unit if base else None)
    entries = RowReader(quantities).read(blocks)
    notes += quantities.notes
    components = list(dict.fromkeys(name for entry in entries for name in entry.components))
    values: dict[str, Any] = {"flow_unit": quantities.flow_unit}
    if components:
        values["components"] = components
        notes.append(f"Components: {', '.join(components)}.")
    if is_path(source) and not base:
        values["name"] = Path(str(source)).stem
    try:
        values |= _streams(entries, components)
        priced = any(block.of(*PRICES) for block in blocks)
        problem = rebased(values, base, priced, notes)
    except InputError as error:
        placed = [_with_cell(complaint, entries) for complaint in error.complaints]
        raise InputError(*placed[:MAX_COMPLAINTS]) from None
    if unlimited := [lean.name for lean in values["lean"] if lean.is_external]:
        notes.append(f"Unlimited flow: {', '.join(unlimited)}.")
    if free := [lean.name for lean in values["lean"] if lean.target is None]:
        notes.append(f"No target: {', '.join(free)}.")
    count = f"Read {len(values['rich'])} rich and {len(values['lean'])} lean streams."
    return Reading(problem, tuple(dict.fromkeys([count, *notes])))


def is_stream_table(text: str) -> bool:
    """Whether pasted text has headings, and so is more than a block of cells."""
    try:
        return has_headings(read_grids(f"{text}\n", fits=has_headings)[0])
    except InputError:
        return False


def _blocks(grids: list[Grid]) -> tuple[list[Block], list[str]]:
    found = [block for grid in grids for block in find_blocks(grid)]
    if not found:
        raise _no_headings(grids)
    # A saved workbook has results on its other sheets, which look much like streams.
    whole = [b for b in found if b.grid.sheet.lower() == "streams" and b.of("type") and b.of("m")]
    blocks = [block for block in found if block.rows and (not whole or block.grid is whole[0].grid)]
    if not blocks:
        text = "there are no streams below these headings. Add a row for each stream."
        raise InputError(Complaint(found[0].grid.where(found[0].top), "", text))
    if sum(len(block.rows) for block in blocks) > MAX_STREAM_ROWS:
        raise InputError(
            f"The table is past the limit of {MAX_RICH} rich and {MAX_LEAN} lean streams. "
            "Remove some."
        )
    notes = [note for grid in grids for note in grid.notes]
    for block in blocks:
        notes += settle_columns(block)
    if any(block.grid.turned for block in blocks):
        notes.append("Each column is a stream.")
    if unused := [repr(g.sheet) for g in grids if all(g.sheet != b.grid.sheet for b in blocks)]:
        notes.append(f"Sheets not read: {', '.join(unused)}.")
    skipped = [(block.grid, row) for block in blocks for row in block.skipped]
    for grid, row in skipped[:10]:
        notes.append(
            f"{grid.where(row)} is not a stream: {' '.join(grid.rows[row]).strip()!r:.60}."
        )
    if skipped[10:]:
        notes.append(f"Nor are {len(skipped) - 10} more rows.")
    return blocks, notes


def _no_headings(grids: list[Grid]) -> InputError:
    """Point to the row that comes nearest to being the headings."""
    best: tuple[int, Complaint | str] = (1, "The table has no row of headings.")
    for grid in grids:
        for row, cells in enumerate(grid.rows[:20]):
            headings = {cell: read_heading(cell) for cell in cells[:50] if cell}
            fields = {heading.field for heading in headings.values() if heading}
            if len(fields) > best[0]:
                text = f"no heading names the {'flow' if 'supply' in fields else 'supply'}."
                if unknown := [f"{cell!r:.30}" for cell in headings if not headings[cell]]:
                    text += f" Not understood: {', '.join(unknown[:6])}."
                best = len(fields), Complaint(grid.where(row), "", text)
    return InputError(
        f"{best[1]} Use headings such as: name, type, flow (kg/s), supply, target, m."
    )


def _streams(entries: list[Entry], components: list[str]) -> dict[str, list[Any]]:
    streams: dict[str, list[Any]] = {"rich": [], "lean": []}
    complaints: list[Complaint] = []
    for entry in entries:
        try:
            streams[entry.side].append(_RECORDS[entry.side](**_fields(entry, components)))
        except InputError as error:
            complaints += error.complaints
    if complaints:
        raise InputError(*complaints)
    return streams


def _fields(entry: Entry, components: list[str]) -> dict[str, Any]:
    fields = {name: value for (name, component), value in entry.values.items() if not component}
    for name in BY_COMPONENT:
        table = {c: entry.values[name, c] for c in components if (name, c) in entry.values}
        if table:
            default = fields.get(name, _UNSTATED.get((entry.side, name)))
            table = table if default is None else dict.fromkeys(components, default) | table
            fields[name] = table if len(components) > 1 else table[components[0]]
    if isinstance(fields.get("b"), dict) and not any(fields["b"].values()):
        del fields["b"]
    return {"name": entry.name, **fields}


def _with_cell(complaint: Complaint, entries: list[Entry]) -> Complaint:
    """A complaint about a stream's field, with the cell that the field came from."""
    for entry in entries:
        if complaint.place == _RECORDS[entry.side].place({"name": entry.name}):
            cells = {c: cell for (name, c), cell in entry.cells.items() if name == complaint.field}
            named = [cell for c, cell in cells.items() if f"for {c}" in complaint.text]
            subject, text = f"{label(complaint.field)} of {entry.name:.60}", complaint.text
            if not cells and "missing" in text:
                text = f"there is no column for it. Add one, headed {complaint.field!r}."
            return Complaint([*named, *cells.values(), entry.row][0], subject, text)
    return complaint
