"""The scripts of a script table (class 9), and references to them."""

from typing import NamedTuple

from meterbench.protocols.dlms.data import Data, DataType, array, enum, integer, long_unsigned, octet_string, structure
from meterbench.protocols.dlms.profile import logical_name
from meterbench.specs.obis import Attribute, Method, Obis

SCRIPT_TABLE_CLASS = 9
_WRITE_ATTRIBUTE, _EXECUTE_METHOD = 1, 2


class ScriptReference(NamedTuple):
    table: Obis
    selector: int

    @classmethod
    def from_members(cls, table: Data, selector: Data) -> "ScriptReference":
        return cls(logical_name(table), selector.of(DataType.LONG_UNSIGNED).integer)

    @classmethod
    def from_data(cls, value: Data) -> "ScriptReference":
        return cls.from_members(*value.members(2))

    def to_data(self) -> Data:
        return structure(octet_string(self.table), long_unsigned(self.selector))

    @property
    def execute(self) -> Method:
        return Method(SCRIPT_TABLE_CLASS, self.table, 1)


class ScriptAction(NamedTuple):
    """It writes the attribute, or executes the method."""

    target: Attribute | Method
    parameter: Data

    @classmethod
    def from_data(cls, value: Data) -> "ScriptAction":
        service, class_id, obis, index, parameter = value.members(5)
        kind = Attribute if service.of(DataType.ENUM).integer == _WRITE_ATTRIBUTE else Method
        return cls(kind(class_id.integer, logical_name(obis), index.integer), parameter)

    def to_data(self) -> Data:
        class_id, obis, number = self.target
        service = _WRITE_ATTRIBUTE if isinstance(self.target, Attribute) else _EXECUTE_METHOD
        return structure(enum(service), long_unsigned(class_id), octet_string(obis), integer(number), self.parameter)


Scripts = dict[int, list[ScriptAction]]


def read_scripts(value: Data) -> Scripts:
    scripts = (item.members(2) for item in value.of(DataType.ARRAY).items)
    return {
        number.of(DataType.LONG_UNSIGNED).integer: [ScriptAction.from_data(each) for each in actions.items]
        for number, actions in scripts
    }


def scripts_data(scripts: Scripts) -> Data:
    return array(
        structure(long_unsigned(number), array(action.to_data() for action in actions))
        for number, actions in scripts.items()
    )
