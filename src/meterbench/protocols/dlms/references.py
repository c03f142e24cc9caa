"""The value_definition by which a limiter or a register monitor names what it watches."""

from meterbench.protocols.dlms.data import Data, DataType, integer, long_unsigned, octet_string, structure
from meterbench.protocols.dlms.profile import logical_name
from meterbench.specs.obis import Attribute


def attribute_reference(attribute: Attribute) -> Data:
    return structure(long_unsigned(attribute.class_id), octet_string(attribute.obis), integer(attribute.number))


def referenced_attribute(reference: Data) -> Attribute:
    class_id, obis, number = reference.members(3)
    return Attribute(
        class_id.of(DataType.LONG_UNSIGNED).integer, logical_name(obis), number.of(DataType.INTEGER).integer
    )
