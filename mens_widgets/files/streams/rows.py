"""From the rows of a table to the fields of streams, each remembered with its cell."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ...problem.consistency import MAX_COMPONENTS, MAX_LEAN, MAX_RICH
from ...schema import Complaint, InputError
from ..numbers import is_blank, is_number, is_unlimited, parse_quantity
from .blocks import Block, Column
from .columns import label
from .headings import BY_COMPONENT, FLOWS, PRICES, side_named
from .quantities import Quantities, UnitError, at

MAX_COMPLAINTS = 8
MAX_STREAM_ROWS = (MAX_RICH + MAX_LEAN) * MAX_COMPONENTS


@dataclass
class Entry:
    """One stream. Values and cells are keyed by field and component, which may be empty."""

    name: str
    side: str
    row: str  #: where it starts
    components: list[str] = field(default_factory=list)
    values: dict[tuple[str, str], Any] = field(default_factory=dict)
    cells: dict[tuple[str, str], str] = field(default_factory=dict)


class RowReader:
    """Reads every row before it complains, so that one message lists several faults."""

    def __init__(self, quantities: Quantities) -> None:
        self.quantities, self.notes = quantities, quantities.notes
        self.entries: dict[str, Entry] = {}

    def read(self, blocks: list[Block]) -> list[Entry]:
        complaints: list[Complaint] = []
        for block in blocks:
            entry = None
            for row in block.rows:
                try:
                    entry = self._row(block, row, entry)
                except InputError as error:
                    complaints += error.complaints
                    if isinstance(error, UnitError) or len(complaints) >= MAX_COMPLAINTS:
                        raise InputError(*complaints) from None
        if complaints:
            raise InputError(*complaints)
        return list(self.entries.values())

    def _row(self, block: Block, row: int, above: Entry | None) -> Entry:
        entry = self._entry(block, row, above)
        component = " ".join("".join(block.cells(row, "component")).split())
        named = [component] if component else [c.heading.component for c in block.of("supply")]
        entry.components += [name for name in dict.fromkeys(named) if name]
        for column in sorted(block.of(*FLOWS, *BY_COMPONENT, *PRICES)):
            where = block.grid.where(row, column.number)
            with at(where, f"{label(column.heading.field)} of {entry.name}"):
                name, value = self._value(block, row, column, entry.side)
                key = name, (column.heading.component or component) if name in BY_COMPONENT else ""
                if value is None:
                    entry.cells.setdefault(key, where)
                elif entry.values.setdefault(key, value) == value:
                    entry.cells[key] = where
                else:
                    other = entry.cells[key].replace("Cell", "cell", 1)
                    raise InputError(f"{other} gives another value. Keep one of them.")
        return entry

    def _entry(self, block: Block, row: int, above: Entry | None) -> Entry:
        """A new stream, or the one that this row gives another component of."""
        where = block.grid.where(row, *(column.number for column in block.of("name")))
        name = " ".join("".join(block.cells(row, "name")).split())
        component = " ".join("".join(block.cells(row, "component")).split())
        known = self.entries.get(name) if name else above
        if known and component and known.components and component not in known.components:
            stated = "".join(map(side_named, block.cells(row, "type"))) or block.rows[row]
            if stated in ("", known.side):
                return known
        if name in self.entries:
            first = self.entries[name].row.replace("Cell", "cell", 1)
            text = f"{name!r:.60} is also the name in {first}. Rename or remove one of them."
            raise InputError(Complaint(where, "", text))
        side = self._side(block, row)
        if not name and block.of("name"):
            raise InputError(Complaint(where, "", "the stream has no name. Give one, such as R1."))
        if not name:
            name = f"{side[0].upper()}{1 + sum(e.side == side for e in self.entries.values())}"
            self.notes.append("There is no column of names, so the streams are numbered.")
        self.entries[name] = Entry(name, side, where)
        return self.entries[name]

    def _side(self, block: Block, row: int) -> str:
        for column in block.of("type"):
            if not is_blank(text := block.grid.cell(row, column.number)):
                if side := side_named(text) or block.rows[row]:
                    return side
                fault = f"{text!r:.40} is not a type of stream. Write rich or lean."
                raise InputError(Complaint(block.grid.where(row, column.number), "", fault))
        if block.rows[row]:
            return block.rows[row]
        self.notes.append(
            "Where no type is given, a stream with an equilibrium or a rising composition is lean."
        )
        if not all(is_blank(cell) or cell == "0" for cell in block.cells(row, "m", "curve")):
            return "lean"
        with at(block.grid.where(row)):
            supply, target = (
                [
                    parse_quantity(cell, self.quantities.decimal).value
                    for cell in block.cells(row, name)
                    if is_number(cell)
                ]
                for name in ("supply", "target")
            )
        falls = not supply or not target or supply[0] > target[0]
        return "rich" if falls else "lean"

    def _value(self, block: Block, row: int, column: Column, side: str) -> tuple[str, Any]:
        """The stream's field that a cell sets, and its value: None for an empty cell."""
        name, text = column.heading.field, block.grid.cell(row, column.number)
        if name in FLOWS:
            is_limit = name == "max_flow" or (name == "flow" and not block.of("max_flow"))
            name = "max_flow" if side == "lean" and is_limit else "flow"
        if text.lower() in ("#n/a", "#nv") and side == "lean":
            raise InputError(f"{text} is a formula's error. Mend the formula, or empty the cell.")
        if is_blank(text):
            return name, None
        if side == "rich" and name not in ("flow", "supply", "target"):
            if text.strip("0.,"):
                self.notes.append(f"A rich stream has no {label(name)}: that cell is not read.")
            return name, None
        if name in PRICES and text.lower() == "free":
            return name, None
        if name in ("max_flow", "flow", "target") and is_unlimited(text):
            if side == "rich":
                raise InputError(f"a rich stream needs a number here, not {text!r:.40}.")
            return name, None
        if name in ("flow", "max_flow"):
            if side == "lean":
                self.notes.append(
                    "An MSA's flow is its upper limit."
                    if name == "max_flow"
                    else f"An MSA's flow under {column.text!r} is fixed."
                )
            return name, self.quantities.flow(block, row, column)
        if name in PRICES:
            name, price = self.quantities.price(block, row, column)
            return name, price or None
        if name == "curve":
            return name, _points(text)
        read = self.quantities.slope if name == "m" else self.quantities.composition
        return name, read(block, row, column)


def _points(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(
            "write the points as fractions, such as [[0, 0], [0.01, 0.004]]."
        ) from None
