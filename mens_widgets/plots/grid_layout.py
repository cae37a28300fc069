"""Where each part of a grid diagram goes, in points.

Every exchanger has a column of its own, and so do the compositions at each border and the branch
flows of each stage. Labels are measured first, so none can meet another or a connecting line.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from ..network import Check
from ..network.sizing import controlling_component
from .lettering import height, number, shorten, width, wrap
from .sheet import FONT, MARGIN
from .subject import Compositions

RADIUS = 6.3
BRANCH_PITCH = 11.5
ROW_HEIGHT = 17.0
RAMP = 5.0  #: the run of a branch as it leaves its stream
NAME_ROOM, LOAD_ROOM = 110.0, 52.0
TRACE = 1e-6  #: a smaller share of a load or a composition is the optimizer's rounding
TOP = 32.0  #: below the title and the stage headings


@dataclass(frozen=True)
class Stage:
    """A stage that holds an exchanger."""

    number: int
    left: float  #: its border at the rich end
    split: float
    flows: float  #: the centre of the branch flow labels
    mix: float


class GridLayout:
    """Stages without an exchanger take no room."""

    def __init__(self, check: Check, shown: Compositions, least_width: float) -> None:
        problem, self.units = check.problem, check.network.exchangers
        self.check, self.shown = check, shown
        self.flows = {rich.name: rich.flow for rich in problem.rich}
        self.flows |= check.network.lean_flows
        self.names = {name: wrap(name, NAME_ROOM, FONT, bold=True) for name in self.flows}
        self.used_stages = sorted({unit.stage for unit in self.units})

        rank = {name: n for n, name in enumerate(self.flows)}
        self.order = sorted(
            range(len(self.units)),
            key=lambda n: (self.units[n].stage, rank[self.units[n].rich], rank[self.units[n].lean]),
        )
        #: The exchangers on each (stream, stage), from left to right.
        self.branches: dict[tuple[str, int], list[int]] = defaultdict(list)
        for n in self.order:
            for name in (self.units[n].rich, self.units[n].lean):
                self.branches[name, self.units[n].stage].append(n)
        self.branches = dict(self.branches)
        self.loads = [self._load_label(n) for n in range(len(self.units))]
        self.compositions = {name: self._border_labels(name) for name in self.flows}
        self._place_columns(0)
        self._place_columns(max(least_width - self.end, 0))
        self._place_rows()

    def is_rich(self, name: str) -> bool:
        return name not in self.check.network.lean_flows

    def branch_flow(self, name: str, n: int) -> str:
        return number(self.units[n].rich_flow if self.is_rich(name) else self.units[n].lean_flow)

    def branch_y(self, name: str, n: int) -> float:
        """The height of the branch on which exchanger n meets a stream."""
        members = self.branches[name, self.units[n].stage]
        return self.row_y[name] + (members.index(n) - (len(members) - 1) / 2) * BRANCH_PITCH

    def _load_label(self, n: int) -> str:
        unit, problem = self.units[n], self.check.problem
        load, total = unit.load[self.shown.component], unit.total_load
        label = "≈ 0" if 0 < load < TRACE * total else number(load)
        if len(problem.components) == 1:
            return label
        names = controlling_component(problem, unit, self.check.profile.ends[n])
        return "\n".join([label, wrap(f"[{shorten(names, 2 * LOAD_ROOM, FONT)}]", LOAD_ROOM, FONT)])

    def _border_labels(self, name: str) -> dict[int, str]:
        """By drawn border: the supply, the outlet, and each new composition between them."""
        values = self.check.profile.borders[name, self.shown.component]
        drawn = [values[0], *(values[stage] for stage in self.used_stages or [-1])]
        last, downstream = len(drawn) - 1, int(self.is_rich(name))
        active = [k for k, stage in enumerate(self.used_stages) if (name, stage) in self.branches]
        if not active and not downstream:
            return {last: self.shown.text(drawn[last])}
        # The stream's last exchanger gives the outlet, which is written at the end of the line.
        inner = active[:-1] if downstream else active[1:]
        borders = {0, last, *(k + downstream for k in inner)}
        trace = {k for k in borders if 0 < drawn[k] < TRACE * max(drawn) and k not in (0, last)}
        return {k: "≈ 0" if k in trace else self.shown.text(drawn[k]) for k in borders}

    def _border_width(self, border: int) -> float:
        labels = [each[border] for each in self.compositions.values() if border in each]
        return max((width(label, FONT) for label in labels), default=6) + 2

    def _place_columns(self, spare: float) -> None:
        """`spare` width is shared among the stages."""
        name_width = max(width(name, FONT, bold=True) for name in self.names.values())
        flow_width = max(
            width(text, FONT)
            for text in (self.check.problem.flow_unit, *map(number, self.flows.values()))
        )
        self.flow_x = MARGIN + name_width + 5 + flow_width
        self.start = self.flow_x + 6
        widest_load = max((width(load, FONT) for load in self.loads), default=0)
        self.radius = max(RADIUS, width(str(len(self.units)), FONT - 0.5, bold=True) / 2 + 1)
        # Loads stand on two levels, so each may reach as far as the neighbouring columns.
        self.pitch = max(2 * self.radius + 2, widest_load / 2 + 4)

        self.stages: list[Stage] = []
        self.unit_x: dict[int, float] = {}
        self.border_x = [self.start + self._border_width(0) / 2]
        for k, stage in enumerate(self.used_stages):
            members = [n for n in self.order if self.units[n].stage == stage]
            flows = [
                width(self.branch_flow(name, n), FONT) + 2
                for (name, at), branch in self.branches.items()
                if at == stage and len(branch) > 1
                for n in branch
            ]
            ramp, zone = (RAMP, max(flows)) if flows else (0, 0)
            inside = 2 * ramp + zone + (len(members) - 1) * self.pitch + 2 * self.radius + 2
            before, after = self._border_width(k) / 2, self._border_width(k + 1) / 2
            # The outer loads stay within their stage, even where a border has no label.
            first, last = (width(self.loads[members[n]], FONT) / 2 + 2.5 for n in (0, -1))
            before = max(before, first - (ramp + zone + 1 + self.radius))
            after = max(after, last - (ramp + 1 + self.radius))
            least = width(f"Stage {stage}", FONT) + 8
            slack = max(least - before - inside - after, 0) / 2 + spare / len(self.used_stages) / 2
            split = self.border_x[-1] + before + slack
            for place, n in enumerate(members):
                self.unit_x[n] = split + ramp + zone + 1 + self.radius + place * self.pitch
            mix = split + inside
            self.stages.append(Stage(stage, self.border_x[-1], split, split + ramp + zone / 2, mix))
            self.border_x.append(mix + slack + after)
        if not self.stages:
            self.border_x.append(self.border_x[0] + 120 + spare)
        self.end = self.border_x[-1] + self._border_width(len(self.border_x) - 1) / 2

    def _place_rows(self) -> None:
        self.row_y: dict[str, float] = {}
        y = self._stack([name for name in self.flows if self.is_rich(name)], TOP)
        y += 3
        level = max((height(load, FONT) for load in self.loads), default=0) + 3
        self.load_y: dict[int, float] = {}
        for stage in self.used_stages:
            members = [n for n in self.order if self.units[n].stage == stage]
            self.load_y |= {n: y + level * (0.5 + place % 2) for place, n in enumerate(members)}
        y = max(self.load_y.values(), default=y) + level / 2 + 3
        self.bottom = self._stack([name for name in self.flows if not self.is_rich(name)], y)

    def _stack(self, names: list[str], y: float) -> float:
        for name in names:
            count = max(
                (len(self.branches.get((name, k), ())) for k in self.used_stages), default=1
            )
            fan = max(count - 1, 0) * BRANCH_PITCH / 2
            half = max(fan + self.radius + 1, height(self.names[name], FONT) / 2 + 1.5)
            above = max(half, ROW_HEIGHT - RADIUS)  # compositions stand above the line
            self.row_y[name] = y + above
            y += above + half
        return y
