"""B38, which gives a concentrator a way to a meter other than the power line (9.14)."""

from urllib.parse import urlsplit

from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.transaction import Transaction
from meterbench.lab.equipment.hdlc_over_ip import HdlcOverIp
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.registration_data import named_attributes
from meterbench.results.checks import Inconclusive, expect
from steps.concentrator import tapped
from steps.dtc_flow.requests import STRANGER
from steps.flow import taken


@when(
    parsers.re(
        r"B38 inserts (?P<whom>the meter|another id) at the meter's address with (?P<settings>\w+=\d(?:, \w+=\d)*)"
    ),
    target_fixture="order",
)
def insert_meter(
    concentrator: Concentrator,
    database: MeterDatabase,
    meter_ids: list[str],
    meter_address: str,
    whom: str,
    settings: str,
) -> Transaction:
    meter_id, url = meter_ids[0] if whom == "the meter" else STRANGER, urlsplit(meter_address)
    if meter_id not in concentrator.attached:
        database.will_insert(meter_id)
    fields = {"MeterIP": url.hostname or "", "MeterHDLCAdd": "0", "MeterTCPPort": str(url.port)}
    way = Record("ComTech", fields | dict(each.split("=") for each in settings.split(", ")))
    return taken(concentrator.order("B38", [Record("B38", children=[meter_part(meter_id, [way])])], [meter_id]))


@when(
    parsers.re(r"B38 inserts the meter by HDLC over IP, with the address in (?P<place>MeterIP|IProuter)"),
    target_fixture="order",
)
def insert_by_hdlc(
    concentrator: Concentrator, database: MeterDatabase, meter_ids: list[str], hdlc_port: HdlcOverIp, place: str
) -> Transaction:
    meter_id, fields = meter_ids[0], {"MeterComTech": "4", "MeterHDLCAdd": str(hdlc_port.hdlc_address), "MeterIP": "0"}
    if place == "IProuter":
        concentrator.configure({"IProuter": hdlc_port.address, "TCPportRS485": str(hdlc_port.port)}, "B41")
    else:
        fields |= {"MeterIP": hdlc_port.address, "MeterTCPPort": str(hdlc_port.port)}
    database.will_insert(meter_id)
    return taken(
        concentrator.order(
            "B38", [Record("B38", children=[meter_part(meter_id, [Record("ComTech", fields)])])], [meter_id]
        )
    )


@when("the base node has lost meter 1")
def lose_on_power_line(database: MeterDatabase, plc_lines: list[PlcLine]) -> None:
    plc_lines[0].stimuli.apply("plc-link", "cut")
    entry = database.entry_once(plc_lines[0].meter_id, lambda each: each.get("ComStatusPRIME") != "2")
    if entry.get("ComStatusPRIME") == "2":
        raise Inconclusive("S24 still shows the meter as registered on the power line")


@then("S24 does not list the id of the order")
def not_inserted(order: Transaction, database: MeterDatabase) -> None:
    entry = database.entry(order.meter_ids[0])
    expect(entry.get("MeterId"), "the meter in S24").to_be(None, database.evidence)


@then(parsers.re(r"the concentrator (?P<verb>reads|does not read) the registration data again"))
def reads_registration_data(
    concentrator: Concentrator, order: Transaction, plc_lines: list[PlcLine], timeouts: Timeouts, verb: str
) -> None:
    if not (named := named_attributes(concentrator.parameters().fields.get("MeterRegData", ""))):
        raise Inconclusive("MeterRegData names nothing")
    concentrator.clock.sleep(3 * timeouts.quiet)
    asked = {each.target for each in tapped(plc_lines[0], order.exchange) if each.kind == "get"}
    read = [str(each) for each in named if each in asked]
    # A concentrator may read one of them to check the meter's id.
    held = (len(read) == len(named)) == (verb == "reads")
    expect(read, "the registration data that it read").to_meet(
        held, "all" if verb == "reads" else "not all", order.evidence(order.closing)
    )
