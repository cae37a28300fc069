"""Every match that the model may choose, and what became of it."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby, product

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..network import Check
from ..problem import Problem
from .lettering import shorten, width
from .sheet import DASHED, DOTTED, FONT, MARGIN, TITLE_FONT, Point, Sheet
from .subject import Subject, problem_and_check
from .theme import Theme, theme_named

Place = tuple[str, str, int]  #: rich stream, lean stream, stage

#: Up to this many pairs and places, every branch is drawn. Beyond, each stage is a matrix.
MAX_BRANCHED_PAIRS, MAX_BRANCHED_PLACES = 6, 24
MAX_SEPARATE_STAGES = 4
CELL = 17.0
LEAST_WIDTH, MATRIX_ROOM = 380.0, 480.0
TOP, KEY_ROOM = 22.0, 24.0

#: Each state's marker and its size in points.
MARKERS = {
    "candidate": ("o", 8),
    "chosen": ("o", 13),
    "required pair": ("s", 14),
    "forbidden": ("x", 7),
    "impossible": ("_", 7),
}


def plot_superstructure(
    subject: Subject, *, theme: str = "light", ax: Axes | None = None
) -> Figure:
    """Each rich × lean match in each stage: a candidate, forbidden, impossible or chosen."""
    problem, check = problem_and_check(subject)
    picture = _Superstructure(problem, check, theme_named(theme))
    pairs = len(problem.rich) * len(problem.lean)
    small = pairs <= MAX_BRANCHED_PAIRS and pairs * problem.stages <= MAX_BRANCHED_PLACES
    return picture.finish(picture.as_branches(ax) if small else picture.as_matrices(ax))


class _Superstructure:
    def __init__(self, problem: Problem, check: Check | None, theme: Theme) -> None:
        self.problem, self.theme = problem, theme
        self.rich = [stream.name for stream in problem.rich]
        self.lean = [stream.name for stream in problem.lean]
        self.names = {name: shorten(name, 90, FONT, bold=True) for name in self.rich + self.lean}
        self.stages = range(1, problem.stages + 1)
        units = check.network.exchangers if check else ()
        self.chosen = {(u.rich, u.lean, u.stage): n for n, u in enumerate(units, 1)}
        self.states: dict[Place, str] = {}
        for rich, lean in product(self.rich, self.lean):
            allowed = problem.open_stages(rich, lean)
            possible = any(problem.can_transfer(rich, lean, c) for c in problem.components)
            closed = "forbidden" if possible else "impossible"
            for k in self.stages:
                state = "candidate" if k in allowed else closed
                self.states[rich, lean, k] = "chosen" if (rich, lean, k) in self.chosen else state
        self.spots: list[tuple[Place, Point]] = []

    def name_width(self, names: list[str]) -> float:
        return max(width(self.names[name], FONT, bold=True) for name in names)

    def as_branches(self, ax: Axes | None) -> Sheet:
        """In each stage, every stream splits into one branch for each possible partner."""
        theme, partners, levels, y = self.theme, {}, {}, TOP + 14
        for name in self.rich + self.lean:
            partners[name] = self.lean if name in self.rich else self.rich
            levels[name] = [y + CELL * (n + 0.5) for n in range(len(partners[name]))]
            y += CELL * len(partners[name]) + (16 if name == self.rich[-1] else 6)
        start = MARGIN + self.name_width(self.rich + self.lean) + 6
        pairs = list(product(self.rich, self.lean))
        span = max(len(pairs) * CELL + 40, (LEAST_WIDTH - start - 30) / len(self.stages))
        end = start + 20 + span * len(self.stages)
        sheet = Sheet(max(end + MARGIN, LEAST_WIDTH), y + KEY_ROOM, theme, ax)
        borders = [start + 10 + span * k for k in range(len(self.stages) + 1)]
        for x in borders:
            sheet.line([(x, TOP), (x, y)], theme.rule, 0.7, DASHED, layer=1)
        for name, heights in levels.items():
            rich, middle = name in self.rich, sum(heights) / len(heights)
            colour = theme.rich if rich else theme.lean
            sheet.text(MARGIN, middle, self.names[name], color=colour, ha="left", weight="bold")
            sheet.arrowhead(end if rich else start, middle, 1 if rich else -1, colour)
            for x in borders:
                sheet.line([(x - 8, middle), (x + 8, middle)], colour)
            for x, level in product(borders[:-1], heights):
                run = [(x + 16, level), (x + span - 16, level)]
                sheet.line([(x + 8, middle), *run, (x + span - 8, middle)], colour, 1.0)
        for k, left in zip(self.stages, borders, strict=False):
            sheet.text(left + span / 2, TOP + 5, f"Stage {k}", color=theme.muted)
            for n, (rich_name, lean_name) in enumerate(pairs):
                x, place = (
                    left + 20 + (span - 40) * (n + 0.5) / len(pairs),
                    (rich_name, lean_name, k),
                )
                top = (x, levels[rich_name][self.lean.index(lean_name)])
                bottom = (x, levels[lean_name][self.rich.index(rich_name)])
                self.spots += [(place, top), (place, bottom)]
                if self.states[place] == "chosen":
                    sheet.line([top, bottom], theme.ink, 1.6)
                elif self.states[place] == "candidate":
                    sheet.line([top, bottom], theme.muted, 0.8, DOTTED)
        return sheet

    def runs_of_stages(self) -> list[tuple[int, int]]:
        """The first and last stage of each matrix. Of many stages, like neighbours share one."""

        def looks(k: int) -> object:
            states = [self.states[*pair, k] for pair in product(self.rich, self.lean)]
            return k if "chosen" in states or len(self.stages) <= MAX_SEPARATE_STAGES else states

        runs = (list(run) for _, run in groupby(self.stages, looks))
        return [(run[0], run[-1]) for run in runs]

    def as_matrices(self, ax: Axes | None) -> Sheet:
        """A rich × lean matrix for each stage."""
        theme, start = self.theme, MARGIN + self.name_width(self.rich) + 6
        upright = self.name_width(self.lean) > CELL - 1
        heading = 14 + (self.name_width(self.lean) + 4 if upright else 12)
        runs = self.runs_of_stages()
        across = min(max(int(MATRIX_ROOM // (CELL * len(self.lean) + 14)), 2), len(runs))
        span = max(CELL * len(self.lean) + 14, 70, (LEAST_WIDTH - start - MARGIN) / across)
        depth = heading + CELL * len(self.rich) + 8
        down = -(-len(runs) // across)
        sheet = Sheet(start + span * across + MARGIN, TOP + depth * down + KEY_ROOM, theme, ax)
        for n, (k, last) in enumerate(runs):
            row, column = divmod(n, across)
            centre, top = start + span * (column + 0.5), TOP + depth * row
            title = f"Stage {k}" if k == last else f"Stages {k}–{last}"
            sheet.text(centre, top + 6, title, color=theme.muted)
            xs = [centre + CELL * (n - (len(self.lean) - 1) / 2) for n in range(len(self.lean))]
            ys = [top + heading + CELL * (n + 0.5) for n in range(len(self.rich))]
            for lean, x in zip(self.lean, xs, strict=True):
                name, y = self.names[lean], top + heading - 2
                turn = 90 * upright
                sheet.text(x, y, name, color=theme.lean, weight="bold", va="bottom", rotation=turn)
                sheet.line([(x, ys[0] - 8), (x, ys[-1] + 8)], theme.rule, 0.5, layer=1)
            for rich, y in zip(self.rich, ys, strict=True):
                sheet.line([(xs[0] - 8, y), (xs[-1] + 8, y)], theme.rule, 0.5, layer=1)
                if column == 0:
                    name = self.names[rich]
                    sheet.text(MARGIN, y, name, color=theme.rich, ha="left", weight="bold")
                self.spots += [((rich, j, k), (x, y)) for j, x in zip(self.lean, xs, strict=True)]
        return sheet

    def finish(self, sheet: Sheet) -> Figure:
        """Add the title, the markers and their key."""
        right, bottom = sheet.ax.get_xlim()[1], sheet.ax.get_ylim()[0]
        free = sum(len(self.problem.open_stages(*pair)) for pair in product(self.rich, self.lean))
        facts = f": {free} candidate exchanger{'s' * (free != 1)}"
        facts += f", {len(self.chosen)} chosen" if self.chosen else ""
        name = shorten(self.problem.name, right - 2 * MARGIN - width(facts, TITLE_FONT), TITLE_FONT)
        sheet.text(MARGIN, 10, name + facts, size=TITLE_FONT, ha="left")

        points, required = defaultdict(list), self.problem.required_pairs
        for place, point in self.spots:
            points[self.states[place]].append(point)
            if place[:2] in required:
                points["required pair"].append(point)
            if place in self.chosen:
                label, paper = str(self.chosen[place]), self.theme.paper
                sheet.text(point[0], point[1] + 0.5, label, size=7, color=paper, weight="bold")
        x = MARGIN + 8
        for state in (state for state in MARKERS if state in points):
            sheet.text(x + 10, bottom - 12, state, color=self.theme.muted, ha="left")
            self._mark(sheet, state, [*points[state], (x, bottom - 12)])
            x += width(state, FONT) + 26
        return sheet.finish()

    def _mark(self, sheet: Sheet, state: str, points: list[Point]) -> None:
        theme, (marker, size) = self.theme, MARKERS[state]
        sheet.ax.plot(
            *zip(*points, strict=True),
            linestyle="none",
            marker=marker,
            markersize=size * sheet.scale,
            markeredgewidth=(2 if marker in "x_" else 0.9) * sheet.scale,
            markeredgecolor=theme.fault if state == "forbidden" else theme.ink,
            markerfacecolor={"chosen": theme.ink, "candidate": theme.paper}.get(state, "none"),
            zorder=4,
            gid=state.replace(" ", "-"),
        )
