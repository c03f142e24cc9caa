"""A link that drops, delays or cuts messages gives no wrong verdict."""

import random
from contextlib import closing

import pytest
from conftest import emulated_device, meter_at
from hardware_bench import (
    EVERY_CHANGE,
    PASSWORD,
)
from hardware_readings import IDIS, opened, state_of
from relay import CUT, DROP, HOLD, PASS

from meterbench.clients.alarms import AlarmClient
from meterbench.clients.push import PushListener
from meterbench.runner.gaps import gaps_in
from meterbench.transports.errors import Unreachable
from meterbench.transports.trace import BENCH

pytest_plugins = ["hardware_fixtures"]


@pytest.mark.parametrize("fate", [DROP, HOLD, CUT])
@pytest.mark.parametrize("faults", [(), ("password-end-unchecked",)], ids=["sound", "faulty"])
def test_a_lost_answer_to_a_wrong_password_never_gives_the_wrong_verdict(hardware, faults, fate):
    bench, case, wrong = hardware("eredes-direct", *faults), "dlms-wrong-password[management]", []
    bench.write_lab(EVERY_CHANGE, reply=1)

    def once(number, is_request, content):
        wrong.extend([number] * (PASSWORD[:-1] in content and PASSWORD not in content))
        # A meter that took the password is next asked for a value, and that answer decides.
        return fate if wrong and number == wrong[0] + (3 if faults else 1) else PASS

    bench.relay.reset(once)
    (record,) = bench.run(case).record["cases"]
    assert record["verdict"] in (("fail", "inconclusive") if faults else ("pass", "inconclusive"))
    assert "run twice" in record["warnings"][0]


@pytest.mark.parametrize("faults", [(), ("password-end-unchecked",)], ids=["sound", "faulty"])
def test_a_link_that_fails_at_random_never_gives_the_wrong_verdict(hardware, faults):
    bench, chance = hardware("eredes-direct", *faults), random.Random(9646)
    bench.write_lab(EVERY_CHANGE, reply=1)
    chosen = ["dlms-wrong-password", "dlms-get-no-such-attribute", "dlms-aarq-refused"]
    # The first messages are those of the first contact, whose failure would leave no case to judge.
    bench.relay.reset(lambda n, *_: chance.choices([PASS, DROP, HOLD, CUT], [96, 1, 1, 2])[0] if n > 30 else PASS)
    done = bench.run(*chosen)
    assert "inconclusive" in done.verdicts.values() and "pass" in done.verdicts.values(), done.out
    for case, verdict in done.verdicts.items():
        true = "fail" if faults and "wrong-password" in case else "pass"
        assert verdict in (true, "inconclusive", "not-applicable"), done.out


def test_a_link_that_dies_is_never_the_meters_fail_or_pass(hardware):
    bench, case = hardware(), "idis-breaker-remote-disconnect[1]"
    before = state_of(bench)
    bench.relay.reset(lambda number, *_: PASS)
    bench.run(case)
    command = max(
        n for n, (_, each) in enumerate(bench.relay.seen) if opened(each)[2][3:12].hex() == "0046000060030aff01"
    )
    for point in (command - 4, command, command + 1):
        bench.relay.reset(lambda number, *_, point=point: CUT if number >= point else PASS)
        assert bench.run(case).verdicts == {case: "inconclusive"}
        bench.relay.reset()
        assert (bench.restore().status, state_of(bench)) == (0, before)


def test_a_link_that_has_lost_a_message_must_give_the_same_silence_more_than_twice(hardware):
    bench, tries = hardware("eredes-direct", "password-end-unchecked"), []
    bench.write_lab(EVERY_CHANGE, reply=1)

    def lossy(number, is_request, content):
        tries.extend([number] * (PASSWORD[:-1] in content and PASSWORD not in content))
        # The deciding answer is lost in the first try of one case, and in two tries of the next.
        return CUT if len(tries) in (1, 3, 4) and number == tries[-1] + 3 else PASS

    bench.relay.reset(lossy)
    first, second = bench.run("dlms-wrong-password").record["cases"]
    assert (first["verdict"], second["verdict"]) == ("fail", "fail")
    assert "run twice" in first["warnings"][0] and "run 3 times" in second["warnings"][0]


@pytest.fixture
def alarms(rig):
    device = emulated_device("idis-meter")
    station = rig.meter("meter", device)
    with closing(meter_at(station.link, device, rig.clock)) as meter:
        listener = PushListener(rig.reactor, meter.link_settings.trace, "meter", station.push_transit)
        listener.listen_on_tcp("127.0.0.1", 0)
        yield AlarmClient(meter, listener)


def test_a_wait_for_a_push_is_a_gap_and_a_push_is_no_answer(alarms):
    trace = alarms.meter.link_settings.trace
    assert gaps_in(trace) == []
    assert alarms.listener.take(5) is None
    alarms.require_path(30)
    # The meter's answer to the request for a push is taken out, as if it had been lost.
    asked = max(number for number, each in enumerate(trace.entries) if each.source == BENCH)
    trace.entries[asked + 1 :] = [each for each in trace.entries[asked:] if each.note.startswith("push")]
    assert len(trace.entries) == asked + 2
    request, wait = gaps_in(trace)
    assert (request.text.startswith('nothing came after "ACTION'), wait.text) == (
        True,
        "no push came",
    )


def test_silence_proves_nothing_where_no_push_can_arrive(alarms, rig):
    elsewhere = PushListener(rig.reactor, alarms.meter.link_settings.trace, "meter")
    with elsewhere.refusing_on_tcp("127.0.0.1", 0):
        alarms.meter.change(IDIS["push-on-alarm"].attribute("send_destination_and_method"), elsewhere.destination)
        with pytest.raises(Unreachable, match="did not come"):
            alarms.require_path(30)
