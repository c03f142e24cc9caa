"""The commands of B11 (11.5), and the clocks that some of them set."""

from datetime import timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.schedule import PlannedTask, Schedule
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from steps.dtc_flow.concentrator_log import LogWatch, details_of
from steps.dtc_flow.meter_statuses import register_anew
from steps.flow import taken

# A clock that is set over PLC arrives a little late.
_SET_WITHIN_SECONDS = 10


def _deviation(concentrator: Concentrator, meter: Meter) -> float:
    deviation = meter.time().instant(meter.zone) - concentrator.now()
    # A meter may take one association at a time.
    meter.close()
    return deviation


@when(parsers.re(r"the head end gives the command (?P<name>T\d\d)"), target_fixture="order")
def give_command(concentrator: Concentrator, name: str) -> Transaction:
    if name == "T01":
        return concentrator.reboot()
    order = concentrator.command(name, wait=False)
    # 11.5 lets the web service's result be the whole answer, so a status may never come.
    concentrator.clock.wait_for(lambda: order.closing or not order.accepted, concentrator.patience)
    return order if name == "T99" else taken(order)


@when(parsers.parse("the head end gives the command {name} with an Ffin of {seconds:d} s ago"), target_fixture="order")
def give_outdated_command(concentrator: Concentrator, name: str, seconds: int) -> Transaction:
    record = Record("B11", {"Order": name, "Args": "", **concentrator.window(-2 * seconds, -seconds)})
    return concentrator.order("B11", [record])


@then(parsers.parse("the command is turned down, or ends with status {status}"))
def command_is_turned_down(order: Transaction, status: str) -> None:
    outcome = str("no status" if order.status is None else order.status.value) if order.accepted else "false"
    expect(outcome, "the answer to the B11").to_be_one_of(["false", status], order.evidence(order.closing))


@given(parsers.re(r"the meter's clock is (?P<seconds>[+-]\d+) s from the concentrator's"))
def shift_meter_clock(concentrator: Concentrator, meter: Meter, meter_time: MeterTime, seconds: str) -> None:
    meter_time.set(meter_time.now() + timedelta(seconds=round(int(seconds) - _deviation(concentrator, meter))))
    if abs(_deviation(concentrator, meter) - int(seconds)) > _SET_WITHIN_SECONDS / 2:
        raise Inconclusive("the meter did not take the time")


@then(parsers.re(r"the meter's clock is then (?P<seconds>[+-]?\d+) s from the concentrator's"))
def meter_clock_is(concentrator: Concentrator, meter: Meter, seconds: str) -> None:
    deviation = _deviation(concentrator, meter)
    held = abs(deviation - int(seconds)) <= _SET_WITHIN_SECONDS
    expect(f"{deviation:+.0f} s", "the meter's clock against the concentrator's").to_meet(
        held, f"{seconds} s", meter.last_exchange
    )


@then(parsers.parse("S17 then shows event 5/9 with the meter and a deviation of {seconds:d} s"))
def deviation_is_logged(log_watch: LogWatch, meter_ids: list[str], seconds: int) -> None:
    found, evidence = log_watch.expect_event(["5/9"])
    details = [details_of(each) for each in found if details_of(each)[:1] == meter_ids[:1]]
    # Annex E does not say which way the deviation counts.
    sizes = [abs(int(each[1])) for each in details if len(each) > 1 and each[1].lstrip("+-").isdecimal()]
    held = any(abs(size - seconds) <= _SET_WITHIN_SECONDS for size in sizes)
    expect([details_of(each) for each in found], "their D1 and D2").to_meet(
        held, f"{meter_ids[0]}, {seconds}", evidence
    )


@when("the meter registers as a new one")
def meter_registers(concentrator: Concentrator, meter_ids: list[str], clock: Clock) -> None:
    register_anew(concentrator, meter_ids[0])
    clock.sleep(30)


@when("that task has had its time")
def command_task_runs(schedule: Schedule, task: PlannedTask) -> None:
    """A command sends no report, so nothing tells when it is over."""
    schedule.wait_until(task.first_run + schedule.concentrator.patience / 5)
