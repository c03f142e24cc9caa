"""Puts a meter of the bench's under a concentrator by B38 (9.14), for the length of a case."""

from urllib.parse import parse_qsl, urlsplit

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.meter_database import REMOVAL, MeterDatabase, on_power_line
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import RequestStatus

# MeterComTech, by the scheme of the link.
_TECHNOLOGIES = {"tcp": "1", "hdlc+serial": "3", "hdlc+tcp": "4"}


class AttachedMeters(Remedy):
    kind: str = "attached-meters"
    links: dict[str, str]

    def put_back(self, site: Site) -> None:
        concentrator = site.concentrator
        order = concentrator.order_meters("B06", dict.fromkeys(self.links, REMOVAL))
        # The case itself may have removed some.
        if order.status not in (RequestStatus.SUCCESS, RequestStatus.PARTIALLY_APPLIED, RequestStatus.UNKNOWN_METER):
            raise Refused(f"the B06 ended with status {order.status}", order.evidence(order.closing))
        database = MeterDatabase(concentrator)
        table = database.table()
        if left := [each for each in self.links if each in table and not on_power_line(table[each])]:
            raise Refused(f"S24 still lists {', '.join(left)}", database.evidence)


def attach(concentrator: Concentrator, links: dict[str, str]) -> None:
    """`links` holds the URL at which the concentrator finds each meter. The lab file's `attach` is the permission."""
    will_attach(concentrator, links)
    insert(concentrator, list(links))


def will_attach(concentrator: Concentrator, links: dict[str, str]) -> None:
    concentrator.attached |= links
    what, remedy = f"the meter table of {concentrator.id}", AttachedMeters(links=dict(concentrator.attached))
    concentrator.will_put_back(what, remedy)
    concentrator.changes.amend(what, remedy)


def insert(concentrator: Concentrator, meter_ids: list[str]) -> None:
    """Send the B38 of attached meters, which has to succeed."""
    order = send_insertion(concentrator, meter_ids)
    if order.status is not RequestStatus.SUCCESS:
        raise Refused(f"the B38 for the lab's meters ended with status {order.status}", order.evidence(order.closing))


def send_insertion(concentrator: Concentrator, meter_ids: list[str]) -> Transaction:
    parts = []
    for meter_id in meter_ids:
        url = urlsplit(concentrator.attached[meter_id])
        address = dict(parse_qsl(url.query)).get("physical", "0")
        way = {"MeterComTech": _TECHNOLOGIES[url.scheme], "MeterIP": "0", "MeterHDLCAdd": address}
        if url.hostname:
            way |= {"MeterIP": url.hostname, "MeterTCPPort": str(url.port)}
        parts.append(meter_part(meter_id, [Record("ComTech", way)]))
    concentrator.attached_at = concentrator.clock.now()
    return concentrator.order("B38", [Record("B38", children=parts)], meter_ids)
