"""The lists of intruders (B10), excluded meters (D08) and gateways (D10)."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.concentrator_lists import ExclusionList, GatewayList, IntruderList
from meterbench.clients.head_end import Arrival
from meterbench.clients.meter import Meter
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.notices import Notices, notices_in
from meterbench.clients.transaction import Transaction
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.transports.trace import Exchange
from steps.dtc.meter_lists import mac_of
from steps.flow import taken

_MAC = r"(?P<address>the meter's address|[0-9a-f:]{17})"
_TASK, _TASK_REPORT, _RUN_ONCE = "93", "S05", "0" * 14
_LEAD_SECONDS = 10


@pytest.fixture
def intruders(concentrator: Concentrator) -> IntruderList:
    return IntruderList(concentrator)


@pytest.fixture
def exclusions(concentrator: Concentrator) -> ExclusionList:
    return ExclusionList(concentrator)


@pytest.fixture
def gateways(concentrator: Concentrator) -> GatewayList:
    return GatewayList(concentrator)


@given(parsers.re(rf"B10 has (?P<verb>added) {_MAC}"), target_fixture="order")
@when(parsers.re(rf"B10 (?P<verb>adds|removes) {_MAC}"), target_fixture="order")
def manage_intruder(
    request: pytest.FixtureRequest, intruders: IntruderList, notices: Notices, verb: str, address: str
) -> Transaction:
    if address == "the meter's address":
        meter: Meter = request.getfixturevalue("meter")
        address = mac_of(meter)
        MeterDatabase(intruders.concentrator).will_forget(meter.id)
        notices.forget()
    order = taken(intruders.put({address: {"Operation": "2" if verb == "removes" else "1"}}))
    return succeeded(order) if verb == "added" else order


@when("B10 resets the intruder list", target_fixture="order")
def reset_intruders(intruders: IntruderList) -> Transaction:
    return taken(intruders.put({"0": {"Operation": "0"}}))


@then(parsers.re(r"the order's S10 (?P<verb>has|lacks) (?P<address>[0-9a-f:]{17})"))
def intruder_is_listed(order: Transaction, intruders: IntruderList, verb: str, address: str) -> None:
    listed = sorted(intruders.shown_by(order))
    wanted = f"{'with' if verb == 'has' else 'without'} {address}"
    expect(listed, "the intruders").to_meet((address in listed) == (verb == "has"), wanted, intruders.evidence)


@then(parsers.re(r"the order's (?P<report>S10|P08|P10) is empty"))
def list_is_empty(concentrator: Concentrator, order: Transaction, report: str) -> None:
    kept = {"S10": IntruderList, "P08": ExclusionList, "P10": GatewayList}[report](concentrator)
    # 8.19 does not say that D08 is answered by a report.
    shown = kept.read() if report == "P08" and not order.reports(report) else kept.shown_by(order)
    expect(sorted(shown), f"the entries of {report}").to_be([], kept.evidence)


@given(parsers.re(r"meter (?P<number>\d) is on the exclusion list(?: for the tasks (?P<tasks>\S+))?"))
def is_excluded(exclusions: ExclusionList, meter_ids: list[str], number: str, tasks: str | None) -> None:
    succeeded(exclude(exclusions, meter_ids, number, tasks))


@when(
    parsers.re(r"D08 puts meter (?P<number>\d) on the exclusion list(?: for the tasks (?P<tasks>\S+))?"),
    target_fixture="order",
)
def exclude(exclusions: ExclusionList, meter_ids: list[str], number: str, tasks: str | None) -> Transaction:
    return taken(exclusions.put({meter_ids[int(number) - 1]: {"ExcList": "1", "ExcTasks": tasks or ""}}))


@when(parsers.parse("D08 takes meter {number:d} off the exclusion list"), target_fixture="order")
def include(exclusions: ExclusionList, meter_ids: list[str], number: int) -> Transaction:
    return taken(exclusions.put({meter_ids[number - 1]: {"ExcList": "2"}}))


@when(parsers.re(r"D08 has ExcList 0 for (?P<whom>no meter|meter 1)"), target_fixture="order")
def reset_exclusions(exclusions: ExclusionList, meter_ids: list[str], whom: str) -> Transaction:
    return taken(exclusions.put({meter_ids[0] if whom == "meter 1" else "": {"ExcList": "0"}}))


@then(parsers.re(r"P08 (?P<verb>shows|lacks) meter (?P<number>\d)(?: with the tasks (?P<tasks>\S+))?"))
def exclusion_is_shown(
    exclusions: ExclusionList, meter_ids: list[str], verb: str, number: str, tasks: str | None
) -> None:
    entry = exclusions.read().get(meter_ids[int(number) - 1])
    shown = None if entry is None else sorted(entry["ExcTasks"].replace(" ", "").split(","))
    wanted = sorted((tasks or "").split(",")) if verb == "shows" else None
    expect(shown, f"ExcTasks of meter {number} in P08").to_be(wanted, exclusions.evidence)


@when(f"task {_TASK} collects {_TASK_REPORT} from all meters, once", target_fixture="task_files")
def run_task(concentrator: Concentrator, notices: Notices, timeouts: Timeouts) -> list[Arrival]:
    if concentrator.has_task(_TASK):
        raise Inconclusive(f"the concentrator has a task {_TASK} of its own")
    start = concentrator.timestamp(concentrator.now() + _LEAD_SECONDS)
    item = Record("TpPro", {"TpReq": _TASK_REPORT, "TpSend": "Y", "TpStore": "N"}, [Record("TpAttr")])
    fields = {"TpTar": _TASK, "TpPrio": "2", "TpHi": start, "TpPer": _RUN_ONCE, "TpMet": "", "TpCompl": "N"}
    notices.forget()
    concentrator.add_task(Record("TP", fields, [item]))

    def files() -> list[Arrival]:
        return [each for each in notices.arrivals if each.request_id == 0 and each.carries(_TASK_REPORT)]

    def ended() -> bool:
        later = notices.arrivals[notices.arrivals.index(files()[-1]) :] if files() else []
        return any(each.request_id == 0 and each.is_final and not each.message for each in later)

    concentrator.clock.wait_for(ended, concentrator.patience + _LEAD_SECONDS)
    concentrator.clock.sleep(timeouts.quiet)
    concentrator.remove_task(_TASK)
    return files()


@then(
    parsers.re(r"the task has collected from meter (?P<served>\d(?: and \d)?)(?:, and not from meter (?P<skipped>\d))?")
)
def task_has_collected(task_files: list[Arrival], meter_ids: list[str], served: str, skipped: str | None) -> None:
    collected = sorted({each.meter_id for each in notices_in(task_files, _TASK_REPORT)})
    evidence = Exchange(received=task_files[0].entry) if task_files else None
    wanted = [meter_ids[int(number) - 1] for number in served.split(" and ")]
    meters = expect(collected, "the meters with values in the task's files")
    meters.to_meet(set(wanted) <= set(collected), f"with {', '.join(wanted)}", evidence)
    if skipped:
        meters.to_meet(meter_ids[int(skipped) - 1] not in collected, f"without {meter_ids[int(skipped) - 1]}", evidence)


@given(parsers.parse("the gateway {name} is configured at {address}, port {port}, as {mode}"))
def has_gateway(gateways: GatewayList, name: str, address: str, port: str, mode: str) -> None:
    succeeded(configure_gateway(gateways, name, address, port, mode))


@when(parsers.parse("D10 configures the gateway {name} at {address}, port {port}, as {mode}"), target_fixture="order")
def configure_gateway(gateways: GatewayList, name: str, address: str, port: str, mode: str) -> Transaction:
    return taken(gateways.put({name: {"IPGW": address, "Port": port, "Mode": mode}}))


@when(
    parsers.re(r'D10 gives the gateway (?P<name>\w+) the (?P<field>IPGW|Port) "(?P<value>[\d.]*)"'),
    target_fixture="order",
)
def change_gateway(gateways: GatewayList, name: str, field: str, value: str) -> Transaction:
    return taken(gateways.put({name: gateways.read().get(name, {}) | {field: value}}))


@when(parsers.parse("D10 has GWClear 1 and {count:d} gateways"), target_fixture="order")
def replace_gateways(gateways: GatewayList, count: int) -> Transaction:
    succeeded(cleared := taken(gateways.send([], {"GWClear": "1"})))
    entries = {f"GW{n}": {"IPGW": f"192.0.2.{n}", "Port": "4059", "Mode": "SN"} for n in range(1, count + 1)}
    return taken(gateways.put(entries)) if entries else cleared


@when(parsers.parse("D10 sets ListenUDPPort to {port}"), target_fixture="order")
def set_listening_port(gateways: GatewayList, port: str) -> Transaction:
    return taken(gateways.listen_on(port))


@then(parsers.parse("the order's P10 has the gateway {name} at {address}, port {port}, as {mode}"))
def gateway_is_shown(order: Transaction, gateways: GatewayList, name: str, address: str, port: str, mode: str) -> None:
    shown = gateways.shown_by(order).get(name)
    expect(shown, f"the gateway {name}").to_be({"IPGW": address, "Port": port, "Mode": mode}, gateways.evidence)


@then(parsers.parse("the order's P10 lacks the gateway {name}"))
def gateway_is_gone(order: Transaction, gateways: GatewayList, name: str) -> None:
    shown = gateways.shown_by(order).get(name)
    expect(shown, f"the gateway {name}").to_be(None, gateways.evidence)


@then(parsers.parse("the order's P10 has {count:d} gateways"))
def gateway_count(order: Transaction, gateways: GatewayList, count: int) -> None:
    shown = gateways.shown_by(order)
    expect(len(shown), "gateways").to_be(count, gateways.evidence)


@then(parsers.parse("P10 has ListenUDPPort {port}"))
def listening_port_is(gateways: GatewayList, port: str) -> None:
    shown = gateways.listening_port()
    expect(shown, "ListenUDPPort").to_be(port, gateways.evidence)
