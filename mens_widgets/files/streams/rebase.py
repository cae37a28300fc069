"""Put a table's streams into a problem that supplies the costs and the options."""

from __future__ import annotations

from typing import Any

from ...problem import LeanStream, Problem, RichStream
from ...schema import InputError, of
from .headings import BY_COMPONENT

#: The paper's operating year, for a table that has prices and comes with no problem.
HOURS_PER_YEAR = 8150


def rebased(
    values: dict[str, Any], base: Problem | None, priced: bool, notes: list[str]
) -> Problem:
    """`values` are the table's fields of `Problem`, and `priced` is whether it has prices."""
    values = _inherited(values, base, priced, notes) if base else dict(values)
    for side, fix in (("rich", "the streams to be cleaned"), ("lean", "the MSAs")):
        if not values[side]:
            raise InputError(f"The table has no {side} stream. Add {fix}, with the type {side}.")
    economics = dict(base.economics) if base else {}
    if any(lean.price for lean in values["lean"]) and not economics.get("hours_per_year"):
        values["economics"] = economics | {"hours_per_year": HOURS_PER_YEAR}
        notes.append(f"A year is taken as {HOURS_PER_YEAR:,} operating hours.")
    return Problem(**values)


def _inherited(
    table: dict[str, Any], base: Problem, priced: bool, notes: list[str]
) -> dict[str, Any]:
    values = dict(base) | table
    same_unit = values["flow_unit"] == base.flow_unit
    if "components" not in table and len(base.components) > 1:
        if not (table["rich"] and table["lean"]):
            raise InputError(
                f"The table has one component, but the problem has {', '.join(base.components)}. "
                "Add a column headed 'component', and a row for each."
            )
        values["components"] = ("solute",)
        notes.append(f"The table has one component, in place of {', '.join(base.components)}.")
    if not same_unit:
        notes.append(
            f"Flows were in {base.flow_unit}: check the exchanger's values and any limits."
        )
    for side in ("rich", "lean"):
        old = {stream.name: stream for stream in getattr(base, side)}
        if not table[side] and same_unit:
            values[side] = list(old.values())
            notes.append(f"The table has no {side} streams, so the problem's own are kept.")
            continue
        streams = table[side]
        if side == "lean" and not priced and same_unit:
            streams = [_with_old_price(new, old.get(new.name), notes) for new in streams]
        if tuple(values["components"]) == base.components:
            streams = [_unchanged(new, old.get(new.name), base.components) for new in streams]
        values[side] = streams
    return values | _restrictions(values, base, notes)


def _with_old_price(new: LeanStream, old: LeanStream | None, notes: list[str]) -> LeanStream:
    if old is None or not (old.price or old.annual_price):
        return new
    notes.append(f"The table has no prices, so {new.name} keeps its own.")
    return new.replace(price=old.price, annual_price=old.annual_price)


def _unchanged(
    new: RichStream | LeanStream, old: RichStream | LeanStream | None, components: tuple[str, ...]
) -> RichStream | LeanStream:
    """The old stream, if the new one only writes the same values in another way."""

    def meaning(stream: RichStream | LeanStream) -> list[Any]:
        return [
            [of(value, c) for c in components] if name in BY_COMPONENT else value or None
            for name, value in stream
        ]

    return old if old is not None and meaning(old) == meaning(new) else new


def _restrictions(values: dict[str, Any], base: Problem, notes: list[str]) -> dict[str, Any]:
    """The base's rules for the pairs that still exist."""
    pairs = {(rich.name, lean.name) for rich in values["rich"] for lean in values["lean"]}
    options = base.options
    mentioned = [*options.forbidden, *options.required, *((m.rich, m.lean) for m in base.match)]
    for kept, verb in ((True, "kept"), (False, "dropped with their streams")):
        if names := [
            "-".join(pair) for pair in dict.fromkeys(mentioned) if (pair in pairs) == kept
        ]:
            notes.append(f"The settings for {', '.join(names)} are {verb}.")
    return {
        "match": [match for match in base.match if (match.rich, match.lean) in pairs],
        "options": options.replace(
            forbidden=[pair for pair in options.forbidden if pair in pairs],
            required=[pair for pair in options.required if pair in pairs],
        ),
    }
