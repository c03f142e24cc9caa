"""The command probe."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from meterbench.clients.safety.lockout import LockoutNear
from meterbench.lab.lab_file import Timeouts, lab_of_one_meter
from meterbench.results.text import harmless
from meterbench.results.verdicts import ExitStatus
from meterbench.runner.contact.check import check_device, link_settings
from meterbench.runner.contact.diagnosis import Cause, Diagnosis
from meterbench.runner.contact.drafts import DECLARATION_FILE, LAB_FILE, declaration_draft, lab_draft, survey
from meterbench.runner.contact.search import search
from meterbench.runner.custody import Custody
from meterbench.runner.own_code import open_lab
from meterbench.transports.schemes import carried_by
from meterbench.user_input import UsageError


def probe_link(
    url: str, profile: str | None, address: int, client: int, timeout: float, out: Path | None, as_json: bool
) -> ExitStatus:
    if url.lower().startswith(("http://", "https://")):
        raise UsageError("a concentrator needs a lab file, for its id and its meters: give --lab FILE")
    is_han = carried_by(url) == "modbus"
    lab = lab_of_one_meter(profile or ("han" if is_han else "dlms"), url, address, client)
    if out and (taken := [name for name in (LAB_FILE, DECLARATION_FILE) if (out / name).exists()]):
        raise UsageError(f"{out / taken[0]} exists already; choose another folder")
    given = link_settings("meter", url, address, Timeouts(reply=timeout), client)
    result: dict[str, Any] = {
        "format": 1,
        "answers": False,
        "link": None,
        "address": None,
        "identity": {},
        "drafts": {},
    }
    diagnoses: list[Diagnosis] = []
    if not as_json:
        print(harmless(f"Trying {url}. If it is silent, the search for other settings can take minutes."), flush=True)
    try:
        with Custody(lab):
            found = search(given, thorough=True)
            diagnoses += found.mistakes
            result |= {"link": found.link, "address": found.address}
            meter = None if is_han else survey(replace(given, url=found.link, server_address=found.address))
        drafts = {
            LAB_FILE: lab_draft(found.link, found.address, is_han),
            DECLARATION_FILE: declaration_draft(meter, profile and profile.lower(), client),
        }
        result |= {"answers": True, "identity": meter.identity if meter else {}, "drafts": drafts}
    except Diagnosis as diagnosis:
        diagnoses.append(diagnosis)
    result["diagnoses"] = _described(diagnoses)
    if out and result["drafts"]:
        _save(out, result["drafts"])
    print(json.dumps(result, indent=2) if as_json else harmless(_link_text(result, out)))
    return ExitStatus.ALL_WELL if result["answers"] else ExitStatus.INCOMPLETE


def probe_lab(path: Path, as_json: bool) -> ExitStatus:
    """The check with which a run begins, on the real devices that are wired to this computer."""
    lab, results = open_lab(path), {}
    devices = {name: device for name, device in lab.devices.items() if not device.emulated and not device.host}
    if not devices:
        raise UsageError(f"{path} has no real device on this computer; `run` checks those on other hosts")
    for name, device in devices.items():
        identity, diagnoses = {}, []
        try:
            with Custody(lab, [name]):
                identity = check_device(name, device, lab.timeouts)
        except Diagnosis as diagnosis:
            diagnoses.append(diagnosis)
        except LockoutNear as error:
            diagnoses.append(Diagnosis(Cause.LOCKOUT_NEAR, device.link or name, str(error)))
        results[name] = {"answers": not diagnoses, "identity": identity, "diagnoses": _described(diagnoses)}
        if not as_json:
            lines = [f"{name}: {diagnoses[0] if diagnoses else 'answers'}", *_identity_lines(identity)]
            print(harmless("\n".join(lines)), flush=True)
    if not as_json and (elsewhere := [name for name, device in lab.devices.items() if device.host]):
        print(f"Not tried: {', '.join(elsewhere)}. `run` checks the devices on other hosts.")
    if as_json:
        print(json.dumps({"format": 1, "devices": results}, indent=2))
    return ExitStatus.ALL_WELL if all(each["answers"] for each in results.values()) else ExitStatus.INCOMPLETE


def _described(diagnoses: list[Diagnosis]) -> list[dict[str, str]]:
    return [{"cause": each.cause, "text": str(each)} for each in diagnoses]


def _identity_lines(identity: dict[str, str]) -> list[str]:
    return [f"  {label}: {value}" for label, value in identity.items()]


def _link_text(result: dict[str, Any], out: Path | None) -> str:
    lines = [each["text"][0].upper() + each["text"][1:] for each in result["diagnoses"]]
    if result["answers"]:
        lines += [f"A device answers on {result['link']} at address {result['address']}."]
        lines += _identity_lines(result["identity"])
    for name, text in result["drafts"].items():
        lines += [f"Wrote {out / name}"] if out else [f"\n----- {name} (--out DIR saves it)", text.rstrip()]
    return "\n".join(lines)


def _save(folder: Path, drafts: dict[str, str]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in drafts.items():
            with (folder / name).open("x", encoding="utf-8") as file:
                file.write(text)
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from error
