"""The passwords of the meters that are not secure: Pwdsdlms of a B07 (8.14)."""

from dataclasses import replace
from typing import NamedTuple

from meterbench.clients.meter import MeterAccess
from meterbench.emulators.concentrator.parts import Part, configuration
from meterbench.protocols.stg.messages import Record

_CLIENTS = {"1": "management", "2": "reading", "3": "firmware"}


class Password(NamedTuple):
    """With no `maker` it is for the meters of all."""

    client: str
    secret: bytes
    maker: str


class Passwords(Part):
    def start(self) -> None:
        self.slots: dict[int, Password] = {}

    @configuration("Pwdsdlms")
    def apply(self, record: Record) -> bool:
        fields = record.fields
        if "PwdID" not in fields or "PwdLv" not in fields:
            return False
        if client := _CLIENTS.get(fields["PwdLv"]):
            password = Password(client, fields.get("Pwd", "").encode(), fields.get("ManufID", ""))
            self.slots[int(fields["PwdID"])] = password
        else:
            self.remove(int(fields["PwdID"]))
        return True

    def remove(self, slot: int) -> None:
        self.slots.pop(slot, None)

    def fits(self, password: Password, meter_id: str) -> bool:
        return meter_id.startswith(password.maker)

    def access_to(self, meter_id: str, access: MeterAccess) -> MeterAccess:
        """A maker's own password comes before a general one, and that before the one from the factory."""
        clients = dict(access.clients)
        for each in sorted(self.slots.values(), key=lambda password: password.maker):
            if self.fits(each, meter_id) and each.client in clients and clients[each.client].password is not None:
                clients[each.client] = replace(clients[each.client], password=each.secret)
        return replace(access, clients=clients)
