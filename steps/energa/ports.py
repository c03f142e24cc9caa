"""The clients of an Energa meter, the ports that each may use, and the USB port's modes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import Credentials
from meterbench.clients.conversation import Conversation
from meterbench.clients.energa.gateway import stays_silent
from meterbench.clients.meter import Meter, MeterOn
from meterbench.clients.probing import Outcome, probe
from meterbench.clients.sweep import ASSOCIATION
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.equipment.energa import ModemLink, UsbLink
from meterbench.lab.equipment.links import LocalLink
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.data import Data, DataType, enum, octet_string
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import ActionRequest, Reference, SetRequest
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import Unreachable
from meterbench.transports.hdlc_link import HdlcLink
from steps.energa.values import OBJECTS, Table, attribute_of, names_in, number
from steps.refusals import expect_refusal, expect_service, note_failed_attempt

_USB_MODES = {"modem": 2, "USB": 3}
_SWITCH_SECONDS = 10
PORT = r"(?P<port>remote|optical|modem|USB)"


class Ports:
    """Sends a client's associations to another port than that of the lab's link."""

    def __init__(self, meter: Meter, device: Device, meter_on: MeterOn) -> None:
        self.meter, self._device, self._meter_on = meter, device, meter_on

    def url(self, port: str) -> str:
        if port == "remote":
            return self.meter.link_url
        kinds: dict[str, tuple[str, type[LocalLink | ModemLink | UsbLink]]] = {
            "optical": ("local-link", LocalLink),
            "modem": ("modem-link", ModemLink),
            "USB": ("usb-link", UsbLink),
        }
        name, kind = kinds[port]
        return self._meter_on(name, getattr(self._device.equipped_with(kind), "link", None)).link_url

    @contextmanager
    def routing(self, client: str, port: str) -> Iterator[None]:
        meter, before = self.meter, dict(self.meter.routes)
        meter.close()
        meter.routes[meter.clients[client].address] = self.url(port)
        try:
            yield
        finally:
            meter.close()
            meter.routes = before


@pytest.fixture
def ports(meter: Meter, device: Device, meter_on: MeterOn) -> Ports:
    return Ports(meter, device, meter_on)


def try_to_enter(meter: Meter, client: str) -> Outcome:
    """Associate and read. A port may also refuse the HDLC connection of a client that it does not serve."""
    name = ASSOCIATION.attribute("logical_name")
    try:
        return Conversation(meter, client, meter.connect(client), name, octet_string(name.obis)).try_to_enter()
    except Unreachable as error:
        return Outcome(str(error), True, error.evidence, silent=not error.evidence.received)
    finally:
        meter.close()


@given(parsers.parse("the USB port is in mode {mode:d}"))
@when(parsers.parse("the client puts the USB port in mode {mode:d}"))
def set_usb_mode(meter: Meter, clock: Clock, mode: int) -> None:
    if number(meter, "usb-mode") != mode:
        meter.preserve(OBJECTS["usb-mode"].value, Change.NETWORK)
        meter.set(OBJECTS["usb-mode"].value, enum(mode), Change.NETWORK)
        clock.sleep(_SWITCH_SECONDS)


@given(parsers.re(f"the {PORT} port is in use"))
def use_port(meter: Meter, clock: Clock, port: str) -> None:
    if port in _USB_MODES:
        set_usb_mode(meter, clock, _USB_MODES[port])


@given("the HAN client is on the USB port")
def put_han_on_usb(meter: Meter, ports: Ports, clock: Clock) -> None:
    set_usb_mode(meter, clock, _USB_MODES["USB"])
    meter.routes[meter.clients["han"].address] = ports.url("USB")


@given(parsers.re(r"the (?P<client>\w+) client is on its usual port"))
def put_on_usual_port(request: pytest.FixtureRequest, meter: Meter, clock: Clock, client: str) -> None:
    if client == "han":
        put_han_on_usb(meter, request.getfixturevalue("ports"), clock)


@given(parsers.re(rf"the {PORT} port serves the (?P<client>\w+) client"))
@then(parsers.re(rf"the {PORT} port serves the (?P<client>\w+) client"))
def port_serves(meter: Meter, ports: Ports, port: str, client: str) -> None:
    with ports.routing(client, port):
        expect_service(try_to_enter(meter, client), f"the answer to the {client} client on the {port} port")


@then(parsers.re(rf"the {PORT} port admits (?P<admitted>[\w, ]+), and no other client"))
def port_admits(meter: Meter, ports: Ports, port: str, admitted: str) -> None:
    """The refusals come first, so that the others show that the port was alive."""
    for client in sorted(meter.clients, key=names_in(admitted).__contains__):
        if client in names_in(admitted):
            port_serves(meter, ports, port, client)
        else:
            note_failed_attempt(meter)
            with ports.routing(client, port):
                expect_refusal(try_to_enter(meter, client), f"the answer to the {client} client on the {port} port")


@then("the USB port does not answer the home gateway")
def usb_is_dead(meter: Meter, ports: Ports, timeouts: Timeouts) -> None:
    with ports.routing("han", "USB"):
        try:
            link = meter.connect("han").association.carrier.link
        except Unreachable as error:
            silent, exchange = True, error.evidence
        else:
            if not isinstance(link, HdlcLink):
                raise Inconclusive("the USB link does not carry HDLC frames")
            silent, exchange = stays_silent(link, link.command("snrm"), timeouts.reply)
    expect("none" if silent else "a frame", "the answer to SNRM").to_be("none", exchange)


@then(parsers.parse("the USB status shows device status {status:d}"))
def usb_status_is(meter: Meter, clock: Clock, timeouts: Timeouts, status: int) -> None:
    def read() -> list[int]:
        return [each.integer for each in meter.get(OBJECTS["usb-status"].value).members(8)]

    shown = poll(clock, read, lambda members: members[0] == status, 3 * timeouts.quiet)
    expect(shown[0], "the device status").to_be(status, meter.last_exchange)
    if status == 1:
        expect(shown[1], "the vendor id").to_meet(shown[1] > 0, "that of the device", meter.last_exchange)


@then(parsers.re(r"at address (?P<address>\d+) the (?P<client>\w+) client is granted (?P<services>[\w, -]+)"))
def client_is_granted(meter: Meter, address: str, client: str, services: str) -> None:
    expect(meter.clients[client].address, "the client's address").to_be(int(address))
    wanted, usual = Conformance.named(names_in(services)), meter.clients[client].proposal
    association = meter.associate(client, replace(usual, services=usual.services | wanted)).association
    withheld = [each.names[0] for each in wanted if not association.grants(each)]
    expect(withheld, "the services withheld").to_be([], association.opening)


@then(parsers.re(r"the (?P<client>\w+) client can neither set the clock's zone nor shift its time"))
def client_changes_nothing(meter: Meter, client: str) -> None:
    """Both requests leave the meter as it is, even if it obeys."""
    meter.changes.require(Change.SETTINGS, "trying a SET")
    clock = OBJECTS["clock"]
    zone = meter.get(clock.attribute("time_zone"))
    for request in (
        SetRequest(0xC1, Reference(clock.attribute("time_zone")), zone),
        ActionRequest(0xC1, clock.method("shift_time"), Data(DataType.LONG, 0)),
    ):
        expect_refusal(probe(meter.associate(client).association, request, request.service), f"the {request.service}")


@then(parsers.re(r"the (?P<client>\w+) client gets in with its password, and not with none or a wrong one"))
def password_is_needed(meter: Meter, client: str) -> None:
    right = meter.clients[client]
    expect(right.mechanism, "the declared authentication").to_be(Mechanism.LOW)
    note_failed_attempt(meter)
    for what, changed in {
        "no password": replace(right, mechanism=Mechanism.NONE),
        "a wrong password": replace(right, password=other_password(right.password)),
    }.items():
        with posing(meter, client, changed):
            expect_refusal(try_to_enter(meter, client), f"the answer to {what}")
    expect_service(try_to_enter(meter, client), "the answer to the password")


def other_password(password: bytes | None) -> bytes:
    """The first character is X, or Y if it was X."""
    return (b"Y" if (password or b"").startswith(b"X") else b"X") + (password or b"")[1:]


@contextmanager
def posing(meter: Meter, client: str, credentials: Credentials) -> Iterator[None]:
    believed, meter.clients[client] = meter.clients[client], credentials
    try:
        yield
    finally:
        meter.clients[client] = believed


@then("these associations have these client addresses, in logical device 1, which is the only one")
def associations_have_partners(meter: Meter, datatable: Table) -> None:
    devices = [each.members(2)[0].integer for each in meter.get(OBJECTS["sap-assignment"].value).items]
    expect(devices, "the logical devices of the SAP assignment").to_be([1], meter.last_exchange)
    for name, reader, address in datatable[1:]:
        client = meter.client_named(reader)
        partners = [each.integer for each in client.get(attribute_of(f"{name}.associated_partners_id")).members(2)]
        expect(partners, f"the partners of {name}").to_be([int(address), 1], client.last_exchange)
