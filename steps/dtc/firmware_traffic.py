"""What a concentrator asks of a meter's image transfer object, as the tap sees it (9.5.1)."""

import itertools

from pytest_bdd import given, parsers, then

from meterbench.clients.tap import Cut, TappedRequest
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms import apdu, wrapper
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, Keys
from meterbench.protocols.dlms.services import CONFIRMED, ActionRequest, Invocation
from meterbench.results.checks import expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_firmware import IDENTIFIER_FORM
from meterbench.specs.dtc_security import CLIENTS
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.dtc.updates import MeterUpdate

_TRANSFER = METER_OBJECTS["image-transfer"]
_BLOCK = _TRANSFER.method("image_block_transfer")
_STEPS = {
    ("set", _TRANSFER.attribute("image_transfer_enabled")): "enable",
    ("action", _TRANSFER.method("image_transfer_initiate")): "initiate",
    ("action", _BLOCK): "blocks",
    ("get", _TRANSFER.attribute("image_transferred_blocks_status")): "missing blocks",
    ("get", _TRANSFER.attribute("image_first_not_transferred_block_number")): "missing blocks",
    ("action", _TRANSFER.method("image_verify")): "verify",
    ("get", _TRANSFER.attribute("image_transfer_status")): "status",
    ("action", _TRANSFER.method("image_activate")): "activate",
}


def _traffic(meter: MeterBelow, order: Transaction, step: str | None = None) -> list[tuple[str, TappedRequest]]:
    named = ((_STEPS.get((each.kind, each.target), ""), each) for each in tapped(meter, order.exchange) if each.target)
    return [(name, each) for name, each in named if name and step in (None, name)]


def _blocks(meter: MeterBelow, order: Transaction) -> list[TappedRequest]:
    blocks = [each for _, each in _traffic(meter, order, "blocks")]
    expect(len(blocks), f"blocks sent to {meter.meter.id}").to_meet(bool(blocks), "some", order.evidence(order.closing))
    return blocks


def _number(block: TappedRequest) -> int | None:
    return block.value.members(2)[0].integer if block.value else None


def _is_confirmed(request: TappedRequest) -> bool:
    return isinstance(request.message, Invocation) and bool(request.message.invoke & CONFIRMED)


@given(parsers.parse("the link to the meter breaks once, at block {number:d}"))
def break_link_once(meters: list[MeterBelow], number: int) -> None:
    tap = meters[0].tap
    assert tap is not None

    def cut(request: Apdu) -> Cut | None:
        is_block = isinstance(request, ActionRequest) and request.method == _BLOCK
        if is_block and [_number(each) for each in tap.requests if each.target == _BLOCK].count(number) == 1:
            return Cut.LINK if _number(tap.requests[-1]) == number else None
        return None

    tap.interceptor = cut


@given("the tap has the keys of the secure clients")
def give_keys_to_tap(meters: list[MeterBelow]) -> None:
    for each in meters:
        assert each.tap is not None
        for client in (each.meter.clients[name] for name in CLIENTS):
            assert client.keys is not None
            each.tap.keys += [
                client.keys,
                Keys(client.broadcast_key or client.keys.encryption, client.keys.authentication),
            ]


@then("each meter has got its blocks confirmed, and not while another got its own")
def one_at_a_time(order: Transaction, meters: list[MeterBelow]) -> None:
    sent = sorted(
        ((block, each.meter.id) for each in meters for block in _blocks(each, order)),
        key=lambda pair: pair[0].entry.sequence,
    )
    unconfirmed = [block for block, _ in sent if not _is_confirmed(block)]
    expect(len(unconfirmed), "unconfirmed blocks").to_be(0, Exchange(unconfirmed[0].entry) if unconfirmed else None)
    turns = [meter_id for meter_id, _ in itertools.groupby(meter_id for _, meter_id in sent)]
    expect(turns, "the meters in the order of their blocks").to_meet(
        len(turns) == len(meters), "each once", order.evidence()
    )


@then(parsers.re(r"each meter's update has the steps (?P<steps>[a-z, ]+)"))
def has_steps(order: Transaction, meters: list[MeterBelow], steps: str) -> None:
    for meter in meters:
        seen = [name for name, _ in itertools.groupby(name for name, _ in _traffic(meter, order))]
        remaining = iter(seen)
        held = all(step in remaining for step in steps.split(", "))
        expect(seen, f"the steps with {meter.meter.id}").to_meet(
            held, f"{steps}, with any others between", order.evidence()
        )


@then(parsers.parse("only the blocks are unconfirmed, and all steps are those of client {address:d}"))
def only_blocks_unconfirmed(order: Transaction, meters: list[MeterBelow], address: int) -> None:
    for meter in meters:
        _blocks(meter, order)
        for name, request in _traffic(meter, order):
            kind = "confirmed" if _is_confirmed(request) else "unconfirmed"
            wanted = "unconfirmed" if name == "blocks" else "confirmed"
            if (kind, request.client) != (wanted, address):
                expect(f"{kind}, by client {request.client}", f'the step "{name}"').to_be(
                    f"{wanted}, by client {address}", Exchange(request.entry)
                )


@then("each block is ciphered with the broadcast key")
def under_broadcast_key(order: Transaction, meters: list[MeterBelow]) -> None:
    for block in _blocks(meters[0], order):
        frame = wrapper.cut(bytearray(block.entry.content))
        message = apdu.decode(frame.apdu)[0] if frame else None
        key = (
            ("the broadcast key" if message.broadcast else "the unicast key")
            if isinstance(message, Ciphered)
            else "none"
        )
        expect(key, f"the key of block {_number(block)}").to_be("the broadcast key", Exchange(block.entry))


@then("the image is announced with the manufacturer, model, type and version")
def has_identifier(order: Transaction, meters: list[MeterBelow], meter_updates: list[MeterUpdate]) -> None:
    image = meter_updates[0].images.update
    initiations = [each for _, each in _traffic(meters[0], order, "initiate") if each.value]
    names = [each.value.members(2)[0].octets.decode(errors="replace") for each in initiations if each.value]
    forms = [IDENTIFIER_FORM.fullmatch(name) for name in names]
    held = bool(forms) and all(form and form["version"].upper() == image.version.upper() for form in forms)
    expect(names, "the image's identifier").to_meet(held, f"such as MMM_01_DLMS_{image.version}", order.evidence())


@then(parsers.re(r"meter (?P<meter>\d) is sent block (?P<number>\d) (?P<least>\d)(?: to (?P<most>\d))? times?"))
def block_count(
    order: Transaction, meters: list[MeterBelow], meter: str, number: str, least: str, most: str | None
) -> None:
    copies = [each for each in _blocks(meters[int(meter) - 1], order) if _number(each) == int(number)]
    evidence = Exchange(copies[-1].entry) if copies else order.evidence()
    expect(len(copies), f"copies of block {number}").to_lie_between(int(least), int(most or least), "", evidence)


@then(parsers.parse("meter {number:d} is asked for missing blocks in one round only"))
def asked_once(order: Transaction, meters: list[MeterBelow], number: int) -> None:
    steps = [name for name, _ in itertools.groupby(name for name, _ in _traffic(meters[number - 1], order))]
    after_blocks = steps[steps.index("blocks") :] if "blocks" in steps else []
    expect(after_blocks.count("missing blocks"), "rounds of asking").to_be(1, order.evidence())


@then(parsers.parse("meter {number:d} is not asked to activate the image"))
def not_activated(order: Transaction, meters: list[MeterBelow], number: int) -> None:
    _blocks(meters[number - 1], order)
    asked = _traffic(meters[number - 1], order, "activate")
    expect(len(asked), "requests to activate").to_be(0, Exchange(asked[0][1].entry) if asked else None)
