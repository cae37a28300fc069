"""A problem's streams as a table that the reader takes back unchanged."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from ...problem import LeanStream, Problem, RichStream
from ...schema import InputError, of
from ..sheets.csv_text import csv_text

if TYPE_CHECKING:
    import pandas as pd

_TEXT = ("name", "type", "component", "curve")


def stream_rows(problem: Problem) -> list[list[Any]]:
    """The headings, then a row for each stream and component. None is an empty cell."""
    if not isinstance(problem, Problem):
        raise InputError(f'{problem!r:.60} is not a problem. Give one, such as example("ammonia").')
    rows = [_row(problem, stream, c) for stream in problem.streams for c in problem.components]
    usual = ["name", "type", f"flow ({problem.flow_unit})", "supply", "target", "m", "b", "price"]
    if len(problem.components) > 1:
        usual.insert(2, "component")
    rare = [f"fixed flow ({problem.flow_unit})", "annual price", "curve"]
    headings = usual + [name for name in rare if any(row.get(name) for row in rows)]
    return [headings, *([row.get(name) for name in headings] for row in rows)]


def _row(problem: Problem, stream: RichStream | LeanStream, component: str) -> dict[str, Any]:
    row = {name: of(value, component) for name, value in stream} | {"component": component}
    flow = f"flow ({problem.flow_unit})"
    if isinstance(stream, RichStream):
        return row | {"type": "rich", flow: stream.flow}
    return row | {
        "type": "lean",
        flow: stream.max_flow,
        f"fixed {flow}": stream.flow,
        "b": None if stream.curve else row["b"],
        "curve": json.dumps(row["curve"]) if stream.curve else None,
        "price": None if stream.annual_price else stream.price or 0.0,
        "annual price": stream.annual_price,
    }


def stream_csv(problem: Problem) -> str:
    return csv_text(stream_rows(problem))


def stream_frame(problem: Problem) -> pd.DataFrame:
    """The streams as a DataFrame, which `read_streams(frame, base=problem)` takes back."""
    import pandas as pd

    headings, *rows = stream_rows(problem)
    frame = pd.DataFrame(rows, columns=headings)
    return frame.astype({name: float for name in headings if name not in _TEXT})
