"""An open association together with a request that is known to work in it, as the control for bad requests."""

from dataclasses import dataclass
from typing import Self

from meterbench.clients.association import Association, Proposal
from meterbench.clients.dlms import DlmsClient, Reading
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome, outcome_of, probe
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult, GetRequest, Reference
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import object_model

_COSEM = object_model("cosem")
# Values that do not change, of which every association should show one.
CONSTANTS = (
    _COSEM["association"].attribute("logical_name"),
    _COSEM["device-name"].value,
    _COSEM["clock"].attribute("logical_name"),
)
UNDEFINED_OBJECT = Obis.parse("0.0.199.199.199.255")


@dataclass
class Conversation:
    meter: Meter
    name: str
    client: DlmsClient
    attribute: Attribute
    value: Data

    @classmethod
    def start(cls, meter: Meter, name: str, proposal: Proposal | None = None) -> Self:
        client = meter.associate(name, proposal)
        for attribute in CONSTANTS:
            reading = client.read(attribute)
            if not isinstance(reading.result, AccessResult):
                return cls(meter, name, client, attribute, reading.value)
        raise Refused(f"the {name} client can read neither a logical name nor the device name", client.last_exchange)

    @property
    def association(self) -> Association:
        return self.client.association

    def valid_request(self) -> GetRequest:
        return GetRequest(self.client.next_invoke(), Reference(self.attribute))

    def ask(self, note: str = "") -> Outcome:
        return probe(self.association, self.valid_request(), f"GET {self.attribute} {note}".strip())

    def reconnect(self, proposal: Proposal | None = None) -> None:
        """A new link with no association. The meter's title is kept, to open what it may answer."""
        title = self.association.server_title
        self.client = self.meter.connect(self.name, proposal)
        self.association.server_title = title

    def read_afresh(self) -> Reading:
        """In a new association, since a meter may end the one in which it refused something."""
        self.client = self.meter.associate(self.name)
        return self.client.read(self.attribute)

    def authenticate_and_ask(self) -> Outcome:
        """After an AARE that accepts: whether the meter goes on to serve the client."""
        response = self.association.response
        if response and response.authentication_value and self.association.credentials.keys:
            request = self.client.challenge_answer()
            answered = probe(self.association, request, "ACTION: the answer to the meter's challenge")
            if answered.refused:
                return answered
        return self.ask()

    def try_to_enter(self) -> Outcome:
        """Associate, authenticate and read on the present link, as far as the meter lets the client."""
        opened = outcome_of(self.association.offer_valid)
        return opened if opened.refused else self.authenticate_and_ask()
