"""Puts a meter of the bench's under a concentrator by B38 (9.14), for the length of a case."""

from urllib.parse import urlsplit

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import RequestStatus

# MeterComTech
_TCP = "1"


def attach(concentrator: Concentrator, links: dict[str, str]) -> None:
    """`links` holds the URL at which the concentrator finds each meter. The lab file's `attach` is the permission."""
    concentrator.attached |= links
    concentrator.changes.on_undo(f"the meter table of {concentrator.id}", lambda: _detach(concentrator))
    insert(concentrator, list(links))


def insert(concentrator: Concentrator, meter_ids: list[str]) -> None:
    """Send the B38 of attached meters, as after their removal."""
    parts = []
    for meter_id in meter_ids:
        url = urlsplit(concentrator.attached[meter_id])
        way = {"MeterIP": url.hostname or "", "MeterHDLCAdd": "0", "MeterTCPPort": str(url.port)}
        parts.append(meter_part(meter_id, [Record("ComTech", {"MeterComTech": _TCP, **way})]))
    order = concentrator.order("B38", [Record("B38", children=parts)], meter_ids, change=None)
    if order.status is not RequestStatus.SUCCESS:
        raise Refused(f"the B38 for the lab's meters ended with status {order.status}", order.evidence(order.closing))


def _detach(concentrator: Concentrator) -> None:
    meter_ids = list(concentrator.attached)
    order = concentrator.order_meters("B06", dict.fromkeys(meter_ids, Record("B06", {"Operation": "1"})), change=None)
    # The case itself may have removed some.
    if order.status not in (RequestStatus.SUCCESS, RequestStatus.PARTIALLY_APPLIED, RequestStatus.UNKNOWN_METER):
        raise Refused(f"the B06 ended with status {order.status}", order.evidence(order.closing))
