"""IDIS push: what a push holds, how it is protected, and the forms of its destination."""

import ipaddress
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from pytest_bdd import given, parsers, then, when

from meterbench.clients.conversation import UNDEFINED_OBJECT
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.push import Push, PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import PushSettings
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import NULL, Data
from meterbench.protocols.dlms.profile import logical_name
from meterbench.protocols.dlms.push_route import PushRoute, decimal_ipv6_destination
from meterbench.protocols.dlms.security import GENERAL_GLOBAL, Ciphered, Protection
from meterbench.results.checks import Inconclusive, NotApplicable, expect, observe
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.idis.model import OBJECTS
from steps.idis.pushing import Pushing, TimedPush, expect_own

Values = dict[Attribute, Data]
Destinations = tuple[PushClient, list[PushRoute]]
IP_SETUPS = {"IPv4": OBJECTS["ipv4-setup"], "IPv6": OBJECTS["ipv6-setup"]}
IP_REFERENCE = OBJECTS["tcp-udp-setup"].attribute("ip_reference")
_IP_ADDRESSES = {"IPv4": "ip_address", "IPv6": "unicast_ipv6_addresses"}
# By class: an attribute that is long, and does not change by itself.
_LONG_CONSTANTS = {6: "register_assignment", 7: "capture_objects", 9: "scripts", 20: "week_profile_table_active"}
_ID_BITS, _FLAG_BITS = 24, 4
# Pushes of other setups may come between two of the bench's.
_MOST_PUSHES_BETWEEN = 1000


def _ip_version(meter: Meter) -> str:
    named = logical_name(meter.get(IP_REFERENCE))
    for version, spec in IP_SETUPS.items():
        if named[2:4] == spec.obis[2:4]:
            return version
    raise Inconclusive(f"the meter's IP reference, {named}, names no IP setup")


def _leaves(value: Data) -> list[Data]:
    return [leaf for item in value.items for leaf in _leaves(item)] if isinstance(value.value, tuple) else [value]


def _numberings(push_client: PushClient, timed_pushes: list[TimedPush]) -> list[list[tuple[int, int]]]:
    """Each push's invoke id and flags: with bit 0 as the lowest bit, as in DLMS, and as the highest."""
    whole = [push_client.notification(each.push).long_invoke_id for each in timed_pushes]
    return [
        [(each % (1 << _ID_BITS), each >> (32 - _FLAG_BITS)) for each in whole],
        [(each >> (32 - _ID_BITS), each % (1 << _FLAG_BITS)) for each in whole],
    ]


def _shown_ids(push_client: PushClient, timed_pushes: list[TimedPush]) -> list[str]:
    return [f"0x{push_client.notification(each.push).long_invoke_id:08X}" for each in timed_pushes]


def expect_protected(push: Push, protection: Protection, title: bytes) -> Ciphered:
    message = push.message
    general = isinstance(message, Ciphered) and message.tag[0] == GENERAL_GLOBAL
    expect(message and message.service, "the push").to_meet(general, "general-glo-ciphering", push.evidence)
    assert isinstance(message, Ciphered)
    expect(message.protection, "its protection").to_meet(
        protection in message.protection, f"at least {protection}", push.evidence
    )
    expect(message.title, "its system title").to_be(title, push.evidence)
    return message


def meter_title(meter: Meter) -> bytes:
    return meter.get(OBJECTS["security-setup"].attribute("server_system_title")).octets


@given("its object list names these attributes", target_fixture="read_values")
def carry_these(push_client: PushClient, datatable: list[list[str]]) -> Values:
    attributes = [OBJECTS[name].attribute(attribute) for name, attribute in datatable[1:]]
    push_client.carry(attributes)
    return {attribute: push_client.meter.get(attribute) for attribute in attributes}


@given("its object list names the device name, an object that the meter lacks, and the time zone")
def carry_missing(push_client: PushClient) -> None:
    name = OBJECTS["device-name"].value
    try:
        push_client.carry([name, name._replace(obis=UNDEFINED_OBJECT), OBJECTS["clock"].attribute("time_zone")])
    except Refused as refusal:
        raise NotApplicable(f"no value can be missing, since {refusal}") from refusal


@given(parsers.parse("its object list names more than {size:d} bytes of values"), target_fixture="read_values")
def carry_long(push_client: PushClient, declaration: Declaration, size: int) -> Values:
    known: Values = {}
    for spec in declaration.objects.values():
        if spec.interface.id in _LONG_CONSTANTS and "table" in spec.facts:
            with suppress(Refused):
                attribute = spec.attribute(_LONG_CONSTANTS[spec.interface.id])
                known[attribute] = push_client.meter.get(attribute)
    sizes = {attribute: len(axdr.encode(value)) for attribute, value in known.items()}
    chosen: list[Attribute] = []
    for attribute in sorted(sizes, key=sizes.__getitem__, reverse=True):
        chosen.append(attribute)
        if sum(sizes[each] for each in chosen) > size:
            push_client.carry(chosen)
            return {each: known[each] for each in chosen}
    raise Inconclusive(f"the meter's long settings have only {sum(sizes.values())} bytes together")


@given(parsers.re("the meter and the bench use (?P<version>IPv4|IPv6)"), target_fixture="bench_address")
def both_use(meter: Meter, push_addresses: list[str], push_settings: PushSettings, version: str) -> str:
    used = _ip_version(meter)
    observe("ipv6", used == "IPv6")
    expect(used, "the meter's version of IP, beside the declared one").to_be(version, meter.last_exchange)
    addresses = [each for each in push_addresses if (":" in each) == (version == "IPv6")]
    if not addresses or push_settings.transport == "serial":
        raise Inconclusive(f"the lab's push listener has no {version} address")
    return addresses[0]


@when(
    parsers.re("the interval 1 push is given the bench's IPv[46] address and port as its destination"),
    target_fixture="destinations",
)
def ip_destinations(
    pushing: Pushing, new_listener: Callable[[], PushListener], push_settings: PushSettings, bench_address: str
) -> Destinations:
    """Section 11 gives two forms of an IPv6 address, and either will do."""
    listener = new_listener()
    listen = listener.listen_on_udp if push_settings.transport == "udp" else listener.listen_on_tcp
    listen(bench_address, push_settings.port)
    address, port = listener.route.endpoint()
    routes = [listener.route]
    if isinstance(address, ipaddress.IPv6Address):
        routes.insert(0, PushRoute(listener.transport, decimal_ipv6_destination(address, port)))
    return pushing.client("interval 1", listener), routes


@then("the meter takes that destination, and pushes there")
def destination_works(pushing: Pushing, destinations: Destinations) -> None:
    client, routes = destinations
    client.send_at_once()
    client.carry([client.spec.attribute("logical_name")])
    attribute, refusals = client.spec.attribute("send_destination_and_method"), []
    client.meter.preserve(attribute, Change.SETTINGS)
    for route in routes:
        try:
            client.meter.set(attribute, route.to_data(), Change.SETTINGS)
        except Refused as refusal:
            refusals.append(refusal)
            continue
        client.trigger()
        if push := client.listener.take(pushing.timeouts.event):
            expect_own(client, push)
            return
    if len(refusals) == len(routes):
        expect(str(refusals[0]), "the answer").to_meet(False, "success", refusals[0].evidence)
    raise Inconclusive("the meter took the destination, and no push came; can it reach the bench?")


@then("the push holds the meter's system title and its IP address")
def registration_is_whole(pushing: Pushing, push_client: PushClient, meter: Meter) -> None:
    push, version, title = pushing.awaited(push_client), _ip_version(meter), meter_title(meter)
    held = [leaf.value for leaf in _leaves(push_client.notification(push).value)]
    titles = [*held, push.message.title] if isinstance(push.message, Ciphered) else held
    expect(held, "what the push holds").to_meet(title in titles, f"the system title {title.hex()}", push.evidence)
    own = _leaves(meter.get(IP_SETUPS[version].attribute(_IP_ADDRESSES[version])))
    expect(held, "what the push holds").to_meet(
        any(each.value in held for each in own), f"the address of the {version} setup", push.evidence
    )


def _expect_values(push_client: PushClient, push: Push, read_values: Values) -> None:
    for attribute, value in push_client.values(push).items():
        same = value == read_values[attribute]
        expect(value.shape if same else value.tagged(), f"the pushed {attribute}").to_meet(
            same, f"the {read_values[attribute].shape} that a GET gives", push.evidence
        )


@then("the push holds the values that the management client reads, in that order")
def push_holds_values(pushing: Pushing, push_client: PushClient, read_values: Values) -> None:
    _expect_values(push_client, pushing.awaited(push_client), read_values)


@then("it holds the values that the management client reads")
def long_push_holds_values(push_client: PushClient, push: Push, read_values: Values) -> None:
    _expect_values(push_client, push, read_values)


@then("the push holds three values, of which the second is null-data")
def push_has_null(pushing: Pushing, push_client: PushClient) -> None:
    push = pushing.awaited(push_client)
    values = push_client.notification(push).value.items
    expect([each.shape for each in values], "the pushed values").to_meet(
        [each == NULL for each in values] == [False, True, False], "a value, null-data and a value", push.evidence
    )


@then(parsers.parse("the push comes in general blocks of at most {size:d} bytes"), target_fixture="push")
def push_is_in_blocks(pushing: Pushing, push_client: PushClient, size: int) -> Push:
    listener = push_client.listener
    if listener.take(pushing.timeouts.event) is None:
        expect(listener.stray_blocks, "the general blocks that came and make no message").to_be([])
    push = listener.pushes[-1] if listener.pushes else pushing.awaited(push_client)
    sizes = [len(block.encode()) for block in push.blocks]
    expect(sizes, "the sizes of its general blocks").to_meet(
        len(sizes) > 1 and max(sizes) <= size, f"two or more, of at most {size}", push.evidence
    )
    return push


@then("each of these pushes has a higher invoke id than the one before")
def invoke_ids_rise(push_client: PushClient, timed_pushes: list[TimedPush]) -> None:
    def rises(numbering: list[tuple[int, int]]) -> bool:
        steps = ((after - before) % (1 << _ID_BITS) for (before, _), (after, _) in pairwise(numbering))
        return all(0 < step <= _MOST_PUSHES_BETWEEN for step in steps)

    expect(_shown_ids(push_client, timed_pushes), "the long invoke ids").to_meet(
        any(map(rises, _numberings(push_client, timed_pushes))), "rising ones", timed_pushes[-1].push.evidence
    )


@then("none of these pushes has a flag set in its long invoke id")
def flags_are_clear(push_client: PushClient, timed_pushes: list[TimedPush]) -> None:
    clear = any(not any(flags for _, flags in each) for each in _numberings(push_client, timed_pushes))
    expect(_shown_ids(push_client, timed_pushes), "the long invoke ids").to_meet(
        clear, "bits 28 to 31 at 0", timed_pushes[-1].push.evidence
    )


@then("the push has general-glo-ciphering as the policy asks, with the meter's title and the unicast key")
def push_follows_policy(pushing: Pushing, push_client: PushClient, meter: Meter) -> None:
    push = pushing.awaited(push_client)
    message = expect_protected(push, meter.clients["management"].protection, meter_title(meter))
    expect("broadcast" if message.broadcast else "unicast", "the key that it names").to_be("unicast", push.evidence)
    expect_own(push_client, push)
