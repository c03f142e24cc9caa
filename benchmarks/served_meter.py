"""An emulated IDIS meter in another process, for clients that are compared against the same server."""

import multiprocessing
import time
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from multiprocessing.connection import Connection

from meterbench.clients.changes import Changes
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clock import VirtualClock, WallClock
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.wrapper_layer import WrapperLayer
from meterbench.lab.lab_file import Device, read_lab
from meterbench.protocols.dlms.data import array
from meterbench.protocols.dlms.profile import Column
from meterbench.protocols.dlms.wrapper import HEADER
from meterbench.runner.bench_files import EMULATED_LAB
from meterbench.specs.object_model import object_model
from meterbench.transports import reactor
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Trace

CLIENT = "management"
OBJECTS = object_model("idis")
CHANNELS = ("active-import", "active-export", *(f"reactive-q{quadrant}" for quadrant in range(1, 5)))
_DAY, _TIMEOUT = 86400, 60


def _device() -> Device:
    return read_lab(EMULATED_LAB).devices["idis-meter"]


class ServedMeter:
    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._device = pipe, _device()
        self.credentials = self._device.credentials()[CLIENT]
        self.link: str = pipe.recv()

    def client(self) -> "closing[Meter]":
        """The bench's own, as a step holds it: with the trace and the checks of permission."""
        settings = LinkSettings(self.link, "meter", Trace(WallClock()), _TIMEOUT)
        return closing(Meter(MeterAccess(settings, self._device.credentials(), self._device.zone), Changes(())))

    def receive_counter(self) -> int:
        with self.client() as meter:
            return meter.receive_counter(CLIENT)

    def arrivals(self) -> list[tuple[float, int]]:
        """When each message came since this was last asked, and its tag."""
        self._pipe.send(True)
        arrivals: list[tuple[float, int]] = self._pipe.recv()
        return arrivals


@contextmanager
def served_meter(days: int = 0) -> Iterator[ServedMeter]:
    """With `days`, its load profile holds that many days of a time, a status and the channels."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, days), daemon=True)
    process.start()
    theirs.close()
    try:
        yield ServedMeter(ours)
    finally:
        process.terminate()
        process.join()


def _live_through(meter: EmulatedMeter, days: int) -> None:
    profile = meter.find("load-profile", LoadProfile)
    with meter.awake():
        names = ("clock", "profile-status", *CHANNELS)
        profile.write_capture_objects(array(Column(meter.objects[name].spec.value).to_data() for name in names))
        profile.entries = deque(maxlen=days * _DAY // profile.period)
    meter.clock.sleep(days * _DAY)


def _serve(pipe: Connection, days: int) -> None:
    meter = EmulatedMeter(_device(), VirtualClock())
    if days:
        _live_through(meter, days)
    arrivals: list[tuple[float, int]] = []

    def open_session(connection: reactor.Connection) -> reactor.Receiver:
        answer = WrapperLayer(meter).open_stream()

        def receive(content: bytes) -> None:
            if len(content) > HEADER.size:
                arrivals.append((time.perf_counter(), content[HEADER.size]))
            connection.send(answer(content))

        return receive

    with reactor.Reactor() as server:
        pipe.send(f"tcp://{reactor.LOOPBACK}:{server.listen(open_session)}")
        while pipe.recv():
            pipe.send(arrivals)
            arrivals.clear()
