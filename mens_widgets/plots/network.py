"""The network as a grid diagram."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..network import Check
from ..schema import of
from ..solving.result import Result
from .grid_layout import RAMP, TOP, GridLayout
from .lettering import height, number, shorten, width, wrap
from .sheet import DASHED, DOTTED, FONT, MARGIN, NOTE_FONT, TITLE_FONT, Sheet, message_figure
from .subject import Compositions, design_of
from .theme import theme_named

LEAST_WIDTH, TITLE_ROOM = 340.0, 420.0
FAULTS_LISTED = 12


def plot_network(
    design: Result | Check,
    component: str | None = None,
    *,
    unit: str = "fraction",
    theme: str = "light",
    ax: Axes | None = None,
) -> Figure:
    """The grid diagram: rich streams run left to right, and lean streams against them.

    For a `Check`, the targets are listed and the faults are marked. In an SVG file, the ids of
    exchanger 3 and of its labels are `exchanger-3` and `exchanger-3-...`.
    """
    colours, check = theme_named(theme), design_of(design)
    shown = Compositions.chosen(design.problem, component, unit)
    if check is None:
        assert isinstance(design, Result)
        return message_figure(design.summary(), colours, ax)
    targets = _target_labels(check, shown) if isinstance(design, Check) else {}
    beside = max(width(text, FONT) + 8 for text in ("target", *targets.values())) if targets else 0
    least = max(width(_title(check, TITLE_ROOM), TITLE_FONT) + 2 * MARGIN + 1, LEAST_WIDTH)
    grid = GridLayout(check, shown, least - beside - MARGIN)
    full_width = grid.end + beside + MARGIN
    room = full_width - 2 * MARGIN
    notes = [(_fault_list(check), colours.fault), (_key(grid), colours.muted)]
    notes = [(wrap(text, room, NOTE_FONT), colour) for text, colour in notes if text]
    note_room = sum(height(text, NOTE_FONT) + 2 for text, _ in notes)

    sheet = Sheet(full_width, grid.bottom + 3 + note_room + MARGIN, colours, ax)
    sheet.text(MARGIN, 10, _title(check, room), size=TITLE_FONT, ha="left")
    _draw_headings(sheet, grid)
    for name in grid.flows:
        _draw_stream(sheet, grid, name)
    for n in range(len(grid.units)):
        _draw_exchanger(sheet, grid, n)
    if targets:
        sheet.text(grid.end + 7, TOP - 7, "target", color=colours.muted, ha="left")
    for name, text in targets.items():
        colour = colours.fault if text.endswith("✗") else colours.muted
        sheet.text(grid.end + 7, grid.row_y[name], text, color=colour, ha="left")
    y = grid.bottom + 4
    for text, colour in notes:
        sheet.text(MARGIN, y, text, size=NOTE_FONT, color=colour, ha="left", va="top")
        y += height(text, NOTE_FONT) + 2
    return sheet.finish()


def _title(check: Check, room: float) -> str:
    count = len(check.network.exchangers)
    facts = f": {count} unit{'' if count == 1 else 's'}, "
    if not check.ok or check.costs is None:
        facts += "not a valid network"
    elif check.problem.options.objective == "capital":
        facts += f"capital {check.costs.capital:,.0f} $"
    else:
        facts += f"TAC {check.costs.tac:,.0f} $/yr"
    return shorten(check.problem.name, room - width(facts, TITLE_FONT), TITLE_FONT) + facts


def _key(grid: GridLayout) -> str:
    problem, shown = grid.check.problem, grid.shown
    text = (
        f"Above the lines: {shown.component}, {shown.unit}. "
        f"Loads (boxed) and flows (italic): {problem.flow_unit}."
    )
    if len(problem.components) > 1:
        text += " In brackets: the component that sets the size."
    if grid.stages and len(grid.stages) < grid.used_stages[-1]:
        text += " Empty stages are left out."
    return text


def _fault_list(check: Check) -> str:
    """Where each fault is, and its kind. The `Check` itself has the full messages."""
    items = []
    for fault in check.faults:
        place = fault.stream if fault.exchanger is None else f"unit {fault.exchanger + 1}"
        items.append(f"✗ {place or 'unit count'}: {fault.kind}".replace(" ", "\u00a0"))
    items = list(dict.fromkeys(items))
    if len(items) > FAULTS_LISTED:
        items[FAULTS_LISTED:] = [f"and {len(items) - FAULTS_LISTED} more"]
    return "   ".join(items)


def _target_labels(check: Check, shown: Compositions) -> dict[str, str]:
    """Each stream's limit, with a cross where the stream has a fault of any kind."""
    faulty = {fault.stream for fault in check.faults}
    labels = {}
    for stream in check.problem.streams:
        target = None if stream.target is None else of(stream.target, shown.component)
        limit = "none" if target is None else f"≤ {shown.text(target)}"
        labels[stream.name] = f"{limit} ✗" if stream.name in faulty else limit
    return labels


def _draw_headings(sheet: Sheet, grid: GridLayout) -> None:
    muted, y = sheet.theme.muted, TOP - 7
    sheet.text(grid.flow_x, y, grid.check.problem.flow_unit, color=muted, ha="right")
    for stage, right in zip(grid.stages, grid.border_x[1:], strict=False):
        sheet.text((stage.left + right) / 2, y, f"Stage {stage.number}", color=muted)
    if not grid.stages:
        sheet.text(sum(grid.border_x) / 2, y, "No exchangers yet", color=muted)
    for x in grid.border_x:
        sheet.line([(x, y - 4), (x, grid.bottom)], sheet.theme.rule, 0.7, DASHED, layer=1)


def _draw_stream(sheet: Sheet, grid: GridLayout, name: str) -> None:
    theme, y, rich = sheet.theme, grid.row_y[name], grid.is_rich(name)
    unused = not rich and not any((name, stage) in grid.branches for stage in grid.used_stages)
    colour = theme.muted if unused else theme.rich if rich else theme.lean
    sheet.text(MARGIN, y, grid.names[name], color=colour, ha="left", weight="bold")
    sheet.text(grid.flow_x, y, number(grid.flows[name]), color=colour, ha="right", style="italic")

    x = grid.start + (0 if rich else 4)
    for stage in grid.stages:
        members = grid.branches.get((name, stage.number), [])
        if len(members) < 2:
            continue
        sheet.line([(x, y), (stage.split, y)], colour)
        for n in members:
            level = grid.branch_y(name, n)
            run = [(stage.split + RAMP, level), (stage.mix - RAMP, level)]
            sheet.line([(stage.split, y), *run, (stage.mix, y)], colour, 1.0)
            flow = grid.branch_flow(name, n)
            sheet.text(stage.flows, level, flow, color=colour, backed=True, style="italic")
        x = stage.mix
    style = DOTTED if unused else "solid"
    sheet.line([(x, y), (grid.end - (4 if rich else 0), y)], colour, style=style)
    sheet.arrowhead(grid.end if rich else grid.start, y, 1 if rich else -1, colour)

    outlet = len(grid.border_x) - 1 if rich else 0
    missed = any(fault.kind == "target" and fault.stream == name for fault in grid.check.faults)
    for border, text in grid.compositions[name].items():
        ink = theme.fault if missed and border == outlet else theme.ink
        sheet.text(grid.border_x[border], y - 6.6, text, color=ink, backed=True, zorder=1.5)
    if unused:
        sheet.text(grid.start, y - 6.6, "unused", color=colour, backed=True, zorder=1.5, ha="left")


def _draw_exchanger(sheet: Sheet, grid: GridLayout, n: int) -> None:
    """Two circles and the line between them. A unit with a fault is filled."""
    theme, unit, x, gid = sheet.theme, grid.units[n], grid.unit_x[n], f"exchanger-{n + 1}"
    faulty = any(fault.exchanger == n for fault in grid.check.faults)
    colour = theme.fault if faulty else theme.ink
    top, bottom = grid.branch_y(unit.rich, n), grid.branch_y(unit.lean, n)
    outline = Path.make_compound_path(
        Path([(x, top + grid.radius), (x, bottom - grid.radius)]),
        Path.circle((x, top), grid.radius),
        Path.circle((x, bottom), grid.radius),
    )
    fill, weight = (colour, 1.8) if faulty else (theme.paper, 0.9)
    patch = PathPatch(outline, fc=fill, ec=colour, lw=weight * sheet.scale, zorder=4, gid=gid)
    sheet.ax.add_artist(patch)
    for side, y in (("rich", top), ("lean", bottom)):
        ink = theme.paper if faulty else theme.ink
        label = str(n + 1)
        sheet.text(
            x, y + 0.5, label, size=FONT - 0.5, color=ink, weight="bold", gid=f"{gid}-{side}"
        )
    box = {"boxstyle": "round,pad=0.17", "fc": theme.shade, "ec": colour, "lw": 0.5 * sheet.scale}
    sheet.text(x, grid.load_y[n], grid.loads[n], color=colour, bbox=box, gid=f"{gid}-load")
