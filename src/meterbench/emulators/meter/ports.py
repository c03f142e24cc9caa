"""Puts a meter on sockets and pseudo-terminals."""

import socket
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from urllib.parse import urlsplit

from meterbench.emulators.meter.hdlc_port import HdlcPort
from meterbench.emulators.meter.hdlc_station import HdlcStation
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.optical_port import OpticalPort
from meterbench.emulators.meter.session import LOCAL, REMOTE
from meterbench.emulators.meter.wrapper_layer import MANAGEMENT_LOGICAL_DEVICE, WrapperLayer
from meterbench.lab.lab_file import Device, HdlcTimeouts
from meterbench.protocols.dlms.wrapper import NotWrapper
from meterbench.specs.vocabulary import PUBLIC_CLIENT_ADDRESS
from meterbench.transports.device_server import DeviceServer
from meterbench.transports.reactor import LOOPBACK, Connection, Reactor, Receiver, authority
from meterbench.transports.schemes import hdlc_options, traits_of

_REDIAL_SECONDS = 0.2
_CONNECT_SECONDS = 5
_Answer = Callable[[bytes], bytes]


class LinkServer:
    """One port of a meter, with the link layer that the URL asks for. It is dead while the meter cannot be reached."""

    def __init__(
        self,
        meter: EmulatedMeter,
        link: str,
        timeouts: HdlcTimeouts,
        server_address: int = MANAGEMENT_LOGICAL_DEVICE,
        port_name: str = REMOTE,
        one_client: bool = False,
    ) -> None:
        self.transit = meter.application.transit
        self._meter, self._url, self._echo, self._port_name = meter, urlsplit(link), False, port_name
        self.host = self._url.hostname or LOOPBACK
        self.dials = self._url.scheme.endswith("+listen")
        self._layer: WrapperLayer | HdlcStation | OpticalPort = WrapperLayer(meter, server_address)
        if "hdlc" in traits_of(link):
            options = hdlc_options(self._url)
            _, address = options.addresses(PUBLIC_CLIENT_ADDRESS, server_address)
            station, self._echo = HdlcPort(meter, address, timeouts), options.echo
            station.one_client = one_client
            self._layer = OpticalPort(station) if "mode-e" in traits_of(link) else station

    def parts(self) -> list[object]:
        """All that a fault can take hold of."""
        layer = self._layer
        if isinstance(layer, WrapperLayer):
            return [layer]
        station = layer.station if isinstance(layer, OpticalPort) else layer
        return list({layer, station, station.receiver})

    def serve(self, reactor: Reactor, port: int = 0) -> str:
        """Returns the link by which a client reaches the meter. A meter that dials in calls `port`."""
        url = self._url
        if not url.netloc:
            terminal = reactor.new_terminal()
            place = reactor.pseudo_terminal(self._counted(self._open_line(terminal.runs_at)), terminal)
        elif self.dials:
            self._dial(reactor, port)
            place = authority(self.host, port)
        elif url.scheme == "udp":
            place = authority(self.host, reactor.datagrams(self._answer_datagram, self.host, port))
        else:
            place = authority(self.host, reactor.listen(self._open_session, self.host, port))
        return f"{url.scheme}://{place}{'?' * bool(url.query)}{url.query}"

    def _open_line(self, runs_at: Callable[[int], bool] = lambda _: True) -> _Answer:
        layer = self._layer
        if isinstance(layer, WrapperLayer):
            answer = layer.open_stream()
        elif isinstance(layer, HdlcStation):
            answer = partial(layer.receive, layer.new_line())
        else:
            answer = partial(layer.receive, runs_at=runs_at)

        application = self._meter.application

        def powered(content: bytes) -> bytes:
            with application.on_port(self._port_name):
                heard = application.is_reachable() if content else isinstance(layer, WrapperLayer)
                return content * self._echo + (answer(content) if heard else b"")

        return powered

    def _counted(self, answer: _Answer) -> _Answer:
        def counted(content: bytes) -> bytes:
            try:
                return answer(content)
            finally:
                self.transit.arrived(len(content))

        return counted

    def _answer_datagram(self, sender: Hashable, datagram: bytes) -> Iterator[bytes]:
        """The datagram counts as dealt with once its replies have left."""
        assert isinstance(self._layer, WrapperLayer)
        application = self._meter.application
        try:
            with application.on_port(self._port_name):
                replies = self._layer.answer_datagram(sender, datagram) if application.is_reachable() else []
            yield from replies
        finally:
            self.transit.arrived(len(datagram))

    def _open_session(self, connection: Connection) -> Receiver:
        if self._url.scheme.endswith("+rfc2217"):
            server = DeviceServer(connection)
            device = self._counted(self._open_line(server.runs_at))
            return _receiver(connection, lambda content: content and server.relay(content, device=device))
        line = self._open_line()
        if isinstance(self._layer, WrapperLayer):
            line = _over_ip(self._meter, line, connection)
        receive = _receiver(connection, line)

        def counted(content: bytes) -> None:
            try:
                receive(content)
            finally:
                self.transit.arrived(len(content))

        return counted

    def _dial(self, reactor: Reactor, port: int) -> None:
        """Keep one call open: dial again when it ends, and until someone listens."""
        again = partial(self._dial, reactor, port)
        try:
            connection = Connection(reactor, socket.create_connection((self.host, port), _CONNECT_SECONDS))
        except OSError:
            self._meter.clock.call_later(_REDIAL_SECONDS, again)
            return
        connection.when_closed = again
        connection.receive_with(self._open_session(connection))


class DlmsPort(LinkServer):
    """The port that the device's `emulated_link` asks for."""

    def __init__(self, meter: EmulatedMeter, device: Device) -> None:
        link = device.dlms_link or ""
        port_name = LOCAL if "mode-e" in traits_of(link) else REMOTE
        super().__init__(meter, link, device.hdlc_timeouts, device.server_address, port_name)


def _over_ip(meter: EmulatedMeter, answer: _Answer, connection: Connection | None = None) -> _Answer:
    """A TCP connection does not outlive the meter's power, or its place on the network."""
    application = meter.application
    with meter.awake():
        losses = application.power_cuts + application.network_losses

    def while_connected(content: bytes) -> bytes:
        with meter.awake():
            lost = not application.is_reachable() or losses != application.power_cuts + application.network_losses
            if content and lost:
                raise ConnectionResetError("the meter has lost this connection")
            application.line = connection.send if connection else None
            try:
                return answer(content)
            finally:
                application.line = None

    return while_connected


def _receiver(connection: Connection, answer: _Answer) -> Receiver:
    def receive(content: bytes) -> None:
        try:
            if reply := answer(content):
                connection.send(reply)
        except (NotWrapper, ConnectionError):
            answer(b"")
            connection.close()

    return receive


def serve_dlms(meter: EmulatedMeter, reactor: Reactor, port: int = 0, plc: bool = False) -> str:
    """Serve the TCP wrapper and return the link. A `plc` port is dead while the PLC link is cut."""

    def open_session(connection: Connection) -> Receiver:
        receive = _receiver(connection, _over_ip(meter, WrapperLayer(meter).open_stream()))
        return lambda content: connection.close() if plc and meter.world.get("plc-link") == "cut" else receive(content)

    return f"tcp://{LOOPBACK}:{reactor.listen(open_session, port=port)}"


def serve_han(meter: EmulatedMeter, reactor: Reactor) -> str | None:
    return meter.han_port.serve(reactor) if meter.han_port else None
