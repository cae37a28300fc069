"""What every exchanger type provides: a size for a duty, and a cost for the sizes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal, NamedTuple

from ..schema import Complaint, InputError, Record, suggestion
from .maths import NUMERIC, Maths

LAWS: dict[str, type[Law]] = {}


class Duty(NamedTuple):
    """One component's task in a column, over one straight piece of the equilibrium curve.

    Driving forces and changes are on the rich stream's composition scale.
    """

    load: Any = None
    rich_end: Any = None  #: driving force where the rich stream enters
    lean_end: Any = None  #: driving force where the lean stream enters
    rich_change: Any = None
    lean_change: Any = None


class Law(Record):
    """An exchanger type. A network costs `costs(sum of each unit's measure, unit count)`.

    Costs must not fall as a size or the unit count grows: the lower bounds rely on it.
    """

    type: str

    size_unit: ClassVar[str]
    #: The fields of `Duty` that `size` reads.
    duty_fields: ClassVar[tuple[str, ...]]
    #: False where the whole cost is an annual charge, so that no annualization is needed.
    has_capital: ClassVar[bool] = True
    #: True where `measure` is the size itself, whatever the flow.
    measure_is_size: ClassVar[bool] = True

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        if isinstance(name := cls.model_fields["type"].default, str):
            LAWS[name] = cls

    @classmethod
    def place(cls, values: Mapping[str, Any]) -> str:
        return "[exchanger]"

    def to_dict(self) -> dict[str, Any]:
        return {"type": self.type, **super().to_dict()}

    @property
    def whole(self) -> bool:
        """Whether sizes are whole numbers."""
        return False

    def check_flow_unit(self, flow_unit: str) -> Iterator[tuple[str, str]]:
        """Yield (field, message) for what this law lacks to work in a flow unit."""
        yield from ()

    @abstractmethod
    def size(self, duty: Duty, component: str, maths: Maths = NUMERIC) -> Any:
        """The size that one component needs, in `size_unit`."""

    def measure(self, size: Any, rich_flow: Any, flow_unit: str, maths: Maths = NUMERIC) -> Any:
        """One unit's share of the total on which the network's cost depends."""
        return size

    @abstractmethod
    def costs(self, total: Any, count: Any) -> tuple[Any, Any]:
        """Capital in $, and charges that are already annual in $/yr."""


class PackedLaw(Law):
    """Continuous contact: size = load / (coefficient × mean driving force), eq. 22."""

    mean: Literal["chen", "exact"] = "chen"

    duty_fields = ("load", "rich_end", "lean_end")

    @abstractmethod
    def rate(self, component: str) -> float:
        """Load per unit of size and of driving force."""

    def size(self, duty: Duty, component: str, maths: Maths = NUMERIC) -> Any:
        mean = maths.log_mean if self.mean == "exact" else maths.chen_mean
        return duty.load / (self.rate(component) * mean(duty.rich_end, duty.lean_end))


class StagedLaw(Law):
    """Equilibrium stages by Kremser's equation, in a form that holds through A = 1."""

    whole_stages: bool = False

    size_unit = "stages"
    duty_fields = ("rich_end", "lean_end", "rich_change", "lean_change")

    @property
    def whole(self) -> bool:
        return self.whole_stages

    def size(self, duty: Duty, component: str, maths: Maths = NUMERIC) -> Any:
        change = maths.log_mean(duty.rich_change, duty.lean_change)
        return change / maths.log_mean(duty.rich_end, duty.lean_end)


def read_law(value: Any) -> Law:
    """The law that an `[exchanger]` table describes."""
    if isinstance(value, Law):
        return value
    name = value.get("type") if isinstance(value, Mapping) else None
    if not isinstance(name, str) or name not in LAWS:
        fault = "a value is missing." if name is None else f"{name!r} is not an exchanger type."
        raise InputError(Complaint("[exchanger]", "type", f"{fault} {suggestion(name, LAWS)}"))
    return LAWS[name](**value)
