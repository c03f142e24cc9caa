"""How to put a change back, as data: all that another process needs after a crash."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field

from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data
from meterbench.specs.obis import Attribute, Obis

_CLOCK_TIME = (8, 2)
# Association and security setup.
_SECURITY_CLASSES = (15, 64)


def stored(value: Data) -> str:
    return axdr.encode(value).hex()


def loaded(text: str) -> Data:
    value, _ = axdr.decode(bytes.fromhex(text))
    if value is None:
        raise ValueError("the journal's value is not A-XDR")
    return value


class _Remedy(BaseModel):
    """`device` is the id of a concentrator or of one of its meters. A meter on its own needs none."""

    device: str = ""

    def covers(self, attribute: Attribute) -> bool:
        return False


class OldValue(BaseModel):
    class_id: int
    obis: str
    number: int
    value: str = Field(repr=False)

    @classmethod
    def of(cls, attribute: Attribute, value: Data) -> Self:
        return cls(class_id=attribute.class_id, obis=str(attribute.obis), number=attribute.number, value=stored(value))

    @property
    def attribute(self) -> Attribute:
        return Attribute(self.class_id, Obis.parse(self.obis), self.number)


class Values(_Remedy):
    """Written back in this order. No case promised to put back an `incidental` one, so a meter may refuse it."""

    kind: Literal["values"] = "values"
    values: list[OldValue]
    incidental: bool = False

    @classmethod
    def of(cls, device: str, values: Mapping[Attribute, Data], incidental: bool = False) -> Self:
        return cls(device=device, values=[OldValue.of(*each) for each in values.items()], incidental=incidental)

    def covers(self, attribute: Attribute) -> bool:
        return any(each.attribute == attribute for each in self.values)


class ClockLead(_Remedy):
    """The meter's local time less the bench's time."""

    kind: Literal["clock"] = "clock"
    seconds: float

    def covers(self, attribute: Attribute) -> bool:
        return (attribute.class_id, attribute.number) == _CLOCK_TIME


class _ObjectRemedy(_Remedy):
    obis: str

    def covers(self, attribute: Attribute) -> bool:
        return str(attribute.obis) == self.obis


class BreakerPosition(_ObjectRemedy):
    kind: Literal["breaker"] = "breaker"
    class_id: int
    state: int
    mode: int
    move_seconds: float


class Calendars(_ObjectRemedy):
    kind: Literal["calendars"] = "calendars"
    active: dict[str, str]
    passive: dict[str, str]
    activation: str


class OldPolicy(_ObjectRemedy):
    kind: Literal["policy"] = "policy"
    version: int
    policy: int


class OldKey(_Remedy):
    """`obis` is the security setup. `new` is given for a key with which the management client itself gets in."""

    kind: Literal["key"] = "key"
    obis: str
    key_id: int
    old: str = Field(repr=False)
    new: str | None = Field(default=None, repr=False)


class OldPassword(_Remedy):
    kind: Literal["password"] = "password"
    client: str
    old: OldValue
    new: str = Field(repr=False)

    def covers(self, attribute: Attribute) -> bool:
        return self.old.attribute == attribute


class SecureKeys(_Remedy):
    """For an E-REDES secure meter: by secret, each value that it may hold, newest first."""

    kind: Literal["secure-keys"] = "secure-keys"
    possible: dict[str, list[str]] = Field(default={}, repr=False)

    def covers(self, attribute: Attribute) -> bool:
        return attribute.class_id in _SECURITY_CLASSES


class Stimulus(_Remedy):
    kind: Literal["stimulus"] = "stimulus"
    name: str


class HanAddress(_Remedy):
    kind: Literal["han-address"] = "han-address"
    address: int
    others: list[int]


class Parameters(_Remedy):
    kind: Literal["parameters"] = "parameters"
    order: str
    fields: dict[str, str] = Field(repr=False)


class AddedTask(_Remedy):
    kind: Literal["task"] = "task"
    name: str


class AttachedMeters(_Remedy):
    kind: Literal["attached-meters"] = "attached-meters"
    links: dict[str, str]


class Lasting(_Remedy):
    """It cannot be put back, or need not be. After a crash it is named, and stops no later case."""

    kind: Literal["lasting"] = "lasting"


class OnTheBench(_Remedy):
    """A change to the bench's own servers, which ends with the process."""

    kind: Literal["bench"] = "bench"


# Until these are put back, the lab's secrets may not open the meter.
AccessRemedy = OldKey | OldPolicy | OldPassword | SecureKeys
Remedy = Annotated[
    Values
    | ClockLead
    | BreakerPosition
    | Calendars
    | AccessRemedy
    | Stimulus
    | HanAddress
    | Parameters
    | AddedTask
    | AttachedMeters
    | Lasting
    | OnTheBench,
    Field(discriminator="kind"),
]
