"""The quick reader against the careful one: the same values, offsets and findings, for any bytes."""

from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from meterbench.protocols.dlms import axdr, axdr_quick
from meterbench.protocols.dlms.data import NULL, Data, DataType, array, compact_array, describe, octet_string, structure
from meterbench.protocols.dlms.reader import Reader

CELLS = st.one_of(
    st.builds(Data, st.sampled_from([DataType.UNSIGNED, DataType.LONG, DataType.LONG64]), st.integers(0, 255)),
    st.builds(octet_string, st.sampled_from([b"", b"\x09\x01", bytes(12), bytes(130)])),
    st.sampled_from([NULL, Data(DataType.TIME, b"\x02\x02\x00\x00"), Data(DataType.BOOLEAN, True), array([NULL])]),
)
ROWS = st.lists(CELLS, max_size=5).map(lambda cells: structure(*cells))
RUNS = st.lists(st.tuples(ROWS, st.integers(1, 24)), min_size=1, max_size=3)
DAMAGE = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 255)), max_size=3)


def laid_out(value):
    if value is None:
        return None
    inner = list(map(laid_out, value.value)) if isinstance(value.value, tuple) else repr(value.value)
    return value.type, value.offset, inner


def read(content):
    reader = Reader(content)
    return laid_out(axdr.read_to_end(reader)), reader.findings, reader.values_left


@given(RUNS, st.booleans(), DAMAGE, st.integers(0, 3))
def test_both_readers_agree(runs, compact, damage, cut):
    rows = [row for row, count in runs for _ in range(count)]
    content = bytearray(axdr.encode(compact_array(rows, describe(rows[0])) if compact else array(rows)))
    for place, byte in damage:
        content[place % len(content)] = byte
    content = bytes(content[: len(content) - cut])
    quick = read(content)
    with mock.patch.multiple(axdr_quick, sound_value=lambda *_: None, rows_like=lambda *_, **__: []):
        assert quick == read(content)


def test_rows_of_one_shape_are_taken_in_a_batch():
    rows = [structure(octet_string(bytes([n] * 12)), Data(DataType.UNSIGNED, n)) for n in range(20)]
    content = axdr.encode(array(rows))
    first, end, _ = axdr_quick.sound_value(content, 2, len(content), 1)
    assert axdr_quick.rows_like(first, end - 2, content, len(content), 19, tagged=True) == rows[1:]
