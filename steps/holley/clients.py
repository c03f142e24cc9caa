"""The clients of a DTSD545: their rights, their security, their ports, and the firmware that they load."""

from dataclasses import dataclass, replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.conversation import Conversation
from meterbench.clients.errors import DeviceError
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter, MeterOn
from meterbench.clients.meter_time import CLOCK
from meterbench.clients.probing import Outcome, probe, probe_as_is
from meterbench.clients.security_setup import SecuritySetup
from meterbench.clock import Clock
from meterbench.lab.equipment.bus_links import G3Link, Rs485Link
from meterbench.lab.equipment.links import LocalLink, UdpLink
from meterbench.lab.firmware_images import images_for
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.data import Data, DataType, enum
from meterbench.protocols.dlms.objects import read_object_list
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.protocols.dlms.services import ActionRequest, GetRequest, GetResponse, Reference, SetRequest
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.schemes import traits_of
from steps.answers import expect_taken, refusal_of
from steps.dedicated_keys import global_counter_is_apart, read_with_own_counters
from steps.firmware_remedy import may_replace_firmware
from steps.holley.declared import NUMBERS, Holley, numbers_in
from steps.refusals import Served, expect_refusal, expect_service, note_failed_attempt, unopened

_CLIENT = "the (?P<name>public|reading|management) client"
_PORTS: dict[str, tuple[str, type[LocalLink | UdpLink | Rs485Link | G3Link]]] = {
    "optical": ("local-link", LocalLink),
    "RS-485": ("rs485-link", Rs485Link),
    "G3-PLC": ("g3-link", G3Link),
    "UDP": ("udp-link", UdpLink),
}
_SETUPS = {"management": "security-setup", "reading": "reading-security-setup"}
_PARAMETER = CLOCK.attribute("daylight_savings_deviation")
_RESPONSE_BITS = {5: Protection.AUTHENTICATED, 6: Protection.ENCRYPTED}
_ENCRYPTED_REQUEST_BIT = 3


@given(parsers.re(f"the bench uses the (?P<port>TCP|remote|{'|'.join(_PORTS)}) port"), target_fixture="port_meter")
def use_port(meter: Meter, device: Device, meter_on: MeterOn, port: str) -> Meter:
    if port not in _PORTS:
        return meter
    name, kind = _PORTS[port]
    stated = device.equipped_with(kind)
    other = meter_on(name, stated.link if stated else None)
    if port == "optical" and "mode-e" not in traits_of(other.link_url):
        raise Inconclusive(f"{other.link_url} does not sign on in mode E")
    return other


@then(parsers.re(f"{_CLIENT} works with HLS-GMAC"))
def works_with_gmac(conversation: Conversation, name: str) -> None:
    association = conversation.association
    expect(association.credentials.mechanism, f"the mechanism that the {name} client got in with").to_be(
        Mechanism.HLS_GMAC, association.opening
    )


@when(parsers.re(f"{_CLIENT} associates and reads there"), target_fixture="outcome")
def enter_at_port(port_meter: Meter, name: str) -> Outcome:
    return unopened(port_meter, name).try_to_enter()


@when(parsers.re(rf"{_CLIENT} asks for (?P<what>the clock's daylight saving|[\d:.-]+)"), target_fixture="outcome")
def try_to_read(holley: Holley, name: str, what: str) -> Outcome:
    attribute = holley.quantities.place(Obis.parse(what)) if what[0].isdigit() else _PARAMETER
    client = holley.meter.associate(name)
    return probe(client.association, GetRequest(client.next_invoke(), Reference(attribute)), f"GET {attribute}")


@when(parsers.re(f"{_CLIENT} writes the daylight saving that the clock has"), target_fixture="outcome")
def try_to_write(meter: Meter, name: str) -> Outcome:
    meter.changes.require(Change.SETTINGS, "writing a parameter")
    value = meter.get(_PARAMETER)
    client = meter.associate(name)
    return probe(
        client.association, SetRequest(client.next_invoke(), Reference(_PARAMETER), value), f"SET {_PARAMETER}"
    )


@when(parsers.re(f"{_CLIENT} shifts the clock by 0 s"), target_fixture="outcome")
def try_to_invoke(meter: Meter, name: str) -> Outcome:
    meter.changes.require(Change.CLOCK, "shifting the clock")
    client, method = meter.associate(name), CLOCK.method("shift_time")
    request = ActionRequest(client.next_invoke(), method, Data(DataType.LONG, 0))
    return probe(client.association, request, f"ACTION {method}")


@then(parsers.re(rf"the association object of {_CLIENT} names client (?P<address>\d+), and lists its rights"))
def association_describes(holley: Holley, name: str, address: str) -> None:
    spec, meter = holley.spec(f"{name}-association"), holley.meter
    partners = Served(lambda: meter.get(spec.attribute("associated_partners_id"))).value.members(2)
    expect(partners[0].integer, "its client").to_be(int(address), meter.last_exchange)
    listed = read_object_list(Served(lambda: meter.get(spec.value)).value)
    evidence = meter.last_exchange
    own = read_object_list(meter.client_named(name).get(holley.declaration.objects["association"].value))
    expect(len(own), "the objects that the client itself is shown").to_lie_between(1, None, "objects")
    differing = [str(each.obis) for each in own if each not in listed] + [str(e.obis) for e in listed if e not in own]
    expect(differing[:10], "the objects that the client itself is shown otherwise").to_be([], evidence)


@then(
    parsers.re(f"the security setup of {_CLIENT} has suite 0, and a policy with none of the bits (?P<bits>{NUMBERS})")
)
def setup_is_sound(holley: Holley, name: str, bits: str) -> None:
    spec, meter = holley.spec(_SETUPS[name]), holley.meter
    suite = Served(lambda: meter.get(spec.attribute("security_suite"))).value.integer
    expect(suite, "the security suite").to_be(0, meter.last_exchange)
    policy = meter.get(spec.value).integer
    expect([bit for bit in numbers_in(bits) if policy >> bit & 1], "the unused bits that are set").to_be(
        [], meter.last_exchange
    )


@then(parsers.re(f"the current security setup shows {_CLIENT} its own policy"))
def current_setup_follows(holley: Holley, name: str) -> None:
    own, client = holley.meter.get(holley.spec(_SETUPS[name]).value), holley.meter.client_named(name)
    shown = Served(lambda: client.get(holley.spec("current-security-setup").value)).value
    expect(shown.integer, "the current policy").to_be(own.integer, client.last_exchange)


@then(parsers.re(f"a request of {_CLIENT} without (?P<lacking>authentication|encryption) is refused"))
def weaker_request_is_refused(meter: Meter, name: str, lacking: str) -> None:
    note_failed_attempt(meter)
    conversation = Conversation.start(meter, name)
    plain, association = conversation.valid_request().encode(), conversation.association
    sealed = association.seal(plain, Protection.ENCRYPTED if lacking == "authentication" else Protection.AUTHENTICATED)
    expect_refusal(probe_as_is(association, sealed.encode(), f"GET without {lacking}", plain))
    conversation.read_afresh()


@then(parsers.re(f"the reply in which {_CLIENT} reads its policy is protected as bits 5 and 6 of it say"))
def reply_follows_policy(holley: Holley, name: str) -> None:
    client, attribute = holley.meter.associate(name), holley.spec(_SETUPS[name]).value
    outcome = probe(client.association, GetRequest(client.next_invoke(), Reference(attribute)), f"GET {attribute}")
    if not isinstance(outcome.message, GetResponse) or not isinstance(outcome.message.result, Data):
        raise Inconclusive(f"the {name} client cannot read its policy: {outcome.text}")
    policy = outcome.message.result.integer
    wanted = Protection(sum(each for bit, each in _RESPONSE_BITS.items() if policy >> bit & 1))
    got = outcome.envelope.protection if outcome.envelope else Protection.NONE
    expect(got, "the reply's protection").to_meet(wanted in got, str(wanted), outcome.exchange)


@then(parsers.parse("the management client can add bit {bit:d} alone to the reading client's policy"))
def add_policy_bit(holley: Holley, bit: int) -> None:
    meter, spec = holley.meter, holley.spec(_SETUPS["reading"])
    old = meter.get(spec.value).integer
    if old >> bit & 1:
        raise NotApplicable(f"the reading client's policy has bit {bit} already")
    new = old | 1 << bit
    meter.changes.require(Change.POLICY, "strengthening a security policy")
    meter.changes.alters_for_good(
        f"the reading client's security policy may now be 0x{new:02X} for good: declare it so"
    )
    refusal = refusal_of(lambda: meter.invoke(spec.method("security_activate"), enum(new), Change.POLICY))
    expect_taken(refusal, "security_activate")
    expect(meter.get(spec.value).integer, "the policy").to_be(new, meter.last_exchange)
    if bit == _ENCRYPTED_REQUEST_BIT:
        reading = meter.clients["reading"]
        meter.clients["reading"] = replace(reading, protection=reading.protection | Protection.ENCRYPTED)


@when(
    parsers.parse("the management client gives the reading client the spare key as its {key} key"),
    target_fixture="outcome",
)
def replace_reading_key(holley: Holley, security_setup: SecuritySetup, key: str) -> Outcome:
    spec, reading, spare = (
        holley.spec(_SETUPS["reading"]),
        holley.meter.clients["reading"],
        security_setup.original.spare_key,
    )
    if reading.keys is None or spare is None:
        raise Inconclusive("the lab has no keys of the reading client")
    security_setup.preserve_other_key(KeyId.named(key), getattr(reading.keys, key), spec, "reading")
    outcome = security_setup.transfer(KeyId.named(key), spare, spec)
    if not outcome.refused:
        holley.meter.clients["reading"] = replace(reading, keys=replace(reading.keys, **{key: spare}))
    return outcome


@then(parsers.re(f"{_CLIENT} gets in with the keys that it now has"))
def gets_in(meter: Meter, name: str) -> None:
    """A meter may meet a wrong key with silence, so the public client's answer shows that it is there."""
    meter.associate("public")
    outcome = unopened(meter, name).try_to_enter()
    expect(outcome.text, "the answer").to_meet(not outcome.refused, "the service", outcome.exchange)


@when("the management client transfers the broadcast key that the meter has", target_fixture="outcome")
def resend_broadcast_key(security_setup: SecuritySetup) -> Outcome:
    if (key := security_setup.original.broadcast_key) is None:
        raise Inconclusive("the lab has no broadcast_key of the management client")
    return security_setup.transfer(KeyId.BROADCAST, key)


@then("the meter takes the spare key as its master key, and then a key that is wrapped with it")
def master_key_changes(holley: Holley, security_setup: SecuritySetup) -> None:
    original = security_setup.original
    if not (original.keys and original.keys.authentication and original.master_key and original.spare_key):
        raise Inconclusive("the lab has no keys of the management client")
    renewed = SecuritySetup(holley.meter, security_setup.spec.obis, security_setup.version)
    renewed.original = replace(original, master_key=original.spare_key)
    security_setup.preserve_master_key()
    expect_service(security_setup.transfer(KeyId.MASTER, original.spare_key), "the transfer of the master key")
    expect_service(
        renewed.transfer(KeyId.AUTHENTICATION, original.keys.authentication), "a transfer under the new master key"
    )


@given("the meter counts the frames of a dedicated key apart from those of the global key")
def counters_are_apart(conversation: Conversation, meter: Meter) -> None:
    """Otherwise the highest counter could shut the management client out for good."""
    reads: dict[str, Outcome] = {}
    read_with_own_counters(conversation, reads, f"1, {conversation.association.counter.last + 100}")
    if any(outcome.refused for outcome in reads.values()):
        raise Inconclusive("a dedicated key does not count from 1, so the bench will not try the highest counter")
    global_counter_is_apart(conversation, meter)


@dataclass(frozen=True)
class Installation:
    version: str
    before: object
    trouble: DeviceError | None


@when("the management client loads and activates the image there", target_fixture="installation")
def install_firmware(
    holley: Holley, port_meter: Meter, device: Device, clock: Clock, timeouts: Timeouts
) -> Installation:
    images, before = images_for(device), holley.raw("firmware-version")
    transfer, changes = ImageTransfer(port_meter, holley.spec("image-transfer"), "management"), holley.meter.changes
    changes.require(Change.FIRMWARE, "loading firmware")
    version = holley.quantities.place(holley.spec("firmware-version").obis)
    may_replace_firmware(transfer, device, [version], timeouts.event, holley.meter)
    holley.meter.close()
    try:
        transfer.install(images.update, clock, timeouts.event)
    except DeviceError as error:
        return Installation(images.update.version, before.plain(), error)
    finally:
        port_meter.close()
    return Installation(images.update.version, before.plain(), None)


@then("the meter shows that image's version")
def shows_version(holley: Holley, installation: Installation) -> None:
    trouble = installation.trouble
    expect(trouble or "success", "the upgrade").to_meet(not trouble, "success", trouble.evidence if trouble else None)
    if not installation.version or installation.version in str(installation.before):
        raise Inconclusive("the lab's image has no version by which to tell it from the firmware before")
    shown = str(holley.raw("firmware-version").plain())
    expect(shown, "the version").to_meet(
        installation.version in shown, installation.version, holley.meter.last_exchange
    )
