import gzip
import random
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stg_samples import sample_text

from meterbench.protocols.stg import judgement as judgements
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.criteria import Criteria
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.timestamps import Period, format_timestamp, parse_timestamp
from meterbench.protocols.stg.validation import judge, judge_stream
from meterbench.specs.dtc import SCHEMA_FOLDER

S27 = """<?xml version='1.0' encoding='UTF-8'?>
<Report IdRpt="S27" IdPet="7" Version="3.4_EDP_2.0">
<Cnc Id="ABC0000000001"><Cnt Id="ABC0000000002">
<S27 Fh="20260114100320000W" Ctr="1" Pt="0">
<Value AIa="12" R1tot="3"/>
</S27></Cnt></Cnc></Report>"""
LISBON = ZoneInfo("Europe/Lisbon")


def flaws(content):
    content = content if isinstance(content, bytes) else content.encode()
    return [(each.rule, each.place, each.text) for each in judge(content).findings if each.severity == "error"]


def report_call(payload, request_id="7", compressed=False):
    arguments = {"IdPet": request_id, "IdDC": "ABC0000000001", "ReqStatus": "0", "Format": str(int(compressed))}
    return SoapCall(
        soap.HEAD_END, "Report", {**arguments, "Payload": soap.pack_payload(payload.encode(), compressed)}
    ).encode()


@pytest.mark.parametrize(
    "content",
    [
        S27,
        S27.replace("\n", "\r\n").encode("utf-8-sig"),
        S27.encode("utf-16"),
        S27.replace("UTF-8", "UTF-16"),
        S27.replace("UTF-8", "ISO-8859-1").replace("<Cnc", "<!-- é --><Cnc").encode("latin-1"),
        gzip.compress(S27.encode(), mtime=0),
        report_call(S27),
        report_call(S27, compressed=True),
        report_call("\r\n" + S27.replace("\n", "\r\n")),
        report_call(S27).replace(b"<IdDC>", b'<IdDC xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="a:b">'),
    ],
    ids=range(10),
)
def test_a_sound_report_is_valid_in_any_form(content):
    judgement = judge(content if isinstance(content, bytes) else content.encode())
    assert (judgement.name, judgement.valid, judgement.findings) == ("S27", True, [])


@pytest.mark.parametrize(
    ("good", "bad", "line", "words"),
    [
        ("AIa", "Ala", 5, "unknown field Ala in Value"),
        ('AIa="12"', 'AIa=""', 5, "AIa='' is not a valid Count"),
        ('AIa="12"', 'AIa="-1"', 5, "AIa='-1'"),
        ("20260114", "20261314", 4, "not a valid Timestamp"),
        ("20260114", "20260230", 4, "not a calendar date"),
        ("000W", "00W", 4, "not a valid Timestamp"),
        ('Pt="0"', 'Pt="7"', 4, "Pt='7'"),
        (' Ctr="1"', "", 4, "'Ctr' is required"),
        ("<Value", "<Values", 5, "not expected"),
        ("ABC0000000002", "ABC2", 3, "not a valid DeviceId"),
        ("3.4_EDP_2.0", "3.1.c", 2, "Version is '3.1.c'"),
        ("</Report>", "", 6, "not well formed"),
    ],
)
def test_each_flaw_is_one_finding_with_its_line(good, bad, line, words):
    ((_, place, text),) = flaws(S27.replace(good, bad))
    assert (place, words in text) == (line, True), text


def test_checking_goes_on_after_a_bad_byte():
    found = flaws(S27.encode().replace(b"0000002", b"000000\xff").replace(b"AIa", b"Ala"))
    assert [place for _, place, _ in found] == [3, 3, 5]
    assert "byte 0xFF" in found[0][2]


def test_the_two_request_ids_must_agree():
    assert [rule for rule, _, _ in flaws(report_call(S27, request_id="8"))] == ["DTC-6.1"]


@pytest.mark.parametrize(("concentrator", "meters"), [("idDC", "idMeter"), ("IdDC", "IdMeters")])
def test_both_spellings_of_a_meter_status_are_valid(concentrator, meters):
    arguments = {
        "IdPet": "1",
        concentrator: "ABC0000000001",
        meters: "ABC0000000002",
        "MeterStatus": "0",
        "ErrCat": None,
    }
    judgement = judge(SoapCall(soap.HEAD_END, "UpdateMetersStatus", arguments).encode())
    assert (judgement.valid, judgement.call.meter_ids) == (True, ["ABC0000000002"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<!DOCTYPE r [<!ENTITY a SYSTEM "secret.txt">]><Report>&a;</Report>', "DTD is not allowed"),
        ("<Report>" + "<a>" * 40 + "</a>" * 40 + "</Report>", "nested deeper"),
        (gzip.compress(bytes(65 << 20), 1, mtime=0), "the limit of"),
        (b"\x1f\x8b damaged", "gzip data is damaged"),
        ("<html/>", "root element is html"),
        ("", "not well formed"),
        ('<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><Report>&b;</Report>', "DTD is not allowed"),
        (gzip.compress(S27.encode(), mtime=0)[:-20], "cut short"),
        (gzip.compress(b"<Report>" + b"<a/>" * (1 << 20), mtime=0), "500 times its size"),
        ("<Report " + "a" * (2 << 20), "longer than the limit of 1 MiB"),
        ('<?xml version="1.0" encoding="zlib"?><Report/>', "cannot be read as zlib"),
    ],
    ids=range(11),
)
def test_hostile_and_foreign_input_is_refused(content, words):
    assert any(words in text for _, _, text in flaws(content))


def test_a_message_without_a_schema_is_not_called_valid(bench):
    done = bench("validate", "-", "--json", input=S27.replace("S27", "S02"))
    assert "EDP does not define 'S02'" in done.json[0]["findings"][0]["text"]
    assert (done.status, done.json[0]["valid"], done.json[0]["has_schema"]) == (3, False, False)


@given(st.data())
def test_damage_anywhere_gives_findings_and_no_exception(data):
    content = bytearray(report_call(S27) if data.draw(st.booleans()) else S27.encode())
    position = data.draw(st.integers(0, len(content) - 1))
    content[position : position + data.draw(st.integers(0, 4))] = data.draw(st.binary(max_size=4))
    judgement = judge(bytes(content))
    assert judgement.valid or judgement.findings or judgement.name == "Fault"


def test_the_flag_tells_the_two_hours_of_an_autumn_night_apart():
    summer, winter = (parse_timestamp(f"20261025013000000{flag}", LISBON) for flag in "SW")
    assert winter - summer == 3600
    assert [format_timestamp(each, LISBON)[-1] for each in (summer, winter)] == ["S", "W"]


@pytest.mark.parametrize(
    ("period", "start", "end"),
    [
        ("00000001000000", "20260328001000000W", "20260329001000000W"),
        ("00000001000000", "20260329001000000W", "20260330001000000S"),
        ("00000100000000", "20260131011000000W", "20260228011000000W"),
        ("00000000013000", "20260114230000000W", "20260115003000000W"),
    ],
)
def test_a_period_follows_the_calendar(period, start, end):
    assert format_timestamp(Period.parse(period).after(parse_timestamp(start, LISBON), LISBON), LISBON) == end
    assert str(Period.parse(period)) == period


def long_report(records):
    """An S18 with one record on each line from line 3, in one meter."""
    return sample_text("S18", '<Cnt Id="ABC0000000002">\n' + "\n".join(records) + "</Cnt>").encode()


GOOD = '<S18 Fh="20260114100320000W" Orden="1"/>'


def test_every_finding_keeps_its_line_across_batches_and_past_line_65535():
    records = [GOOD] * 3000 + ["\n" * 70_000 + GOOD] + [GOOD] * 999
    wrong = range(0, 4000, 7)
    for number in wrong:
        records[number] = "<Stray><Inner/></Stray>" if number % 2 else GOOD.replace('"1"', '"9"')
    findings = judge_stream([long_report(records)[:500], long_report(records)[500:]]).findings
    assert [each.place for each in findings] == [3 + number + 70_000 * (number > 3000) for number in wrong]
    assert {(each.meter, each.field, each.value, each.clause) for each in findings} == {
        ("ABC0000000002", "Orden", "9", "9.3"),
        ("ABC0000000002", "Stray", "", "9.3"),
    }


def test_a_record_may_be_far_longer_than_a_batch():
    meters = '<Meter MeterId="ABC0000000002"/>' * 12_000
    report = sample_text("P08", f'<P08 Fh="20260114100320000W">{meters}\n<Meter/></P08>')
    assert flaws(report) == [("DTC-6-schema", 3, "Meter: the field 'MeterId' is required")]


def test_past_the_limit_findings_are_counted_and_a_new_kind_is_still_listed(monkeypatch):
    monkeypatch.setattr(judgements, "MAX_LISTED", 5)
    judgement = judge(long_report([GOOD.replace('"1"', '"9"')] * 20 + ["<Stray/>"]))
    assert (len(judgement.findings), judgement.unlisted, judgement.findings[-1].field) == (6, 15, "Stray")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_findings_do_not_depend_on_how_the_bytes_arrive(compressed, encoding):
    report = long_report([GOOD, GOOD.replace('"1"', '"é"')] * 30).decode()
    content = report_call(report, "0", compressed).decode().replace("\n", "\r\n").encode(encoding)
    content = gzip.compress(content[:99], mtime=0) + gzip.compress(content[99:], mtime=0) if compressed else content
    whole = judge(content).findings
    assert len(whole) == 30
    assert judge_stream(content[place : place + 1] for place in range(len(content))).findings == whole


def test_a_payload_may_be_longer_than_any_other_text():
    numbers = random.Random(1)
    records = [f"{GOOD}<!-- {numbers.randbytes(300).hex()} -->" for _ in range(3000)]
    for compressed in (False, True):
        judgement = judge(report_call(long_report(records).decode(), "0", compressed))
        assert (judgement.findings, len(judgement.message.records("ABC0000000002"))) == ([], 3000)


def test_a_bad_byte_names_its_meter_and_field():
    first, *_ = judge(S27.encode().replace(b'AIa="12"', b'AIa="1\0\0"')).findings
    assert (first.place, first.meter, first.field, "first of 2" in first.text) == (5, "ABC0000000002", "AIa", True)


def test_what_came_before_a_break_is_still_judged():
    found = flaws(S27.replace("AIa", "Ala").replace("</Cnt></Cnc></Report>", ""))
    assert [(rule, place) for rule, place, _ in found] == [("DTC-6-schema", 5), ("xml", 6)]


def test_a_folder_is_walked_with_repeats_grouped_and_a_summary(bench, tmp_path):
    (tmp_path / "in" / "day").mkdir(parents=True)
    (tmp_path / "in" / "good.xml").write_text(S27)
    (tmp_path / "in" / ".hidden").write_text("not a report")
    (tmp_path / "in" / "day" / "bad").write_bytes(gzip.compress(long_report([GOOD.replace('"1"', '"9"')] * 4)))
    done = bench("validate", "in")
    assert (done.status, done.out.count("Orden='9'")) == (1, 1)
    assert "and 3 more like it, the last on line 6" in done.out
    assert done.out.split("files:")[1].split() == ["1", "NOT", "valid,", "1", "valid", "4", "error", "DTC-6-schema"]
    assert bench("validate", "in", "--all").out.count("Orden='9'") == 4
    bad, good = bench("validate", "in", "--json").json
    assert (good["valid"], len(bad["findings"]), bad["groups"][0]["count"]) == (True, 4, 4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.xml"], "cannot read absent.xml"),
        (["."], "has no files"),
        (["-", "--timezone", "Europe/Lisboa"], "did you mean 'Europe/Lisbon'"),
        (["-", "--schemas", "."], "no schema that is named after a message"),
    ],
)
def test_wrong_usage_names_its_cause(bench, arguments, words):
    done = bench("validate", "--json", *arguments, input="")
    assert (done.status, done.out, words in done.err) == (2, "", True)


def test_an_official_schema_replaces_ours_and_leaves_no_doubt(bench, tmp_path):
    official = tmp_path / "official"
    official.mkdir()
    schema = (SCHEMA_FOLDER / "S29.xsd").read_text().replace('"AIi"', '"Imported"')
    (official / "S29_LoadProfile.xsd").write_text(schema)
    (official / "types.xsd").write_text((SCHEMA_FOLDER / "types.xsd").read_text())
    ours = sample_text("S29")
    theirs = ours.replace("AIi", "Imported")
    assert [each.severity for each in judge(theirs.encode()).findings] == ["warning"]
    assert judge(theirs.encode(), Criteria(official)).findings == []
    assert judge(S27.encode(), Criteria(official)).schemas == ["S27.xsd"]
    done = bench("validate", "-", "--json", "--schemas", official, input=ours)
    assert (done.status, done.json[0]["schemas"]) == (1, [str(official / "S29_LoadProfile.xsd")])
