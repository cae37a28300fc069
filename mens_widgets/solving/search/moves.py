"""Random structures, and random changes to a structure."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from .data import Data
from .structure import Design, Unit, broken_rules, dead_ends, in_order, packed

Units = list[Unit]


class Moves:
    """A unit's stage may be any number here: `packed` turns the order into stages."""

    def __init__(self, data: Data, random: Random) -> None:
        self.data, self.random = data, random
        self.allowed: list[list[bool]] = data.allowed.tolist()
        self.finishers = [
            [j for j in partners if data.finishes[i][j]] or partners
            for i, partners in enumerate(data.partners)
        ]
        weights: dict[Callable[[Units], None], int] = {
            self.add: 4,
            self.drop: 2,
            self.reorder: 4,
            self.change_lean: 4,
            self.change_rich: 3,
            self.swap_leans: 3,
            self.swap_riches: 1,
            self.rebuild_rich: 2,
            self.shift_cluster: 1,
            self.replace_lean: 1,
        }
        self.menu = [move for move, weight in weights.items() for _ in range(weight)]

    def below(self, count: int) -> int:
        return int(self.random.random() * count)

    def pick(self, options: list[int]) -> int:
        return options[self.below(len(options))]

    def settings(self, share: float) -> tuple[float, ...]:
        return (*[share] * len(self.data.components), 1.0, 1.0)

    def fresh(self, kept: Design | None = None) -> Design | None:
        """A simple structure that obeys the restrictions where it can, built around `kept`."""
        data = self.data
        units = list(kept.units) if kept else []
        depth = min(data.stages, max([3, *(int(unit[0]) for unit in units)]))
        for i, j in data.required:
            if self.allowed[i][j] and all(unit[1:3] != (i, j) for unit in units):
                stage = depth if data.finishes[i][j] else 1
                units.append((stage, i, j, 0, self.settings(0.3)))
        for i, finishers in enumerate(self.finishers):
            mine = [unit for unit in units if unit[1] == i]
            if finishers and not any(unit[2] in finishers for unit in mine):
                stage = depth if mine else 1 + self.below(depth)
                units.append((stage, i, self.pick(finishers), 0, self.settings(1.0)))
        for _ in range(data.min_units - len(units) if units else 0):
            self.add(units)
        for _ in range(20):
            if placed := packed(data, units):
                return Design(placed, kept.flow_per_load if kept else np.zeros(len(data.lean)))
            if units:  # too deep, or in a closed stage: squeeze it into the stages that exist
                n = self.below(len(units))
                units[n] = (1 + self.below(data.stages), *units[n][1:])
                units = [(min(max(round(unit[0]), 1), data.stages), *unit[1:]) for unit in units]
        return None

    def neighbours(self, design: Design, tries: int) -> Iterator[Design]:
        """Structures one or two changes away, leaving out those that are plainly worse."""
        data, random = self.data, self.random.random
        flaws = broken_rules(data, design.units) + dead_ends(data, design.units)
        layouts = [self.spread(design.units) for _ in range(3)]
        for _ in range(tries):
            units = list(layouts[self.below(3)])
            self.menu[self.below(len(self.menu))](units)
            while random() < 0.25:
                self.menu[self.below(len(self.menu))](units)
            placed = packed(data, units)
            if placed and broken_rules(data, placed) + dead_ends(data, placed) <= flaws:
                yield Design(placed, design.flow_per_load)

    def spread(self, units: tuple[Unit, ...]) -> Units:
        """The same network with other stage numbers, so that other units stand side by side."""
        end = min(units[-1][0] + self.below(2), self.data.stages) + 1
        rich_at, lean_at = [end] * len(self.data.rich), [end] * len(self.data.lean)
        moved: Units = []
        for cluster in reversed(in_order(units)):
            latest = min(min(rich_at[unit[1]], lean_at[unit[2]]) for unit in cluster) - 1
            stage = latest - self.below(int(latest - cluster[0][0]) + 1)
            for _, i, j, _, settings in cluster:
                rich_at[i] = lean_at[j] = stage
                moved.append((stage, i, j, 0, settings))
        return moved

    def stage_near(self, units: Units, i: int, j: int) -> float:
        """A stage beside, just before or just after a unit on either stream."""
        stages = [unit[0] for unit in units if unit[1] == i or unit[2] == j] or [1]
        return stages[self.below(len(stages))] + (-0.5, 0, 0, 0.5)[self.below(4)]

    def take(self, units: Units) -> Unit:
        return units.pop(self.below(len(units)))

    def take_spare(self, units: Units) -> Unit | None:
        """Remove a unit whose rich stream has another."""
        counts = [0] * len(self.data.rich)
        for unit in units:
            counts[unit[1]] += 1
        spare = [n for n, unit in enumerate(units) if counts[unit[1]] > 1]
        return units.pop(self.pick(spare)) if spare else None

    def add(self, units: Units) -> None:
        i = units[self.below(len(units))][1]
        j = self.pick(self.data.partners[i])
        units.append((self.stage_near(units, i, j), i, j, 0, self.settings(0.2)))

    def drop(self, units: Units) -> None:
        self.take_spare(units)

    def reorder(self, units: Units) -> None:
        _, i, j, _, settings = self.take(units)
        units.append((self.stage_near(units, i, j), i, j, 0, settings))

    def change_lean(self, units: Units) -> None:
        stage, i, _, _, settings = self.take(units)
        j = self.pick(self.data.partners[i])
        units.append(
            (stage if self.below(3) == 0 else self.stage_near(units, i, j), i, j, 0, settings)
        )

    def change_rich(self, units: Units) -> None:
        if unit := self.take_spare(units):
            stage, j = unit[0], unit[2]
            i = self.pick([i for i, row in enumerate(self.allowed) if row[j]])
            stage = stage if self.below(2) else self.stage_near(units, i, j)
            units.append((stage, i, j, 0, self.settings(0.5)))

    def swap_leans(self, units: Units) -> None:
        m, n = self.below(len(units)), self.below(len(units))
        a, b = units[m], units[n]
        if self.allowed[a[1]][b[2]] and self.allowed[b[1]][a[2]]:
            first, second = (b[0], a[0]) if self.below(3) else (a[0], b[0])
            units[m], units[n] = (first, a[1], b[2], 0, a[4]), (second, b[1], a[2], 0, b[4])

    def swap_riches(self, units: Units) -> None:
        a, b = (self.below(len(self.data.rich)) for _ in range(2))
        swapped = [(u[0], {a: b, b: a}.get(u[1], u[1]), *u[2:]) for u in units]
        if all(self.allowed[unit[1]][unit[2]] for unit in swapped):
            units[:] = swapped

    def rebuild_rich(self, units: Units) -> None:
        i = units[self.below(len(units))][1]
        units[:] = [unit for unit in units if unit[1] != i]
        j = self.pick(self.finishers[i])
        last = self.stage_near(units, i, j)
        units.append((last, i, j, 0, self.settings(0.5)))
        if self.below(2):
            j = self.pick(self.data.partners[i])
            stage = self.stage_near(units, i, j)
            units.append((stage if stage < last else last - 1, i, j, 0, self.settings(0.5)))

    def shift_cluster(self, units: Units) -> None:
        """Move all of one MSA's branches in a stage together."""
        stage, i, j, _, _ = units[self.below(len(units))]
        new = self.stage_near(units, i, j)
        units[:] = [(new, *u[1:]) if (u[0], u[2]) == (stage, j) else u for u in units]

    def replace_lean(self, units: Units) -> None:
        """Hand all of one MSA's units to another, or let the two trade."""
        _, i, old, _, _ = units[self.below(len(units))]
        new = self.pick(self.data.partners[i])
        trade = {old: new, new: old} if self.below(2) else {old: new}
        for n, (stage, i, j, _, settings) in enumerate(units):
            if j in trade and self.allowed[i][trade[j]]:
                units[n] = (stage, i, trade[j], 0, settings)
