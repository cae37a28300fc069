"""The ways in which people spell the units of compositions, flows and prices."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..schema import InputError
from ..units import FLOW_UNITS

_AMOUNTS = {
    "kmol": r"k(?:ilo|g[- ]?)?mole?s?",
    "kg": r"kgs?|kilograms?",
    "mol": r"mole?s?",
    "t": r"tonnes?|t",
    "lb": r"lbs?|lbm",
    "g": r"grams?|g",
}
_TIMES = {"min": r"minutes?|min", "s": r"seconds?|sec|s", "h": r"hours?|hrs?|h"}
_AMOUNT, _TIME = "|".join(_AMOUNTS.values()), "|".join(_TIMES.values())
_PER = r" ?/ ?|[ _]per[ _]"
_BASIS = r"mass|weight|wt\.?|w/w|molar|mole?|amount|volume|vol\.?|v/v"
_MOLAR = r"mol|amount|vol|v/v|pp[mb]v"
_YEAR = r"years?|yr|y|annum|a"


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)


CURRENCY = re.compile(r"(?:us)?[$€£]|(?<![a-z])(?:usd|eur|gbp|dollars?|euros?)(?![a-z])", re.I)
FLOW = _whole(rf"(?<!lb[- ])({_AMOUNT})(?:{_PER}|[ _·⋅.*])({_TIME})(?:\^?\{{?[-−]1\}}?)?")
COMPOSITION = re.compile(
    rf"(?:(?<![^\W_])(?:{_BASIS})[- _]?)?"
    r"(?:%|‰|(?<![a-z])(?:per ?cent(?:age)?|pct|pp[mb][wvm]?|frac(?:tion)?s?\.?|ratio)(?![a-z]))"
    rf"(?: ?(?:by )?(?:{_BASIS})(?![a-z]))?"
    r"|(?<![a-z])(?:(?:mg|g|kg) ?/ ?kg|g/g|lb/lb|kmol ?/ ?kmol|mol ?/ ?mol|w/w)(?![a-z])"
    r"|(?<![a-z])(?:kg \w+ ?/ ?kg|kmol \w+ ?/ ?kmol)(?: \w+)?",
    re.IGNORECASE,
)
_FACTORS = {
    "%|cent|pct": ("%", 1e-2),
    "ppm|^mg": ("ppm", 1e-6),
    "ppb": ("ppb", 1e-9),
    "‰|^g ?/ ?kg": ("g/kg", 1e-3),
}


class CompositionUnit(NamedTuple):
    name: str
    factor: float  #: one of this unit, as a fraction
    basis: str = ""  #: "kg" or "kmol", where the spelling tells


class PriceUnit(NamedTuple):
    annual: bool  #: whether it is paid each year for a unit of flow, not for an amount
    flow_unit: str  #: that flow, or the amount in each second; empty where it is not given


def composition_unit(text: str) -> CompositionUnit:
    spelt = text.strip().lower()
    if not COMPOSITION.fullmatch(spelt):
        raise InputError(f"{text!r:.40} is not a unit of composition. Use fraction, % or ppm.")
    spelt = re.sub(r"^(kg|kmol) .*", r"\1/\1", spelt)  # kg NH3/kg water
    basis = "kg" if re.search(r"mass|w|g|lb", spelt.replace("age", "")) else ""
    basis = "kmol" if re.search(_MOLAR, spelt) else basis
    for pattern, (name, factor) in _FACTORS.items():
        if re.search(pattern, spelt):
            return CompositionUnit(name, factor, basis)
    return CompositionUnit("fraction", 1.0, basis)


def _spelling(text: str, spellings: dict[str, str]) -> str:
    return next(name for name, ways in spellings.items() if re.fullmatch(ways, text, re.I))


def flow_unit(text: str) -> str:
    """The key in `FLOW_UNITS`: kg/h for "Kg / hr"."""
    if match := FLOW.fullmatch(text.strip()):
        return f"{_spelling(match[1], _AMOUNTS)}/{_spelling(match[2], _TIMES)}"
    raise InputError(
        f"{text!r:.40} is not a known unit of flow. Convert to kg/s, kg/h, t/h, kmol/s or kmol/h."
    )


def flow_ratio(given: str, wanted: str) -> float:
    """What a flow in one unit is multiplied by to be in another."""
    old, new = FLOW_UNITS[given], FLOW_UNITS[wanted]
    if old.basis != new.basis:
        raise InputError(
            f"it is by the {old.basis}, but flows are in {wanted}, and converting needs a molar "
            "mass. Give everything by mass, or everything by moles."
        )
    return old.per_second / new.per_second


def price_unit(text: str) -> PriceUnit | None:
    """Read $/t, or ($/yr)/(kg/s). None for a bare currency."""
    rest = CURRENCY.sub("", text.lower())
    rest = " ".join(re.sub(r"[()\[\]]", " ", rest).split())
    if not rest:
        return None
    if match := re.fullmatch(rf"(?:/|per) ?({_AMOUNT})", rest):
        return PriceUnit(False, f"{_spelling(match[1], _AMOUNTS)}/s")
    if match := re.fullmatch(rf"(?:/|per) ?(?:{_YEAR})(?: ?(?:/|per|·) ?(.+))?", rest):
        if not match[1] or re.fullmatch(r"unit( of)? flow", match[1]):
            return PriceUnit(True, "")
        return PriceUnit(True, flow_unit(match[1]))
    raise InputError(
        f"{text!r:.40} is not a known unit of price. Use $/kg, $/t, $/kmol or ($/yr)/(kg/s)."
    )
