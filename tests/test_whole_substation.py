"""The case of the whole substation, on lawful answers that the emulated lab does not give."""

import random
import sys
from contextlib import ExitStack, closing
from copy import deepcopy
from dataclasses import replace
from itertools import groupby
from types import SimpleNamespace

import pytest
from conftest import DECLARATIONS, PROJECT, emulated_device

from meterbench.clients.changes import Changes
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Violation
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clock import VirtualClock
from meterbench.emulators.concentrator.requests import Requests
from meterbench.lab.equipment.neighbours import Neighbours
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.profile import expanded
from meterbench.protocols.stg.messages import Message
from meterbench.results.checks import CaseLog, CheckFailed, Inconclusive, logging_to
from meterbench.runner.concentrator_rig import start_concentrator
from meterbench.runner.neighbours import start_neighbours
from meterbench.runner.rig import Rig
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Exchange, Trace

sys.path.insert(0, str(PROJECT))
from steps.dtc import whole_substation as steps
from steps.dtc.exact_rows import are_exact
from steps.report_values import ReportedValues

DEVICE = emulated_device("concentrator")
HOUR = 3600


@pytest.fixture
def site():
    trace, log = Trace(VirtualClock()), CaseLog()
    with ExitStack() as stack, logging_to(log):
        rig = Rig(stack, trace, Timeouts())
        stations = [rig.meter_below("dtc", each) for each in DEVICE.meters[:3]]
        head_end = rig.start_head_end("dtc", DEVICE)
        link = LinkSettings(start_concentrator(rig, DEVICE, stations, head_end.urls).link, "dtc", trace, 30)
        concentrator = Concentrator(DEVICE.id, link, head_end, Changes([Change.SETTINGS]), DEVICE.zone, 300)
        linked = {
            each.name: MeterAccess(LinkSettings(each.link, "", trace, 30), each.device.credentials(), DEVICE.zone)
            for each in stations
        }
        yield SimpleNamespace(concentrator=concentrator, stations=stations, linked=linked, log=log, clock=rig.clock)
        assert rig.crashes() == []


def collect(site):
    listing = steps.lists_its_meters(site.linked, site.concentrator)
    steps.splits_into(site.concentrator, listing, 2)
    return steps.collect_a_day(site.concentrator, listing)


def judge(site):
    """The harvest, and the checks that did not simply hold."""
    harvest = collect(site)
    steps.files_keep_to_limit(site.concentrator, harvest)
    steps.files_are_named(harvest)
    steps.each_meter_once(harvest)
    steps.each_meter_has_status(harvest)
    steps.each_row_once(site.concentrator, harvest)
    steps.rows_are_the_meters(site.concentrator, harvest, site.linked)
    return harvest, [(check.outcome, check.got) for check in site.log.checks if check.outcome != "held"]


def test_a_gap_from_an_outage_only_warns(site):
    site.stations[1].provider("mains", "off")
    site.clock.sleep(HOUR)
    site.stations[1].provider("mains", "on")
    site.clock.sleep(HOUR)
    assert judge(site)[1] == [("warned", site.stations[1].name)]


def test_a_meter_out_of_reach_may_come_with_its_error(site):
    site.stations[0].provider("plc-link", "cut")
    harvest, remarks = judge(site)
    assert (len(harvest.parts), len(harvest.served), remarks) == (3, 2, [])


def test_a_meter_in_permanent_failure_is_not_missed(site):
    site.concentrator.configure({"TimeDisconMeter": "60"})
    site.stations[0].provider("plc-link", "cut")
    site.clock.sleep(120)
    harvest, remarks = judge(site)
    assert (len(harvest.parts), remarks) == (2, [])


def test_errors_for_most_meters_pass_nothing(site):
    for station in site.stations[1:]:
        station.provider("plc-link", "cut")
    with pytest.raises(Inconclusive, match="only 1 of 3 meters"):
        judge(site)


def test_without_a_link_the_values_are_not_judged(site):
    site.linked.clear()
    assert [outcome for outcome, _ in judge(site)[1]] == ["not-judged"]


def splitting_at(digits):
    """A concentrator that starts a new part of a meter whenever so many digits of the time change."""

    def message(self, report, request_id, parts):
        pieces = [
            replace(each, records=list(rows)).part()
            for each in parts
            for _, rows in groupby(each.records, lambda row: row.fields["Fh"][:digits])
        ]
        return Message(report, request_id, self.dtc.id, pieces)

    return message


def test_each_day_of_a_meter_may_be_a_part(site, monkeypatch):
    monkeypatch.setattr(Requests, "message", splitting_at(8))
    harvest, remarks = judge(site)
    assert ([len(parts) for parts in harvest.parts.values()], remarks) == ([2, 2, 2], [])


def test_half_a_day_may_not(site, monkeypatch):
    monkeypatch.setattr(Requests, "message", splitting_at(9))
    with pytest.raises(CheckFailed, match="a day in two places"):
        judge(site)


def test_an_answer_is_followed_while_it_goes_on_and_no_longer(site):
    site.concentrator.configure({"TimeSendReq": "20", "RetryDisconMeter": "5", "TimeRetryInterval": "60"})
    site.stations[0].provider("plc-link", "cut")
    request = site.concentrator.ask("S05", [site.stations[0].name], wait=False)
    assert (request.follow(30, 100), request.closing) == (False, None)
    assert (request.follow(5, 1000), request.closing) == (True, None)
    assert request.follow(30, 1000) and request.closing


def test_what_the_quick_comparison_takes_the_strict_one_takes(site):
    harvest, name, chance = collect(site), site.stations[0].name, random.Random(1)
    profile, concentrator = METER_OBJECTS["load-profile"], site.concentrator
    with closing(Meter(site.linked[name], Changes(()), name)) as meter:
        layout = meter.layout(profile)
        rows = expanded(meter.rows(profile, layout, harvest.start, harvest.end))[:4]
        sound = replace(harvest.parts[name][0].record, children=harvest.parts[name][0].record.children[:4])

        def strict(part):
            try:
                reported = ReportedValues(concentrator, meter, layout, [Message("S29", 1, "", [part])], Exchange())
                reported.expect_times(rows, "times")
                reported.expect_values(rows)
            except (CheckFailed, Violation):
                return False
            return True

        outcomes = set()
        for _ in range(200):
            part = deepcopy(sound)
            fields, other = (chance.choice(part.children).fields for _ in range(2))
            key = chance.choice([*fields, "R4i"])
            text = fields.pop(key, "0")
            texts = [text, f"0{text}", f"{text}0", f"{text}.0", f"-{text}", "", other.get(key, text), None]
            if (changed := chance.choice(texts)) is not None:
                fields[key] = changed
            if chance.random() < 0.1:
                part.fields["Magn"] = "1000"
            outcomes.add((are_exact(meter, layout, rows, [part], concentrator.zone), strict(part)))
    assert outcomes == {(True, True), (False, True), (False, False)}


def test_no_two_neighbours_have_the_same_id_or_rows(rig):
    profile, now, seen = METER_OBJECTS["load-profile"], rig.clock.now(), []
    neighbours = start_neighbours(rig, DEVICE, with_faults=True)
    for name, access in neighbours.items():
        with closing(Meter(access, Changes(()))) as meter:
            rows = meter.rows(profile, meter.layout(profile), now - 24 * HOUR, now)
            serial = meter.get(Attribute(1, Obis.parse("0.0.96.1.0.255"), 2)).octets
        assert (len(rows), serial) == (96, name[3:].encode())
        seen += [repr([each.value for row in rows[at : at + 4] for each in row.values[1:]]) for at in (0, 92)]
    assert len(set(seen)) == 2 * len(neighbours) == 40


def test_a_neighbour_is_a_plain_meter():
    with pytest.raises(ValueError, match="no secure one"):
        Neighbours.model_validate(
            {"count": 1, "declarations": ["eredes-secure.toml"]}, context={"folder": DECLARATIONS}
        )
