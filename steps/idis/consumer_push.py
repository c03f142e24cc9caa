"""IDIS consumer information push."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from itertools import pairwise

from pytest_bdd import given, parsers, then, when

from meterbench.clients.consumer_message import TEXT, ConsumerMessage
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list
from meterbench.clients.pre_established import PreEstablishedClient, set_request
from meterbench.clients.push import Push, PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clients.security_setup import SecuritySetup
from meterbench.clock import Clock
from meterbench.lab.equipment.consumer_port import ConsumerPort
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.data import DataType, octet_string
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.push_route import PushRoute
from meterbench.protocols.dlms.recurrence import read_execution_times
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.security import Ciphered, Keys
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.results.checks import Inconclusive, expect, observe
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.idis.model import OBJECTS
from steps.idis.push_content import Destinations, expect_protected, meter_title
from steps.idis.push_triggers import push_comes, trigger_repeatedly
from steps.idis.pushing import EARLY_SECONDS, Pushing, TimedPush, expect_no_push, expect_own

_SCHEDULER = OBJECTS["consumer-push-scheduler"]
_FRAME_COUNTERS = OBJECTS["receive-counter"].obis[2:4]
_LATE_SECONDS = 10
_TRIES = 3
# Enough to pass the change of an hour.
_TIMES_LOOKED_AT = 250
CounterReadings = list[tuple[int, dict[Obis, int]]]


def _counter_of(push: Push) -> int:
    if not isinstance(push.message, Ciphered):
        raise Inconclusive("the push is not ciphered, so it has no frame counter")
    return push.message.counter


def _has_sound_header(content: bytes) -> bool:
    frames, findings = hdlc.read_frames(content)
    return bool(frames) and not any("HCS" in each.text for each in findings)


@given("the consumer push is aimed at the consumer port", target_fixture="push_client")
def aim_at_consumer_port(pushing: Pushing, consumer_listener: PushListener) -> PushClient:
    client = pushing.aimed("consumer", consumer_listener)
    # A push of the old schedule may still be on its way.
    pushing.clock.sleep(_LATE_SECONDS)
    consumer_listener.forget()
    return client


@given("it carries the consumer message")
def carry_message(push_client: PushClient, consumer_message: ConsumerMessage) -> None:
    push_client.carry([TEXT])


@given("it carries a consumer message with the bytes 7E and 7D")
def carry_flag_bytes(pushing: Pushing, push_client: PushClient) -> None:
    """Long enough for these bytes to occur in a ciphered push too, nearly always."""
    push_client.meter.change(TEXT, octet_string(b"~}" * 8))
    push_client.carry([TEXT, OBJECTS["load-profile"].attribute("capture_objects"), OBJECTS["push-scripts"].value])
    pushing.clock.sleep(_LATE_SECONDS)
    push_client.listener.forget()


@given(parsers.parse("it has been sent {count:d} times"), target_fixture="earlier_counter")
def sent_before(pushing: Pushing, push_client: PushClient, count: int) -> int:
    return _counter_of(trigger_repeatedly(pushing, push_client, count)[-1].push)


@when(parsers.re("the (?P<client>management|pre-established) client writes a consumer message"))
def write_message(
    push_client: PushClient,
    consumer_message: ConsumerMessage,
    pre_established: PreEstablishedClient,
    clock: Clock,
    client: str,
) -> None:
    if client == "management":
        push_client.meter.set(TEXT, consumer_message.another(), Change.SETTINGS)
    else:
        pre_established.send([pre_established.protect(set_request(TEXT, consumer_message.another()))], f"SET {TEXT}")
    push_client.triggered = clock.now()


@when("it is given a TCP port of the bench as its destination, and triggered", target_fixture="tcp_listener")
def try_tcp(
    push_client: PushClient, new_listener: Callable[[], PushListener], consumer_port: ConsumerPort
) -> PushListener:
    listener = new_listener()
    listener.listen_on_tcp(consumer_port.address, consumer_port.port)
    with suppress(Refused):
        push_client.change("send_destination_and_method", listener.destination)
        push_client.trigger()
    return listener


@when(
    parsers.parse("the consumer push is given the logical name {name} as its HDLC destination"),
    target_fixture="destinations",
)
def hdlc_destination(pushing: Pushing, consumer_listener: PushListener, name: str) -> Destinations:
    client = pushing.client("consumer", consumer_listener)
    client.send_at_once()
    pushing.clock.sleep(_LATE_SECONDS)
    consumer_listener.forget()
    route = PushRoute(PushTransport.HDLC, bytes(Obis.parse(name)))
    return client, [route]


@when(
    parsers.parse("it is triggered {count:d} times, and the meter's frame counter objects are read after each"),
    target_fixture="counter_readings",
)
def watch_counters(pushing: Pushing, push_client: PushClient, meter: Meter, count: int) -> CounterReadings:
    listed = object_list(meter).objects
    counters = [each.obis for each in listed if each.class_id == 1 and each.obis[2:4] == _FRAME_COUNTERS]
    readings: CounterReadings = []
    for _ in range(count):
        pushed, shown = _counter_of(trigger_repeatedly(pushing, push_client, 1)[0].push), {}
        for obis in counters:
            with suppress(Refused):
                shown[obis] = meter.get(Attribute(1, obis, 2)).integer
        readings.append((pushed, shown))
    return readings


@when(
    "the management client transfers the spare key as the consumer's encryption key and authentication key",
    target_fixture="counter_rise",
)
def change_consumer_keys(push_client: PushClient, security_setup: SecuritySetup, meter: Meter) -> int:
    consumer, setup = meter.pre_established["cip"], OBJECTS["consumer-security-setup"]
    spare = consumer.spare_key or security_setup.original.spare_key
    assert consumer.keys is not None and spare is not None
    before = meter.receive_counter("management") if security_setup.original.counter else 0
    for key_id in (KeyId.AUTHENTICATION, KeyId.ENCRYPTION):
        security_setup.preserve_other_key(key_id, getattr(consumer.keys, key_id.words), setup)
        if (outcome := security_setup.transfer(key_id, spare, setup)).refused:
            raise Inconclusive(f"the key transfer got {outcome.text}; is the lab's master key right?")
    push_client.keys = Keys(spare, spare)
    return meter.receive_counter("management") - before if security_setup.original.counter else 0


@then(parsers.parse("that push comes, from address {source:d} to address {destination:d}"))
def push_is_addressed(pushing: Pushing, push_client: PushClient, source: int, destination: int) -> None:
    push = push_comes(pushing, push_client)
    route = push.frame and f"{push.frame.source} to {push.frame.destination}"
    expect(route, "the addresses").to_be(f"{source} to {destination}", push.evidence)
    observe("cip", True)


@then("the push comes in sound UI frames", target_fixture="pushed_frames")
def frames_are_unnumbered(pushing: Pushing, push_client: PushClient) -> list[hdlc.HdlcFrame]:
    """One damaged push may be the cable's fault, and so may damaged headers."""
    listener = push_client.listener
    for _ in range(_TRIES):
        if listener.take(pushing.timeouts.quiet) or listener.pushes:
            break
        push_client.trigger()
    damaged = [entry for entry in listener.noise if _has_sound_header(entry.content)]
    if not listener.pushes and len(damaged) >= _TRIES:
        flaw = next(iter(hdlc.read_frames(damaged[0].content)[1]), None)
        got = expect(flaw.text if flaw else "frames that make no message", f"each of {_TRIES} pushes")
        got.to_meet(False, "sound frames", Exchange(received=damaged[0]))
    push = listener.pushes[0] if listener.pushes else pushing.awaited(push_client)
    frames, _ = hdlc.read_frames(push.wire)
    expect(sorted({frame.kind for frame in frames}), "the kinds of frame").to_be(["ui"], push.evidence)
    push_client.values(push)
    return frames


@then("none of these frames should have the poll bit")
def frames_do_not_poll(pushed_frames: list[hdlc.HdlcFrame]) -> None:
    expect(sum(frame.last for frame in pushed_frames), "frames with the poll bit", inferred=True).to_be(0)


@then("no push comes over TCP")
def nothing_over_tcp(pushing: Pushing, tcp_listener: PushListener) -> None:
    expect_no_push(tcp_listener, pushing.timeouts.quiet, "what comes over TCP")


@then("that push comes at each of these times")
def pushes_follow_schedule(pushing: Pushing, push_client: PushClient, due_times: list[float]) -> None:
    for due in due_times:
        push = push_comes(pushing, push_client)
        late = expect(round(push.entry.time - due, 1), "the push, counted from when it is due")
        late.to_lie_between(-EARLY_SECONDS, _LATE_SECONDS, "s", push.evidence)


@then(parsers.parse("a push with that message comes within {seconds:d} s"))
def message_is_forwarded(
    pushing: Pushing, push_client: PushClient, consumer_message: ConsumerMessage, seconds: int
) -> None:
    push = push_client.listener.take(seconds)
    if push is None:
        pushing.require_path(push_client.listener, "consumer")
        expect(f"nothing in {seconds} s", "the consumer push").to_meet(False, "a push")
    assert push is not None
    expect(push_client.values(push)[TEXT].plain(), "the message").to_be(consumer_message.newest.plain(), push.evidence)


@then(parsers.parse("the consumer push scheduler runs a script of {table}"))
def scheduler_runs_push_script(meter: Meter, table: str) -> None:
    script = ScriptReference.from_data(meter.get(_SCHEDULER.attribute("executed_script")))
    expect(script.execute.obis, "the script table").to_be(Obis.parse(table), meter.last_exchange)


@then(parsers.parse("the consumer push scheduler is of type {kind:d}, and due every {seconds:d} s"))
def scheduler_has_defaults(meter: Meter, kind: int, seconds: int) -> None:
    expect(meter.get(_SCHEDULER.attribute("type")).of(DataType.ENUM).integer, "the type").to_be(
        kind, meter.last_exchange
    )
    moments = [meter.time().wall]
    patterns = read_execution_times(meter.get(_SCHEDULER.attribute("execution_time")))
    upcoming = {each: each.after(moments[0]) for each in patterns}
    while len(moments) < _TIMES_LOOKED_AT and (due := [each for each in upcoming.values() if each]):
        moments.append(min(due))
        upcoming |= {each: each.after(moments[-1]) for each in patterns if upcoming[each] == moments[-1]}
    gaps = sorted({(after - before) // timedelta(seconds=1) for before, after in pairwise(moments[1:])})
    expect(gaps, "the seconds between its times").to_be([seconds], meter.last_exchange)


@then(parsers.parse("the destination of the consumer push has the port {port:d}"))
def destination_has_port(meter: Meter, port: int) -> None:
    route = PushRoute.from_data(meter.get(OBJECTS["consumer-push"].attribute("send_destination_and_method")))
    if not route.destination:
        raise Inconclusive("the consumer push has no destination yet, and so shows no port")
    expect(route.destination.decode("latin-1"), "the destination").to_meet(
        route.destination.endswith(f":{port}".encode()), f"an address and port {port}", meter.last_exchange
    )


@then("the push has the declared protection and the meter's title, and the consumer's keys open it")
def consumer_push_is_protected(pushing: Pushing, push_client: PushClient, meter: Meter) -> None:
    push = pushing.awaited(push_client)
    expect_protected(push, meter.pre_established["cip"].protection, meter_title(meter))
    expect_own(push_client, push)


@then("each of these pushes has a higher frame counter than the one before")
def consumer_counter_rises(timed_pushes: list[TimedPush]) -> None:
    for before, after in pairwise(each.push for each in timed_pushes):
        expect(_counter_of(after), "the frame counter").to_meet(
            _counter_of(after) > _counter_of(before), f"above {_counter_of(before)}", after.evidence
        )


@then("none of these objects follows the frame counter of the pushes")
def consumer_counter_is_hidden(meter: Meter, counter_readings: CounterReadings) -> None:
    """An object may show the last counter, or the next."""
    following = [
        str(obis)
        for obis in counter_readings[0][1]
        if all(shown.get(obis, -1) - pushed in (0, 1) for pushed, shown in counter_readings)
    ]
    expect(following, "objects that show it").to_be([], meter.last_exchange)


@then("the new keys open the push", target_fixture="push")
def new_keys_open(pushing: Pushing, push_client: PushClient) -> Push:
    return push_comes(pushing, push_client)


@then("its frame counter has started again")
def consumer_counter_restarts(push: Push) -> None:
    expect(_counter_of(push), "the frame counter").to_be_one_of([0, 1], push.evidence)


@then("the management client keeps its keys and its frame counter")
def management_is_untouched(meter: Meter, counter_rise: int) -> None:
    expect(f"{counter_rise:+d}", "the change of the unicast counter").to_meet(counter_rise >= 0, "no fall")
    meter.associate("management")
