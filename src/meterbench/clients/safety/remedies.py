"""How to put a change back: as data for the journal, and the code that does it, in the case or after a crash."""

from collections.abc import Mapping
from dataclasses import replace
from enum import Enum, auto
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field

from meterbench.clients.safety.site import Site
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import ObjectSpec, object_model

_KINDS: dict[str, type["Remedy"]] = {}


def stored(value: Data) -> str:
    return axdr.encode(value).hex()


def loaded(text: str) -> Data:
    value, _ = axdr.decode(bytes.fromhex(text))
    if value is None:
        raise ValueError("the journal's value is not A-XDR")
    return value


class Stage(Enum):
    """After a crash the stages go in this order, and within each the newest change goes first."""

    # The lab's equipment, since a meter may be without mains.
    WORLD = auto()
    # Until these are put back, the lab's secrets may not open the device.
    ACCESS = auto()
    REST = auto()


class Remedy(BaseModel):
    """A subclass gives `kind` a name of its own, under which journals hold it. Fields added later need defaults.

    `device` is the id of a concentrator or of one of its meters; a meter on its own needs none. `link` is that of
    another port of the meter, if the change went by it, and `routes` has by address those of single clients.
    """

    model_config = ConfigDict(defer_build=True)
    stage: ClassVar[Stage] = Stage.REST
    # False for one that sends no secret and changes nothing, and so need not wait until the device is known.
    needs_identity: ClassVar[bool] = True

    kind: str = ""
    device: str = ""
    link: str = ""
    routes: dict[int, str] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if kind := vars(cls).get("kind"):
            if _KINDS.get(kind, cls).__qualname__ != cls.__qualname__:
                raise TypeError(f"{cls.__name__} and {_KINDS[kind].__name__} are both of the kind {kind!r}")
            _KINDS[kind] = cls

    def prepare(self, site: Site) -> None:
        """After a crash, before any is put back: start again what the case played, and newer changes rely on."""

    def put_back(self, site: Site) -> None:
        """Reach the old state, read it, and raise if it differs. The change may not have arrived, or be half undone."""
        raise NotImplementedError(f"{type(self).__name__} has no put_back")

    def covers(self, attribute: Attribute) -> bool:
        """Whether a write of this attribute, or a call of the method with its number, is put back."""
        return False

    def covers_keys_of(self, setup: Obis) -> bool:
        return False


class Unknown(Remedy):
    """Of a kind whose module is not loaded. It keeps all its fields."""

    model_config = ConfigDict(extra="allow")

    def __repr_args__(self) -> list[tuple[str, str]]:
        return [("kind", self.kind)]

    def put_back(self, site: Site) -> None:
        raise LookupError(f"neither this release nor the lab's profiles have a remedy of the kind {self.kind!r}")


def remedy_from(fields: object) -> object:
    """The remedy that a journal's fields describe. Anything else is left for the validation to refuse."""
    if not isinstance(fields, dict):
        return fields
    return _KINDS.get(str(fields.get("kind")), Unknown).model_validate(fields)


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


class Values(Remedy):
    """Written back in this order. No case promised to put back an `incidental` one, so a meter may refuse it."""

    kind: str = "values"
    values: list[OldValue]
    incidental: bool = False
    # The client that is tried first, if not the one with the most rights.
    client: str = ""

    @classmethod
    def of(cls, device: str, values: Mapping[Attribute, Data], incidental: bool = False, client: str = "") -> Self:
        old = [OldValue.of(*each) for each in values.items()]
        return cls(device=device, values=old, incidental=incidental, client=client)

    def put_back(self, site: Site) -> None:
        for each in self.values:
            site.meter.put_back(each.attribute, loaded(each.value), self.client)

    def covers(self, attribute: Attribute) -> bool:
        return any(each.attribute == attribute for each in self.values)


class ObjectRemedy(Remedy):
    """It covers a whole object."""

    obis: str

    def covers(self, attribute: Attribute) -> bool:
        return str(attribute.obis) == self.obis

    def spec(self, class_id: int, model: str = "cosem") -> ObjectSpec:
        """Enough of one to name its attributes and methods. `model` is for a class that only one profile has."""
        own = (each.interface for each in object_model(model).values() if each.interface.id == class_id)
        interface = interface_class(class_id) if model == "cosem" else next(own)
        return replace(object_model("cosem")["clock"], obis=Obis.parse(self.obis), interface=interface)


class AccessRemedy(Remedy):
    """Those of one meter are put back together after a crash, since each may stand in the way of the others."""

    stage = Stage.ACCESS

    def put_back(self, site: Site) -> None:
        # That module imports the clients, which import this one.
        from meterbench.clients.safety.access import restore_access

        restore_access(site.meter, [self])


class OldPolicy(AccessRemedy, ObjectRemedy):
    kind: str = "policy"
    version: int
    policy: int


class OldKey(AccessRemedy):
    """`obis` is the security setup.

    `new` is given for the master key, and for a key with which the management client itself gets in. `client` is
    another client that gets in with it.
    """

    kind: str = "key"
    obis: str
    key_id: int
    old: str = Field(repr=False)
    new: str | None = Field(default=None, repr=False)
    client: str = ""

    def covers_keys_of(self, setup: Obis) -> bool:
        return str(setup) == self.obis


class OldPassword(AccessRemedy):
    """`writer` is the client that changes it, if not the one with the most rights."""

    kind: str = "password"
    client: str
    old: OldValue
    new: str = Field(repr=False)
    writer: str = ""

    def covers(self, attribute: Attribute) -> bool:
        return self.old.attribute == attribute


class Stimulus(Remedy):
    """The lab's equipment returns it to rest."""

    stage = Stage.WORLD
    needs_identity = False

    kind: str = "stimulus"
    name: str


class Lasting(Remedy):
    """It cannot be put back, or need not be. After a crash it is named, and stops no later case."""

    kind: str = "lasting"


class SameKey(Lasting):
    """A key was sent that the lab says the meter has. `obis` is the security setup."""

    kind: str = "same-key"
    obis: str

    def covers_keys_of(self, setup: Obis) -> bool:
        return str(setup) == self.obis


class OnTheBench(Remedy):
    """A change to the bench's own servers or links, which ends with the process."""

    kind: str = "bench"


class ByHand(Remedy):
    """Only the case can undo it. After a crash it is named, and stops changing cases until a person has seen to it."""

    kind: str = "by-hand"
