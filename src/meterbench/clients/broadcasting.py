"""Requests that want no answer, as a concentrator broadcasts them."""

from dataclasses import replace

from meterbench.clients.dlms import DlmsClient
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.services import CONFIRMED, Invocation


def broadcast(client: DlmsClient, request: Invocation, note: str) -> None:
    """Within an open association, and under the broadcast key if the client has one."""
    association, credentials = client.association, client.association.credentials
    request = replace(request, invoke=client.next_invoke() & ~CONFIRMED)
    if not (credentials.protection and credentials.broadcast_key):
        association.send_unconfirmed(request, note)
        return
    keys, plain = replace(association.keys, encryption=credentials.broadcast_key), request.encode()
    counter = association.next_counter()
    sealed = security.protect(plain, credentials.protection, keys, association.title, counter, broadcast=True)
    association.carrier.link.send(sealed.encode(), note).plain = plain
