"""What a column's heading means: "Cin (ppm)" is the supply, and "L max (kg/s)" an MSA's flow."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ..unit_names import COMPOSITION, CURRENCY, FLOW

FLOWS = ("flow", "max_flow", "fixed_flow")
PRICES = ("price", "annual_price")
BY_COMPONENT = ("supply", "target", "m", "b", "curve")

_WORDS = {
    "name": "name names label tag bezeichnung nom nombre nome",
    "stream": "stream streams strom stoffstrom corriente courant",
    "id": "id no nr number index item",
    "type": "type kind side role category class typ art tipo",
    "component": "component components solute species pollutant contaminant compound komponente",
    "unit": "unit units einheit",
    "flow": "flow flows flowrate flowrates massflow rate throughput durchfluss massenstrom "
    "molenstrom debit caudal flujo vazao",
    "supply": "supply inlet initial input feed entering start zulauf eintritt ein entrada entree",
    "target": "target goal ziel cible objetivo",
    "outlet": "out outlet final output exit leaving end ablauf austritt aus salida sortie",
    "m": "m mj slope henry henrys partition distribution gradient steigung pendiente pente",
    "b": "b bj intercept offset achsenabschnitt",
    "equilibrium": "equilibrium eq equil k keq",
    "curve": "curve",
    "price": "price cost costs preis kosten prix cout precio costo",
    "annual": "annual yearly annualized",
    "max": "max maximum maximal limit upper available availability capacity",
    "fixed": "fixed",
    "rich": "rich waste reich rica riche",
    "lean": "lean msa msas solvent solvents absorbent arm pobre pauvre",
    "composition": "composition compositions comp conc concentration concentrations content "
    "konzentration concentracion x y c w z",
    "other": "temperature temp pressure density viscosity enthalpy heat load duty velocity capital "
    "min minimum lower note notes comment comments date time bar kpa pa atm °c °f",
    "filler": "of the or and in i j mass molar mole total value level spec bound constant const "
    "coefficient coeff line gas liquid process operating allowed allowable required desired s "
    "source per",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_SYMBOL = re.compile(r"([xycwz])[ij]?(s|in|0|supply|inlet|t|out|target|outlet|max)[ij]?")
_FLOW_SYMBOL = re.compile(r"([fglrvqw]|mdot)[ij]?(max|c|up|u)?[ij]?")
_SIDE_OF_SYMBOL = {"y": "rich", "g": "rich", "r": "rich", "v": "rich", "x": "lean", "l": "lean"}
# What is left of a unit that is not known: mg/L, m3/h, ppt, ×10³.
_ODD_UNIT = re.compile(
    r"(?:lb[- ])?[\w^]+ ?/ ?[\w^]+|(?<![^\W_])(?:[x×*] ?)?(?:10|1e)[-−^\d]*(?!\w)"
    r"|\b(?i:ppt|[gl]pm|tp[hd]|mgd|s?cfm)\b|\bmM\b|\b\w+ \w+[-−][13]\b|(?<=[(\[])M(?=[)\]])"
)
_RICH_TYPES = {"r", "rich", "source", "waste", "reich", "rica", "riche"}
_LEAN_TYPES = {"l", "sink", "external", "utility", *_WORDS["lean"].split()}


class Heading(NamedTuple):
    field: str
    unit: str = ""  #: as it was spelt
    component: str = ""
    side: str = ""  #: "rich" or "lean", where the wording tells
    doubt: int = 0  #: of two columns for one field, the one with less doubt is read


def _folded(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", word) if not unicodedata.combining(c))


def _words(text: str) -> list[str]:
    words = []
    for word in re.findall(r"°?[^\W_]+", re.sub(r"['’]s\b", "", text)):
        pieces = re.findall(r"[A-Z]?[a-z]+|.", word)  # MaxFlow
        known = all(len(piece) > 1 and piece.lower() in _MEANING for piece in pieces)
        words += pieces if known else [word]
    return words


def side_named(text: str) -> str:
    """The side that a title, a sheet's name or a type cell names. Empty for none, or both."""
    words = [_folded(word).lower() for word in _words(text[:200])]
    if len(words) > 2 or (len(words) == 2 and _MEANING.get(words[1]) != "stream"):
        words = [word for word in words if _MEANING.get(word) in ("rich", "lean")]
    rich, lean = not _RICH_TYPES.isdisjoint(words), not _LEAN_TYPES.isdisjoint(words)
    return "" if rich == lean else "rich" if rich else "lean"


def _split_unit(text: str) -> tuple[str, str, str]:
    """The heading's words, its unit, and the kind of that unit."""
    if found := CURRENCY.search(text):
        start = re.split(r"[(\[][^()\[\]]*$|[(\[]+$|[^\W_]*$", text[: found.start()], maxsplit=1)[0]
        return start, text[len(start) :], "price"  # k$ and (1000 $/yr) keep their multipliers
    if found := re.search(r"(?i)(?:price|cost)\W+(per (?!unit\W*$).+)", text):
        return text[: found.start(1)], found[1], "price"
    for kind, pattern in (("flow", FLOW), ("composition", COMPOSITION)):
        if (found := pattern.search(text)) and not _odd_unit(pattern.sub(" ", text)):
            return pattern.sub(" ", text), _most_telling(pattern, text, found[0]), kind
    if odd := _odd_unit(text):
        bracket = re.search(rf"[(\[]([^()\[\]]*{re.escape(odd)}[^()\[\]]*)[)\]]", text)
        unit = bracket[1] if bracket else odd
        return text.replace(unit, " "), unit, "odd"
    return text, "", ""


def _most_telling(pattern: re.Pattern[str], text: str, first: str) -> str:
    """In "mass fraction (ppm)" the unit is ppm."""
    spellings = (found[0] for found in pattern.finditer(text))
    return next((each for each in spellings if not re.search("(?i)frac|ratio", each)), first)


def _odd_unit(text: str) -> str:
    for found in _ODD_UNIT.finditer(text):
        if not all(word.lower() in _MEANING for word in _words(found[0])) or found[0] == "M":
            return found[0]
    return ""


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading | None:
    """None for a column that says nothing about the streams."""
    if len(text) > 150:
        return None
    text = unicodedata.normalize("NFKC", text).replace("ṁ", "mdot")
    text = re.sub(r"\$([^$]*[_^\\][^$]*|\w)\$", r"\1", text)  # TeX
    text = re.sub(r"\\[a-z]+|[(\[][^()\[\]]*=[^()\[\]]*[)\]]", " ", text)
    text, unit, unit_kind = _split_unit(" ".join(text.split()))
    words = _words(text)
    meanings, sides, unknown = _meanings(words, unit_kind)
    field = _field(meanings, unit_kind, bool(unknown))
    if not field:
        return None
    side = sides.pop() if len(sides) == 1 else ""
    rest = _as_written(unknown, text)
    if field in FLOWS and not unit and rest and re.search(rf"[(\[]{re.escape(rest)}[)\]]", text):
        unit, unit_kind = rest, "odd"
    doubt = 2 * (unit_kind == "odd")
    if field in BY_COMPONENT:
        return Heading(field, unit, rest, side, doubt + (field not in meanings))
    if field == "name":
        doubt = 0 if "name" in meanings else 2 if "id" in meanings else 1
    return Heading(field, unit, "", side, doubt + 3 * len(unknown))


def _as_written(words: list[str], text: str) -> str:
    """With the punctuation between them, as in 1,3-butadiene."""
    found = re.search("[-, .]*".join(map(re.escape, words)), text)
    return found[0] if found else " ".join(words)


def _meanings(words: list[str], unit_kind: str) -> tuple[set[str], set[str], list[str]]:
    """What the known words mean, the sides that they point to, and the other words."""
    lowered = [_folded(word).lower() for word in words]
    meanings: set[str] = set()
    sides, unknown = set(), []
    for word, low, after in zip(words, lowered, [*lowered[1:], ""], strict=False):
        symbol = _SYMBOL.fullmatch(low) or _SYMBOL.fullmatch(low + after)
        if not symbol and low in ("x", "y", "c"):
            symbol = _SYMBOL.fullmatch("".join(lowered))  # y_i^s
        if _is_lettered(word, after, meanings):
            unknown.append(word)  # one of the components A, B and C
        elif low == "c" and "flow symbol" in meanings:
            meanings.add("max")  # L^c
        elif symbol and not (low == "c" and unit_kind == "price"):
            supply = symbol[2] in ("s", "in", "0", "supply", "inlet")
            meanings |= {"composition", "supply" if supply else "target"}
            sides.add(_SIDE_OF_SYMBOL.get(symbol[1], ""))
        elif flow := _FLOW_SYMBOL.fullmatch(low):
            meanings |= {"flow symbol", "max"} if flow[2] else {"flow symbol"}
            sides.add(_SIDE_OF_SYMBOL.get(low[0], ""))
        elif low in _MEANING:
            meanings |= {_MEANING[low], low} if low in ("in", "source") else {_MEANING[low]}
            sides.add(_SIDE_OF_SYMBOL.get(low, _MEANING[low]))
        elif low in ("t", "p") and "composition" not in meanings:
            meanings.add("other")  # T in, P out
        elif low not in ("t", "0"):
            unknown.append(word)
    return meanings, sides & {"rich", "lean"}, unknown


def _is_lettered(word: str, after: str, before: set[str]) -> bool:
    if word in ("B", "C") and not after:
        return not before.isdisjoint({"supply", "target", "outlet", "m"})
    return word == "B" and after in ("in", "out", "supply", "target", "inlet", "outlet")


def _field(meanings: set[str], unit_kind: str, has_unknown: bool) -> str:
    def has(*wanted: str) -> bool:
        return not meanings.isdisjoint(wanted)

    if has("other"):
        return ""
    if has("price") or (unit_kind == "price" and not has_unknown):
        return "annual_price" if has("annual") else "price"
    if has("unit"):
        return "" if has_unknown else "unit"
    flow_like = unit_kind == "flow" or (has("flow symbol") and unit_kind != "composition")
    if has("flow") or (flow_like and not has_unknown and not has("name", "type")):
        if has("target", "outlet", "component"):
            return ""
        return "fixed_flow" if has("fixed") else "max_flow" if has("max") else "flow"
    if unit_kind == "flow":
        return ""
    is_composition = has("composition") or unit_kind == "composition"
    found = {"supply", "target", "m", "b", "curve"} & meanings
    found |= {"target"} if has("outlet") else set()
    if found:
        return found.pop() if len(found) == 1 else ""
    if has("equilibrium"):
        return "" if is_composition else "m"
    if has("max") and is_composition:
        return "target"
    if has("in") or (has("source") and is_composition):
        return "supply"
    if has_unknown or is_composition:
        return ""
    if has("type") or (has("rich") and has("lean")):
        return "type"
    if has("component"):
        return "component"
    return "name" if has("name", "stream", "id", "rich", "lean") else ""
