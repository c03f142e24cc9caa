"""Holds a lab's hardware for one run: no other run gets it, and its counters and journals are on disk."""

from collections.abc import Collection, Iterable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Self

from meterbench.clients.counters import StoredCounters
from meterbench.clients.safety.counter_store import CounterStore
from meterbench.clients.safety.journal import Journal
from meterbench.clients.safety.lockout import LOCKOUTS, Lockout
from meterbench.clients.safety.private_files import file_name_for, writing_to
from meterbench.lab.lab_file import Device, Lab
from meterbench.runner.places import address_of, port_of, ports_of, state_folder
from meterbench.runner.plan import Plan
from meterbench.runner.ward import Unidentified, Ward
from meterbench.user_input import UsageError


def devices_here(plan: Plan) -> set[str]:
    """Those on other hosts are held by their workers."""
    return {trial.device_name for trial in plan.runnable if not trial.device.host}


def _claims(device: Device) -> set[str]:
    """Its ports, and its pinned identity, which is the same whatever link leads to it."""
    meters = (device, *device.meters)
    further = (getattr(each, "link", None) for meter in meters for each in meter.equipment.values())
    pins = {f"the device {meter.identity.upper()}" for meter in meters if meter.identity}
    return ports_of(device) | {port_of(link) for link in further if isinstance(link, str)} | pins


class Custody:
    """`names` are the devices that are used; default all. The run has locked those that a worker gets as `held`."""

    def __init__(self, lab: Lab, names: Iterable[str] | None = None, held: Collection[str] = ()) -> None:
        used = set(lab.devices if names is None else names)
        hardware = {name: device for name, device in lab.devices.items() if name in used and not device.emulated}
        self._folder = state_folder(lab)
        self.wards = {name: Ward(name, device, lab.timeouts, self._folder) for name, device in hardware.items()}
        self._ports = {port: name for name, device in hardware.items() for port in _claims(device)}
        self._held = held
        self._counters: list[StoredCounters] = []
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        devices = [each for ward in self.wards.values() for each in (ward.device, *ward.device.meters)]
        store = CounterStore(self._folder / "counters")
        with ExitStack() as stack:
            for port, name in sorted(self._ports.items()):
                if name not in self._held and not self._try_lock(port, stack):
                    raise UsageError(f"{name}: another run holds {port}")
            links = {device.link for device in devices if device.link}
            self._counters = [stack.enter_context(closing(StoredCounters(link, store))) for link in links]
            for device in devices:
                if device.link and device.lockout:
                    path = self._folder / "lockouts" / f"{file_name_for(address_of(device))}.json"
                    LOCKOUTS[device.link, device.server_address] = Lockout(path, **device.lockout.model_dump())
                    stack.callback(LOCKOUTS.pop, (device.link, device.server_address), None)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def prepare(self) -> None:
        """Before the first case: restore what an earlier run left, and stop if a pinned device is another."""
        for ward in self.wards.values():
            ward.prepare()
            # A device that does not answer is left to its cases, which say so.
            with suppress(Unidentified):
                ward.check_pins()
            for journal in self.moved_journals(ward):
                raise UsageError(
                    f"{ward.name}: {journal.content.identity} was left changed at {journal.content.address}; "
                    "`meterbench restore` puts it back here, and with --forget sets its journal aside"
                )

    def moved_journals(self, ward: Ward) -> list[Journal]:
        """Those that this device left on another link. One that is in use is that of a twin with the same identity."""
        return [each for each in ward.journals_elsewhere() if self._is_free(each.content.address)]

    def unrestored(self) -> list[str]:
        """By the files, since a worker may have written them."""
        return [name for name, ward in self.wards.items() if ward.has_journal_on_disk()]

    def between_cases(self) -> None:
        for counters in self._counters:
            counters.hand_back()

    def _is_free(self, address: str) -> bool:
        port = address.rsplit(" ", 2)[0]
        if port in self._ports:
            return False
        with ExitStack() as stack:
            return self._try_lock(port, stack)

    def _try_lock(self, port: str, stack: ExitStack) -> bool:
        """The system lets go of the lock when the process ends, however it ends."""
        # Only runs on hardware pay for this import.
        from filelock import FileLock, Timeout

        path: Path = self._folder / "locks" / f"{file_name_for(port)}.lock"
        with writing_to(path):
            try:
                stack.enter_context(FileLock(path, mode=0o600).acquire(timeout=0))
            except Timeout:
                return False
        return True
