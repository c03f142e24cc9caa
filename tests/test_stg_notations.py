import pytest

from meterbench.protocols.dlms.data import Data, DataType, array, double_long_unsigned, octet_string, structure
from meterbench.protocols.stg.dlms_text import format_value, parse_value
from meterbench.protocols.stg.event_query import EventQuery
from meterbench.specs.dtc_fields import column_fields, fields_of
from meterbench.specs.dtc_schemas import outline
from meterbench.specs.obis import Attribute, Obis


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("double_long_unsigned{16203}", double_long_unsigned(16203)),
        ("long{-1000}", Data(DataType.LONG, -1000)),
        ("boolean{N}", Data(DataType.BOOLEAN, False)),
        ("bit_string{A080}", Data(DataType.BIT_STRING, "1010000010000000")),
        ("array{structure{octet_string{00FF}}structure{}}", array([structure(octet_string(b"\0\xff")), structure()])),
    ],
)
def test_values_go_both_ways(text: str, value: Data) -> None:
    assert (parse_value(text), format_value(value)) == (value, text)


def test_raw_bytes_and_dates_are_read() -> None:
    assert parse_value("raw{ 06 00 00 14 1e }") == double_long_unsigned(5150)
    assert parse_value("octet_string{2011/04/08 10:10:47}").octets.hex() == "07db0408050a0a2fff8000ff"


@pytest.mark.parametrize(
    "text", ["", "7", "unsigned{256}", "unsigned{1}x", "array{", "raw{06}", "word{1}", "array{" * 99]
)
def test_a_bad_value_is_a_value_error(text: str) -> None:
    with pytest.raises(ValueError):
        parse_value(text)


@pytest.mark.parametrize(
    ("text", "selected"),
    [
        ("EvGroup:;EvCode:", [(1, 1), (5, 1), (5, 4), (6, 3), (6, 7)]),
        ("EvGroup:5;EvCode:1,6,9", [(5, 1)]),
        ("EvGroup:1;EvCode :+EvGroup:6;EvCode:3,4,5,6", [(1, 1), (6, 3)]),
        ("EvGroup:1,2,3,4,5;EvCode:- EvGroup:5;EvCode:1,2,3", [(1, 1), (5, 4)]),
    ],
)
def test_event_queries(text: str, selected: list[tuple[int, int]]) -> None:
    events = [(1, 1), (5, 1), (5, 4), (6, 3), (6, 7)]
    assert [event for event in events if EventQuery.parse(text).selects(*event)] == selected


@pytest.mark.parametrize(
    "message", ["S01", "S21", "S06", "S9B", "S07", "S08", "S29", "S33", "S34", "S35", "S44", "P12", "P13", "B30"]
)
def test_each_mapped_field_is_in_its_schema(message: str) -> None:
    (root,) = outline(message).roots.values()
    assert fields_of(message).keys() <= {name for path in root.walk() for name in path[-1].fields}


@pytest.mark.parametrize(
    ("message", "contract", "name", "row"),
    [
        ("S21", 1, "PF2", "3 1.0.53.7.0.255 2"),
        ("S21", 1, "R3a3", "3 1.0.67.8.0.255 2"),
        ("S08", 1, "TsobTf3", "3 1.0.72.37.0.255 2"),
        ("B02", 1, "TR4", "3 0.1.94.35.14.255 2"),
        ("B30", 2, "R4aT5", "3 1.0.8.8.15.255 2"),
        ("B30", 2, "AEaC", "3 1.0.2.8.20.255 2"),
        ("B30", 1, "FxAEaCL2", "4 1.0.42.6.10.255 5"),
        ("B29", 1, "sAEiL3", "3 1.1.62.29.0.255 2"),
        ("B33", 1, "FxAIaT6", "4 1.0.1.6.6.255 5"),
        ("B9B", 1, "SponEventMask81", "1 0.1.94.35.118.255 2"),
    ],
)
def test_templates_give_the_rows_of_the_tables(message: str, contract: int, name: str, row: str) -> None:
    assert " ".join(map(str, fields_of(message, contract)[name].attribute)) == row


@pytest.mark.parametrize(
    ("report", "contract", "column", "expected"),
    [
        ("S04", 1, (3, "1.0.1.8.10.255", 2), ("AIa", 0)),
        ("S04", 1, (3, "1.0.1.8.0.255", 2), ("AItot", 0)),
        ("S04", 1, (3, "1.0.8.8.3.255", 2), ("R4a", 3)),
        ("S04", 1, (3, "1.0.42.8.10.255", 2), ("AEa2", 0)),
        ("S04", 1, (3, "1.0.1.8.11.255", 2), None),
        ("S04", 1, (4, "1.0.1.6.10.255", 5), ("Fx", 0)),
        ("S04", 1, (4, "1.0.2.6.1.255", 2), ("MxAE", 1)),
        ("S04", 1, (8, "0.0.1.0.0.255", 2), None),
        ("S05", 2, (3, "1.0.1.8.13.255", 2), ("AIa", 3)),
        ("S05", 2, (3, "1.0.46.8.20.255", 2), ("R2a2", 0)),
        ("S05", 2, (3, "1.0.1.8.3.255", 2), None),
        ("S29", 1, (3, "1.0.1.29.0.255", 2), ("AIi", 0)),
        ("S29", 1, (3, "1.0.7.8.0.255", 2), ("R3tot", 0)),
        ("S29", 1, (3, "1.1.42.29.0.255", 2), ("sAEiL2", 0)),
    ],
)
def test_columns_have_the_field_and_period_of_the_tables(
    report: str, contract: int, column: tuple[int, str, int], expected: tuple[str, int] | None
) -> None:
    class_id, obis, number = column
    field = column_fields(report, contract).get(Attribute(class_id, Obis.parse(obis), number))
    assert (field and (field.name, field.period)) == expected


def test_a_list_in_a_filter_cannot_end_in_a_comma():
    with pytest.raises(ValueError, match="is not a filter"):
        EventQuery.parse("EvGroup:1,;EvCode:3")
