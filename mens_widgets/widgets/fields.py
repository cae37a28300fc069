"""The cells that the workbench offers: what each is called and what it may hold.

A cell's key is `owner/field`, or `owner/field/component`. The owner is a table of the problem
file, an exchanger type, or an id: `r1` (rich), `l1` (lean), `c1` (component), `u1` (a unit of the
hand design), `r1+l1` (a pair). Ids outlast renaming, so an edit always reaches the row it meant.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args, get_origin

from ..exchangers import LAWS
from ..units import FLOW_UNITS

Kind = Literal["text", "number", "composition", "limit", "choice", "switch", "curve", "stages"]
TEXT_KINDS = ("text", "curve", "stages")  #: held as typed


class Field(NamedTuple):
    """A `limit` is a number that may be "unlimited". `blank` says what an empty cell means."""

    label: str
    kind: Kind = "number"
    blank: str = ""
    by_component: bool = False
    choices: tuple[tuple[str, str], ...] = ()  #: (value, label); the first is the default


def choice(label: str, choices: Mapping[str, str]) -> Field:
    return Field(label, "choice", choices=tuple(choices.items()))


_NAME = Field("Name", "text")
_SUPPLY = Field("Supply", "composition", by_component=True)
_EQUILIBRIUM = {
    "m": Field("m", by_component=True),
    "b": Field("b", blank="0", by_component=True),
    "curve": Field("Curve", "curve", "x y\nx y\n…", by_component=True),
}

FIELDS: dict[str, dict[str, Field]] = {
    "r": {
        "name": _NAME,
        "flow": Field("Flow"),
        "supply": _SUPPLY,
        "target": Field("Target", "composition", by_component=True),
    },
    "l": {
        "name": _NAME,
        "flow": Field("Flow", "limit", "unlimited"),
        "flow_kind": choice("Flow is at most (≤) or fixed (=)", {"max_flow": "≤", "flow": "="}),
        "supply": _SUPPLY,
        "target": Field("Target", "composition", "none", by_component=True),
        **_EQUILIBRIUM,
        "price": Field("Price", blank="free"),
        "price_kind": choice(
            "Price is", {"price": "$ per amount", "annual_price": "$/yr per unit of flow"}
        ),
        "design_flow": Field("Flow"),
    },
    "pair": {
        "rule": choice("Match", {"": "allowed", "forbidden": "forbidden", "required": "required"}),
        **_EQUILIBRIUM,
        "m": Field("m", blank="the MSA's", by_component=True),
        "min_load": Field("Least load", blank="0"),
        "max_load": Field("Greatest load", "limit", "no limit"),
        "forbidden_stages": Field("Forbidden in stages", "stages", "such as 1, 3"),
    },
    "c": {"name": _NAME},
    "u": {
        "rich": Field("Rich", "text"),
        "lean": Field("Lean", "text"),
        "stage": Field("Stage"),
        "load": Field("Load", by_component=True),
        "rich_flow": Field("Rich branch", blank="auto"),
        "lean_flow": Field("Lean branch", blank="auto"),
    },
    "problem": {
        "name": _NAME,
        "source": Field("Source", "text"),
        "flow_unit": choice("Flows are in", {unit: unit for unit in FLOW_UNITS}),
    },
    "economics": {
        "hours_per_year": Field("Hours per year"),
        "annualization": Field("Annualization, 1/yr"),
    },
    "options": {
        "stages": Field("Stages", blank="auto"),
        "objective": choice("Minimize", {"tac": "total annual cost", "capital": "capital cost"}),
        "mixing": choice("Branches mix at", {"equal": "equal composition", "free": "any (free)"}),
        "epsilon": Field("Approach ε, fraction", blank="0"),
        "min_units": Field("Fewest units", blank="no limit"),
        "max_units": Field("Most units", "limit", "no limit"),
        "min_load": Field("Least load of a unit", blank="0"),
        "formulation": choice("Pyomo formulation", {"standard": "standard", "iip": "IIP (eq. 20)"}),
    },
    "solver": {
        "solver": Field("Solver", "text", "search"),
        "effort": Field("Effort", blank="1"),
        "time_limit": Field("Time limit, s", "limit", "default"),
        "seed": Field("Seed", blank="0"),
        "start": choice("Start from", {"previous": "the last network", "scratch": "nothing"}),
    },
}

#: The columns of the two stream tables.
COLUMNS = {
    "rich": ("name", "flow", "supply", "target"),
    "lean": ("name", "flow", "supply", "target", "m", "b", "price"),
}

_LAW_LABELS = {
    "mean": "Mean driving force",
    "kw": "Kw, flow per kg",
    "transfer_coefficient": "Transfer coefficient, flow per m",
    "tray_spacing": "Tray spacing, m",
    "inactive_height": "Inactive height, m",
    "gas_density": "Gas density, kg/m³",
    "gas_velocity": "Gas velocity, m/s",
    "gas_molar_mass": "Gas molar mass, kg/kmol",
}


def _law_fields(law: str) -> dict[str, Field]:
    """Read off the law's own record, so that a new exchanger type needs no code here."""
    found = {}
    for name, declared in LAWS[law].model_fields.items():
        label = _LAW_LABELS.get(name, name.replace("_", " ").capitalize())
        label += ", $" if "cost" in name else ""
        parts = get_args(declared.annotation)
        if name == "type":
            continue
        if declared.annotation is bool:
            found[name] = Field(label, "switch")
        elif get_origin(declared.annotation) is Literal:
            found[name] = choice(label, {each: each for each in (declared.default, *parts)})
        else:
            blank = f"{declared.default:g}" if isinstance(declared.default, float) else ""
            tabled = any(get_origin(part) is Mapping for part in parts)
            found[name] = Field(label, blank=blank, by_component=tabled)
    return found


def fields_of(owner: str) -> dict[str, Field]:
    """The fields that one owner has."""
    if owner == "exchanger":
        types = {name: name.replace("_", " ") for name in LAWS}
        return {"type": choice("Type", {"": "none (targets only)", **types})}
    if owner in LAWS:
        return _law_fields(owner)
    return FIELDS["pair" if "+" in owner else owner.rstrip("0123456789")]


def field_at(key: str) -> Field:
    owner, name, *_ = key.split("/")
    return fields_of(owner)[name]
