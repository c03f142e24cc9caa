"""Which of a concentrator's meters a case uses: it takes them from the front of the list."""

from collections.abc import Callable, Iterable

from meterbench.lab.equipment.rs485 import Rs485Line
from meterbench.lab.lab_file import Device

# The needs that ask for meters of a kind. Their value is how many.
KINDS: dict[str, Callable[[Device], bool]] = {
    "secure-meters": lambda meter: "secure-general" in meter.declaration.clients,
    "attached-meters": lambda meter: meter.attach == "tcp",
    "rs485-meters": lambda meter: meter.attach == "rs485" and _has_serial_port(meter),
    "single-phase-meters": lambda meter: meter.declaration.meets("phases=1"),
    "lighting-meters": lambda meter: meter.declaration.meets("lighting-outputs=1,2"),
    "one-relay-meters": lambda meter: meter.declaration.meets("lighting-outputs=1"),
    "two-relay-meters": lambda meter: meter.declaration.meets("lighting-outputs=2"),
}


def _has_serial_port(meter: Device) -> bool:
    line = meter.equipped_with(Rs485Line)
    return bool(line and line.port)


def is_on_power_line(concentrator: Device, meter: Device) -> bool:
    """Whether the concentrator finds it by itself. A real one reaches a tapped or emulated meter by IP."""
    return not meter.attach and (concentrator.emulated or not (meter.emulated or meter.tap))


def arranged(concentrator: Device, wanted: Iterable[tuple[str, str]], count: int) -> Device:
    """The meters of the wanted kinds come first, and secure ones otherwise last.

    An emulated concentrator starts without the special meters that the case does not use.
    """
    chosen: list[Device] = []
    for kind, number in wanted:
        if kind in KINDS:
            first = [meter for meter in concentrator.meters if KINDS[kind](meter)][: int(number)]
            chosen += [meter for meter in first if meter not in chosen]
    others = sorted((meter for meter in concentrator.meters if meter not in chosen), key=KINDS["secure-meters"])
    meters = chosen + others
    if concentrator.emulated:
        meters[count:] = [meter for meter in meters[count:] if not any(is_kind(meter) for is_kind in KINDS.values())]
    return concentrator.model_copy(update={"meters": meters})
