"""The home gateway on the USB port, which polls for the meter's pushes (appendix 5)."""

from contextlib import suppress
from dataclasses import dataclass

from meterbench.clients.association import Reply
from meterbench.clients.errors import Refused, Violation
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms import apdu, hdlc
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.services import DataNotification
from meterbench.specs.obis import Attribute
from meterbench.transports.errors import Silence
from meterbench.transports.hdlc_link import LONGEST_RESPONSE, HdlcLink
from meterbench.transports.trace import Entry, Exchange

CLIENT = "han"
_RULE = "ENERGA-push-poll"
# After a pause in which an answer had time to come.
_GLANCE_SECONDS = 0.05


@dataclass(frozen=True)
class Poll:
    pushes: list[DataNotification]
    exchange: Exchange


def stays_silent(link: HdlcLink, frame: HdlcFrame, seconds: float) -> tuple[bool, Exchange]:
    sent = link.transmit(frame.encode(), str(frame))
    link.pause(seconds)
    try:
        return False, Exchange(sent, link.receive_with(link.cut, _GLANCE_SECONDS)[1])
    except Silence as silence:
        return not silence.evidence.received, Exchange(sent, silence.evidence.received)


class Gateway:
    """It associates as the HAN client, reads the push object list, and from then on only polls."""

    def __init__(self, meter: Meter, push_list: Attribute) -> None:
        client = meter.associate(CLIENT)
        self.objects = client.get(push_list)
        self._association, link = client.association, client.association.carrier.link
        if not isinstance(link, HdlcLink):
            raise Refused("the USB link does not carry HDLC frames")
        self.link = link

    def disconnect(self) -> None:
        """Go to the normal disconnected mode."""
        self._association.response = None
        self.link.transmit(self.link.command("disc").encode(), "DISC")
        self._turn()

    def poll(self, kind: str) -> Poll:
        """With an empty UI frame, or with RR."""
        frame = self._frame(kind)
        sent = self.link.transmit(frame.encode(), f"{frame}, as a poll")
        frames, entry = self._turn()
        exchange, pushes, message = Exchange(sent, entry), [], b""
        for each in (each for each in frames if each.kind == "ui" and each.information):
            message += each.information
            if not each.segmented:
                pushes.append(self._notification(message, exchange))
                message = b""
        return Poll(pushes, exchange)

    def _frame(self, kind: str) -> HdlcFrame:
        transfer = self.link._transfer
        return transfer.ready() if kind == "rr" and transfer else self.link.command("ui")

    def _turn(self) -> tuple[list[HdlcFrame], Entry | None]:
        """A meter with nothing to send need not answer a UI frame."""
        frames: list[HdlcFrame] = []
        first = None
        with suppress(Silence):
            while len(frames) < LONGEST_RESPONSE and not (frames and frames[-1].last):
                frame, entry = self.link.receive_frame()
                frames, first = [*frames, frame], first or entry
        return frames, first

    def _notification(self, message: bytes, exchange: Exchange) -> DataNotification:
        if not message.startswith(hdlc.LLC_HEADERS):
            raise Violation(_RULE, "a push that starts with an LLC header", message[:3].hex(" "), exchange)
        reply = self._association.deciphered(Reply(*apdu.decode(message[len(hdlc.LLC_RESPONSE) :]), exchange))
        reply.require_sound()
        return reply.expecting(DataNotification)
