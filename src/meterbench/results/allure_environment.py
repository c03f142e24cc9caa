"""environment.properties, which Allure shows on its first page."""

import re

from meterbench.results.record import RunRecord


def allure_environment(record: RunRecord) -> str:
    facts = {"Tool": record.tool, "Suite": record.suite, "Seed": str(record.seed), "Verdict": record.verdict.value}
    facts |= {"Only": ", ".join(record.only), "Faults": ", ".join(record.faults)}
    for device in record.devices:
        if any(case.device == device.name and case.message_count for case in record.cases):
            said = (f"{name} {value}" for name, value in device.identity.items())
            facts[f"Device {device.name}"] = ", ".join(["emulator" if device.emulated else "hardware", *said])
    facts |= {f"Profile {name}": document for name, document in record.specifications.items()}
    return "".join(f"{_escaped(name)}={_escaped(value)}\n" for name, value in facts.items() if value)


def _escaped(text: str) -> str:
    def as_units(found: re.Match[str]) -> str:
        digits = found[0].encode("utf-16-be", "replace").hex()
        return "".join(f"\\u{digits[start : start + 4]}" for start in range(0, len(digits), 4))

    return re.sub(r"[^A-Za-z0-9.,()/-]", as_units, text)
