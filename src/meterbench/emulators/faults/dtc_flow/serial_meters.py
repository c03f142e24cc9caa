"""Faults in how a concentrator reaches the meters on its RS-485 port."""

from meterbench.emulators.concentrator.meters.insertion import Insertion
from meterbench.emulators.faults.registry import fault


@fault("rs485-port-not-served")
class PortNotServed(Insertion):
    """Sends what is meant for its own RS-485 port to the router."""

    def url_of(self, fields: dict[str, str]) -> str:
        return super().url_of(fields | {"MeterComTech": "4"} if fields["MeterComTech"] == "3" else fields)
