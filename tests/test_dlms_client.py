"""The client and the emulated meter, over a socket."""

from dataclasses import replace

import pytest
from conftest import emulated_device, meter_at

from meterbench.clients.association import Proposal
from meterbench.clients.changes import Changes, UndeclaredChange
from meterbench.clients.errors import Refused, Violation
from meterbench.clients.han import HanClient, RearmHistory
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.ports import serve_dlms
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.data import array, enum, long_unsigned, octet_string, unsigned
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.profile import Column, by_entry
from meterbench.protocols.dlms.security import Keys
from meterbench.protocols.dlms.services import AccessResult, Block, GetRequestWithList, Reference
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Trace

IDIS, EREDES = object_model("idis"), object_model("eredes")


@pytest.fixture
def served(rig):
    def serve(name, **options):
        device = emulated_device(name)
        emulator = EmulatedMeter(device, rig.clock)
        return emulator, meter_at(serve_dlms(emulator, rig.reactor), device, rig.clock, **options)

    return serve


def test_a_long_ciphered_buffer_comes_in_blocks(served):
    _, meter = served("idis-meter")
    profile = IDIS["load-profile"]
    whole = meter.get(profile.value)
    assert len(whole.items) == meter.get(profile.attribute("entries_in_use")).integer == 192
    assert meter.get(profile.value, by_entry(191, 0)).items == whole.items[-2:]


def test_a_long_value_is_written_in_blocks_and_put_back(served):
    _, meter = served("idis-meter")
    attribute = IDIS["push-on-alarm"].attribute("push_object_list")
    original, long_list = meter.get(attribute), array([Column(IDIS["clock"].value).to_data()] * 200)
    meter.change(attribute, long_list)
    assert meter.get(attribute) == long_list
    assert meter.changes.undo() == []
    assert meter.get(attribute) == original


def test_a_long_parameter_is_sent_in_blocks(served):
    emulator, meter = served("bte-direct")
    emulator.services["management"] |= Conformance.BLOCK_TRANSFER_WITH_ACTION
    breaker = EREDES["breaker"]
    meter.invoke(breaker.method("remote_disconnect"), octet_string(bytes(4000)), Change.SUPPLY)
    assert meter.last_exchange.sent.note.endswith("block 4")
    assert meter.get(breaker.attribute("control_state")) == enum(0)


def test_a_long_result_comes_in_blocks(served):
    emulator, meter = served("idis-meter")
    emulator.services["management"] |= Conformance.BLOCK_TRANSFER_WITH_ACTION
    # So small that the meter's answer to the HLS challenge does not fit.
    client = meter.associate("management", Proposal(max_pdu_size=50))
    assert client.last_exchange.received.note == "action-response-with-pblock"
    assert client.get(IDIS["alarm-register-1"].value).integer == 0


def test_lists_may_come_in_blocks(served):
    emulator, meter = served("bte-direct")
    emulator.services["management"] |= Conformance.BLOCK_TRANSFER_WITH_ACTION
    breaker, call = EREDES["breaker"], meter.client.association.call
    references = (Reference(breaker.attribute("control_mode")), Reference(breaker.attribute("control_state")))
    call(xdlms.SetRequestWithListFirstBlock(0xC1, references, Block(False, 1, bytes.fromhex("0216"))), "first")
    written = call(xdlms.SetRequestBlock(0xC1, Block(True, 2, bytes.fromhex("011600"))), "last").message
    methods = (breaker.method("remote_disconnect"), breaker.method("remote_reconnect"))
    call(xdlms.ActionRequestWithListFirstBlock(0xC1, methods, Block(False, 1, bytes.fromhex("020F"))), "first")
    invoked = call(xdlms.ActionRequestBlock(0xC1, Block(True, 2, bytes.fromhex("000F00"))), "last").message
    assert written.results == (AccessResult.SUCCESS, AccessResult.READ_WRITE_DENIED)
    assert [each.result for each in invoked.outcomes] == [AccessResult.SUCCESS] * 2
    assert meter.get(breaker.attribute("control_state")) == enum(2)


def test_a_list_is_answered_item_by_item(served):
    _, meter = served("bte-direct")
    references = (Reference(EREDES["han-address"].value), Reference(IDIS["alarm-register-1"].value))
    reply = meter.client.association.call(GetRequestWithList(0xC1, references), "list")
    assert reply.message.results == (unsigned(1), AccessResult.OBJECT_UNDEFINED)


def test_a_long_list_comes_in_blocks(served):
    _, meter = served("idis-meter")
    attributes = [IDIS["load-profile"].value, EREDES["previous-breaker"].value, IDIS["device-name"].value]
    expected = [meter.get(attributes[0]), AccessResult.OBJECT_UNDEFINED, meter.get(attributes[2])]
    assert meter.client.read_list(attributes) == expected


def test_raw_bytes_go_out_with_the_associations_protection(served):
    _, meter = served("idis-meter")
    reply = meter.client.association.call_raw(bytes.fromhex("C001C1000100002A0000FF0200"), "raw")
    assert reply.message.result == meter.get(IDIS["device-name"].value)
    assert meter.client_named("public").get(IDIS["device-name"].value) == reply.message.result


@pytest.mark.parametrize(
    ("client", "value", "result"),
    [
        ("management", enum(4), AccessResult.SUCCESS),
        ("management", enum(7), AccessResult.OTHER_REASON),
        ("management", long_unsigned(4), AccessResult.TYPE_UNMATCHED),
    ],
)
def test_a_write_is_checked(served, client, value, result):
    _, meter = served("bte-direct")
    assert meter.client.write(EREDES["breaker"].attribute("control_mode"), value) is result


def test_the_public_client_reads_no_energy(served):
    _, meter = served("bte-direct", clients={"public": emulated_device("bte-direct").credentials()["public"]})
    assert meter.read(EREDES["active-import"].value).result is AccessResult.READ_WRITE_DENIED


@pytest.mark.parametrize(
    ("name", "wrong"), [("bte-direct", {"password": b"87654321"}), ("idis-meter", {"keys": Keys(bytes(16), bytes(16))})]
)
def test_wrong_secrets_are_refused(served, name, wrong):
    clients = emulated_device(name).credentials()
    _, meter = served(name, clients=clients | {"management": replace(clients["management"], **wrong)})
    with pytest.raises(Refused, match="refused client 1"):
        meter.time()


def test_a_reply_with_an_old_counter_is_a_violation(served):
    emulator, meter = served("idis-meter")
    meter.time()
    emulator.security.transmit_counter -= 1
    with pytest.raises(Violation, match="counter above"):
        meter.time()


def test_the_meter_refuses_an_old_counter(served):
    emulator, meter = served("idis-meter")
    meter.time()
    emulator.security.received[IDIS["receive-counter"].value] += 1
    with pytest.raises(Refused, match="operation not possible"):
        meter.time()


def test_the_client_and_an_emulator_never_share_a_system_title(served):
    emulator, meter = served("idis-meter")
    meter.time()
    assert emulator.security.client_title not in (b"", emulator.security.title)


def test_a_change_that_was_not_declared_never_reaches_the_meter(served):
    _, meter = served("bte-direct", changes=[Change.SETTINGS])
    with pytest.raises(UndeclaredChange, match="@changes:supply"):
        meter.invoke(EREDES["breaker"].method("remote_disconnect"), None, Change.SUPPLY)
    assert meter.get(EREDES["breaker"].attribute("control_state")) == enum(1)


@pytest.mark.parametrize(("address", "quantity"), [(0xD2, 1), (0xD0, 5)])
def test_no_range_reaches_the_rearm_register_without_permission(rig, address, quantity):
    station, trace = rig.meter("meter", emulated_device("bte-direct")), Trace(rig.clock)
    link = open_link(LinkSettings(station.han_link, "meter", trace, 10))
    han = HanClient(link, Changes([]), RearmHistory())
    with pytest.raises(UndeclaredChange):
        han.read(address, quantity)
    assert trace.entries == []
    assert han.read(0x0007, 2).content[:2] == b"\x01\x7f"
    link.close()
