"""Firmware updates that a concentrator makes by itself (D09, P09, G14, T13)."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.concentrator_lists import CampaignList, Entries
from meterbench.clients.notices import Notices, notices_in
from meterbench.clients.transaction import Transaction
from meterbench.lab.firmware_images import images_for
from meterbench.lab.lab_file import Device
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import expect
from steps.dtc.firmware import meters_run
from steps.dtc.updates import MeterUpdate, offer
from steps.flow import taken

_DAY = 86400
_POLL_SECONDS = 30
# Longer than an update takes that must not happen.
_WATCH_SECONDS = 180
_ALL_DAY = {"DateIni": "00000000", "DateFin": "173B3B00", "Period": "1111111"}
_OTHER_VERSION = "V9999"
_TERMS = r"(?:, with (?P<terms>.+))?"


@pytest.fixture
def campaigns(concentrator: Concentrator) -> CampaignList:
    return CampaignList(concentrator)


def send_campaign(
    campaigns: CampaignList, entries: Entries, start: float = 0, end: float = _DAY, per: str = "1440", priority: int = 8
) -> Transaction:
    concentrator = campaigns.concentrator
    dates = {
        name: concentrator.timestamp(concentrator.now() + ahead)
        for name, ahead in (("ActDate", start), ("MaxDate", end))
    }
    return taken(
        campaigns.send([Record("D09", dates | {"Per": per, "Priority": str(priority)}, campaigns.elements(entries))])
    )


def meter_range(first: str, last: str, versions: str, path: str) -> dict[str, str]:
    return {
        "CntIni": first,
        "CntFin": last,
        "VfList": versions,
        "Firmware": path,
        "ActProt": "DLMS",
        "Mult": "UN",
        "RemoveR": "N",
    }


@given(
    parsers.re(r"D09 has set range (?P<number>\d) to the ids (?P<first>\w+) to (?P<last>\w+)"), target_fixture="order"
)
@when(parsers.re(r"D09 sets range (?P<number>\d) to the ids (?P<first>\w+) to (?P<last>\w+)"), target_fixture="order")
def set_range(
    concentrator: Concentrator, campaigns: CampaignList, device: Device, number: str, first: str, last: str
) -> Transaction:
    path = offer(concentrator, images_for(device.meters[0]).update)
    return send_campaign(campaigns, {f"Cntrg {number}": meter_range(first, last, _OTHER_VERSION, path)})


@given(parsers.parse("D09 has set exclusion period {number:d} to the days {days}"), target_fixture="order")
@when(parsers.parse("D09 sets exclusion period {number:d} to the days {days}"), target_fixture="order")
def set_period(campaigns: CampaignList, number: int, days: str) -> Transaction:
    return send_campaign(campaigns, {f"ExPer {number}": _ALL_DAY | {"Period": days, "RemoveE": "N"}})


@when(parsers.re(r"D09 removes (?P<kind>range|exclusion period) (?P<number>\d)"), target_fixture="order")
def remove_element(campaigns: CampaignList, kind: str, number: str) -> Transaction:
    name = f"{'Cntrg' if kind == 'range' else 'ExPer'} {number}"
    return send_campaign(campaigns, {name: campaigns.removal(name, {})})


@given(parsers.re(rf"D09 has asked for the update of meter 1{_TERMS}"))
@when(parsers.re(rf"D09 asks for the update of meter 1{_TERMS}"))
def start_campaign(
    concentrator: Concentrator,
    campaigns: CampaignList,
    meter_updates: list[MeterUpdate],
    notices: Notices,
    terms: str | None,
) -> None:
    update, chosen = meter_updates[0], (terms or "").split(" and ")
    image = update.images.update.damaged() if "a damaged image" in chosen else update.images.update
    versions = _OTHER_VERSION if "another version in VfList" in chosen else update.versions_before
    entries = {"Cntrg 1": meter_range(update.meter.id, update.meter.id, versions, offer(concentrator, image))}
    if "an exclusion period of the whole week" in chosen:
        entries["ExPer 1"] = _ALL_DAY | {"RemoveE": "N"}
    dates = {"ActDate a week ahead": (7 * _DAY, 8 * _DAY), "MaxDate a week ago": (-8 * _DAY, -7 * _DAY)}
    start, end = dates.get(terms or "", (0, _DAY))
    notices.forget()
    order = send_campaign(campaigns, entries, start, end, "1" if "Per 1" in chosen else "1440")
    # An order with such dates may be rejected, or be stored.
    if terms not in dates:
        succeeded(order)


@when("T13 cancels the autonomous updates")
def cancel_campaigns(concentrator: Concentrator) -> None:
    succeeded(taken(concentrator.command("T13")))


@then("the concentrator has fetched the image")
def has_fetched(concentrator: Concentrator, order: Transaction) -> None:
    downloads = concentrator.head_end.ftp_servers[0].downloads
    expect(downloads, "the files fetched").to_meet(bool(downloads), "the image", order.evidence(order.closing))


@then(parsers.re(r"P09 has the ranges (?P<ranges>.+), and the exclusion periods (?P<periods>.+)"))
def configuration_is(campaigns: CampaignList, order: Transaction, ranges: str, periods: str) -> None:
    entries = campaigns.shown_by(order) if order.reports("P09") else campaigns.read()
    shown = {
        "ranges": [
            f"{name[6:]} from {each.get('CntIni')}" for name, each in sorted(entries.items()) if "Cntrg" in name
        ],
        "exclusion periods": [name[6:] for name in sorted(entries) if "ExPer" in name],
    }
    for (what, got), wanted in zip(shown.items(), (ranges, periods), strict=True):
        expect(" and ".join(got) or "none", f"the {what} of P09").to_be(wanted, campaigns.evidence)


@then("P09 is empty")
def configuration_is_empty(campaigns: CampaignList) -> None:
    entries = campaigns.read()
    expect(sorted(entries), "the entries of P09").to_be([], campaigns.evidence)


@then("meter 1 comes to run the new firmware")
def comes_to_run(concentrator: Concentrator, meter_updates: list[MeterUpdate]) -> None:
    meter_updates[0].await_update(concentrator)
    meters_run(meter_updates, "1", "the new")


@then(parsers.re(r"meter (?P<number>\d) is left with its old firmware"))
def is_left_alone(concentrator: Concentrator, meter_updates: list[MeterUpdate], number: str) -> None:
    concentrator.clock.sleep(_WATCH_SECONDS)
    meters_run(meter_updates, number, "its old")


@then(parsers.re(r'G14 comes to give meter 1 as (?P<results>"[A-Za-z ]+"(?: or "[A-Za-z ]+")*)'))
def result_is(concentrator: Concentrator, meter_ids: list[str], results: str) -> None:
    allowed, deadline = (
        [each.strip('"') for each in results.split(" or ")],
        concentrator.clock.now() + concentrator.patience,
    )
    while True:
        transaction = concentrator.ask("G14")
        records = [each.fields for each in transaction.content("G14") if each.fields.get("Id") == meter_ids[0]]
        result = sorted(records, key=lambda each: each.get("Fh", ""))[-1].get("Result") if records else None
        if result in allowed or concentrator.clock.now() > deadline:
            break
        concentrator.clock.sleep(_POLL_SECONDS)
    expect(result, "Result in G14").to_be_one_of(allowed, transaction.report_evidence("G14"))


@then("G14 with the meter comes by FTP, unasked, twice within 3 minutes")
def reports_periodically(concentrator: Concentrator, notices: Notices, meter_ids: list[str]) -> None:
    def files() -> set[str | None]:
        found = notices_in([each for each in notices.arrivals if each.request_id == 0], "G14")
        return {each.arrival.file_name for each in found if each.record.fields.get("Id") == meter_ids[0]} - {None}

    concentrator.clock.wait_for(lambda: len(files()) >= 2, _WATCH_SECONDS + concentrator.parameter("FTPRandomDelay"))
    expect(len(files()), "G14 files").to_lie_between(2, None, "")
