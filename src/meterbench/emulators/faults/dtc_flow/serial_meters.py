"""Faults in how a concentrator reaches the meters that speak HDLC."""

from meterbench.emulators.concentrator.meters.insertion import Insertion
from meterbench.emulators.faults.registry import fault


@fault("hdlc-address-ignored")
class HdlcAddressIgnored(Insertion):
    """Calls a meter by the TCP wrapper, whatever MeterComTech and MeterHDLCAdd say."""

    def url_of(self, fields: dict[str, str]) -> str:
        return super().url_of(fields | {"MeterComTech": "1"})


@fault("iprouter-ignored")
class RouterIgnored(Insertion):
    """Takes a MeterIP of 0 for an address."""

    def url_of(self, fields: dict[str, str]) -> str:
        return super().url_of(fields | {"MeterIP": "0.0.0.0"} if fields.get("MeterIP") == "0" else fields)


@fault("rs485-port-not-served")
class PortNotServed(Insertion):
    """Sends what is meant for its own RS-485 port to the router."""

    def url_of(self, fields: dict[str, str]) -> str:
        return super().url_of(fields | {"MeterComTech": "4"} if fields["MeterComTech"] == "3" else fields)
