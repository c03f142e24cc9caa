"""zeep, which knows nothing but the WSDLs, calls each operation of both web services."""

import time

import pytest
import zeep
from conftest import emulated_device
from stg_samples import sample_text

from meterbench.protocols.findings import errors
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.protocols.stg.validation import judge
from meterbench.specs.dtc import WSDL_FOLDER


def service(name, url):
    transport = zeep.Transport(operation_timeout=30)
    transport.session.trust_env = False
    client = zeep.Client(str(WSDL_FOLDER / f"{name}.wsdl"), transport=transport)
    (binding,) = client.wsdl.bindings
    return client.create_service(binding, url)


@pytest.fixture
def head_end(rig):
    return rig.start_head_end("concentrator", emulated_device("concentrator"))


def flaws(head_end):
    return [flaw for arrival in head_end.arrivals for flaw in errors(arrival.entry.findings)]


def test_the_three_operations_of_the_head_end(head_end):
    calls = service("WS_STG", head_end.urls[0][0])
    sender = {"IdPet": 0, "IdDC": "ABC0000000001"}
    assert calls.Report(**sender, ReqStatus=0, Format=0, Payload=sample_text("S13")) is True
    assert calls.UpdateRequestStatus(**sender, ReqStatus=1, Reference="a file") is True
    assert calls.UpdateMetersStatus(**sender, IdMeters="ABC0000000002", MeterStatus=1, ErrCat=2, ErrCode=1) is True
    report, request, meters = head_end.arrivals
    assert (report.message.name, request.status, meters.call.meter_ids) == ("S13", 1, ["ABC0000000002"])
    assert flaws(head_end) == []


def test_the_four_operations_of_the_concentrator(head_end, emulate):
    lines = emulate("dtc", "--head-end", head_end.urls[0][0], "--ftp", head_end.urls[0][1])
    words = " ".join(f"{word} {rest}" for word, rest in lines.items()).split()
    calls = service("WS_DC", next(word for word in words if word.endswith(".asmx")))
    device = emulated_device("concentrator").id
    to = {"Priority": 1, "IdDC": device}

    report = judge(calls.Request(IdPet=1, IdRpt="S27", **to).encode())
    assert (report.name, report.valid, report.message.request_id) == ("S27", True, 1)
    assert calls.AsynchRequest(IdPet=2, IdRpt="S12", Source="DCF", **to) is True
    assert calls.ReportQuery(IdPet=3, IdRpt="S09", QueryID="Q1", Parameters="EvGroup:;EvCode:", **to) is True
    order = sample_text("B07", records=['RetryFtp="7"']).replace('IdPet="0"', 'IdPet="4"')
    assert calls.Order(IdPet=4, Format=0, Order=order.replace("ABC0000000001", device), **to) is True

    def outcomes():
        return {each.request_id: each.status for each in head_end.arrivals if each.is_final}

    deadline = time.monotonic() + 30
    while len(outcomes()) < 3 and time.monotonic() < deadline:
        time.sleep(0.05)
    assert outcomes() == dict.fromkeys((2, 3, 4), RequestStatus.SUCCESS)
    parameters = {each.request_id: each.message.content[0].fields for each in head_end.arrivals if each.carries("S12")}
    assert (parameters[4]["RetryFtp"], flaws(head_end)) == ("7", [])
