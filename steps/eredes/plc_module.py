"""The resets of the PLC module, which the bench watches through the optical port."""

from dataclasses import replace

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.breaker import Breaker
from meterbench.clients.errors import Refused
from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.data import enum, long_unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError
from meterbench.transports.trace import Exchange
from steps.eredes.logs import unfilter
from steps.eredes.tables import MODEL
from steps.tables import numbers

_RESET, _REBOOT_SCRIPT = MODEL["plc-reset"].method("execute"), long_unsigned(1)
_REMOTE_END = MODEL["communication-log"].facts["events"]["remote-communication-end"]


@pytest.fixture
def remote_meter(meters: list[MeterBelow]) -> Meter:
    return meters[0].meter


@given("the bench works through the optical port", target_fixture="meter")
def use_optical_port(meters: list[MeterBelow], remote_meter: Meter, local_meter: Meter, clock: Clock) -> Meter:
    """From here on it is the `meter` of every step. The other link stays at hand as `remote_meter`."""
    remote_meter.close()
    # Also on secured firmware, the optical port serves the management client.
    local_meter.clients.pop("secure-general", None)
    meters[0] = replace(meters[0], meter=local_meter, breaker=Breaker(local_meter, MODEL["breaker"], clock))
    return local_meter


@given(parsers.parse("the remote communication mode is {mode:d}"))
def set_remote_mode(meter: Meter, mode: int) -> None:
    meter.change(MODEL["remote-mode"].value, enum(mode))


@when("there is another remote communication")
def communicate_remotely(meter: Meter, remote_meter: Meter) -> None:
    meter.close()
    remote_meter.time()
    remote_meter.close()


@given("a remote communication has just ended", target_fixture="last_remote_end")
def remote_communication_ended(
    meter: Meter, remote_meter: Meter, watched_logs: WatchedLogs, timeouts: Timeouts
) -> float:
    unfilter(meter, watched_logs, "communication")
    log = watched_logs.watch("communication")
    communicate_remotely(meter, remote_meter)
    if _REMOTE_END not in log.await_codes(lambda codes: _REMOTE_END in codes, timeouts.event):
        raise Inconclusive(f"the communication log has no event {_REMOTE_END} for the end of a remote association")
    return [event.time.instant(meter.zone) for event in log.new() if event.code == _REMOTE_END][-1]


@when(parsers.re(r"the meter's clock runs from (?P<start>[\d:]+) to (?P<end>[\d:]+) hours after .* communication"))
def run_clock(meter: Meter, meter_time: MeterTime, clock: Clock, last_remote_end: float, start: str, end: str) -> None:
    first, last = (3600 * hours + 60 * minutes for hours, minutes in map(numbers, (start, end)))
    meter.changes.cannot_undo("the profiles and logs hold entries of the days to which the clock was moved")
    meter_time.set(DateTime.at(last_remote_end + first, meter.zone).wall)
    meter.close()
    clock.sleep(last - first)


@when(parsers.re("the client resets the PLC module through the (?P<port>optical|remote) port"), target_fixture="reset")
def reset_module(meter: Meter, remote_meter: Meter, port: str) -> tuple[AccessResult, Exchange]:
    meter.changes.require(Change.SETTINGS, "resetting the PLC module")
    meter.close()
    through = meter if port == "optical" else remote_meter
    client = through.client
    try:
        result = client.invoke(_RESET, _REBOOT_SCRIPT).result
    except (Refused, LinkError) as error:
        if port == "optical":
            raise
        # An exception response refuses. Silence may be the module's reset, which the log will show.
        result = AccessResult.OTHER_REASON if isinstance(error, Refused) else AccessResult.SUCCESS
    if port == "optical":
        expect(result, "the answer to the reset").to_be(AccessResult.SUCCESS, client.last_exchange)
    through.close()
    return result, client.last_exchange


@then("the meter should have refused that reset")
def reset_was_refused(reset: tuple[AccessResult, Exchange]) -> None:
    result, exchange = reset
    expect(result, "the answer", inferred=True).to_meet(result is not AccessResult.SUCCESS, "a refusal", exchange)
