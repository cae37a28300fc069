"""Random structures, and random changes to a structure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random
from typing import TypeVar

from . import work
from .data import ProblemData
from .ordering import CompositionOrder
from .parameters import DEFAULTS
from .screening import Screen
from .structure import (
    TIE,
    Flows,
    IndexedUnit,
    ScoredDesign,
    Units,
    broken_rules,
    by_stage,
    clusters,
    dead_ends,
    is_needed,
    packed,
)

T = TypeVar("T")

MOVES = DEFAULTS.neighbourhood
#: Just before a unit, beside it (twice as likely), or just after it.
OFFSETS = (-0.5, 0, 0, 0.5)


class Neighbourhood:
    """Each move changes a list of units in place. `packed` then turns their order into stages."""

    def __init__(self, data: ProblemData, random: Random) -> None:
        self.data, self.random = data, random
        self.allowed: list[list[bool]] = data.allowed.tolist()
        self.finishers = [
            [j for j in partners if data.finishes[i][j]] or partners
            for i, partners in enumerate(data.partners)
        ]
        self.screen = Screen(data)
        tries = (len(data.rich) - MOVES.screen_from) * MOVES.tries_per_stream
        self.work = 0.0
        self.tries = min(max(round(tries), 1), MOVES.most_tries)
        self.moves = [getattr(self, name) for name, n in MOVES.weights for _ in range(n)]
        if len(data.components) > 1:
            self.moves += [self.add_several] * MOVES.add_several
        self.names_stages = bool(data.own and data.own.name_stages)
        # A large network would lose too much of the order that it has found.
        orders = len(data.components) == 1 and self.tries == 1 and not self.names_stages
        self.order = CompositionOrder(data, random) if orders else None

    def below(self, count: int) -> int:
        return int(self.random.random() * count)

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.random.random() * len(options))]

    def unit(self, stage: float, i: int, j: int, share: float | None = None) -> IndexedUnit:
        """A new unit, with a first guess at its loads."""
        return IndexedUnit(stage, i, j, (share or MOVES.moved_share,) * self.data.duty.shape[1])

    def fresh(self, kept: ScoredDesign | None = None) -> ScoredDesign | None:
        """A simple structure that obeys the restrictions where it can, built around `kept`."""
        data = self.data
        units = list(kept.units) if kept else []
        depth = min(data.stages, max([MOVES.first_stages, *(int(u.stage) for u in units)]))
        for i, j in data.required:
            if self.allowed[i][j] and all((u.rich, u.lean) != (i, j) for u in units):
                stage = depth if data.finishes[i][j] else 1
                units.append(self.unit(stage, i, j, MOVES.added_share))
        for i, finishers in enumerate(self.finishers):
            partners = [unit.lean for unit in units if unit.rich == i]
            if finishers and not any(j in finishers for j in partners):
                stage = depth if partners else 1 + self.below(depth)
                units.append(self.unit(stage, i, self.pick(finishers), 1.0))
        if not units:
            return None
        for _ in range(data.min_units - len(units)):
            self.add(units)
        for _ in range(MOVES.squeezes):
            if placed := packed(data, units):
                return ScoredDesign(placed, kept.flows if kept else Flows.unknown(data))
            units.append(self.take(units).at(1 + self.below(data.stages)))
            units = [unit.at(min(max(round(unit.stage), 1), data.stages)) for unit in units]
        return None

    def in_series(self) -> ScoredDesign | None:
        """One unit on each rich stream, with the MSA that could serve it most easily.

        The richest streams come first, each in a stage of its own while there are stages left.
        """
        data, units = self.data, []
        for i, finishers in enumerate(self.finishers):
            if finishers:
                j = max(finishers, key=lambda j: (data.max_flow[j], -data.floor[i, j].sum()))
                stage = 1 + (len(data.rich) - 1 - i) * data.stages // len(data.rich)
                units.append(self.unit(stage, i, j, 1.0))
        return self.fresh(ScoredDesign(tuple(units), Flows.unknown(data)))

    def neighbours(
        self, design: ScoredDesign, penalty: float, allowance: float
    ) -> Iterator[ScoredDesign]:
        """A sample of the structures a move or two away, without those that are plainly worse.

        `penalty` is the price of missing a whole duty. Drawing ends after `allowance` of work.
        """
        data, tries, until = self.data, self.tries, self.work + allowance
        flaws = broken_rules(data, design.units) + dead_ends(data, design.units)
        layouts = self._layouts(design.units)
        own = self.screen.estimate(design.units, penalty) if tries > 1 else 0.0
        for _ in range(MOVES.draws):
            if self.work > until:
                return
            units = list(self.pick(layouts))
            while self.random.random() < MOVES.another_move:
                self.pick(self.moves)(units)
            if tries > 1:
                units = self._screened_move(units, own, penalty, tries)
            else:
                self.pick(self.moves)(units)
            self.work += work.proposal(len(units))
            units.sort()
            if (dead := dead_ends(data, units)) > flaws:
                continue
            if self.order and self.random.random() < MOVES.by_composition:
                units = self.order.applied_to(units)
                self.work += work.reordering(len(units))
            placed = packed(data, units)
            if placed and dead + broken_rules(data, placed) <= flaws:
                yield ScoredDesign(placed, design.flows)

    def _layouts(self, units: tuple[IndexedUnit, ...]) -> list[Units]:
        """Numberings of the stages to move from. Where they matter, the present is one."""
        if not self.names_stages:
            return [self.spread(units, self.below(2)) for _ in range(MOVES.layouts)]
        tight = packed(self.data, units, tightly=True) or units
        spread = [self.spread(tight, self.below(self.data.stages)) for _ in range(MOVES.layouts)]
        return [*spread, *[list(units)] * MOVES.layouts]

    def _screened_move(self, units: Units, own: float, penalty: float, tries: int) -> Units:
        """Try one move in several places, until the screen finds it no worse than `own`.

        The best try is returned, or no units if even that is hopeless.
        """
        move, best, least = self.pick(self.moves), [], own + MOVES.hopeless * penalty
        for _ in range(tries):
            move(trial := list(units))
            self.work += work.screening(len(trial))
            if (estimate := self.screen.estimate(trial, penalty)) < least:
                best, least = trial, estimate
            if estimate <= own * (1 - TIE if len(trial) > len(units) else 1 + TIE):
                break
        return best

    def without(self, design: ScoredDesign, dropped: Sequence[IndexedUnit]) -> ScoredDesign | None:
        """The structure without those of some units that it can spare, if there are any."""
        kept = list(design.units)
        for unit in dropped:
            others = [each for each in kept if each is not unit]
            has_another = any(each.rich == unit.rich for each in others)
            if has_another and not is_needed(self.data, unit, kept):
                kept = others
        placed = packed(self.data, kept) if len(kept) < len(design.units) else None
        return ScoredDesign(placed, design.flows) if placed else None

    def spread(self, units: tuple[IndexedUnit, ...], more: int) -> Units:
        """The same network in up to `more` further stages, with other units side by side."""
        end = min(units[-1].stage + more, self.data.stages) + 1
        rich_at, lean_at = [end] * len(self.data.rich), [end] * len(self.data.lean)
        moved: Units = []
        for cluster in (each for stage in by_stage(units)[::-1] for each in clusters(stage)):
            latest = min(min(rich_at[unit.rich], lean_at[unit.lean]) for unit in cluster) - 1
            stage = latest - self.below(int(latest - cluster[0].stage) + 1)
            for unit in cluster:
                rich_at[unit.rich] = lean_at[unit.lean] = stage
                moved.append(unit.at(stage))
        return moved

    def stage_near(self, units: Units, i: int, j: int) -> float:
        """A stage beside, just before or just after a unit on either stream."""
        stages = [unit.stage for unit in units if unit.rich == i or unit.lean == j] or [1]
        return self.pick(stages) + self.pick(OFFSETS)

    def take(self, units: Units) -> IndexedUnit:
        return units.pop(self.below(len(units)))

    def drop(self, units: Units) -> IndexedUnit | None:
        """Remove a unit whose rich stream has another."""
        riches = [unit.rich for unit in units]
        spare = [n for n, i in enumerate(riches) if riches.count(i) > 1]
        return units.pop(self.pick(spare)) if spare else None

    def add(self, units: Units) -> None:
        i = self.pick(units).rich
        j = self.pick(self.data.partners[i])
        units.append(self.unit(self.stage_near(units, i, j), i, j, MOVES.added_share))

    def add_several(self, units: Units) -> None:
        for _ in range(2 + self.below(2)):
            self.add(units)

    def reorder(self, units: Units) -> None:
        unit = self.take(units)
        units.append(unit.at(self.stage_near(units, unit.rich, unit.lean)))

    def change_lean(self, units: Units) -> None:
        unit = self.take(units)
        j = self.pick(self.data.partners[unit.rich])
        stage = self.stage_near(units, unit.rich, j) if self.below(3) else unit.stage
        units.append(unit.on(j, stage))

    def change_rich(self, units: Units) -> None:
        if unit := self.drop(units):
            i = self.pick([i for i, row in enumerate(self.allowed) if row[unit.lean]])
            stage = unit.stage if self.below(2) else self.stage_near(units, i, unit.lean)
            units.append(self.unit(stage, i, unit.lean))

    def swap_leans(self, units: Units) -> None:
        m, n = self.below(len(units)), self.below(len(units))
        a, b = units[m], units[n]
        if self.allowed[a.rich][b.lean] and self.allowed[b.rich][a.lean]:
            first, second = (b.stage, a.stage) if self.below(3) else (a.stage, b.stage)
            units[m], units[n] = a.on(b.lean, first), b.on(a.lean, second)

    def swap_riches(self, units: Units) -> None:
        a, b = (self.below(len(self.data.rich)) for _ in range(2))
        trade = {a: b, b: a}
        swapped = [u._replace(rich=trade[u.rich]) if u.rich in trade else u for u in units]
        if all(self.allowed[unit.rich][unit.lean] for unit in swapped):
            units[:] = swapped

    def rebuild_rich(self, units: Units) -> None:
        """Give one rich stream a new last unit, and perhaps one before it."""
        i = self.pick(units).rich
        units[:] = [unit for unit in units if unit.rich != i]
        j = self.pick(self.finishers[i])
        last = self.stage_near(units, i, j)
        units.append(self.unit(last, i, j))
        if self.below(2):
            j = self.pick(self.data.partners[i])
            stage = self.stage_near(units, i, j)
            units.append(self.unit(stage if stage < last else last - 1, i, j))

    def shift_branches(self, units: Units) -> None:
        """Move all of one MSA's branches in a stage together."""
        stage, i, j, _, _ = self.pick(units)
        new = self.stage_near(units, i, j)
        units[:] = [u.at(new) if (u.stage, u.lean) == (stage, j) else u for u in units]

    def replace_lean(self, units: Units) -> None:
        """Hand all of one MSA's units to another, or let the two trade."""
        _, i, old, _, _ = self.pick(units)
        new = self.pick(self.data.partners[i])
        trade = {old: new, new: old} if self.below(2) else {old: new}
        for n, unit in enumerate(units):
            if unit.lean in trade and self.allowed[unit.rich][trade[unit.lean]]:
                units[n] = unit.on(trade[unit.lean], unit.stage)
