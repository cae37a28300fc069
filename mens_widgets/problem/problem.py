"""A whole problem, with the questions that models and figures ask of it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, field_validator

from ..exchangers import Law, read_law
from ..schema import Complaint, InputError, Name, Record, of, suggestion
from ..units import FLOW_UNITS
from .consistency import inconsistencies
from .equilibrium import Equilibrium
from .settings import Economics, Options
from .streams import LeanStream, Match, RichStream

FORMAT = 1

#: The least load of a unit, as a share of its rich stream's duty, where `min_load` is lower.
#: Without it a required match could be met by a unit that moves nothing.
TOKEN_SHARE = 1e-4

AnyLaw = Annotated[Law, PlainValidator(read_law), PlainSerializer(lambda law: law.to_dict())]


class Problem(Record):
    """A mass exchange problem. Its fields are the keys of the problem file.

    It never changes: `replace` and the `with_...` methods return validated copies.
    """

    name: str = "Untitled problem"
    source: str = ""
    flow_unit: str = "kg/s"
    components: tuple[Name, ...] = ("solute",)
    rich: tuple[RichStream, ...]
    lean: tuple[LeanStream, ...]
    match: tuple[Match, ...] = ()
    economics: Economics = Economics()
    exchanger: AnyLaw | None = None  #: targets need none; a solve does
    options: Options = Options()

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)
        if found := inconsistencies(self):
            raise InputError(*found)

    @field_validator("name")
    @classmethod
    def _one_printable_line(cls, name: str) -> str:
        return "".join(letter if letter.isprintable() else " " for letter in name)

    @classmethod
    def place(cls, values: Mapping[str, Any]) -> str:
        return "Problem"

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Problem:
        """The problem that a problem file's contents describe."""
        values = dict(data)
        if (version := values.pop("format", FORMAT)) != FORMAT or isinstance(version, bool):
            text = f"{version!r} is not known. Write format = {FORMAT}, or upgrade mens_widgets."
            raise InputError(Complaint("Problem", "format", text))
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """The contents of this problem's file."""
        head = {"name": self.name, "flow_unit": self.flow_unit, "components": [*self.components]}
        return {"format": FORMAT, **head, **super().to_dict()}

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.rich)} rich and {len(self.lean)} lean streams, "
            f"{', '.join(self.components)}, {self.stages} stages>"
        )

    __str__ = __repr__

    def with_options(self, **changes: Any) -> Problem:
        """A copy with other `[options]`, such as `stages=3`."""
        return self.replace(options=self.options.replace(**changes))

    def with_economics(self, **changes: Any) -> Problem:
        """A copy with other `[economics]`."""
        return self.replace(economics=self.economics.replace(**changes))

    def with_exchanger(self, **changes: Any) -> Problem:
        """A copy with other `[exchanger]` values. A new `type` needs all of its own."""
        kept = self.exchanger.to_dict() if self.exchanger else {}
        same_type = changes.get("type", kept.get("type")) == kept.get("type")
        return self.replace(exchanger={**kept, **changes} if same_type else changes)

    def with_stream(self, name: str, /, **changes: Any) -> Problem:
        """A copy with one stream changed. A fixed `flow` replaces a `max_flow`, and so on."""
        old = _named(self.streams, name, "stream")
        if isinstance(old, LeanStream):
            _drop_alternatives(changes, ("flow", "max_flow"), ("price", "annual_price"))
        new = old.replace(**changes)

        def renamed(*pair: str) -> list[str]:
            return [new.name if each == name else each for each in pair]

        return self.replace(
            rich=[new if stream is old else stream for stream in self.rich],
            lean=[new if stream is old else stream for stream in self.lean],
            match=[
                match.replace(rich=renamed(match.rich)[0], lean=renamed(match.lean)[0])
                for match in self.match
            ],
            options=self.options.replace(
                forbidden=[renamed(*pair) for pair in self.options.forbidden],
                required=[renamed(*pair) for pair in self.options.required],
            ),
        )

    def with_match(self, rich: str, lean: str, /, **changes: Any) -> Problem:
        """A copy with one pair's equilibrium, load limits or forbidden stages changed."""
        others = [match for match in self.match if (match.rich, match.lean) != (rich, lean)]
        _drop_alternatives(changes)
        new = self.pair(rich, lean).replace(**changes)
        return self.replace(match=others if new == Match(rich=rich, lean=lean) else [*others, new])

    def forbid(self, rich: str, lean: str) -> Problem:
        """A copy in which the pair may not be matched."""
        return self._with_rule((rich, lean), "forbidden")

    def require(self, rich: str, lean: str) -> Problem:
        """A copy in which the pair must be matched."""
        return self._with_rule((rich, lean), "required")

    def allow(self, rich: str, lean: str) -> Problem:
        """A copy in which the pair is neither forbidden nor required."""
        return self._with_rule((rich, lean), None)

    def _with_rule(self, pair: tuple[str, str], rule: str | None) -> Problem:
        self.rich_stream(pair[0])
        self.lean_stream(pair[1])
        lists = {
            key: [each for each in getattr(self.options, key) if each != pair]
            for key in ("forbidden", "required")
        }
        if rule:
            lists[rule].append(pair)
        return self.with_options(**lists)

    @property
    def streams(self) -> tuple[RichStream | LeanStream, ...]:
        return (*self.rich, *self.lean)

    @property
    def stages(self) -> int:
        """The number of superstructure stages."""
        return self.options.stages or len(self.rich) + len(self.lean)

    @property
    def law(self) -> Law:
        """The exchanger type, for work that cannot do without one."""
        if self.exchanger is None:
            text = 'sizes and costs need it. Add the table, with a type such as "packed_mass".'
            raise InputError(Complaint("Problem", "[exchanger]", text))
        return self.exchanger

    @property
    def required_pairs(self) -> tuple[tuple[str, str], ...]:
        """Pairs that must be matched: the required ones and those with a `min_load`."""
        loaded = [(match.rich, match.lean) for match in self.match if match.min_load]
        return tuple(dict.fromkeys([*self.options.required, *loaded]))

    def rich_stream(self, name: str) -> RichStream:
        return _named(self.rich, name, "rich stream")

    def lean_stream(self, name: str) -> LeanStream:
        return _named(self.lean, name, "lean stream")

    def pair(self, rich: str, lean: str) -> Match:
        """The pair's `[[match]]` entry, or an empty one."""
        for match in self.match:
            if (match.rich, match.lean) == (rich, lean):
                return match
        return Match.model_construct(rich=rich, lean=lean)

    def equilibrium(self, rich: str, lean: str, component: str) -> Equilibrium:
        """The equilibrium that holds between two streams."""
        own = self.pair(rich, lean).equilibrium(component)
        return own or self.lean_stream(lean).equilibrium(component)

    def can_transfer(self, rich: str, lean: str, component: str) -> bool:
        """Whether the fresh MSA can take any of the component from the fresh rich stream."""
        msa = self.lean_stream(lean)
        x_supply = of(msa.supply, component)
        floor = self.equilibrium(rich, lean, component).y(x_supply + self.options.epsilon)
        y_supply = of(self.rich_stream(rich).supply, component)
        return y_supply * (1 - 1e-12) > max(floor, 0) and msa.limit(component) > x_supply

    def open_stages(self, rich: str, lean: str) -> tuple[int, ...]:
        """The stages in which the pair may be matched: none if forbidden or impossible."""
        possible = any(self.can_transfer(rich, lean, c) for c in self.components)
        if not possible or (rich, lean) in self.options.forbidden:
            return ()
        closed = self.pair(rich, lean).forbidden_stages
        return tuple(stage for stage in range(1, self.stages + 1) if stage not in closed)

    def least_load(self, rich: str) -> float:
        """Eq. 13: the least load, summed over components, of any unit on a rich stream."""
        duty = sum(self.rich_stream(rich).duty(component) for component in self.components)
        return max(self.options.min_load, TOKEN_SHARE * duty)

    def annual_price(self, lean: str) -> float:
        """What one unit of an MSA's flow costs, in $/yr."""
        stream = self.lean_stream(lean)
        if not stream.price:
            return stream.annual_price or 0.0
        seconds = 3600 * (self.economics.hours_per_year or 0)
        return stream.price * FLOW_UNITS[self.flow_unit].per_second * seconds

    def objective(self, capital: Any, annual_charges: Any, operating: Any) -> Any:
        """Eq. 23, or the capital alone: what a solve minimizes."""
        if self.options.objective == "capital":
            return capital
        return (self.economics.annualization or 0) * capital + annual_charges + operating


def _drop_alternatives(changes: dict[str, Any], *alternatives: tuple[str, str]) -> None:
    """Where two keys say the same thing, giving one clears the other."""
    for one, other in (*alternatives, ("m", "curve")):
        for given, dropped in ((one, other), (other, one)):
            if changes.get(given) is not None:
                changes.setdefault(dropped, None)
    if changes.get("curve") is not None:
        changes.setdefault("b", 0.0)


def _named(streams: Any, name: str, kind: str) -> Any:
    for stream in streams:
        if stream.name == name:
            return stream
    hint = suggestion(name, [stream.name for stream in streams])
    raise InputError(f"There is no {kind} {name!r}. {hint}")
