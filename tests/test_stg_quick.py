"""The quick path through a report says exactly what the strict one says."""

import random
import re
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from lxml import etree
from stg_damage import VALUES, report, sample
from stg_samples import FH, RECORDS, sample_text

from meterbench.protocols.stg import schema_check, xml_reading
from meterbench.protocols.stg.criteria import BUNDLED, Criteria
from meterbench.protocols.stg.message_reader import MessageReader
from meterbench.protocols.stg.quick.value_forms import value_form
from meterbench.protocols.stg.timestamps import format_timestamp, parse_timestamp, standard_seconds
from meterbench.protocols.stg.validation import judge, judge_stream
from meterbench.specs.dtc import MESSAGES, SCHEMA_FOLDER, TARIFF_FIELDS
from meterbench.specs.dtc_schemas import outline

NEVER = float("inf")
XS = "http://www.w3.org/2001/XMLSchema"


@pytest.fixture
def calls(monkeypatch):
    """Counts the elements that go the strict way, and what the quick path hands over."""
    counts = Counter()

    def count(name):
        method = getattr(MessageReader, name)

        def counted(*arguments, **options):
            counts[name] += 1
            return method(*arguments, **options)

        monkeypatch.setattr(MessageReader, name, counted)

    for name in ("open", "take", "take_table"):
        count(name)
    return counts


def shapes():
    return [path[-1] for name in MESSAGES for root in outline(name).roots.values() for path in root.walk()]


def test_both_paths_give_the_same_judgement(monkeypatch, calls):
    rules = set()
    for seed in range(500):
        numbers = random.Random(seed)
        content, size = sample(numbers), numbers.choice((700, 5000, 65536, 65536))
        pieces = [content[start : start + size] for start in range(0, len(content), size)]
        monkeypatch.setattr(schema_check, "_BATCH", numbers.choice((3, 40, 500)))
        judgements = []
        for quick_from in (NEVER, 0):
            monkeypatch.setattr(xml_reading, "QUICK_FROM", quick_from)
            judgements.append(judge(content) if seed % 3 == 0 else judge_stream(pieces))
        strict, quick = judgements
        assert (quick, list(quick.repeats)) == (strict, list(strict.repeats)), f"seed {seed}"
        rules |= {finding.rule for finding in quick.findings}
    assert min(calls["take"], calls["take_table"]) > 200
    assert rules >= {"xml", "DTC-6-schema", "DTC-6.5-codes", "DTC-7.2.3-duplicate", "DTC-7.2.3-gap", "DTC-8.1.5-total"}
    assert rules >= {"DTC-8.7-order", "DTC-8.17-meter", "DTC-15.2-date", "DTC-15.2-season", "DTC-20"}


@pytest.mark.parametrize("name", ["S05", "S04", "S29", "S09", "S02"])
def test_a_flaw_slows_only_its_own_meter(name, calls):
    start, meters, end = re.split("(<Cnt.*</Cnt>)", report(random.Random(1), name), flags=re.DOTALL)
    flawed = meters.replace("<Cnt ", "<!-- --><Cnt Odd='&amp;' ", 1)
    content = (start + meters * 20 + flawed + meters * 20 + end).encode()
    judgement = judge_stream([content])
    assert calls["open"] < len(re.findall(rb"<\w", content)) / 10
    assert sum(finding.field == "Odd" for finding in judgement.findings) == (name != "S02")


def test_what_a_foreign_record_leaves_behind_ends_at_the_same_place(monkeypatch):
    def meter(total, extra=""):
        values = enumerate((total, 'AIa="5"'))
        records = "".join(f'<S05 {FH} Ctr="1" Pt="{period}"><Value {value}/></S05>' for period, value in values)
        return f'<Cnt Id="ABC0000000002">{records}{extra}</Cnt>\n'

    foreign = '<p:S05 xmlns:p="urn:x"><Value AIa="1"/></p:S05>'
    content = sample_text("S05", meter('AIa="5"', foreign) + meter('AIa="5"') + meter('AEa="0"')).encode()
    monkeypatch.setattr(xml_reading, "QUICK_FROM", 0)
    assert [finding.rule for finding in judge_stream([content]).findings] == ["DTC-6-schema"]


def test_an_official_schema_judges_every_record(tmp_path, calls):
    for name in ("S05", "billing", "types"):
        text = (SCHEMA_FOLDER / f"{name}.xsd").read_text(encoding="utf-8")
        (tmp_path / f"{name}.xsd").write_text(text.replace('"AIa" type="Count"', '"AIa" type="xs:byte"'), "utf-8")
    content = sample_text("S05", records=[RECORDS["S05"].replace("730", "1")] * 400 + [RECORDS["S05"]]).encode()
    assert judge(content, Criteria(tmp_path)).broken
    assert not calls["take"]
    assert not judge(content, BUNDLED).broken
    assert calls["take"]


@cache
def examples_of(pattern):
    examples = []

    @settings(max_examples=10, phases=[Phase.generate])
    @given(st.from_regex(pattern, fullmatch=True))
    def collect(example):
        examples.append(example)

    collect()
    return examples


def probes(kind):
    """Values on both sides of each limit."""
    for member in kind.members:
        yield from probes(member)
    yield from (value for _, value in kind.facets)
    if pattern := dict(kind.facets).get("pattern"):
        yield from examples_of(pattern)
    limits = [int(value) for name, value in kind.facets if name.endswith("Inclusive")]
    for number in {
        limit + step for limit in (*limits, 0, 10, 100, -(2**15), 2**15, 2**16, 2**32) for step in (-1, 0, 1)
    }:
        yield from (f"{number}{fraction}" for fraction in ("", ".", ".0", ".1", ".01", ".999", ".0001"))
    yield from ("A0" * (digits // 2) + "F" * (digits % 2) for digits in (*range(26), 63, 64, 66))


def test_a_form_matches_only_what_libxml2_accepts():
    kinds = {field.type for shape in shapes() for field in shape.fields.values()}
    kinds |= {shape.text for shape in shapes() if shape.text}
    defined = {
        node.get("name"): path.name
        for path in SCHEMA_FOLDER.glob("*.xsd")
        for node in etree.parse(path).iterfind(f"{{{XS}}}simpleType")
    }
    usual = {*VALUES, "-0", "-0.5", *re.findall('"([^"]*)"', "".join(RECORDS.values()))}
    for kind in kinds:
        home = defined.get(kind.name)
        include = f'<xs:include schemaLocation="{(SCHEMA_FOLDER / home).as_uri()}"/>' if home else ""
        element = f'<xs:element name="a" type="{"" if home else "xs:"}{kind.name}"/>'
        schema = etree.XMLSchema(etree.fromstring(f'<xs:schema xmlns:xs="{XS}">{include}{element}</xs:schema>'))
        form = re.compile(value_form(kind))
        matched = [value for value in {*usual, *probes(kind)} if form.fullmatch(value) and "\0" not in value]
        assert matched, kind.name
        assert form.groups == 0, kind.name
        for value in matched:
            assert schema.validate(etree.fromstring(f"<a>{value}</a>")), (kind.name, value)


def test_the_energies_that_are_added_up_are_whole_numbers():
    values = [shape for shape in shapes() if shape.name == "Value"]
    assert {shape.fields[name].type.name for shape in values for name in TARIFF_FIELDS if name in shape.fields} == {
        "Count"
    }


def test_seconds_by_way_of_the_day_are_those_of_the_whole_timestamp():
    numbers = random.Random(1)
    for _ in range(2000):
        day = numbers.choice(("00010101", "19691231", "19700101", "20240229", "20260229", "20261231", "99991231"))
        text = f"{day}{numbers.randrange(10**9):09}{numbers.choice('SWX')}"
        try:
            expected = int(parse_timestamp(text, UTC))
        except ValueError:
            expected = None
        assert standard_seconds(text) == expected, text


@pytest.mark.parametrize("change", [datetime(2026, 3, 29, 1, tzinfo=UTC), datetime(2026, 10, 25, 1, tzinfo=UTC)])
def test_seasons_are_judged_by_the_hour_around_a_change(change):
    def wrong(stamp):
        return bool(judge(sample_text("S18", records=[f'Fh="{stamp}" Orden="0"']).encode()).findings)

    for hours in (*range(-50, -1), *range(2, 50)):
        stamp = format_timestamp((change + timedelta(hours=hours)).timestamp(), ZoneInfo("Europe/Lisbon"))
        assert not wrong(stamp)
        assert wrong(stamp[:-1] + {"S": "W", "W": "S"}[stamp[-1]])
