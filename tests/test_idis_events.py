"""The tables of events and alarms agree with each other, and with the words of a declaration."""

import pytest

from meterbench.specs.alarms import ALARMS
from meterbench.specs.idis_events import EVENTS, LOGS, events_of
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import OPTIONS
from meterbench.specs.voltage import PERCENT, VOLT, threshold_volts


def test_each_optional_event_can_be_declared():
    assert set(OPTIONS["optional-events"].values) == {each.family for each in EVENTS.values() if not each.mandatory}


@pytest.mark.parametrize("log", LOGS)
def test_a_log_is_an_object_and_has_each_code_once(log):
    codes = [each.code for each in events_of(log)]
    assert len(set(codes)) == len(codes)
    assert object_model("idis")[log].interface.id == 7


def test_each_alarm_has_its_own_bit_and_known_events():
    assert len({(each.register, each.bit) for each in ALARMS.values()}) == len(ALARMS) == 64 - 12
    assert {code for each in ALARMS.values() for code in each.codes} <= {each.code for each in EVENTS.values()}


@pytest.mark.parametrize(
    ("excursion", "value", "unit", "volts"),
    [
        ("undervoltage", 207, VOLT, 207),
        ("undervoltage", 90, PERCENT, 207),
        ("undervoltage", 10, PERCENT, 207),
        ("overvoltage", 110, PERCENT, 253),
        ("overvoltage", 10, PERCENT, 253),
        ("missing-voltage", 40, PERCENT, 92),
    ],
)
def test_a_threshold_may_be_a_level_or_a_distance(excursion, value, unit, volts):
    assert threshold_volts(excursion, value, unit, 230) == volts
