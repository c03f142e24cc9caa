"""Changes the password of a meter's client, so that the old one can be put back."""

from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome, outcome_of
from meterbench.clients.safety.remedies import OldPassword, OldValue
from meterbench.protocols.dlms.data import octet_string
from meterbench.protocols.dlms.services import Reference, SetRequest
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change


def change_password(meter: Meter, client: str, secret: Attribute, new: bytes, writer: str = "") -> Outcome:
    """`secret` is that of the client's association. The old password is put back when the case ends."""
    meter.changes.require(Change.KEYS, "changing a password")
    old = OldValue.of(secret, octet_string(meter.clients[client].password or b""))
    remedy = OldPassword(client=client, old=old, new=new.hex(), writer=writer)
    meter.will_put_back(f"the {client} password of {meter.id}", remedy)
    return write_password(meter, client, secret, new, writer)


def write_password(meter: Meter, client: str, secret: Attribute, password: bytes, writer: str = "") -> Outcome:
    held = meter.associate(writer or meter.best_client)
    association = held.association
    plain = SetRequest(held.next_invoke(), Reference(secret), octet_string(password)).encode()
    outcome = outcome_of(
        lambda: association.deciphered(
            association.exchange(association.protect(plain), f"SET {secret}", password, plain)
        )
    )
    meter.close()
    if not outcome.refused:
        meter.clients[client] = replace(meter.clients[client], password=password)
    return outcome
