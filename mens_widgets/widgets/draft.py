"""What the user has typed so far. Unlike a `Problem`, a draft may be incomplete or wrong."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any, Literal

from ..network import Network
from ..network.assemble import MAX_EXCHANGERS
from ..problem import Problem
from ..problem.consistency import MAX_COMPONENTS, MAX_LEAN, MAX_RICH
from ..schema import InputError, of
from .cells import Value, as_cell
from .fields import TEXT_KINDS, field_at, fields_of

Group = Literal["rich", "lean", "components", "units"]
LIMITS: dict[Group, int] = {
    "rich": MAX_RICH,
    "lean": MAX_LEAN,
    "components": MAX_COMPONENTS,
    "units": MAX_EXCHANGERS,
}

#: In place of a component, this marks a field that the problem gave as a table by component.
AS_TABLE = "table"


@dataclass(frozen=True)
class Draft:
    """Rows by id, and cells by key (see `fields`). A cell that did not parse holds its text."""

    rich: tuple[str, ...] = ()
    lean: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    cells: Mapping[str, Value] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, old: Draft | None = None) -> Draft:
        """The problem as cells. What still fits of an `old` draft's hand design is kept."""
        old = old or cls()
        ids = {
            "rich": old._ids_for("rich", [stream.name for stream in problem.rich]),
            "lean": old._ids_for("lean", [stream.name for stream in problem.lean]),
            "components": old._ids_for("components", list(problem.components)),
        }
        streams, components = ids["rich"] | ids["lean"], ids["components"]
        cells: dict[str, Value] = {f"{row}/name": name for name, row in components.items()}
        for owner, record in _records(problem, streams):
            for name, spec in fields_of(owner).items():
                if (value := record.get(name)) is None:
                    continue
                if not spec.by_component:
                    cells[f"{owner}/{name}"] = as_cell(spec, value)
                    continue
                for component, row in components.items():
                    cells[f"{owner}/{name}/{row}"] = as_cell(spec, of(value, component))
                if isinstance(value, Mapping):
                    cells[f"{owner}/{name}/{AS_TABLE}"] = True
        kept = [unit for unit in old.units if set(old.ends(unit)) <= set(streams.values())]
        for key, value in old.cells.items():
            owner, name, *_ = key.split("/")
            if owner in (*kept, "solver") or (name == "design_flow" and owner in streams.values()):
                cells[key] = value
        rich, lean, solutes = (tuple(group.values()) for group in ids.values())
        return cls(rich, lean, solutes, tuple(kept), cells)

    @classmethod
    def empty(cls) -> Draft:
        """One rich and one lean stream, waiting for their numbers."""
        names = {"r1/name": "R1", "l1/name": "L1", "c1/name": "solute"}
        return cls(("r1",), ("l1",), ("c1",), (), names)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Draft:
        """The draft that `to_dict` described."""
        try:
            groups = [tuple(data[group]) for group in LIMITS]
            draft = cls(*groups, dict(data["cells"]))  # type: ignore[call-arg, arg-type]
            sound = all(groups[:3]) and all(map(draft._fits, draft.cells))
            for (group, limit), rows in zip(LIMITS.items(), groups, strict=True):
                sound &= len(set(rows)) == len(rows) <= limit
                sound &= all(row[0] == group[0] and row[1:].isdecimal() for row in rows)
            sound &= all(
                rich in draft.rich and lean in draft.lean
                for rich, lean in map(draft.ends, draft.units)
            )
        except (LookupError, TypeError, ValueError, AttributeError):
            sound = False
        if not sound:
            raise InputError("The saved cells are damaged. Open another copy of the file.")
        return draft

    def _fits(self, key: str) -> bool:
        spec, value = field_at(key), self.cells[key]
        if spec.choices:
            return value in dict(spec.choices)
        kinds: tuple[type, ...] = (str,) if spec.kind in TEXT_KINDS else (str, int, float)
        if spec.kind == "switch" or key.endswith(AS_TABLE):
            kinds = (bool,)
        return type(value) in kinds and self.has(key.split("/")[0])

    def to_dict(self) -> dict[str, Any]:
        return {group: list(getattr(self, group)) for group in LIMITS} | {"cells": dict(self.cells)}

    def text(self, key: str) -> str:
        """A text cell, or a choice."""
        choices = field_at(key).choices
        return str(self.cells.get(key, choices[0][0] if choices else ""))

    def name(self, row: str) -> str:
        return str(self.cells.get(f"{row}/name", ""))

    def ends(self, unit: str) -> tuple[str, str]:
        """The two streams that a unit of the hand design joins."""
        return self.text(f"{unit}/rich"), self.text(f"{unit}/lean")

    @cached_property
    def special_pairs(self) -> frozenset[str]:
        """The pairs that have an equilibrium or limits of their own."""
        owners = (key.split("/")[0] for key in self.cells if not key.endswith(("/rule", AS_TABLE)))
        return frozenset(owner for owner in owners if "+" in owner)

    def has(self, owner: str) -> bool:
        """False for a row that has been removed."""
        rows = (*self.rich, *self.lean, *self.components, *self.units)
        return all(part in rows or not part[1:].isdecimal() for part in owner.split("+"))

    def key(self, owner: str, name: str, component: str) -> str:
        """The key of a field's cell, for one component if it has one for each."""
        tabled = fields_of(owner)[name].by_component
        return f"{owner}/{name}/{component}" if tabled else f"{owner}/{name}"

    def set(self, changes: Mapping[str, Value | None]) -> Draft:
        """A copy with some cells changed. None empties a cell."""
        merged = {**self.cells, **changes}
        return replace(self, cells={k: v for k, v in merged.items() if v is not None})

    def add(self, group: Group) -> tuple[Draft, str]:
        """A copy with one more row, and that row's id."""
        rows = getattr(self, group)
        if len(rows) >= LIMITS[group]:
            raise InputError(f"The limit for {group} is {LIMITS[group]}. Remove one first.")
        row = next(self._free_ids(group))
        grown = replace(self, **{group: (*rows, row)})  # type: ignore[arg-type]
        if group == "units":
            return grown, row
        taken = {self.name(each) for each in (*self.rich, *self.lean, *self.components)}
        names = (f"{group[0].upper()}{n}" for n in count(len(rows) + 1))
        cells: dict[str, Value] = {}
        if group == "components":
            last = f"/{rows[-1]}"
            cells = {
                f"{key.removesuffix(last)}/{row}": value
                for key, value in self.cells.items()
                if key.endswith(last)
            }
        if group == "lean":
            cells[f"{row}/price_kind"] = self.text(f"{rows[-1]}/price_kind")
        return grown.set({**cells, f"{row}/name": next(n for n in names if n not in taken)}), row

    def remove(self, row: str) -> Draft:
        """A copy without a row, and without the matches and units that need it."""
        gone = {row, *(unit for unit in self.units if row in self.ends(unit))}
        rich, lean, components, units = (
            tuple(each for each in getattr(self, group) if each not in gone) for group in LIMITS
        )
        if not (rich and lean and components):
            raise InputError(f"{self.name(row)} is the last of its kind. Add another one first.")
        cells = {
            key: value
            for key, value in self.cells.items()
            if gone.isdisjoint(key.replace("+", "/").split("/"))
        }
        return Draft(rich, lean, components, units, cells)

    def with_design(self, network: Network | None, *, branches: bool = False) -> Draft:
        """A copy whose hand design is this network, with or without its branch flows."""
        rows = {self.name(row): row for row in (*self.rich, *self.lean)}
        cells = {
            key: value
            for key, value in self.cells.items()
            if key.split("/")[0] not in self.units and not key.endswith("/design_flow")
        }
        exchangers = network.exchangers if network else ()
        units = tuple(f"u{n + 1}" for n in range(len(exchangers)))
        for row, unit in zip(units, exchangers, strict=True):
            cells |= {f"{row}/rich": rows[unit.rich], f"{row}/lean": rows[unit.lean]}
            cells[f"{row}/stage"] = unit.stage
            cells |= {f"{row}/load/{c}": unit.load[self.name(c)] for c in self.components}
            if branches:
                cells |= {f"{row}/rich_flow": unit.rich_flow, f"{row}/lean_flow": unit.lean_flow}
        for name, flow in network.lean_flows.items() if network else ():
            if flow:
                cells[f"{rows[name]}/design_flow"] = flow
        return replace(self, units=units, cells=cells)

    def _free_ids(self, group: Group) -> Iterator[str]:
        highest = max((int(row[1:]) for row in getattr(self, group)), default=0)
        return (f"{group[0]}{n}" for n in count(highest + 1))

    def _ids_for(self, group: Group, names: list[str]) -> dict[str, str]:
        known, free = {self.name(row): row for row in getattr(self, group)}, self._free_ids(group)
        return {name: known.get(name) or next(free) for name in names}


def _records(problem: Problem, ids: Mapping[str, str]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each owner's values, under the names that `fields` gives them."""
    data = problem.to_dict()
    yield "problem", data
    yield "economics", data.get("economics", {})
    yield "options", data.get("options", {})
    if law := data.get("exchanger"):
        yield from (("exchanger", law), (law["type"], law))
    for rich in data["rich"]:
        yield ids[rich["name"]], rich
    for lean in data["lean"]:
        kinds = {"flow_kind": "flow"} if "flow" in lean else {}
        if "annual_price" in lean:
            kinds["price_kind"] = "annual_price"
        merged = {"flow": lean.get("max_flow"), "price": lean.get("annual_price")}
        yield ids[lean["name"]], merged | lean | kinds
    for rule in ("forbidden", "required"):
        for rich, lean in getattr(problem.options, rule):
            yield f"{ids[rich]}+{ids[lean]}", {"rule": rule}
    for match in data.get("match", ()):
        yield f"{ids[match['rich']]}+{ids[match['lean']]}", match
