"""A concentrator's own clock, which only an NTP server can set."""

from typing import NamedTuple

from meterbench.clients.errors import Refused
from meterbench.clients.ntp_server import NtpServer
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site

WITHIN_SECONDS = 3
_NTP_PORT = 123


class TimeSource(NamedTuple):
    server: NtpServer
    port: int

    @property
    def address(self) -> str:
        """As IPNTP has it."""
        return self.server.address if self.port == _NTP_PORT else f"{self.server.address}:{self.port}"


class OwnClock(Remedy):
    """`seconds` is the concentrator's time less the bench's."""

    kind: str = "own-clock"
    seconds: float

    def put_back(self, site: Site) -> None:
        concentrator, source = site.concentrator, site.get(TimeSource)
        source.server.set_time(concentrator.clock.now() + self.seconds)
        asked = concentrator.parameters(fresh=True).fields.get("IPNTP", "")
        # After a crash the server may have another port, and IPNTP may already have its old value.
        moved = asked != source.address
        concentrator.set_parameters({"IPNTP": source.address} if moved else {})
        try:
            concentrator.command("T05")
        finally:
            concentrator.set_parameters({"IPNTP": asked} if moved else {})
        concentrator.parameters(fresh=True)
        if abs(apart := concentrator.now() - source.server.now()) > WITHIN_SECONDS:
            raise Refused(f"the clock is {apart:+.0f} s off after a T05")
