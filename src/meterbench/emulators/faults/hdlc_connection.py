"""Faults in how a meter makes, uses and ends an HDLC connection."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.application import Sessions
from meterbench.emulators.meter.hdlc_station import Connection, HdlcStation, Line
from meterbench.emulators.meter.optical_port import OpticalPort
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.hdlc_parameters import Parameters
from meterbench.protocols.dlms.hdlc_transfer import Transfer
from meterbench.protocols.dlms.mode_e import Identification


@fault("hdlc-demands-parameters")
class DemandsParameters(HdlcStation):
    """Refuses an SNRM that has no information field."""

    def negotiate(self, proposal: bytes) -> Parameters:
        return super().negotiate(proposal or b"\x00")


@fault("hdlc-snrm-keeps-numbers")
class SnrmKeepsNumbers(HdlcStation):
    """Acknowledges SNRM during a connection, and resets nothing."""

    def connect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        if connection := line.connections.get(frame.source):
            return self.reply(frame, "ua", connection.transfer.parameters.encode())
        return super().connect(line, frame)


@fault("hdlc-connects-by-itself")
class ConnectsByItself(HdlcStation):
    """Serves numbered frames without an SNRM."""

    def while_disconnected(self, line: Line, frame: HdlcFrame) -> list[HdlcFrame]:
        line.connections[frame.source] = Connection(Transfer(self.address, frame.source, Parameters()))
        return self.obey(line, frame)


@fault("hdlc-disc-gets-dm")
class DiscGetsDm(HdlcStation):
    """Disconnects first, and so answers every DISC with DM."""

    def disconnect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        super().disconnect(line, frame)
        return self.reply(frame, "dm")


@fault("hdlc-disc-always-gets-ua")
class DiscAlwaysGetsUa(HdlcStation):
    """Answers DISC with UA when there is no connection."""

    def disconnect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        super().disconnect(line, frame)
        return self.reply(frame, "ua")


@fault("hdlc-survives-disc")
class SurvivesDisc(HdlcStation):
    """Acknowledges DISC, and stays connected."""

    def disconnect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        kept, reply = dict(line.connections), super().disconnect(line, frame)
        line.connections = kept
        return reply


@fault("hdlc-association-survives-disc")
class AssociationSurvivesDisc(HdlcStation):
    """Keeps its associations from one HDLC connection to the next."""

    kept: Sessions | None = None

    def deliver(self, connection: Connection, message: bytes) -> None:
        connection.sessions |= self.kept or {}
        super().deliver(connection, message)
        self.kept = dict(connection.sessions)


@fault("hdlc-answers-unpolled")
class AnswersUnpolled(HdlcStation):
    """Answers every frame, with the poll bit or without."""

    def may_answer(self, frame: HdlcFrame) -> bool:
        return True


@fault("hdlc-drops-unpolled-frames")
class DropsUnpolled(HdlcStation):
    """Grants a window, and reads only the frame that has the poll bit."""

    def answer(self, line: Line, frame: HdlcFrame) -> list[HdlcFrame]:
        return super().answer(line, frame) if frame.last else []


@fault("hdlc-never-times-out")
class NeverTimesOut(HdlcStation):
    """Keeps a silent connection for ever."""

    def ends_connection(self, silence: float) -> bool:
        return False


@fault("hdlc-times-out-early")
class TimesOutEarly(HdlcStation):
    """Ends a connection after half of the inactivity timeout."""

    def ends_connection(self, silence: float) -> bool:
        return super().ends_connection(silence * 2)


@fault("hdlc-timeout-runs-from-snrm")
class TimeoutRunsFromSnrm(HdlcStation):
    """Starts the inactivity timeout at SNRM, and never again."""

    connected_at: float | None = None

    def connect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        self.connected_at = self.meter.clock.now()
        return super().connect(line, frame)

    def disconnect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        self.connected_at = None
        return super().disconnect(line, frame)

    def ends_connection(self, silence: float) -> bool:
        return super().ends_connection(self.meter.clock.now() - self.connected_at if self.connected_at else silence)


@fault("hdlc-grants-own-limits")
class GrantsOwnLimits(HdlcStation):
    """Answers every proposal with its own limits."""

    def negotiate(self, proposal: bytes) -> Parameters:
        super().negotiate(proposal)
        return self.limits


@fault("hdlc-directions-swapped")
class DirectionsSwapped(HdlcStation):
    """Takes what the client transmits for what it transmits itself."""

    def negotiate(self, proposal: bytes) -> Parameters:
        return super().negotiate(proposal).mirrored()


@fault("hdlc-ignores-bad-parameters")
class IgnoresBadParameters(HdlcStation):
    """Connects with the defaults when it cannot read a proposal."""

    def negotiate(self, proposal: bytes) -> Parameters:
        try:
            return super().negotiate(proposal)
        except ValueError:
            return Parameters()


@fault("hdlc-llc-command-header")
class LlcCommandHeader(HdlcStation):
    """Starts a reply with the LLC header of a command."""

    llc_header = hdlc.LLC_COMMAND


@fault("hdlc-counts-every-frame")
class CountsEveryFrame(HdlcStation):
    """Counts RR and UI frames in its N(R)."""

    def take(self, connection: Connection, frame: HdlcFrame) -> int:
        connection.transfer.expected += frame.kind != "i"
        return super().take(connection, frame)


@fault("hdlc-numbers-wrap-early")
class NumbersWrapEarly(HdlcStation):
    """Sends N(S) 0 in place of 7."""

    def encode(self, reply: HdlcFrame) -> bytes:
        if reply.kind == "i" and reply.sent == hdlc.MODULUS - 1:
            reply = replace(reply, control=hdlc.control("i", received=reply.received, last=reply.last))
        return super().encode(reply)


@fault("hdlc-ignores-send-number")
class IgnoresSendNumber(HdlcStation):
    """Accepts an I frame with any N(S)."""

    def in_sequence(self, transfer: Transfer, frame: HdlcFrame) -> bool:
        return True


@fault("hdlc-forgets-sent-frames")
class ForgetsSentFrames(HdlcStation):
    """Takes any poll to acknowledge all that it has sent."""

    def acknowledge(self, transfer: Transfer, number: int) -> bool:
        valid = super().acknowledge(transfer, number)
        return valid and super().acknowledge(transfer, (number + transfer.outstanding) % hdlc.MODULUS)


@fault("hdlc-does-not-join-segments")
class DoesNotJoinSegments(HdlcStation):
    """Takes each segment for a whole message."""

    def take(self, connection: Connection, frame: HdlcFrame) -> int:
        return super().take(connection, replace(frame, segmented=False))


@fault("hdlc-no-segmentation-bit")
class NoSegmentationBit(HdlcStation):
    """Never sets the segmentation bit."""

    def encode(self, reply: HdlcFrame) -> bytes:
        return super().encode(replace(reply, segmented=False))


@fault("hdlc-exceeds-agreed-length")
class ExceedsAgreedLength(HdlcStation):
    """Cuts its replies at its own limit, whatever was agreed."""

    def deliver(self, connection: Connection, message: bytes) -> None:
        transfer = connection.transfer
        transfer.parameters = transfer.parameters._replace(transmit_length=self.limits.transmit_length)
        super().deliver(connection, message)


@fault("hdlc-exceeds-agreed-window")
class ExceedsAgreedWindow(HdlcStation):
    """Fills its own window, whatever was agreed."""

    def respond(self, connection: Connection) -> list[HdlcFrame]:
        transfer = connection.transfer
        transfer.parameters = transfer.parameters._replace(transmit_window=self.limits.transmit_window)
        return super().respond(connection)


@fault("hdlc-ignores-rnr")
class IgnoresRnr(HdlcStation):
    """Takes RNR for RR."""

    def respond(self, connection: Connection) -> list[HdlcFrame]:
        connection.client_busy = False
        return super().respond(connection)


@fault("mode-e-not-announced")
class ModeENotAnnounced(OpticalPort):
    """Leaves the mark of mode E out of its identification."""

    def identification(self) -> Identification:
        return super().identification()._replace(name=self.station.meter.id[3:])
