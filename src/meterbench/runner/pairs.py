"""The cases of the whole chain. Each runs for each pair of a concentrator and one of its meters.

The meter's id ends the id of such a case, as a row does in that of an outline.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from meterbench.emulators.faults import FAULTS
from meterbench.lab.lab_file import Device, Lab
from meterbench.lab.meter_choice import KINDS, is_on_power_line
from meterbench.lab.needs import Need
from meterbench.results.record import PairedMeter
from meterbench.runner.catalog import Case
from meterbench.runner.rig import part_kinds
from meterbench.runner.selection import FULL_SUITE, select
from meterbench.specs.vocabulary import OPTIONS
from meterbench.user_input import unknown

_METER = re.compile(r"\[([A-Z]{3}[0-9S][0-9]{9})\]$", re.IGNORECASE)


def is_chain(case: Case) -> bool:
    return case.profile == "interop" and any(need.name == "meters" for need in case.needs)


def paired_id(case_id: str, meter_id: str) -> str:
    return f"{case_id}[{meter_id}]" if meter_id else case_id


def meter_in(case_id: str) -> str:
    """Empty if the case is not that of a pair."""
    found = _METER.search(case_id) if case_id.lower().startswith("interop-") else None
    return found[1].upper() if found else ""


def listed_id(case_id: str) -> str:
    """As the catalog has it."""
    return _METER.sub("", case_id) if meter_in(case_id) else case_id


def paired_meters(device: Device) -> list[Device]:
    return [meter for meter in device.meters if device.pairs is None or meter.id in device.pairs]


def require_pairs(lab: Lab, case_ids: Iterable[str]) -> None:
    known = [meter.id or "" for device in lab.devices.values() for meter in paired_meters(device)]
    for meter_id in filter(None, map(meter_in, case_ids)):
        if meter_id not in known:
            raise unknown("paired meter", meter_id, known)


def cases_for(device: Device, cases: Sequence[Case], only: Sequence[str]) -> list[Case]:
    """Those of the selected cases that are for this device. A word of `only` that names a pair selects no other."""
    profiles, chain = device.declaration.all_profiles, [case for case in cases if is_chain(case)]
    named, others = {word.lower() for word in only}, [word for word in only if not meter_in(word)]
    for_all = chain if len(others) == len(only) else select(FULL_SUITE, others) if others else []
    return [case for case in cases if case.profile in profiles and not is_chain(case)] + [
        replace(case, id=name)
        for meter in paired_meters(device)
        for case in chain
        if (name := paired_id(case.id, meter.id or "")).lower() in named or case in for_all
    ]


def with_meter_first(concentrator: Device, meter_id: str) -> Device:
    """An emulated concentrator starts without its other meters."""
    meters = sorted(concentrator.meters, key=lambda meter: meter.id != meter_id)
    return concentrator.model_copy(update={"meters": meters[:1] if concentrator.emulated else meters})


def meter_faults(device: Device, case: Case, faults: Sequence[str]) -> tuple[str, ...]:
    """Those that the pair's meter can have. In any other case a concentrator's meters are sound."""
    if not (faults and (meter_id := meter_in(case.id))):
        return ()
    kinds = part_kinds(next(meter for meter in device.meters if meter.id == meter_id))
    return tuple(name for name in faults if FAULTS[name].fits(kinds))


def undeclared(case: Case, device: Device) -> list[str]:
    """Why the case does not apply to this device, or to this pair."""
    paired = meter_in(case.id)
    reasons = (_undeclared_of_pair(need, device) if paired else need.undeclared(device) for need in case.needs)
    return list(dict.fromkeys(filter(None, reasons)))


def _undeclared_of_pair(need: Need, concentrator: Device) -> str | None:
    meter = concentrator.meters[0]
    if need.name in KINDS:
        return None if KINDS[need.name](meter) else f"the meter is not among the {need.name.replace('-', ' ')}"
    if need.name == "prime-meter":
        return None if is_on_power_line(concentrator, meter) else "the meter is not on the concentrator's power line"
    if str(need) == "link=han":
        return None if "han" in meter.declaration.all_profiles else "the meter does not declare the profile han"
    own = need.name in OPTIONS and concentrator.declaration.all_profiles & set(OPTIONS[need.name].profiles)
    return need.undeclared(concentrator if own else meter)


def meter_record(case: Case, device: Device) -> PairedMeter | None:
    if not meter_in(case.id):
        return None
    meter = device.meters[0]
    product = meter.declaration.product.model_dump(exclude_defaults=True)
    return PairedMeter(id=meter.id or "", emulated=meter.emulated, product=product)
