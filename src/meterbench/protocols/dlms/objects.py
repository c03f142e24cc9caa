"""The values of interface classes that steps and emulators both use."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms.data import Data, DataType, WrongType
from meterbench.protocols.dlms.profile import logical_name
from meterbench.specs.obis import Obis

REGISTER_CLASSES = (3, 4)
SCALER_UNIT = 3


class ControlState(Coded):
    DISCONNECTED = 0
    CONNECTED = 1
    READY_FOR_RECONNECTION = 2


CONTROL_MODES = range(7)
# In the other modes that allow it, a remote reconnection only reaches ready-for-reconnection.
MODES_WITH_DIRECT_RECONNECTION = (2, 4)


class PushTransport(Coded):
    TCP = 0
    UDP = 1
    SMS = 4
    HDLC = 5


def scaler_of(scaler_unit: Data) -> int:
    return scaler_unit.members(2)[0].of(DataType.INTEGER).integer


def scaled(value: Data, scaler: int) -> Decimal:
    if isinstance(value.value, bool) or not isinstance(value.value, int | float):
        raise WrongType(f"{value.shape} stands where a number belongs")
    return Decimal(str(value.value)).scaleb(scaler)


@dataclass(frozen=True)
class ListedObject:
    """One element of an association's object list. The dictionaries go by the number of the attribute or method."""

    class_id: int
    version: int
    obis: Obis
    attribute_modes: dict[int, int]
    selectors: dict[int, tuple[int, ...]]
    method_modes: dict[int, int]

    @classmethod
    def from_data(cls, element: Data) -> Self:
        class_id, version, name, rights = element.members(4)
        attributes, methods = rights.members(2)
        attribute_modes, selectors, method_modes = {}, {}, {}
        for method in methods.of(DataType.ARRAY).items:
            number, mode = method.members(2)
            method_modes[_member_number(number)] = int(mode.of(DataType.ENUM, DataType.BOOLEAN).value)
        for attribute in attributes.of(DataType.ARRAY).items:
            number, mode, offered = attribute.members(3)
            attribute_modes[_member_number(number)] = mode.of(DataType.ENUM).integer
            items = offered.of(DataType.NULL_DATA, DataType.ARRAY).value or ()
            selectors[_member_number(number)] = tuple(each.integer for each in items)
        return cls(
            class_id.of(DataType.LONG_UNSIGNED).integer,
            version.of(DataType.UNSIGNED).integer,
            logical_name(name),
            attribute_modes,
            selectors,
            method_modes,
        )

    @property
    def readable(self) -> frozenset[int]:
        """Modes 1 and 3 grant plain reading in every version of the association class."""
        return frozenset(number for number, mode in self.attribute_modes.items() if mode in (1, 3))

    def __str__(self) -> str:
        return f"{self.obis} (class {self.class_id})"


def read_object_list(object_list: Data) -> list[ListedObject]:
    return [ListedObject.from_data(element) for element in object_list.of(DataType.ARRAY).items]


def _member_number(number: Data) -> int:
    """A manufacturer's own attributes and methods have negative numbers; a request carries that same byte."""
    return number.of(DataType.INTEGER).integer & 0xFF
