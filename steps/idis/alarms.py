"""IDIS alarms: their causes, registers and descriptors, and the pushes that report them."""

import re
from itertools import pairwise

from pytest_bdd import given, parsers, then, when

from meterbench.clients.alarms import AlarmClient, Part
from meterbench.clients.meter import Meter
from meterbench.clients.push import Push, PushListener
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.security import GENERAL_GLOBAL, Ciphered
from meterbench.results.checks import Inconclusive, expect, observe
from meterbench.specs.alarms import ALARMS
from meterbench.transports.trace import Exchange
from steps.idis.pushing import expect_no_push

_POLL_SECONDS = 2
CountedMessages = list[tuple[int, Exchange]]


def next_push(alarms: AlarmClient, timeouts: Timeouts, subject: str = "the push") -> Push:
    push = alarms.listener.take(timeouts.event)
    if push is None and not alarms.listener.pushes:
        raise Inconclusive(
            f"no push reached {alarms.listener.address} in {timeouts.event:g} s; can the meter reach it?"
        )
    if push is None:
        # A cause may have taken the meter's own supply, and then this read leaves the case inconclusive.
        alarms.read("register", 1)
        expect(f"nothing in {timeouts.event:g} s", subject).to_meet(False, "a push", alarms.meter.last_exchange)
    assert push is not None
    return push


def _end_causes(alarms: AlarmClient, stimuli: Stimuli, clock: Clock, timeouts: Timeouts) -> None:
    for alarm in alarms.watched:
        stimuli.release(alarm.stimulus)
    # The meter needs time to see that a cause is gone.
    clock.sleep(timeouts.quiet)


@given("the meter pushes its alarms to the bench", target_fixture="alarms")
def point_pushes_at_bench(meter: Meter, push_listener: PushListener) -> AlarmClient:
    return AlarmClient(meter, push_listener)


@given(parsers.parse("the filters let through only {names}"))
def filter_alarms(alarms: AlarmClient, names: str) -> None:
    alarms.watch_only([ALARMS[name] for name in names.split(", ")])


@given(parsers.re(r"the meter has pushed (?P<name>\S+), and its cause (?P<fate>has ended|persists)"))
def alarm_was_pushed(
    alarms: AlarmClient, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, name: str, fate: str
) -> None:
    cause_begins(stimuli, name)
    descriptor_is_pushed(alarms, timeouts, name)
    if fate == "has ended":
        _end_causes(alarms, stimuli, clock, timeouts)


@when(parsers.parse("the cause of {name} begins"))
def cause_begins(stimuli: Stimuli, name: str) -> None:
    stimuli.apply(ALARMS[name].stimulus, ALARMS[name].state)


@when(parsers.parse("the head end acknowledges {name}"))
def acknowledge(alarms: AlarmClient, name: str) -> None:
    alarms.acknowledge(ALARMS[name].register, ALARMS[name].mask)


@when(parsers.parse("the head end resets the register of {name}"))
def reset_register(alarms: AlarmClient, name: str) -> None:
    alarms.reset_register(ALARMS[name].register)


@when(
    parsers.parse("the meter answers a read and then pushes {name}, {count:d} times over"),
    target_fixture="counted",
)
def alternate_reads_and_pushes(
    alarms: AlarmClient, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, name: str, count: int
) -> CountedMessages:
    counted: CountedMessages = []
    for _ in range(count):
        alarms.read("register", ALARMS[name].register)
        counted.append((alarms.meter.client.association.server_counter or 0, alarms.meter.last_exchange))
        cause_begins(stimuli, name)
        push = next_push(alarms, timeouts)
        if not isinstance(push.message, Ciphered):
            raise Inconclusive("the push is not ciphered, so it has no counter")
        counted.append((push.message.counter, push.evidence))
        _end_causes(alarms, stimuli, clock, timeouts)
        acknowledge(alarms, name)
        reset_register(alarms, name)
    return counted


@then("each of these messages has a higher invocation counter than the one before")
def counters_rise(counted: CountedMessages) -> None:
    for (before, _), (counter, evidence) in pairwise(counted):
        expect(counter, "the invocation counter").to_meet(counter > before, f"above {before}", evidence)


@then(parsers.parse("the meter pushes a descriptor with {name}"))
def descriptor_is_pushed(alarms: AlarmClient, timeouts: Timeouts, name: str) -> None:
    alarm, push = ALARMS[name], next_push(alarms, timeouts)
    bits = alarms.descriptor_in(push, alarm.register)
    pushed = expect(f"0x{bits:08X}", f"pushed descriptor {alarm.register}")
    pushed.to_meet(bool(bits & alarm.mask), f"bit {alarm.bit} set", push.evidence)
    observe("alarms", [name])


@then("the meter pushes nothing")
def nothing_is_pushed(alarms: AlarmClient, timeouts: Timeouts) -> None:
    expect_no_push(alarms.listener, timeouts.quiet, "the push")
    alarms.require_path(timeouts.event)


@then(parsers.re(r"(?P<name>\S+) is (?P<state>set|clear) in the (?P<part>register|descriptor)"))
def bit_is(alarms: AlarmClient, name: str, state: str, part: Part) -> None:
    alarm = ALARMS[name]
    bits = alarms.read(part, alarm.register)
    held = bool(bits & alarm.mask) == (state == "set")
    expect(f"0x{bits:08X}", f"{part} {alarm.register}").to_meet(
        held, f"bit {alarm.bit} {state}", alarms.meter.last_exchange
    )


@then(parsers.parse("bit {bit:d} of register {number:d} and of its descriptor is set"))
def bit_rises(alarms: AlarmClient, clock: Clock, timeouts: Timeouts, bit: int, number: int) -> None:
    deadline = clock.now() + timeouts.event
    while not alarms.read("register", number) >> bit & 1 and clock.now() < deadline:
        clock.sleep(max(_POLL_SECONDS, (clock.now() + timeouts.event - deadline) / 2))
    parts: tuple[Part, Part] = ("register", "descriptor")
    for part in parts:
        bits = alarms.read(part, number)
        expect(f"0x{bits:08X}", f"{part} {number}").to_meet(
            bool(bits >> bit & 1), f"bit {bit} set", alarms.meter.last_exchange
        )


@then("these four bits, in that order, go through these steps")
def follow_table(
    alarms: AlarmClient, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, datatable: list[list[str]]
) -> None:
    (number,) = {alarm.register for alarm in alarms.watched}

    def pattern(bits: int) -> str:
        return "".join("1" if bits & alarm.mask else "0" for alarm in alarms.watched)

    for step, action, register, descriptor, pushed in datatable[1:]:
        if begins := re.fullmatch(r"(\S+) begins", action):
            cause_begins(stimuli, begins[1])
        elif written := re.fullmatch(r"the head end acknowledges ([01]+)", action):
            digits = zip(alarms.watched, written[1], strict=True)
            alarms.acknowledge(number, sum(alarm.mask for alarm, digit in digits if digit == "1"))
        elif action == "the causes end; the register is reset":
            _end_causes(alarms, stimuli, clock, timeouts)
            alarms.reset_register(number)
        elif action == "the head end reads the register":
            alarms.read("register", number)
        elif action != "nothing":
            raise LookupError(f"step {step} of the table has an unknown action: {action}")
        if pushed:
            push = next_push(alarms, timeouts, f"step {step}, the push")
            expect(pattern(alarms.descriptor_in(push, number)), f"step {step}, the push").to_be(pushed, push.evidence)
        else:
            expect_no_push(alarms.listener, timeouts.quiet, f"step {step}, the push")
        expected: dict[Part, str] = {"register": register, "descriptor": descriptor}
        for part, bits in expected.items():
            expect(pattern(alarms.read(part, number)), f"step {step}, the {part}").to_be(
                bits, alarms.meter.last_exchange
            )
    observe("alarms", [alarm.name for alarm in alarms.watched])


@then(parsers.parse("the push goes from wrapper port {source:d} to wrapper port {destination:d}"))
def push_is_addressed(alarms: AlarmClient, timeouts: Timeouts, source: int, destination: int) -> None:
    push = next_push(alarms, timeouts)
    route = push.frame and f"{push.frame.source} to {push.frame.destination}"
    expect(route, "the wrapper ports").to_be(f"{source} to {destination}", push.evidence)


@then("the push has general-glo-ciphering with the declared protection, and the keys open it")
def push_is_ciphered(alarms: AlarmClient, timeouts: Timeouts) -> None:
    push, client = next_push(alarms, timeouts), alarms.meter.clients["management"]
    message = push.message
    observe("ciphered-push", isinstance(message, Ciphered))
    general = isinstance(message, Ciphered) and message.tag[0] == GENERAL_GLOBAL
    expect(message and message.service, "the push").to_meet(general, "general-glo-ciphering", push.evidence)
    assert isinstance(message, Ciphered)
    protected = client.protection in message.protection
    expect(message.protection, "its protection").to_meet(protected, f"at least {client.protection}", push.evidence)
    expect(message.title, "its system title").to_be(alarms.meter.client.association.server_title, push.evidence)
    expect(push.notification(client.keys).service, "what the keys open").to_be("data-notification", push.evidence)
