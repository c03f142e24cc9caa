"""Times an emulated concentrator with many meters: python benchmarks/thousand_meters.py [METERS]

One in ten is out of reach. It runs on the virtual clock, so the figures are those of the work and not of any wait.
"""

import resource
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack

from meterbench.clients.changes import Changes
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.transaction import Transaction
from meterbench.clock import VirtualClock
from meterbench.lab.lab_file import read_lab
from meterbench.runner.bench_files import EMULATED_LAB
from meterbench.runner.concentrator_rig import start_concentrator
from meterbench.runner.rig import Rig
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Trace

_DAY = 86400


def timed(what: str, request: Callable[[], Transaction]) -> None:
    started = time.perf_counter()
    answer = request()
    seconds, content = time.perf_counter() - started, answer.content(answer.name)
    served = sum(part.tag == "Cnt" and bool(part.children) for part in content)
    files = len(answer.reports(answer.name))
    print(f"{what:32} {seconds:6.1f} s  status {answer.status}, {files} files, {served} meters with data")


def main(count: int) -> None:
    # Each meter listens on two sockets.
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    lab = read_lab(EMULATED_LAB)
    device, trace = lab.devices["concentrator"], Trace(VirtualClock(), keep=True)
    with ExitStack() as stack:
        started, rig = time.perf_counter(), Rig(stack, trace, lab.timeouts)
        ids = [f"MBH{number:010}" for number in range(1, count + 1)]
        meters = [rig.meter(each, device.meters[0].model_copy(update={"id": each}), below=True) for each in ids]
        head_end = rig.start_head_end("concentrator", device)
        link = LinkSettings(start_concentrator(rig, device, meters, head_end.urls).link, "concentrator", trace, 30)
        concentrator = Concentrator(device.id or "", link, head_end, Changes(()), device.zone, 3600)
        for station in meters[::10]:
            station.provider("plc-link", "cut")
        print(f"{f'start of {count} meters':32} {time.perf_counter() - started:6.1f} s")
        now = concentrator.now()
        timed("S05 of a day, from the meters", lambda: concentrator.ask("S05", (), now - _DAY, now - 3600))
        timed("the same, from the store", lambda: concentrator.ask("S05", (), now - _DAY, now - 3600, "DCF"))
        timed("S29 of a day, from the meters", lambda: concentrator.ask("S29", (), now - _DAY, now))
        if crashes := rig.crashes():
            raise crashes[0]
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MiB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
