"""The logs that the concentrator keeps of itself: its load (G12, 11.15) and its FTP transfers (G13, 11.16)."""

from collections import Counter
from urllib.parse import urlsplit

from meterbench.emulators.concentrator.parts import Part, own_report
from meterbench.emulators.concentrator.uplink import Transfer
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterError

_SAMPLE_SECONDS = 900
_SAMPLES_KEPT = 7 * 96
# The emulated hardware: what an association and a stored record cost it.
_LINE_SECONDS_PER_VISIT, _RECORDS_IN_STORAGE, _BYTES_PER_CPU_SECOND, _DEGREES_AT_REST = 2, 2_000_000, 200_000, 30


class PerformanceLog(Part):
    """It counts use as it happens, and makes the samples when they are asked for."""

    def start(self) -> None:
        self._first = int(self.dtc.clock.now() // _SAMPLE_SECONDS)
        self._use: dict[int, Counter[str]] = {}

    def count(self, what: str, amount: int) -> None:
        slot = int(self.dtc.clock.now() // _SAMPLE_SECONDS)
        use = self._use.setdefault(slot, Counter())
        use[what] += amount
        use["works"] = max(use["works"], len(self.dtc.queue.works))
        self._use.pop(slot - _SAMPLES_KEPT, None)

    def traffic(self, received: int, sent: int) -> None:
        self.count("received", received)
        self.count("sent", sent)

    def visit_ended(self, meter_id: str, error: MeterError | None) -> None:
        self.count("visits", 1)

    def lies_within(self, moment: float, query: Query) -> bool:
        return query.timeframe[0] <= moment <= query.timeframe[1]

    @own_report("G12")
    def report(self, query: Query) -> list[Record]:
        """The concentrator was idle before the emulator started."""
        running = int(self.dtc.clock.now() // _SAMPLE_SECONDS)
        slots = range(running - _SAMPLES_KEPT, running)
        stored = self.dtc.store.size()
        return [self.sample(slot, stored) for slot in slots if self.lies_within((slot + 1) * _SAMPLE_SECONDS, query)]

    def sample(self, slot: int, stored: int) -> Record:
        use = self._use.get(slot, Counter())
        cpu = _percent((use["received"] + use["sent"]) / _BYTES_PER_CPU_SECOND, _SAMPLE_SECONDS)
        storage = _percent(stored if slot >= self._first else 0, _RECORDS_IN_STORAGE)
        values = {
            "Cpu": cpu,
            "Ram": _percent(use["works"], 1000),
            "Flash": storage,
            "PerStor": storage,
            "TmpStor": _percent(use["sent"], 1 << 30),
            "EthRx": use["received"] // _SAMPLE_SECONDS,
            "EthTx": use["sent"] // _SAMPLE_SECONDS,
            "Plc": _percent(use["visits"] * _LINE_SECONDS_PER_VISIT, _SAMPLE_SECONDS),
            # It has no serial port.
            "SerRx": 0,
            "SerTx": 0,
            "Temp": _DEGREES_AT_REST + cpu // 5,
        }
        fields = {name: str(value) for name, value in values.items()}
        return Record("G12", {"Fh": self.dtc.timestamp((slot + 1) * _SAMPLE_SECONDS), **fields})


def _percent(used: float, available: float) -> int:
    return min(round(100 * used / available), 100)


class TransferLog(Part):
    @own_report("G13")
    def report(self, query: Query) -> list[Record]:
        start, end = query.timeframe
        return [self.record(each) for each in self.transfers() if start <= each.first_attempt <= end]

    def transfers(self) -> list[Transfer]:
        return list(self.dtc.uplink.transfers)

    def record(self, transfer: Transfer) -> Record:
        url = urlsplit(transfer.url)
        fields = {
            "Fhi": self.dtc.timestamp(transfer.first_attempt),
            "Fhf": self.dtc.timestamp(transfer.last_attempt),
            "Action": transfer.action,
            "File": url.path,
            **({} if transfer.size is None else {"Size": str(transfer.size)}),
            "Address": url.hostname or "",
            "User": transfer.user,
            "Result": "Success" if transfer.succeeded else "Failed",
        }
        return Record("G13", fields)
