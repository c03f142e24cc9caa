"""The M-Bus codec, and the ways in which a master may address the bench's submeter."""

from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meterbench.clients.submeter import Submeter
from meterbench.protocols.mbus import records
from meterbench.protocols.mbus.frames import ACKNOWLEDGEMENT, DamagedFrame, Frame, Function, NotAFrame, read_frame
from meterbench.protocols.mbus.records import Header, Record, Unreadable, Valve

# A water meter's answer: 12565 l, a stored maximum flow of 113 l/h, and 218.37 kWh of a tariff.
ANSWER = bytes.fromhex("681F1F68 080272 78563412 2440 01 07 55 00 0000 0313153100 DA023B1301 8B6004371802 1816")


@pytest.fixture
def submeter():
    return Submeter(Header("12345678", records.manufacturer_code("PAD"), 1, 7), "A17", datetime(2026, 1, 14, 10, 3))


def test_an_answer_reads_and_writes_back():
    frame, size = read_frame(ANSWER + b"\x10")
    header, data = records.read_answer(frame.content)
    assert (size, frame.function, frame.address, frame.encode()) == (len(ANSWER), Function.RSP_UD, 2, ANSWER)
    assert header == Header("12345678", records.manufacturer_code("PAD"), 1, 7, 0x55)
    assert [each.number for each in data] == [12565, 113, 21837]
    assert [records.scaler_and_unit(each.vib[0]) for each in data] == [(-3, 13), None, (1, 30)]


def test_a_frame_is_awaited_until_it_is_whole():
    assert [size for size in range(len(ANSWER) + 1) if read_frame(ANSWER[:size])] == [len(ANSWER)]


@pytest.mark.parametrize(
    ("wire", "error"),
    [("105B015D16", DamagedFrame), ("105B015C17", DamagedFrame), ("68030468", NotAFrame), ("00", NotAFrame)],
)
def test_a_bad_frame_is_refused(wire, error):
    with pytest.raises(NotAFrame) as raised:
        read_frame(bytes.fromhex(wire))
    assert raised.type is error


@given(st.binary(max_size=60))
def test_any_bytes_are_records_or_unreadable(content):
    try:
        read = records.read_records(content)
    except Unreadable:
        return
    assert all(each.encode() in content for each in read)


def test_a_time_has_type_f():
    assert Record.of_time(datetime(2013, 9, 10, 21, 56)).encode().hex() == "046d3815aa19"


@pytest.mark.parametrize(
    ("mask", "selected"), [("7856341224400107", True), ("FFFF34F2FFFFFFFF", True), ("7956341224400107", False)]
)
def test_secondary_addressing(submeter, mask, selected):
    answer = submeter.answer(Frame(Function.SND_UD, 253, b"\x52" + bytes.fromhex(mask)))
    assert (answer == ACKNOWLEDGEMENT, bool(submeter.answer(Frame(0x7B, 253)))) == (selected, selected)


def test_a_broadcast_is_obeyed_and_not_answered(submeter):
    assert submeter.answer(Frame(Function.SND_UD, 255, bytes.fromhex("5101FD1F00"))) == b""
    assert submeter.valve is Valve.CLOSED


def test_an_unknown_command_is_acknowledged_and_kept(submeter):
    command = Frame(Function.SND_UD, 0, bytes.fromhex("5B0102"))
    assert (submeter.answer(command), submeter.commands, submeter.valve) == (ACKNOWLEDGEMENT, [command], Valve.OPEN)
