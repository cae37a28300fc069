"""A table's numbers in the problem's units: fractions, one flow unit, and prices to match."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...schema import Complaint, InputError
from ...units import FLOW_UNITS
from .. import unit_names
from ..numbers import Quantity, decimal_marks, is_number, parse_quantity, scaled
from ..sheets.cells import Uncalculated
from ..unit_names import COMPOSITION, FLOW, composition_unit, flow_ratio, price_unit
from .blocks import Block, Column
from .headings import BY_COMPONENT, FLOWS, PRICES

# What a title or a footnote calls each kind of value.
_SUBJECTS = {COMPOSITION: r"compositions?|concentrations?|conc\b", FLOW: r"flow ?(?:rate)?s?"}


class UnitError(InputError):
    """A fault in a column's unit, which every row would repeat."""


@contextmanager
def at(place: str, subject: str = "") -> Iterator[None]:
    """Give a place to the complaints that have none."""
    try:
        yield
    except InputError as error:
        placed = (c if c.place else Complaint(place, subject, c.text) for c in error.complaints)
        raise type(error)(*placed) from None


class Quantities:
    """Reads cells, and keeps notes of what it took their units and decimal mark to be."""

    def __init__(self, blocks: list[Block], unit: str | None, flow_unit: str | None) -> None:
        """`unit` and `flow_unit` stand in where the table states none."""
        self.notes: list[str] = []
        self.blocks, self.default_unit = blocks, unit
        self.decimal = self._decimal_mark()
        self.stated = next(self._flow_units(), "")
        headed = [c.heading.unit for block in blocks for c in block.of("supply", "target")]
        molar = any(
            COMPOSITION.fullmatch(unit) and composition_unit(unit).basis == "kmol"
            for unit in headed
        )
        self.flow_unit = flow_unit or self.stated or ("kmol/s" if molar else "kg/s")
        if self.stated and FLOW_UNITS[self.stated].basis != FLOW_UNITS[self.flow_unit].basis:
            self.flow_unit = self.stated

    def flow(self, block: Block, row: int, column: Column) -> float:
        value, own = self._quantity(block, row, column)
        spelt = own or self._unit(block, row, column, FLOW)
        given = unit_names.flow_unit(spelt) if spelt else self.stated or self.flow_unit
        note = f"Flows are in {given}" if spelt else f"Flows without a unit are taken as {given}"
        converted = "" if given == self.flow_unit else f", and converted to {self.flow_unit}"
        self.notes.append(f"{note}{converted}.")
        return _converted(value, flow_ratio(given, self.flow_unit))

    def composition(self, block: Block, row: int, column: Column) -> float:
        value, own = self._quantity(block, row, column)
        spelt = own or self._unit(block, row, column, COMPOSITION)
        if not spelt and not value:
            return 0.0
        if not spelt:
            return self._unlabelled(value, column)
        unit = composition_unit(spelt)
        if unit.basis and unit.basis != FLOW_UNITS[self.flow_unit].basis:
            raise UnitError(
                f"{spelt!r} and flows in {self.flow_unit} are on different bases. "
                "Give both by mass, or both by moles."
            )
        self.notes.append(
            "Compositions are fractions."
            if unit.factor == 1
            else f"Compositions in {unit.name} are converted to fractions."
        )
        return scaled(value, unit.factor)

    def _unlabelled(self, value: float, column: Column) -> float:
        unit = composition_unit(self.default_unit or "fraction")
        headed = (c for block in self.blocks for c in block.of("supply", "target"))
        for other in () if self.default_unit else headed:
            spelt = other.heading.unit
            if COMPOSITION.fullmatch(spelt) and (scale := composition_unit(spelt)).factor != 1:
                raise UnitError(
                    f"{value:g} has no unit, but {other.text!r} has one. Write the heading as "
                    f"'{column.text} ({scale.name})' or '{column.text} (fraction)'."
                )
        if value > 1 and unit.factor == 1:
            example = f"'{column.text} (ppm)'" + f" or '{column.text} (%)'" * (value <= 100)
            raise UnitError(
                f"{value:g} has no unit, and a fraction cannot exceed 1. "
                f"Give the unit in the heading of each composition, such as {example}."
            )
        name = "fractions" if unit.factor == 1 else unit.name
        self.notes.append(f"Compositions without a unit are taken as {name}.")
        return scaled(value, unit.factor)

    def slope(self, block: Block, row: int, column: Column) -> float:
        value, own = self._quantity(block, row, column)
        spelt = own or column.heading.unit
        if spelt and not (COMPOSITION.fullmatch(spelt) and composition_unit(spelt).factor == 1):
            raise InputError(f"m relates two fractions, so it has no unit. Convert {spelt!r:.40}.")
        sides = {c.heading.unit for each in self.blocks for c in each.of("supply")}
        if len({composition_unit(u).factor for u in sides if COMPOSITION.fullmatch(u)}) > 1:
            self.notes.append("m is taken to relate fractions, whatever the columns' units.")
        return value

    def price(self, block: Block, row: int, column: Column) -> tuple[str, float]:
        """The stream's field, `price` or `annual_price`, and its value."""
        value, own = self._quantity(block, row, column)
        unit = price_unit(own) or price_unit(column.heading.unit)
        annual = unit.annual if unit else column.heading.field == "annual_price"
        table_unit = self.stated or self.flow_unit
        basis = FLOW_UNITS[self.flow_unit].basis
        per = (unit and unit.flow_unit) or (table_unit if annual else f"{basis}/s")
        if value:
            shown = f"$/yr for each {per}" if annual else f"$/{per.split('/')[0]}"
            self.notes.append(f"Prices are {'in' if unit else 'taken as'} {shown}.")
        ratio = flow_ratio(per, self.flow_unit if annual else f"{basis}/s")
        return "annual_price" if annual else "price", _converted(value, 1 / ratio)

    def _quantity(self, block: Block, row: int, column: Column) -> Quantity:
        text = block.grid.cell(row, column.number)
        if isinstance(text, Uncalculated):
            raise InputError(
                f"the workbook holds no value for {text!r:.40}. Open and save it in a spreadsheet."
            )
        if column.heading.field in ("target", "max_flow") and text.startswith(("≤", "<")):
            text = text.lstrip("≤<= ")
        quantity = parse_quantity(text, self.decimal)
        if re.search(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])", text) and (
            parse_quantity(text, "," if self.decimal != "," else ".").value < quantity.value
        ):
            self.notes.append(f"The {'point' if '.' in text else 'comma'} separates thousands.")
        return quantity

    def _unit(self, block: Block, row: int, column: Column, kind: re.Pattern[str]) -> str:
        """The unit in the heading, in the row's unit column, or in a title or footnote."""
        if column.heading.unit:
            return column.heading.unit
        beside = sorted(block.of("unit"), key=lambda unit: unit.number != column.number + 1)
        cells = [block.grid.cell(row, unit.number) for unit in beside]
        for cell in cells:
            if kind.fullmatch(cell):
                return cell
        for cell in cells:
            known = (FLOW.fullmatch, COMPOSITION.fullmatch, unit_names.CURRENCY.search)
            if cell.strip("-") and not any(test(cell) for test in known):
                return cell  # the caller refuses it
        same_sheet = [each for each in self.blocks if each.grid is block.grid]
        for each in (block, *same_sheet):
            footnotes = [" ".join(each.grid.rows[n]) for n in each.skipped]
            for line in (*each.titles, *footnotes):
                if unit := _stated_unit(line[:300], kind):
                    return unit
        return ""

    def _flow_units(self) -> Iterator[str]:
        for block in self.blocks:
            for column in block.of(*FLOWS):
                for row in block.rows:
                    own = FLOW.search(block.grid.cell(row, column.number))
                    with at(block.grid.where(block.top, column.number)):
                        if spelt := own[0] if own else self._unit(block, row, column, FLOW):
                            yield unit_names.flow_unit(spelt)

    def _decimal_mark(self) -> str | None:
        """What settles 1,500: the mark that the other numbers use, if they agree."""
        marks = {
            frozenset(decimal_marks(cell))
            for block in self.blocks
            for row in block.rows
            for cell in block.cells(row, *FLOWS, *BY_COMPONENT, *PRICES)
            if is_number(cell)
        }
        used = {mark for each in marks if len(each) == 1 for mark in each}
        if "," in used:
            self.notes.append(f"The decimal mark is a comma{' or a point' * ('.' in used)}.")
        if len(used) == 1:
            return used.pop()
        return None if not used and self.blocks[0].grid.separator == "," else ""


def _stated_unit(line: str, kind: re.Pattern[str]) -> str:
    """The unit in "Compositions in %" or "Rich streams (ppm)", but not in "95% removal"."""
    subject = rf"(?i){_SUBJECTS[kind]}|\b(values|units?|all|data)\b|[(\[]"
    units = {
        unit[0]
        for unit in kind.finditer(line)
        if re.search(subject, before := line[: unit.start()]) and not re.search(r"\d ?$", before)
    }
    if kind is COMPOSITION and len(units) > 1:  # mass fraction (ppm)
        units = {unit for unit in units if composition_unit(unit).factor != 1} or {min(units)}
    if len(units) > 1:
        raise UnitError(f"{line!r:.80} gives several units. Put each column's in its heading.")
    other = re.search(rf"(?i)(?:{_SUBJECTS[kind]})(?: are)?(?: in |:? ?[(\[])(\w+/\w+)", line)
    return units.pop() if units else other[1] if other else ""


def _converted(value: float, ratio: float) -> float:
    """Without the rounding error that would turn 7200 kg/h into 1.9999999999999998 kg/s."""
    return value if ratio == 1 else float(f"{value * ratio:.15g}")
