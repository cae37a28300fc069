"""What the page's controls do to the state. Each function takes a state and gives the next."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

from ..files.bundled import example, examples
from ..files.saved_work import Run
from ..problem import Problem
from ..schema import MAX_NAME_LENGTH, InputError, of
from ..solving.diagnosis import diagnose
from ..solving.result import Infeasibility
from .cells import Value, typed
from .draft import Draft, Group
from .fields import fields_of
from .state import State

BLANK = "blank"  #: in place of an example's name: no streams yet

_NEXT_RULE = {"": "forbidden", "forbidden": "required", "required": None}


def set_cell(state: State, key: str, unit: str, entry: str | bool) -> State:
    """`unit` is the one in which the page showed compositions when the entry was made."""
    if not state.draft.has(key.split("/")[0]):
        return state
    state = state.edit(draft := state.draft.set({key: typed(key, entry, unit)}))
    if (
        key == "exchanger/type"
        and entry
        and not any(k.startswith(f"{entry}/") for k in draft.cells)
    ):
        return _with_typical_costs(state, str(entry))
    return state


def _with_typical_costs(state: State, law: str) -> State:
    """Fill a newly chosen exchanger type from an example, within the same step of Undo."""
    for problem in map(example, examples()):
        if problem.exchanger and problem.exchanger.type == law:
            draft, first = state.draft, problem.components[0]
            cells: dict[str, Value] = {
                draft.key(law, name, component): of(value, first)
                for name, value in problem.exchanger.to_dict().items()
                for component in draft.components
                if name in fields_of(law)
            }
            for name, value in problem.economics.to_dict().items():
                cells[f"economics/{name}"] = draft.cells.get(f"economics/{name}", value)
            text = (
                f"The empty cost fields now hold the values of '{problem.name}', whose flows are "
                f"in {problem.flow_unit}. Change them to suit your problem."
            )
            return state.undo().edit(draft.set(cells)).tell(text, "warning")
    return state


def cycle_match(state: State, pair: str) -> State:
    """Allowed, forbidden, required, and allowed again."""
    if not state.draft.has(pair):
        return state
    key = f"{pair}/rule"
    return state.edit(state.draft.set({key: _NEXT_RULE[state.draft.text(key)]}))


def add_row(state: State, group: Group) -> State:
    draft, row = state.draft.add(group)
    return state.edit(draft).focused(f"{row}/{'name' if group == 'components' else 'flow'}")


def remove_row(state: State, row: str) -> State:
    return state.edit(state.draft.remove(row))


def open_example(state: State, name: str) -> State:
    if not name:
        return state
    draft = Draft.empty() if name == BLANK else Draft.of(example(name))
    solver = {key: value for key, value in state.draft.cells.items() if key.startswith("solver/")}
    return state.open(draft.set(solver))


def reveal(state: State, key: str) -> State:
    """Bring a cell into view."""
    owner, name, *component = key.split("/")
    side = owner.rstrip("0123456789")
    if component:
        state = state.show("component", component[0])
    if "+" in owner:
        state = state.show("pair", owner)
    if side == "l" and name == "curve":
        state = state.show("curve", owner)
    if side == "u" or name == "design_flow":
        state = state.show("tab", "design")
    elif (side not in ("r", "l") or name == "curve") and key != "options/stages":
        state = state.show("tab", "settings")
    return state.focused(key)


@lru_cache(maxsize=8)
def _diagnosis(problem: Problem) -> Infeasibility | None:
    return diagnose(problem)


def infeasibility(state: State) -> Infeasibility | None:
    """What pinch analysis shows at once, or what the last solve of this problem proved."""
    if state.reading.problem is None:
        return None
    if state.result and not state.stale and state.result.network:
        return None
    proved = state.result.infeasibility if state.result and not state.stale else None
    return _diagnosis(state.reading.problem) or proved


def apply_remedy(state: State) -> State:
    why = infeasibility(state)
    if why is None or why.repaired is None:
        return state
    return state.edit(Draft.of(why.repaired, state.draft))


def add_unit(state: State) -> State:
    """A unit that takes all that is left of the first rich stream's duty."""
    problem, (draft, row) = state.problem, state.draft.add("units")
    left = {rich: loads_left(state, rich) for rich in draft.rich}
    rich = next((each for each in draft.rich if any(left[each].values())), draft.rich[0])
    taken = {(*draft.ends(unit), draft.cells.get(f"{unit}/stage")) for unit in state.draft.units}
    places = [
        (lean, stage)
        for lean in draft.lean
        for stage in problem.open_stages(draft.name(rich), draft.name(lean))
        if (rich, lean, stage) not in taken
    ]
    lean, stage = min(places, key=lambda place: place[1], default=(draft.lean[0], 1))
    cells: dict[str, Value] = {f"{row}/rich": rich, f"{row}/lean": lean, f"{row}/stage": stage}
    cells |= {f"{row}/load/{component}": load for component, load in left[rich].items()}
    return state.edit(draft.set(cells)).focused(f"{row}/rich")


def loads_left(state: State, rich: str) -> Mapping[str, float]:
    """What the hand design has yet to remove from a rich stream, by component id."""
    draft, left = state.draft, {}
    stream = state.problem.rich[draft.rich.index(rich)]
    for component, name in zip(draft.components, state.problem.components, strict=True):
        mine = [unit for unit in draft.units if draft.ends(unit)[0] == rich]
        loads = [draft.cells.get(f"{unit}/load/{component}", 0) for unit in mine]
        rest = stream.duty(name) - sum(load for load in loads if not isinstance(load, str))
        left[component] = float(f"{rest:.12g}") if rest > 1e-6 * stream.duty(name) else 0.0
    return left


def copy_network(state: State) -> State:
    """Start the hand design from the optimizer's network."""
    if state.result is None or state.result.network is None or state.stale:
        raise InputError("There is no network for this problem yet. Press Solve first.")
    free = state.problem.options.mixing == "free"
    return state.edit(state.draft.with_design(state.result.network, branches=free))


def clear_design(state: State) -> State:
    return state.edit(state.draft.with_design(None))


def _run(state: State, number: int) -> Run:
    for run in state.runs:
        if run.number == number:
            return run
    raise InputError(f"Run {number} has been removed.")


def go_back(state: State, number: int) -> State:
    result = _run(state, number).result
    return replace(state.open(Draft.of(result.problem, state.draft)), result=result)


def label_run(state: State, number: int, label: str) -> State:
    old = _run(state, number)
    new = replace(old, label=" ".join(label.split())[:MAX_NAME_LENGTH])
    return replace(state, runs=tuple(new if run is old else run for run in state.runs))


def open_case(state: State, position: int) -> State:
    """Take one case of the sweep as the problem, and keep its result as a run."""
    assert state.sweep is not None
    result = state.sweep.cases["result"].iloc[position]
    state = state.with_run(result)
    return go_back(state, state.runs[-1].number).show("tab", "network")


EDITS: dict[str, Callable[..., State]] = {
    "set": set_cell,
    "match": cycle_match,
    "add": add_row,
    "remove": remove_row,
    "example": open_example,
    "reveal": reveal,
    "remedy": apply_remedy,
    "add_unit": add_unit,
    "copy_network": copy_network,
    "clear_design": clear_design,
    "go_back": go_back,
    "label_run": label_run,
    "open_case": open_case,
    "undo": State.undo,
    "redo": State.redo,
    "show": State.show,
    "enlarge": lambda state, name: state.show("enlarged", name).focused("panel"),
    "forget": State.forget,
    "dismiss": lambda state: state.tell(""),
}
