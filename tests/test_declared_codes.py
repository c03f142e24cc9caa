"""Codes that a declaration gives in place of its specification."""

import pytest

from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Device
from meterbench.lab.needs import Need
from meterbench.protocols.dlms.data import Data, DataType, WrongType, long_unsigned, octet_string
from meterbench.protocols.dlms.masks import has_bit, with_bit


def declaring(codes):
    return Declaration.model_validate({"format": 1, "profiles": ["holley"], "options": {"object-codes": codes}})


def test_an_object_is_where_it_is_declared():
    assert str(declaring({"relay": "0-1:96.3.10"}).objects["relay"].obis) == "0.1.96.3.10.255"


@pytest.mark.parametrize(
    ("codes", "message"),
    [({"fraud-log": "0.0.99.98.1.255", "clock-log": "0.0.99.98.1.255"}, "are both"), ({"relay": 7}, "not an OBIS")],
)
def test_a_wrong_code_is_refused(codes, message):
    with pytest.raises(ValueError, match=message):
        declaring(codes)


def test_a_case_that_lacks_a_code_applies_and_does_not_run():
    device = Device.model_construct(declaration=declaring({"relay": "0.0.96.3.10.255"}), emulated=True)
    need = Need.parse("object-codes=relay,tamper-filter")
    assert need.undeclared(device) is None
    assert need.lacking(device, 1) == "the declaration's object-codes lack tamper-filter"
    assert Need.parse("object-codes=relay").lacking(device, 1) is None


@pytest.mark.parametrize(
    ("clear", "with_bit_9"),
    [
        (long_unsigned(0), long_unsigned(0x0200)),
        (octet_string(bytes(2)), octet_string(bytes([0x00, 0x40]))),
        (Data(DataType.BIT_STRING, "0" * 10), Data(DataType.BIT_STRING, "0" * 9 + "1")),
    ],
)
def test_a_mask_counts_its_bits_by_its_type(clear, with_bit_9):
    assert with_bit(clear, 9, True) == with_bit_9
    assert with_bit(with_bit_9, 9, False) == clear
    assert [bit for bit in range(10) if has_bit(with_bit_9, bit)] == [9]


def test_a_short_mask_has_no_high_bit():
    with pytest.raises(WrongType, match="has no bit 8"):
        with_bit(octet_string(bytes(1)), 8, True)
