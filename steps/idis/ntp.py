"""An IDIS meter as the client of the bench's NTP server."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime

import pytest
from pydantic import Field
from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.ntp_server import NtpServer, Request
from meterbench.clients.safety.remedies import Remedy, loaded, stored
from meterbench.clients.safety.site import Site
from meterbench.clients.silences import note_empty_wait
from meterbench.clients.timeline import TOLERANCE, Timeline
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.equipment.ntp_server import NtpName, NtpPlace
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols import ntp
from meterbench.protocols.dlms.attribute_types import mismatch
from meterbench.protocols.dlms.data import (
    Data,
    DataType,
    array,
    boolean,
    enum,
    integer,
    long_unsigned,
    octet_string,
    structure,
)
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.answers import expect_taken, given_value, refusal_of
from steps.idis.model import OBJECTS
from steps.idis.playback import TIME, shown

_SETUP = OBJECTS["ntp-setup"]
_KEYS = _SETUP.attribute("authentication_keys")
_KEY_ID, _OTHER_KEY_ID = 4711, 4712
# The header, a key id and a checksum of 8 bytes, which RFC 1305 makes with DES.
_LENGTH_WITH_DES = 60


def _new_key() -> bytes:
    return secrets.token_hex(8).encode()


def _key_data(key_id: int, key: bytes) -> Data:
    return structure(Data(DataType.DOUBLE_LONG, key_id), octet_string(key))


class NtpKeys(Remedy):
    """They are written whatever the meter shows, since it may show the same for any keys."""

    kind: str = "ntp-keys"
    keys: str = Field(repr=False)

    def put_back(self, site: Site) -> None:
        old = loaded(self.keys)
        site.meter.set(_KEYS, old, Change.KEYS)
        shown = site.meter.read(_KEYS).result
        if isinstance(shown, Data) and shown.type is DataType.ARRAY and _key_ids(shown) != _key_ids(old):
            raise Refused("the meter took the old NTP keys and shows others", site.meter.last_exchange)

    def covers(self, attribute: Attribute) -> bool:
        return attribute == _KEYS


def _key_ids(keys: Data) -> set[int]:
    return {each.members(2)[0].integer for each in keys.items}


@dataclass
class NtpLab:
    """`seen` is how many requests had come before the last trigger."""

    meter: Meter
    server: NtpServer
    place: NtpPlace
    clock: Clock
    timeouts: Timeouts
    port: int = 0
    seen: int = 0

    def change(self, name: str, value: Data) -> None:
        self.meter.preserve(_SETUP.attribute(name), Change.SETTINGS)
        self.meter.set(_SETUP.attribute(name), value, Change.SETTINGS)

    def listen(self, port: int) -> None:
        self.port = self.server.listen(port)
        self.change("server_port", long_unsigned(self.port))

    def write_keys(self, keys: list[Data]) -> None:
        """A meter may hide its keys, or show others in their place."""
        changes, before = self.meter.changes, self.meter.read(_KEYS).result
        changes.require(Change.KEYS, "writing the NTP keys")
        self._conceal([*keys, *(before.items if isinstance(before, Data) and before.type is DataType.ARRAY else ())])
        if not changes.will_undo("the NTP keys"):
            original = before if isinstance(before, Data) and before.type is DataType.ARRAY else None
            if original is None or original.items:
                changes.cannot_undo("the NTP keys are put back only as far as the meter showed them")
            self.meter.will_put_back("the NTP keys", NtpKeys(keys=stored(original or array([]))))
        self.meter.set(_KEYS, array(keys), Change.KEYS)

    def _conceal(self, keys: list[Data]) -> None:
        if hidden := self.meter.link_settings.trace.secrets:
            for each in keys:
                hidden.add(each.members(2)[1].octets)

    def synchronize(self) -> None:
        self.seen = len(self.server.requests)
        self.meter.invoke(_SETUP.method("synchronize"), integer(0), Change.CLOCK)

    def await_request(self) -> Request:
        if not self.clock.wait_for(lambda: len(self.server.requests) > self.seen, self.timeouts.event):
            where = f"{self.server.address} port {self.port}"
            raise Inconclusive(f"no NTP request reached {where} in {self.timeouts.event:g} s; can the meter reach it?")
        return self.server.requests[self.seen]


@pytest.fixture
def ntp_lab(ntp_server: NtpServer, device: Device, meter: Meter, clock: Clock, timeouts: Timeouts) -> NtpLab:
    place = device.equipped_with(NtpPlace) or NtpPlace()
    return NtpLab(meter, ntp_server, place, clock, timeouts)


@given("the meter's NTP client is off, and points at the bench's address")
def points_at_bench(ntp_lab: NtpLab, timeline: Timeline) -> None:
    timeline.time.preserve()
    ntp_lab.change("activated", boolean(False))
    ntp_lab.change("server_address", octet_string(ntp_lab.server.address.encode()))
    ntp_lab.listen(ntp_lab.place.port)


@when("the client gives the meter the NTP server's name", target_fixture="ntp_refusal")
def points_at_name(ntp_lab: NtpLab, device: Device) -> Refused | None:
    name = device.equipped_with(NtpName) or NtpName(name="localhost")
    return refusal_of(lambda: ntp_lab.change("server_address", octet_string(name.name.encode())))


@given("the meter has a secret in common with the NTP server")
def share_secret(ntp_lab: NtpLab) -> None:
    ntp_lab.server.share(_KEY_ID, _new_key())
    ntp_lab.write_keys([_key_data(_KEY_ID, ntp_lab.server.key)])
    ntp_lab.change("authentication_method", enum(ntp.SHARED_SECRETS))


@when("the client gives the meter a secret in common with the NTP server", target_fixture="ntp_refusal")
def client_shares_secret(ntp_lab: NtpLab) -> Refused | None:
    return refusal_of(lambda: share_secret(ntp_lab))


@given("the meter is set to NTP with no secret")
def no_secret(ntp_lab: NtpLab) -> None:
    if refusal := refusal_of(lambda: ntp_lab.change("authentication_method", enum(ntp.NO_SECURITY))):
        raise NotApplicable(f"{refusal}; NTP with no secret is optional")


def _invoke_optional(ntp_lab: NtpLab, method: str, value: Data) -> None:
    if refusal := refusal_of(lambda: ntp_lab.meter.invoke(_SETUP.method(method), value, Change.KEYS)):
        raise NotApplicable(f"{refusal}; the method is optional")


@step("the client adds a second NTP key, with which the server signs from then on")
def add_key(ntp_lab: NtpLab) -> None:
    _invoke_optional(ntp_lab, "add_authentication_key", _key_data(_OTHER_KEY_ID, key := _new_key()))
    ntp_lab.server.share(_OTHER_KEY_ID, key)


@when("the client deletes the first NTP key")
def delete_key(ntp_lab: NtpLab) -> None:
    _invoke_optional(ntp_lab, "delete_authentication_key", Data(DataType.DOUBLE_LONG, _KEY_ID))


@given(parsers.re("the NTP server (?P<conduct>signs with another key|does not sign)"))
def server_signs_wrongly(ntp_lab: NtpLab, conduct: str) -> None:
    ntp_lab.server.reply_key = None if conduct == "does not sign" else _new_key()


@step(parsers.re(f"the NTP server's time is (?P<time>{TIME}) UTC"))
def server_time_is(ntp_lab: NtpLab, time: str) -> None:
    ntp_lab.server.set_time(datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp())


@step(parsers.parse("the NTP server is {seconds:d} s ahead of the meter"))
def server_is_ahead(ntp_lab: NtpLab, timeline: Timeline, seconds: int) -> None:
    ntp_lab.server.set_time(timeline.now() + seconds)


@step("the client activates NTP and has the meter synchronize", target_fixture="ntp_refusal")
def activate_and_synchronize(ntp_lab: NtpLab) -> Refused | None:
    def request() -> None:
        ntp_lab.change("activated", boolean(True))
        ntp_lab.synchronize()

    return refusal_of(request)


@given("an NTP request has reached the bench")
def request_has_arrived(ntp_lab: NtpLab) -> None:
    ntp_lab.await_request()


@when("the client gives the meter another port of the NTP server")
def other_port(ntp_lab: NtpLab, clock: Clock, timeouts: Timeouts) -> None:
    # Some clients send a burst of requests.
    clock.sleep(2 * timeouts.quiet)
    ntp_lab.listen(ntp_lab.place.second_port)


@when("the client deactivates NTP")
def deactivate(ntp_lab: NtpLab, clock: Clock, timeouts: Timeouts) -> None:
    ntp_lab.change("activated", boolean(False))
    clock.sleep(timeouts.quiet)
    ntp_lab.seen = len(ntp_lab.server.requests)


@then("the meter carries out that NTP setting")
def setting_is_taken(ntp_refusal: Refused | None) -> None:
    expect_taken(ntp_refusal, "the request to the NTP setup")


@then("the NTP server gets a client's request")
def request_is_ntp(ntp_lab: NtpLab) -> None:
    request = ntp_lab.await_request()
    try:
        got = f"mode {ntp.Packet.from_bytes(request.datagram).mode}"
    except ValueError as error:
        got = str(error)
    expect(got, "the NTP request").to_be(f"mode {ntp.CLIENT}", Exchange(received=request.entry))


@then("the NTP request is signed with the key that the server has")
def request_is_signed(ntp_lab: NtpLab) -> None:
    request, server = ntp_lab.await_request(), ntp_lab.server
    evidence = Exchange(received=request.entry)
    expect(ntp.key_id_of(request.datagram), "the key id").to_be(server.key_id, evidence)
    if len(request.datagram) == _LENGTH_WITH_DES:
        raise Inconclusive("the meter signs with DES, and the bench's NTP server has MD5 and SHA-1 only")
    algorithm = ntp.signing_algorithm(request.datagram, server.key)
    expect(algorithm, "the digest").to_meet(algorithm is not None, "MD5 or SHA-1 of the key and the packet", evidence)


@then("the NTP request goes to that port")
def request_goes_to_port(ntp_lab: NtpLab) -> None:
    request = ntp_lab.await_request()
    expect(request.port, "the port").to_be(ntp_lab.port, Exchange(received=request.entry))


@then(parsers.parse("no NTP request comes for {minutes:d} minutes"))
def no_request(ntp_lab: NtpLab, clock: Clock, minutes: int) -> None:
    if not clock.wait_for(lambda: len(ntp_lab.server.requests) > ntp_lab.seen, 60 * minutes):
        note_empty_wait(ntp_lab.meter.link_settings.trace, "NTP request")
    later = ntp_lab.server.requests[ntp_lab.seen :]
    expect(len(later), "the NTP requests").to_be(0, Exchange(received=later[0].entry) if later else None)


@then(parsers.re("the clock (?P<verb>takes|does not take) the NTP server's time"))
def clock_takes_time(ntp_lab: NtpLab, timeline: Timeline, clock: Clock, timeouts: Timeouts, verb: str) -> None:
    ntp_lab.await_request()

    def agrees(moment: float) -> bool:
        return abs(moment - ntp_lab.server.now()) <= TOLERANCE

    takes = verb == "takes"
    now = poll(clock, timeline.now, agrees, timeouts.event if takes else 3 * timeouts.quiet)
    wanted = f"{'' if takes else 'not '}{shown(ntp_lab.server.now(), timeline)}"
    expect(shown(now, timeline), "the meter's time").to_meet(agrees(now) == takes, wanted, ntp_lab.meter.last_exchange)


@then(parsers.parse("the object {obis} of class 100 has the attributes of an NTP setup, each of its type"))
def setup_has_types(meter: Meter, obis: str) -> None:
    """A meter may keep its keys to itself."""
    for name in _SETUP.interface.attributes:
        reading = meter.read(_SETUP.attribute(name)._replace(obis=Obis.parse(obis)))
        if name.endswith(("key", "keys")) and reading.result is AccessResult.READ_WRITE_DENIED:
            continue
        flaw = mismatch(given_value(reading, name), _SETUP.interface.types[name])
        expect(flaw or "its type", name).to_meet(not flaw, "the type of 12.1.1", reading.exchange)


@then(parsers.re(r"the NTP setup's (?P<name>server_port|authentication_method) is (?P<values>\d+(?: or \d+)?)"))
def setup_value_is(meter: Meter, name: str, values: str) -> None:
    value = given_value(meter.read(_SETUP.attribute(name)), name).integer
    expect(value, name).to_be_one_of([int(each) for each in values.split(" or ")], meter.last_exchange)
