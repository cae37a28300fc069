"""What differs between two runs, in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..files.numbers import format_number
from ..network import Network
from ..problem import Problem
from ..schema import Record


def problem_changes(old: Problem, new: Problem) -> list[str]:
    """Such as "R1 flow: 2 → 2.5" and "R3-L1: allowed → forbidden"."""
    before, after = ({s.name: s for s in problem.streams} for problem in (old, new))
    found = [f"{name} removed" for name in before if name not in after]
    found += [f"{name} added" for name in after if name not in before]
    found += _differences("", old, new, only=("flow_unit", "components"))
    for name in before:
        found += _differences(f"{name} ", before[name], after[name]) if name in after else []
    for rich in (stream.name for stream in old.rich if stream.name in after):
        for lean in (stream.name for stream in old.lean if stream.name in after):
            if (was := _rule(old, rich, lean)) != (now := _rule(new, rich, lean)):
                found.append(f"{rich}-{lean}: {was} → {now}")
            found += _differences(f"{rich}-{lean} ", old.pair(rich, lean), new.pair(rich, lean))
    for part in ("options", "economics", "exchanger"):
        prefix = "exchanger " if part == "exchanger" else ""
        found += _differences(prefix, getattr(old, part), getattr(new, part))
    return found


def match_changes(old: Network, new: Network) -> list[str]:
    """The pairs that only one of two networks joins."""
    before, after = (dict.fromkeys(f"{u.rich}-{u.lean}" for u in n.exchangers) for n in (old, new))
    lost = ", ".join(pair for pair in before if pair not in after)
    gained = ", ".join(pair for pair in after if pair not in before)
    return [f"{verb} {pairs}" for verb, pairs in (("drops", lost), ("adds", gained)) if pairs]


def _rule(problem: Problem, rich: str, lean: str) -> str:
    rules = (r for r in ("forbidden", "required") if (rich, lean) in getattr(problem.options, r))
    return next(rules, "allowed")


def _differences(
    prefix: str, old: Record | None, new: Record | None, only: tuple[str, ...] = ()
) -> Iterator[str]:
    before, after = dict(old or {}), dict(new or {})
    if before.get("type") != after.get("type"):
        only = ("type",)
    for name in only or before:
        if name not in ("forbidden", "required") and before.get(name) != after.get(name):
            label = name.replace("_", " ")
            yield f"{prefix}{label}: {_text(before.get(name))} → {_text(after.get(name))}"


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_text(entry)}" for name, entry in value.items())
    if isinstance(value, tuple):
        return f"({', '.join(map(_text, value))})" if value else "none"
    if isinstance(value, float):
        return format_number(float(f"{value:.8g}"))
    return "none" if value is None else str(value)
